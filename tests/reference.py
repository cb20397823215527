"""The textbook's equations in plain numpy, sharing no code with gstat-py."""

import numpy as np
from scipy.special import gamma, k1, kv


def _matern(u, kappa):
    return 1 - 2 ** (1 - kappa) / gamma(kappa) * u**kappa * kv(kappa, u)


# By the model as it is written, its semivariance for h > 0
SHAPES = {
    "Sph(40)": lambda h: np.where(h < 40, 1.5 * h / 40 - 0.5 * (h / 40) ** 3, 1),
    "Exp(15)": lambda h: 1 - np.exp(-h / 15),
    "Gau(15)": lambda h: 1 - np.exp(-((h / 15) ** 2)),
    "Mat(9,1.3)": lambda h: _matern(h / 9, 1.3),
    "Ste(20,2.5)": lambda h: _matern(2 * 2.5**0.5 * h / 20, 2.5),
    "Exc(15,1.4)": lambda h: 1 - np.exp(-((h / 15) ** 1.4)),
    "Bes(10)": lambda h: 1 - h / 10 * k1(h / 10),
    "Lin(300)": lambda h: np.minimum(h / 300, 1),
    "Lin(0)": lambda h: h,
    "Cir(40)": lambda h: (
        2 / np.pi * ((u := np.minimum(h / 40, 1)) * np.sqrt(1 - u * u) + np.arcsin(u))
    ),
    "Pen(40)": lambda h: (15 * (u := np.minimum(h / 40, 1)) - 10 * u**3 + 3 * u**5) / 8,
    "Log(2)": lambda h: np.log(h + 2),
    "Pow(1.5)": lambda h: h**1.5,
    "Spl(1)": lambda h: h * h * np.log(h),
    "Per(500)": lambda h: 1 - np.cos(2 * np.pi * h / 500),
    "Hol(6)": lambda h: 1 - np.sin(h / 6) / (h / 6),
    "Wav(20)": lambda h: 1 - np.sin(np.pi * h / 20) / (np.pi * h / 20),
}


def distances(a, b):
    return np.linalg.norm(a[:, None] - b, axis=2)


def semivariance(shape, nugget, sill=1):
    """γ as a function of two sets of points."""

    def between(a, b):
        h = distances(a, b)
        return np.where(h > 0, nugget + sill * SHAPES[shape](np.where(h > 0, h, 1)), 0)

    return between


def solve(among, to_target, functions, at_target, values):
    """Universal kriging in terms of semivariances: the prediction and its variance."""
    p = functions.shape[1]
    matrix = np.block([[among, functions], [functions.T, np.zeros((p, p))]])
    right = np.concatenate([to_target, at_target])
    solution = np.linalg.solve(matrix, right)
    return solution[: len(values)] @ values, solution @ right


def krige(points, values, between, targets, nearest=None, basis=lambda p: np.ones((len(p), 1))):
    """Predictions and variances, as two rows."""
    found = []
    for target in targets[:, None]:
        used = np.argsort(distances(target, points)[0])[:nearest]
        near = points[used]
        system = between(near, near), between(target, near)[0], basis(near), basis(target)[0]
        found.append(solve(*system, values[used]))
    return np.transpose(found)


def field(count, dimensions=2, seed=0):
    """Points in a box of side 100, and values with some spatial structure."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 100, (count, dimensions))
    return points, np.sin(points / 12).sum(axis=1) + rng.normal(5, 0.3, count)
