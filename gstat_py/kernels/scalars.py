"""Python's `min`, `max` and `int` for numbers in kernels. Only compiling imports this.

Numba compiles its own as separate functions, once for each combination of types, and that is
a tenth of the waiting. These are written straight into the caller.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


def _extreme(beats: Callable[[Any, Any], Any]) -> Any:
    """As in Python, the first number stands unless a later one beats it."""

    def resolve(typing: Any, *numbers: Any) -> Any:
        kind = typing.unify_types(*map(types.unliteral, numbers))
        if len(numbers) < 2 or not isinstance(kind, types.Number):
            return None

        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            given = zip(cgutils.unpack_tuple(builder, values[0]), signature.args[0], strict=True)
            best, *others = (context.cast(builder, value, own, kind) for value, own in given)
            compare = context.get_function(beats, types.boolean(kind, kind))
            for other in others:
                best = builder.select(compare(builder, (other, best)), other, best)
            return best

        return kind(types.StarArgTuple.from_types(numbers)), lower

    return intrinsic(resolve)


@intrinsic
def _whole(typing: Any, number: Any) -> Any:
    kind = number if isinstance(number, types.Integer) else types.intp

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return context.cast(builder, values[0], number, kind)

    return kind(number), lower


BUILT_INS = {"min": _extreme(operator.lt), "max": _extreme(operator.gt), "int": _whole}
