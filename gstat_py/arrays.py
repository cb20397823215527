"""The array type of all annotations, and what numpy does with a slow import."""

from typing import Any, TypeAlias

import numpy as np

Array: TypeAlias = np.ndarray[Any, Any]


def distinct(values: Array) -> Array:
    """The different values, ascending. Without counts, `np.unique` would import numpy.ma."""
    return np.unique(values, return_counts=True)[0]
