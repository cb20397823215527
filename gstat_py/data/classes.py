"""The names of classes and of folds, which are texts or numbers."""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from gstat_py.arrays import Array

_NO_NAME = ("", "na", "n/a", "#n/a", "nan", "<na>")


def class_names(entries: Iterable[object], missing: str = "NA") -> Array:
    """One text for each entry, and an empty one for none. `7`, `7.0` and `"07"` are one class."""
    if isinstance(entries, np.ndarray) and entries.dtype != object:
        distinct, numbers = np.unique(entries, return_inverse=True)
        return class_names(distinct.tolist(), missing)[numbers]
    entries = list(entries)
    names = {entry: _name(entry, missing) for entry in set(entries)}
    return np.array([names[entry] for entry in entries], object)


def _name(entry: object, missing: str) -> str:
    text = "" if entry is None else str(entry).strip()
    if text == missing or text.lower() in _NO_NAME:
        return ""
    if "_" in text:  # Python would read plot 1_2 as 12
        return text
    with suppress(ValueError):
        return str(int(text))
    with suppress(ValueError):
        if math.isfinite(number := float(text)):
            return str(int(number)) if number.is_integer() else repr(number)
    return text
