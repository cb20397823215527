"""One benchmark job in a peer library: `peers.py LIBRARY JOB`, in the folder of workloads.py.

It prints the mean square of the first result, as the R scripts do. The three libraries take the
practical range of an exponential model, which is three times gstat's.
"""

import sys

import numpy as np

EXTENT = 10_000


def points(count):
    return np.loadtxt(f"points{count}.txt")


def cells(side):
    centres = (np.arange(side) + 0.5) * EXTENT / side
    return np.column_stack([axis.ravel() for axis in np.meshgrid(centres, centres[::-1])])


def krigekit(job):
    from krigekit import Kriging

    assert job == "cokriging"
    data = points(10_000)
    engine = Kriging(nvar=2, std_ck=True)
    for k in (1, 2):
        engine.set_obs(k, data[:, :2], data[:, 1 + k])
        engine.set_vgm(k, k, "sph", nugget=0.1, sill=0.9, a_major=1500)
    engine.set_vgm(1, 2, "sph", nugget=0, sill=0.6, a_major=1500)
    engine.set_grid(cells(600))
    for k in (1, 2):
        engine.set_search(k, nmax=20)
    engine.solve()
    return np.reshape(engine.get_results()[0], (600 * 600, -1))[:, 0]


def boitata(job):
    import boitata as bt

    if job == "variogram":
        data = points(60_000)
        cutoff = 0.33333 * np.hypot(*np.ptp(data[:, :2], axis=0))
        return bt.experimental_variogram(data[:, :2], data[:, 2], cutoff / 15, cutoff).gammas
    if job == "local":
        data = points(50_000)
        model = bt.Variogram([("spherical", 0.9, 1500)], nugget=0.1)
        engine = bt.OrdinaryKriging(model, bt.Search(1000, max_samples=32))
        return engine.fit(data[:, :2], data[:, 2]).predict(cells(1000), return_variance=True)[0]
    data = points(2000)
    model = bt.Variogram([("exponential", 0.9, 1500)], nugget=0.1)
    engine = bt.SGS(model, bt.Search(2000, max_samples=24)).fit(data[:, :2], data[:, 2])
    grid = bt.BlockModel((0, 0), (EXTENT / 600,) * 2, (600, 600))
    count = {"simulation": 10, "ensemble": 100}[job]
    return engine.simulate(grid, n=count, seed=1, keep=True, path="shared").realizations[0]


def pykrige(job):
    from pykrige import OrdinaryKriging

    assert job == "global"
    model = {"psill": 0.9, "range": 1500, "nugget": 0.1}
    engine = OrdinaryKriging(*points(1500)[:, :3].T, "exponential", model)
    return engine.execute("points", *cells(200).T)[0]


if __name__ == "__main__":
    library, name = sys.argv[1:]
    result = {"krigekit": krigekit, "boitata": boitata, "PyKrige": pykrige}[library](name)
    print(f"{np.mean(np.square(result)):.7g}")
