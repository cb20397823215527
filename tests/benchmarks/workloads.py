#!/usr/bin/env python3
"""Write the benchmark jobs: `workloads.py FOLDER [SCALE]`.

Each job gets NAME.cmd for gstat-py (or the C program) and NAME.R, if R gstat can do the same.
The R script prints the mean square of its first result (predictions, first realisation or
semivariances), so that a timing can be held to the same answer.
SCALE multiplies the number of cells, of pairs in `variogram`, and of points in `reml`.
"""

import sys
from collections.abc import Iterable
from pathlib import Path

import numpy as np

EXTENT = 10_000.0
MODEL, R_MODEL = "0.1 Nug(0) + 0.9 {}", 'vgm(0.9, "{}", {}, 0.1)'
SPH, EXP = MODEL.format("Sph(1500)"), MODEL.format("Exp(500)")
R_SPH, R_EXP = R_MODEL.format("Sph", 1500), R_MODEL.format("Exp", 500)
READ = "data({}): '{{data}}', x=1, y=2, v={}{};\n"
MAPS = "mask: '{mask}';\npredictions(a): '{name}_pr';\nvariances(a): '{name}_vr';\n"
SIMULATE = (
    READ.format("a", 3, ", max=24, sk_mean=0")
    + f"variogram(a): {EXP};\n"
    + "mask: '{mask}';\npredictions(a): '{name}_pr';\nmethod: gs;\nset seed=1;\n"
)
KRIGE = "r <- krige(a~1, ~x+y, d, g, {}, debug.level=0)"
R_CHECK = 'cat(sprintf("%.7g\\n", mean(r[[3]]^2)))'

# name: (points, cells on a side, commands, R)
JOBS = {
    "local": (
        50_000,
        1000,
        READ.format("a", 3, ", max=32") + f"variogram(a): {SPH};\n" + MAPS,
        KRIGE.format(R_SPH + ", nmax=32"),
    ),
    "global": (
        1500,
        200,
        READ.format("a", 3, "") + f"variogram(a): {EXP};\n" + MAPS,
        KRIGE.format(R_EXP),
    ),
    "block": (
        10_000,
        600,
        READ.format("a", 3, ", max=24")
        + f"variogram(a): {EXP};\n"
        + MAPS
        + "blocksize: dx=20, dy=20;\n",
        KRIGE.format(R_EXP + ", nmax=24, block=c(20,20)"),
    ),
    "cokriging": (
        10_000,
        600,
        READ.format("a", 3, ", max=20")
        + READ.format("b", 4, ", max=20")
        + f"variogram(a): {SPH};\nvariogram(b): {SPH};\n"
        + "variogram(a,b): 0 Nug(0) + 0.6 Sph(1500);\n"
        + MAPS,
        f'k <- gstat(NULL, "a", a~1, ~x+y, d, model={R_SPH}, nmax=20)\n'
        f'k <- gstat(k, "b", b~1, ~x+y, d, model={R_SPH}, nmax=20)\n'
        'k <- gstat(k, c("a","b"), model=vgm(0.6, "Sph", 1500, 0))\n'
        "r <- predict(k, g, debug.level=0)",
    ),
    "idw": (
        5000,
        700,
        READ.format("a", 3, "") + "mask: '{mask}';\npredictions(a): '{name}_pr';\n",
        "r <- idw(a~1, ~x+y, d, g, debug.level=0)",
    ),
    "simulation": (
        2000,
        600,
        SIMULATE + "set nsim=10;\n",
        KRIGE.format(R_EXP + ", nmax=24, beta=0, nsim=10"),
    ),
    "wide": (
        5000,
        2000,
        READ.format("a", 3, "") + "mask: '{mask}';\npredictions(a): '{name}_pr';\n",
        "r <- idw(a~1, ~x+y, d, g, debug.level=0)",
    ),
    "ensemble": (
        2000,
        600,
        SIMULATE + "set nsim=100;\n",
        KRIGE.format(R_EXP + ", nmax=24, beta=0, nsim=100"),
    ),
    "variogram": (
        60_000,
        0,
        READ.format("a", 3, "") + "variogram(a): '{name}.est';\nmethod: semivariogram;\n",
        "r <- variogram(a~1, ~x+y, d)",
    ),
    "xvalid": (
        800,
        0,
        READ.format("a", 3, "")
        + f"variogram(a): {EXP};\n"
        + "set xvalid=1;\nset output='{name}.out';\n",
        f"r <- krige.cv(a~1, ~x+y, d, {R_EXP}, verbose=FALSE, debug.level=0)\n"
        'r <- r[c("x", "y", "var1.pred")]',
    ),
    "reml": (20_000, 0, READ.format("a", 3, "") + "variogram(a): reml;\n", None),
}


def write_points(path: Path, count: int) -> None:
    rng = np.random.default_rng(count)
    xy = rng.uniform(0, EXTENT, (count, 2))
    waves = np.cos(xy @ rng.normal(0, 1 / 500, (2, 60)) + rng.uniform(0, 2 * np.pi, 60))
    a = waves[:, :30].sum(axis=1) / 15**0.5 + rng.normal(0, 0.3, count)
    b = 0.6 * a + 0.8 * waves[:, 30:].sum(axis=1) / 15**0.5
    np.savetxt(path, np.column_stack([xy, a, b]), fmt="%.4f")


def write_mask(stem: Path, side: int) -> None:
    """An ArcInfo float grid with every cell valid."""
    stem.with_suffix(".hdr").write_text(
        f"ncols {side}\nnrows {side}\nxllcorner 0\nyllcorner 0\ncellsize {EXTENT / side!r}\n"
        "NODATA_value -9999\nbyteorder lsbfirst\n"
    )
    np.ones((side, side), "<f4").tofile(stem.with_suffix(".flt"))


def main(folder: Path, scale: float, names: Iterable[str] = JOBS) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name in names:
        points, side, commands, r_code = JOBS[name]
        side = round(side * scale**0.5)
        points = round(points * scale**0.5) if name == "variogram" else points
        points = round(points * scale) if name == "reml" else points
        data, mask = f"points{points}.txt", f"mask{side}"
        write_points(folder / data, points)
        r_input = f'library(gstat)\nd <- read.table("{data}", col.names=c("x","y","a","b"))\n'
        if side:
            write_mask(folder / mask, side)
            r_input += (
                f"s <- (1:{side} - 0.5) * {EXTENT / side!r}\ng <- expand.grid(x=s, y=rev(s))\n"
            )
        (folder / f"{name}.cmd").write_text(commands.format(data=data, mask=mask, name=name))
        if r_code is not None:
            (folder / f"{name}.R").write_text(f"{r_input}{r_code}\n{R_CHECK}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]), float(sys.argv[2]) if len(sys.argv) > 2 else 1.0)
