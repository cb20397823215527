"""A check of the fields of those values that a user of Python builds."""

from __future__ import annotations

from dataclasses import fields
from numbers import Real
from typing import Any

import numpy as np

from gstat_py.errors import NotAllowedError

# By annotation: the classes that will do, and what a message calls them
_KINDS: dict[str, tuple[tuple[type, ...], str]] = {
    "float": ((float, int, Real), "a number"),
    "bool": ((int, np.integer, np.bool_, type(None)), "True or False"),
    "str": ((str,), "a text"),
}


def require_field_types(value: Any) -> None:
    """Refuse a dataclass whose numbers, switches or texts are something else."""
    for field in fields(value):
        annotation = str(field.type)
        kind = _KINDS.get(annotation.removesuffix(" | None"))
        given = getattr(value, field.name)
        if isinstance(given, np.ndarray) and given.size == 1:
            given = given.item()
        if kind is None or (given is None and annotation.endswith(" | None")):
            continue
        if not isinstance(given, kind[0]):
            raise NotAllowedError(f"{field.name}: give {kind[1]}, not {type(given).__name__}")
