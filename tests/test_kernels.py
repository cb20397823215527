"""The vector mathematics, and the ways to call a kernel."""

import math
import platform

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from gstat_py.kernels import linker, native, rows, wrapped
from gstat_py.kernels.jit import kernel
from gstat_py.kernels.lanes import exp, load, log, store


@kernel
def extremes(a, b, c, whole, out):
    out[0] = min(a, b, c)
    out[1] = max(a, b, c)
    out[2] = min(whole, c)
    out[3] = max(whole, 3) << 1
    out[4] = int(c - 0.7)
    out[5] = int(whole > 1) + int(whole)


def test_exp_and_log_are_right_to_rounding(own_cache):
    @kernel
    def both(x, y):
        for at in range(0, len(x), 8):
            store(x, at, exp(load(x, at)))
            store(y, at, log(load(y, at)))

    x, y = np.linspace(-299, 700, 80_000), np.geomspace(1e-300, 1e300, 80_000)
    expected = np.exp(x), np.log(y)
    both(x, y)
    assert_allclose([x, y], expected, rtol=1e-15)


@pytest.mark.parametrize("numbers", [(1.5, math.nan, 2.5), (math.nan, 1.0, 2.0), (2.9, -7.9, 0.0)])
def test_min_max_and_int_are_those_of_python(own_cache, numbers):
    out = np.empty(6)
    expected = np.empty(6)
    extremes(*numbers, 2, out)
    extremes._function(*numbers, 2, expected)
    assert_array_equal(out, expected)


@pytest.mark.parametrize("available", [True, False])
def test_a_kernel_runs_with_and_without_our_loader(own_cache, monkeypatch, available):
    monkeypatch.setattr(native, "AVAILABLE", available and native.AVAILABLE)
    index, counts = np.zeros((2, 3), np.int32), np.array([1, 0], np.int32)
    extra = np.arange(1, 9, dtype=np.int32).reshape(2, 4)[:, ::2]
    kernel(rows.append_rows._function)(index, counts, extra, np.array([[1, 1], [0, 1]], bool))
    assert (index.tolist(), counts.tolist()) == ([[0, 1, 3], [7, 0, 0]], [3, 1])


def test_our_loader_declines_code_that_needs_the_runtime_of_numba(own_cache):
    def frexp(x):
        x[0] = divmod(x[0], 2.0)[0] + np.ldexp(x[0], 2)

    x = np.array([5.0])
    kernel(frexp)(x)
    assert x[0] == 22


@pytest.mark.skipif(not native.AVAILABLE, reason="numba does the calling here")
def test_linked_code_finds_its_constants_and_the_functions_of_c(own_cache, monkeypatch):
    def waves(x):
        for k in range(len(x)):
            x[k] = 1.25 * math.sin(x[k]) + math.atan(x[k]) / 7

    def unsupported(symbol, code):
        raise linker._UnsupportedError

    expected = 1.25 * np.sin(np.arange(9.0)) + np.arctan(np.arange(9.0)) / 7
    with monkeypatch.context() as patch:
        patch.setattr(wrapped, "load", None)
        if platform.machine() in ("x86_64", "AMD64"):
            patch.setattr(linker, "_link_by_llvm", None)
        kernel(waves)(directly := np.arange(9.0))
    monkeypatch.setattr(linker, "_link_directly", unsupported)
    kernel(waves)(otherwise := np.arange(9.0))
    assert_allclose([directly, otherwise], [expected, expected], rtol=1e-14)
