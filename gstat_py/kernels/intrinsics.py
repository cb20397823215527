"""The type and the operations of `lanes`, in LLVM's terms. Only compiling imports this."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import ConcreteTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model

from gstat_py.kernels.lanes import LANES

_DOUBLES = ir.VectorType(ir.DoubleType(), LANES)
_WORDS = ir.VectorType(ir.IntType(64), LANES)
_BITS = ir.VectorType(ir.IntType(1), LANES)
_INT32 = ir.IntType(32)


class _LanesType(types.Type):
    pass


class _MaskType(types.Type):
    pass


@register_model(_LanesType)
@register_model(_MaskType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _DOUBLES if isinstance(kind, _LanesType) else _BITS)


_lanes = _LanesType("Lanes")
_mask = _MaskType("Mask")


def _spread(builder: Any, value: Any) -> Any:
    if value.type == _DOUBLES:
        return value
    first = builder.insert_element(_DOUBLES(None), value, _INT32(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INT32, LANES)(None))


def _call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


def _define(operation: Any, result: Any, operands: list[Any], emit: Callable[..., Any]) -> None:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, *(v if v.type == _BITS else _spread(builder, v) for v in values))

    cases = [result(*pair) for pair in operands]
    infer_global(operation)(type("Template", (ConcreteTemplate,), {"cases": cases}))
    for pair in operands:
        lower_builtin(operation, *pair)(lower)


def _arithmetic(name: str) -> Callable[..., Any]:
    return lambda builder, a, b: getattr(builder, name)(a, b, flags=("contract",))


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)


_MIXED = [(_lanes, _lanes), (_lanes, types.float64), (types.float64, _lanes)]
for _name, _code in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define(getattr(operator, _name), _lanes, _MIXED, _arithmetic(_code))
    _define(getattr(operator, "i" + _name), _lanes, _MIXED[:2], _arithmetic(_code))
for _name, _code in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
    _define(getattr(operator, _name), _mask, _MIXED, _comparison(_code))
_define(operator.and_, _mask, [(_mask, _mask)], lambda builder, a, b: builder.and_(a, b))
_define(operator.or_, _mask, [(_mask, _mask)], lambda builder, a, b: builder.or_(a, b))


def _operation(signature: Any) -> Callable[[Callable[..., Any]], Any]:
    """Make `emit(builder, *values)` a function of kernels; arrays arrive as data pointers."""

    def decorate(emit: Callable[..., Any]) -> Any:
        def lower(context: Any, builder: Any, typed: Any, values: Any) -> Any:
            plain = [
                context.make_array(kind)(context, builder, value).data
                if isinstance(kind, types.Array)
                else value
                for kind, value in zip(typed.args, values, strict=True)
            ]
            return emit(builder, *plain) or context.get_dummy_value()

        def resolve(given: tuple[Any, ...]) -> Any:
            pairs = zip(signature.args, given, strict=True)
            kinds = [actual if wanted == types.pyobject else wanted for wanted, actual in pairs]
            return signature.return_type(*kinds), lower

        by_count = (
            lambda context, a: resolve((a,)),
            lambda context, a, b: resolve((a, b)),
            lambda context, a, b, c: resolve((a, b, c)),
        )
        return intrinsic(by_count[len(signature.args) - 1])

    return decorate


_any = types.pyobject  # an array, or either of lanes and a real


def _address(builder: Any, data: Any, at: Any) -> Any:
    return builder.bitcast(builder.gep(data, [at]), _DOUBLES.as_pointer())


@_operation(_lanes(_any, types.intp))
def load(builder: Any, data: Any, at: Any) -> Any:
    return builder.load(_address(builder, data, at), align=8)


@_operation(types.void(_any, types.intp, _any))
def store(builder: Any, data: Any, at: Any, value: Any) -> None:
    builder.store(_spread(builder, value), _address(builder, data, at), align=8)


@_operation(types.void(_any, types.intp))
def prefetch(builder: Any, data: Any, at: Any) -> None:
    address = builder.bitcast(builder.gep(data, [at]), cgutils.voidptr_t)
    for_reading, to_all_caches, as_data = _INT32(0), _INT32(3), _INT32(1)
    _call(builder, "llvm.prefetch.p0", ir.VoidType(), address, for_reading, to_all_caches, as_data)


@_operation(_lanes(types.float64))
def splat(builder: Any, value: Any) -> Any:
    return _spread(builder, value)


@_operation(types.float64(_lanes, types.intp))
def lane(builder: Any, value: Any, number: Any) -> Any:
    return builder.extract_element(value, number)


@_operation(_lanes(_mask, _any, _any))
def where(builder: Any, mask: Any, yes: Any, no: Any) -> Any:
    return builder.select(mask, _spread(builder, yes), _spread(builder, no))


@_operation(_lanes(_lanes))
def sqrt(builder: Any, value: Any) -> Any:
    return _call(builder, "llvm.sqrt.v8f64", _DOUBLES, value)


@_operation(_lanes(_lanes))
def magnitude(builder: Any, value: Any) -> Any:
    return _call(builder, "llvm.fabs.v8f64", _DOUBLES, value)


@_operation(types.intp(_mask))
def bits(builder: Any, mask: Any) -> Any:
    return builder.zext(builder.bitcast(mask, ir.IntType(LANES)), ir.IntType(64))


@_operation(types.intp(_mask))
def count(builder: Any, mask: Any) -> Any:
    byte = builder.bitcast(mask, ir.IntType(LANES))
    return builder.ctpop(builder.zext(byte, ir.IntType(64)))


def _words(value: int) -> Any:
    return _WORDS([value] * LANES)


@_operation(_lanes(_lanes))
def low_bits_to_exponent(builder: Any, value: Any) -> Any:
    return builder.bitcast(builder.shl(builder.bitcast(value, _WORDS), _words(52)), _DOUBLES)


@_operation(_lanes(_lanes))
def exponent_to_low_bits(builder: Any, value: Any) -> Any:
    exponent = builder.lshr(builder.bitcast(value, _WORDS), _words(52))
    return builder.bitcast(builder.or_(exponent, _words(0x433 << 52)), _DOUBLES)


@_operation(types.intp(types.intp))
def lowest_bit(builder: Any, value: Any) -> Any:
    return builder.cttz(value, ir.IntType(1)(1))
