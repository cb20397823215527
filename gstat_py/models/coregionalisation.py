"""The direct and cross models of several variables, and whether they are legal together."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import TypeAlias

import numpy as np

from gstat_py.errors import NotAllowedError
from gstat_py.messages import option
from gstat_py.models.model import Model

Models: TypeAlias = Mapping[tuple[int, int], Model]  # by variable numbers (a, b), with a <= b

ILLEGAL = "No Intrinsic Correlation or Linear Model of Coregionalization found"


def model_between(models: Models, first: int, second: int) -> Model:
    """The model of a pair in either order; variables without one are uncorrelated."""
    return models.get((min(first, second), max(first, second)), Model(()))


def check_coregionalisation(models: Models, names: Sequence[str], enforce: bool) -> list[str]:
    """Refuse models that are no linear model of coregionalisation, or else warn about them."""
    reason = _why_illegal(models, len(names))
    if not reason:
        return []
    if enforce:
        raise NotAllowedError(
            f"the variograms. Warning: {ILLEGAL}: {reason}. Correct them, let `auto` fit them, "
            f"or go on at your own risk with {option('no_check', True)}"
        )
    return [f"{ILLEGAL}: {reason}"] + [
        f"Cauchy-Schwartz violation: the cross variogram of {names[a]} and {names[b]} exceeds the "
        "root of the product of their variograms, so variances may be wrong"
        for a, b in combinations(range(len(names)), 2)
        if _exceeds_direct(*(model_between(models, i, j) for i, j in ((a, a), (b, b), (a, b))))
    ]


def illegal_sills(models: Models, count: int) -> str:
    """Why no variables can have these sills together. Terms that differ are no fault as such."""
    if _share_terms(models):
        return _why_illegal(models, count)
    for a, b in combinations(range(count), 2):
        if _exceeds_direct(*(model_between(models, i, j) for i, j in ((a, a), (b, b), (a, b)))):
            return "a cross variogram exceeds the root of the product of its two variograms"
    return ""


def _share_terms(models: Models) -> bool:
    structures = {
        tuple((t.shape, t.range, t.kappa, t.anisotropy) for t in model.terms)
        for model in models.values()
    }
    return len(structures) == 1


def _why_illegal(models: Models, count: int) -> str:
    if not _share_terms(models):
        return "all models must list the same terms in the same order, with equal ranges"
    for k, term in enumerate(models[0, 0].terms):
        sills = np.zeros((count, count))
        for (a, b), model in models.items():
            sills[a, b] = sills[b, a] = model.terms[k].sill
        scale = np.sqrt(np.abs(sills.diagonal()))
        tied_to_nothing = sills[scale == 0].any()
        scale[scale == 0] = 1
        if tied_to_nothing or np.linalg.eigvalsh(sills / np.outer(scale, scale))[0] < -1e-10:
            return f"the sills of term {k + 1} ({term.shape}) are not positive semidefinite"
    return ""


def _exceeds_direct(first: Model, second: Model, cross: Model) -> bool:
    reach = max(term.range for term in (first + second + cross).terms) or 1.0
    lags = np.linspace(0, reach, 101)[:, None, None] * np.eye(3)
    product = first.at_lags(lags) * second.at_lags(lags)
    return bool((cross.at_lags(lags) ** 2 > product * (1 + 1e-10)).any())
