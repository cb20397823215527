"""Realisations that are drawn a few at a time."""

import errno
import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import gstat_py as gs
from gstat_py.interpreter import maps

from support import raster, write_mask

JOB = """data(a): 'field.eas', x=1, y=2, v=4, max=8, prob=0.8; variogram(a): 1 Exp(20);
mask: 'grid.asc'; method: gs;"""


def draw(count, batch, seed=4):
    return gs.run_text(f"{JOB} set nsim={count}; set batch={batch}; set seed={seed};").realisations[
        "a"
    ]


@pytest.mark.usefixtures("folder")
def test_a_batch_depends_on_the_seed_and_its_place_alone():
    drawn = draw(8, 3)
    assert_array_equal(drawn[:3], draw(3, 0))
    assert_array_equal(drawn[:6], draw(9, 3)[:6])
    assert_array_equal(draw(3, 5), draw(3, 0))
    fields = np.concatenate([drawn, draw(8, 3, seed=5), draw(8, 3, seed=7)])
    assert len(np.unique(np.nansum(fields, axis=(1, 2)))) == 24


def test_batches_are_independent():
    nothing = gs.Observations(np.zeros((0, 1)), [], coefficients=0)
    drawn = gs.simulate(nothing, "1 Nug(0)", np.arange(100), realisations=40, batch=1, seed=1)
    correlations = np.corrcoef(drawn.realisations)[np.triu_indices(40, 1)]
    assert 0.09 < correlations.std() < 0.11  # one over the root of the 100 nodes


def test_maps_are_numbered_through_the_batches(gstat):
    gstat(job=JOB + "set nsim=5; set batch=2; set seed=4; predictions: 's.tif';")
    assert_allclose([raster(f"s0{number}.tif")[0] for number in range(5)], draw(5, 2), rtol=1e-6)


def test_memory_follows_the_batch(gstat):
    write_mask("m.asc", 100, 100)
    job = JOB.replace("grid.asc", "m.asc") + "means: 'mean'; exceedances(a, 9): 'over';"

    def peak(count):
        tracemalloc.start()
        try:
            gstat("--threads 1", job + f"set nsim={count}; set batch=100;")
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(100)  # loads the kernels
    one_batch = 8 * 100 * 100 * 100
    assert peak(400) < peak(100) + one_batch / 2


def test_a_hypercube_needs_all_at_once(gstat):
    job = JOB + "set nsim=20; set lhs=1; predictions: 's';"
    assert "lhs" in gstat("--check", job + "set batch=10;", code=4).err
    gstat("--check", job + "set batch=20;")


def test_an_error_in_a_later_batch_leaves_nothing(gstat, folder, monkeypatch):
    Path("temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder / "temporary"))
    Path("s00").write_text("old")
    before = {*folder.rglob("*"), folder / "job.cmd"}
    write_grid = maps.write_grid

    def write_three(grid, name, files):
        if name == "s03":
            raise gs.GstatError("no more")
        write_grid(grid, name, files)

    monkeypatch.setattr(maps, "write_grid", write_three)
    gstat(job=JOB + "set nsim=6; set batch=2; predictions: 's'; quantiles(a, 0.5): 'q';", code=1)
    assert set(folder.rglob("*")) == before
    assert Path("s00").read_text() == "old"


def test_a_full_temporary_folder_is_a_clear_error(gstat, monkeypatch):
    temporary_file = tempfile.TemporaryFile

    def full(**options):
        if options.get("prefix") == "gstat-py-":
            raise OSError(errno.ENOSPC, "No space left on device")
        return temporary_file(**options)

    monkeypatch.setattr(tempfile, "TemporaryFile", full)
    job = JOB + "set nsim=4; set batch=2; quantiles(a, 0.5): 'q';"
    assert "TMPDIR" in gstat(job=job, code=6).err
