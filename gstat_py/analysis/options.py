"""The options of an analysis. Each has the name of the setting that gives it in a command file."""

from __future__ import annotations

from dataclasses import dataclass, field

from gstat_py.variogram.table import SampleOptions


@dataclass(frozen=True)
class Options:
    """`language/options.py` has their meanings and limits."""

    zero: float = 10 * 2.0**-52

    # Variograms
    sample: SampleOptions = field(default_factory=SampleOptions)
    gls_residuals: int = 0
    fit: int = 0
    fit_limit: float = 1e-6
    iterations: int = 50

    # Prediction
    power: float = 2.0
    no_check: int = 0
    order: int = 0
    quantile: float = 0.5
    folds: int = 0

    # Simulation
    realisations: int = 1
    batch: int = 0
    random_path: int = 1
    universal_from: int | None = None
    trend_draws: int = 0
    hypercube: int = 0
