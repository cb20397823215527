"""Variograms, kriging and simulation: a clone of gstat 2.5.

The names here are the public API. Each is imported on first use, so that the program starts fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gstat_py.version import VERSION

if TYPE_CHECKING:
    from gstat_py.analysis.quantities import Quantity as Quantity
    from gstat_py.analysis.results import Results as Results
    from gstat_py.api.estimator import KrigingRegressor as KrigingRegressor
    from gstat_py.api.jobs import run as run, run_text as run_text
    from gstat_py.api.masks import Mask as Mask, make_mask as make_mask
    from gstat_py.api.notices import GstatWarning as GstatWarning
    from gstat_py.api.observations import (
        Observations as Observations,
        repeated_sites as repeated_sites,
    )
    from gstat_py.api.plots import plot as plot
    from gstat_py.api.prediction import (
        cross_validate as cross_validate,
        idw as idw,
        krige as krige,
        predict as predict,
        spline as spline,
        tin as tin,
        trend as trend,
    )
    from gstat_py.api.reading import read as read
    from gstat_py.api.results import (
        CrossValidation as CrossValidation,
        Prediction as Prediction,
        Simulation as Simulation,
    )
    from gstat_py.api.simulation import simulate as simulate
    from gstat_py.api.variograms import (
        fit as fit,
        fit_likelihood as fit_likelihood,
        fit_lmc as fit_lmc,
        fit_reml as fit_reml,
        sample_variogram as sample_variogram,
    )
    from gstat_py.data.geometry import Geometry as Geometry
    from gstat_py.data.variables import Neighbourhood as Neighbourhood
    from gstat_py.errors import (
        ArgumentError as ArgumentError,
        CommandError as CommandError,
        GstatError as GstatError,
        InputOutputError as InputOutputError,
        NoCommandFileError as NoCommandFileError,
        NoFileNameError as NoFileNameError,
        NotAllowedError as NotAllowedError,
        NotIntegerError as NotIntegerError,
        NotRealError as NotRealError,
        NotSetError as NotSetError,
        PipeReadError as PipeReadError,
        PipeWriteError as PipeWriteError,
        RangeError as RangeError,
        ReadError as ReadError,
        SecureModeError as SecureModeError,
        SingularError as SingularError,
        TooLargeError as TooLargeError,
        WriteError as WriteError,
    )
    from gstat_py.language.values import parse_model as parse_model
    from gstat_py.models.model import Anisotropy as Anisotropy, Model as Model, Term as Term
    from gstat_py.variogram.fit import Fit as Fit
    from gstat_py.variogram.table import Direction as Direction, SampleVariogram as SampleVariogram

_NAMES = {
    "api.jobs": "run run_text",
    "api.observations": "Observations repeated_sites",
    "api.plots": "plot",
    "api.prediction": "cross_validate idw krige predict spline tin trend",
    "api.simulation": "simulate",
    "api.results": "CrossValidation Prediction Simulation",
    "analysis.quantities": "Quantity",
    "api.variograms": "fit fit_likelihood fit_lmc fit_reml sample_variogram",
    "api.estimator": "KrigingRegressor",
    "api.masks": "Mask make_mask",
    "api.notices": "GstatWarning",
    "api.reading": "read",
    "errors": (
        "ArgumentError CommandError GstatError InputOutputError NoCommandFileError "
        "NoFileNameError NotAllowedError NotIntegerError NotRealError NotSetError PipeReadError "
        "PipeWriteError RangeError ReadError SecureModeError SingularError TooLargeError "
        "WriteError"
    ),
    "data.geometry": "Geometry",
    "analysis.results": "Results",
    "language.values": "parse_model",
    "models.model": "Anisotropy Model Term",
    "data.variables": "Neighbourhood",
    "variogram.fit": "Fit",
    "variogram.table": "Direction SampleVariogram",
}
_HOMES = {name: module for module, names in _NAMES.items() for name in names.split()}

__version__ = VERSION
# The estimator needs scikit-learn, and `import *` must work without that.
__all__ = sorted(set(_HOMES) - {"KrigingRegressor"})


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
