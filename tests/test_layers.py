"""Imports point one way, as docs/architecture.md says."""

import ast

import pytest

from support import ROOT

LAYERS = [
    "__init__", "__main__", "cli", "api", "screen", "interpreter", "language", "plots",
    "formats", "analysis", "simulation", "variogram", "prediction", "data", "models", "kernels",
    "running", "machine", "cgroups", "cache", "field_types", "errors", "messages", "arrays",
    "version",
]  # fmt: skip
PACKAGE = ROOT / "gstat_py"


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_from_below(layer):
    files = [*PACKAGE.glob(f"{layer}.py"), *PACKAGE.glob(f"{layer}/**/*.py")]
    nodes = [node for file in files for node in ast.walk(ast.parse(file.read_bytes()))]
    modules = [node.module.split(".") for node in nodes if isinstance(node, ast.ImportFrom)]
    assert files
    assert {parts[1] for parts in modules if parts[0] == "gstat_py"} <= {
        *LAYERS[LAYERS.index(layer) :]
    }


def test_every_part_has_a_layer():
    assert {path.stem for path in PACKAGE.iterdir()} - {"__pycache__", "py"} == set(LAYERS)
