"""Latin hypercube sampling: each node's values are moved to one stratum of its marginal each."""

from __future__ import annotations

import numpy as np

from gstat_py.arrays import Array
from gstat_py.errors import NotAllowedError
from gstat_py.simulation.sequential import Realisations
from gstat_py.simulation.stream import Stream


def stratify(
    realisations: Realisations, variable: int, mean: Array, variance: Array, stream: Stream | None
) -> None:
    """Change one variable's values in place; without a stream, to the middles of the strata.

    `mean` and `variance` hold the marginal distribution of each target.
    """
    from scipy.special import ndtri

    table = realisations.table
    slots = realisations.slots[:, variable]
    path = realisations.path[slots[realisations.path] >= 0]
    count = table.shape[1]
    if (variance[path] < 0).any():
        raise NotAllowedError("marginals: a variance is negative")
    step = max(1, 2**19 // count)
    for targets in (path[first : first + step] for first in range(0, len(path), step)):
        values = table[slots[targets]]
        ranks = values.argsort(axis=1, kind="stable").argsort(axis=1)
        within = 0.5 if stream is None else stream.uniforms(values.size).reshape(values.shape)
        scores = ndtri(np.maximum(ranks + within, 2.0**-33) / count)
        moved = mean[targets, None] + np.sqrt(variance[targets, None]) * scores
        kept = realisations.observed[targets, variable, None] | np.isnan(values)
        table[slots[targets]] = np.where(kept, values, moved)
