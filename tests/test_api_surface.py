"""Every public name: its docstring, its answer to a wrong type, and its need of libraries."""

import inspect
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import gstat_py as gs
from gstat_py import errors

from reference import field

POINTS, VALUES = field(12)
DATA = gs.Observations(POINTS, VALUES)
MODEL = "0.1 Nug(0) + 1 Exp(20)"
GRID = gs.Geometry(4, 5, 0, 100, 20, 25)
FRAME = pd.DataFrame({"x": POINTS[:, 0], "y": POINTS[:, 1], "v": VALUES})
WRONG = [
    None, True, -1, 2.5, np.nan, "text", b"text", [], ["a"], [None], (1, 2), {}, {"a": 1}, {1},
    object(), len, np.zeros((2, 2, 2)), FRAME, FRAME["v"], DATA, GRID, gs.parse_model(MODEL),
]  # fmt: skip
ON_GRID = {"data": DATA, "model": MODEL, "targets": GRID}
OPTIONS = [
    "neighbourhood", "covariates", "factors", "mask", "strata", "block", "area", "area_weights",
    "edges", "merges", "threads", "condition_limit", "ties",
]  # fmt: skip
CALLS = {
    "Observations": lambda: {"coordinates": POINTS, "values": VALUES},
    "Neighbourhood": dict,
    "Direction": dict,
    "Anisotropy": dict,
    "Geometry": lambda: vars(GRID),
    "Term": lambda: {"sill": 1, "shape": "Sph", "range": 5},
    "Model": lambda: {"terms": gs.parse_model(MODEL).terms},
    "read": lambda: {"source": FRAME, "value": "v"},
    "make_mask": lambda: {"shapes": POINTS, "cell": 20},
    "Mask": lambda: {"geometry": GRID, "inside": np.eye(4, 5)},
    "parse_model": lambda: {"text": MODEL},
    "repeated_sites": lambda: {"coordinates": POINTS},
    "sample_variogram": lambda: {"data": DATA},
    "fit": lambda: {"variogram": gs.sample_variogram(DATA), "model": MODEL},
    "fit_likelihood": lambda: {"data": DATA},
    "fit_reml": lambda: {"data": DATA, "model": MODEL},
    "fit_lmc": lambda: {"data": [DATA], "structure": MODEL},
    "predict": lambda: ON_GRID | dict.fromkeys(OPTIONS),
    "krige": lambda: ON_GRID,
    "trend": lambda: ON_GRID,
    "simulate": lambda: ON_GRID | {"marginals": ()},
    "idw": lambda: {"data": DATA, "targets": POINTS / 2},
    "cross_validate": lambda: {"data": DATA, "model": MODEL},
    "run": lambda: {"file": "empty.cmd"},
    "run_text": lambda: {"commands": ""},
}
# What must work with a value that was accepted
USES = {
    "Observations": lambda data: gs.idw(data, GRID),
    "Neighbourhood": lambda rules: gs.idw(DATA, GRID, neighbourhood=rules),
    "Direction": lambda direction: gs.sample_variogram(DATA, direction=direction),
    "Anisotropy": lambda one: gs.Model((gs.Term(1, "Sph", 5, anisotropy=one),)).semivariance([1]),
    "Geometry": lambda grid: gs.idw(DATA, grid),
    "Mask": lambda mask: gs.idw(DATA, mask),
    "Term": lambda term: gs.krige(DATA, gs.Model((term,)), GRID),
    "Model": lambda model: gs.krige(DATA, model, GRID),
}


def faults(function, arguments, use=lambda result: None):
    """Each argument in turn gets each wrong value; only our own errors may follow."""
    parameters = inspect.signature(function).parameters.values()
    names = {p.name for p in parameters if p.kind != p.VAR_KEYWORD} | set(arguments)
    use(function(**arguments))
    for name in sorted(names - {"scheduler"}):
        for wrong in WRONG:
            try:
                use(function(**arguments | {name: wrong}))
            except gs.GstatError:
                continue
            except Exception as error:
                yield f"{name}={wrong!r:.30}: {error!r:.100}"


@pytest.mark.parametrize("name", CALLS)
def test_a_wrong_type_gets_our_error(name, folder):
    (folder / "empty.cmd").touch()
    use = USES.get(name, lambda result: None)
    assert list(faults(getattr(gs, name), CALLS[name](), use)) == []


def test_so_it_does_in_the_methods_of_a_result(folder):
    for result in (gs.krige(**ON_GRID), gs.simulate(**ON_GRID, realisations=3)):
        assert list(faults(result.quantile, {"level": 0.5})) == []
        assert list(faults(result.exceedance, {"limit": 0.5})) == []
        assert list(faults(result.to_frame, {})) == []
        assert list(faults(result.to_xarray, {})) == []
        assert list(faults(result.to_raster, {"file": "a.tif"})) == []
    assert list(faults(gs.Observations(POINTS, VALUES, crs=3857).to_crs, {"crs": 4326})) == []


def documented():
    """Each public function and class, but for the errors."""
    for name in [*gs.__all__, "KrigingRegressor"]:
        value = getattr(gs, name)
        if not (inspect.isclass(value) and issubclass(value, Exception)):
            yield pytest.param(value, id=name)


@pytest.mark.parametrize("value", list(documented()))
def test_a_public_name_describes_each_parameter_and_its_result(value):
    text = inspect.getdoc(value)
    assert "Parameters\n-----" in text
    assert inspect.isclass(value) or "Returns\n-----" in text
    entries = [line.partition(" : ")[0] for line in text.splitlines() if line[:1].strip()]
    described = {word.strip("*") for entry in entries for word in entry.split(", ")}
    assert set(inspect.signature(value).parameters) <= described


def test_every_error_is_exported():
    assert {error.__name__ for error in errors.GstatError.__subclasses__()} <= set(gs.__all__)


def test_the_optional_libraries_are_optional():
    script = """
import sys
sys.modules.update(dict.fromkeys("pandas geopandas xarray sklearn distributed".split()))
from gstat_py import *
import gstat_py
kriged = krige(read({"x": [0, 1, 2], "v": [1, 2, 4]}, "v", x="x"), "1 Nug(0)", [0.5])
for call in (kriged.to_frame, kriged.to_xarray, lambda: gstat_py.KrigingRegressor):
    try:
        call()
    except ImportError as error:
        print(error)
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert run.stdout.count("its extra `notebook`") == 3, run.stderr
