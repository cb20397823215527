"""Start-up, size and harder options: `python tests/benchmarks/scaling.py`. It needs GNU time."""

import tempfile
from pathlib import Path

import numpy as np
import workloads
from timing import GSTAT_PY, timed

EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "ex05.cmd"
PLAIN = "0.1 Nug(0) + 0.9 Sph(1500)"
# Each varies the `local` job, and has about 32 neighbours too: (file, data options, model)
VARIANTS = {
    "radius=143": ("points50000.txt", "radius=143", PLAIN),
    "omax=8, radius=1000": ("points50000.txt", "omax=8, radius=1000", PLAIN),
    "omax=8, max=32, radius=1000": ("points50000.txt", "omax=8, max=32, radius=1000", PLAIN),
    "vdist, max=32, radius=200": ("points50000.txt", "vdist, max=32, radius=200", PLAIN),
    "3-D anisotropy": ("deep.txt", "z=4, max=32", "0.1 Nug(0) + 0.9 Sph(1500,30,10,5,0.5,0.1)"),
    "3-D octants, omax=4": ("deep.txt", "z=4, omax=4, radius=1000", PLAIN),
    "Matérn, κ = 1.3": ("points50000.txt", "max=32", "0.1 Nug(0) + 0.9 Mat(500,1.3)"),
    "linear trend": ("points50000.txt", "max=32, d=1", PLAIN),
    "a million observations": ("points1000000.txt", "max=32", PLAIN),
}


def show(title, timing, base=None):
    ratio = f"{timing.seconds / base.seconds:.1f}" if base else ""
    print(f"| {title} | {timing.seconds:.2f} | {ratio} | {timing.megabytes:.0f} |", flush=True)
    return timing


def job(name, folder, repeats=3):
    return timed([*GSTAT_PY, f"{name}.cmd"], folder, repeats)


def main(folder):
    print("| job | seconds | times the plain job | MB |")
    for title, repeats in (("ex05.cmd, very first run", 1), ("ex05.cmd", 5)):
        cache = str(folder / "cache")
        show(title, timed([*GSTAT_PY, EXAMPLE], folder, repeats, NUMBA_CACHE_DIR=cache))
    for option in ("-v", "-h"):
        show(option, timed([*GSTAT_PY, option], folder, 5))
    workloads.main(folder, 1)
    workloads.main(folder / "large", 10)
    for name in ("simulation", "local"):
        job(name, folder, 1)  # it may have to compile
        plain = show(name, job(name, folder))
        show(f"{name}, ten times the cells", job(name, folder / "large"), plain)
    workloads.write_points(folder / "points1000000.txt", 1_000_000)
    deep = np.loadtxt(folder / "points50000.txt")
    deep[:, 3] = np.random.default_rng(1).uniform(0, 200, len(deep))
    np.savetxt(folder / "deep.txt", deep, "%.4f")
    for title, (file, options, model) in VARIANTS.items():
        (folder / "variant.cmd").write_text(
            f"data(a): '{file}', x=1, y=2, v=3, {options}; variogram(a): {model}; set zmap=100;"
            "mask: 'mask1000'; predictions: 'variant_pr'; variances: 'variant_vr';"
        )
        show(f"local, {title}", job("variant", folder), plain)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
