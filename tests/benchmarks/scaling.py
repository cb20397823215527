"""Start-up, size and harder options, each beside a plain job. It needs GNU time."""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import workloads
from timing import GSTAT_PY, timed

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
PLAIN = "0.1 Nug(0) + 0.9 Sph(1500)"
# Each varies the `local` job, and has about 32 neighbours too: (file, data options, model)
VARIANTS = {
    "`radius=143`": ("points50000.txt", "radius=143", PLAIN),
    "`omax=8, radius=1000`": ("points50000.txt", "omax=8, radius=1000", PLAIN),
    "`vdist, max=32, radius=200`": ("points50000.txt", "vdist, max=32, radius=200", PLAIN),
    "3-D anisotropy": ("deep.txt", "z=4, max=32", "0.1 Nug(0) + 0.9 Sph(1500,30,10,5,0.5,0.1)"),
    "3-D octants, `omax=4`": ("deep.txt", "z=4, omax=4, radius=1000", PLAIN),
    "Matérn, κ = 1.3": ("points50000.txt", "max=32", "0.1 Nug(0) + 0.9 Mat(500,1.3)"),
    "a linear trend": ("points50000.txt", "max=32, d=1", PLAIN),
    "a million observations": ("points1000000.txt", "max=32", PLAIN),
}


class Table:
    """Runs jobs in a folder, and prints a row for each."""

    def __init__(self, folder, repeats):
        self.folder = folder
        self.repeats = repeats
        print("| job | seconds | times the plain job | the same in CPU time | MB |")

    def commands(self, name, scale=1):
        """The text of a benchmark job, whose files are written."""
        workloads.main(self.folder, scale, [name])
        return (self.folder / f"{name}.cmd").read_text()

    def row(self, title, commands, plain=None, flags=(), once=False):
        (self.folder / "job.cmd").write_text(commands)
        command = [*GSTAT_PY, *flags, "job.cmd"]
        if not once:
            timed(command, self.folder)  # it may have to compile
        timing = timed(command, self.folder, 1 if once else self.repeats)
        for path in self.folder.glob("*_pr*"):
            path.unlink()
        return self.show(title, timing, plain)

    def show(self, title, timing, plain=None):
        ratios = "|"
        if plain:
            ratios = f"{timing.seconds / plain.seconds:.1f} | {timing.cpu / plain.cpu:.1f}"
        print(f"| {title} | {timing.seconds:.2f} | {ratios} | {timing.megabytes:.0f} |", flush=True)
        return timing


def start(table):
    command = [*GSTAT_PY, EXAMPLES / "ex05.cmd"]
    cache = str(table.folder / "cache")
    for title, repeats in (("`ex05.cmd`, the very first run", 1), ("`ex05.cmd`", 5)):
        table.show(title, timed(command, table.folder, repeats, NUMBA_CACHE_DIR=cache))


def size(table):
    for name, what in (("wide", "cells"), ("ensemble", "cells"), ("reml", "points")):
        plain = table.row(f"`{name}`", table.commands(name))
        table.row(f"with ten times the {what}", table.commands(name, 10), plain)


def batches(table):
    ensemble = table.commands("ensemble")
    plain = table.row("`ensemble`", ensemble)
    more = "set nsim=400; set batch=20; means(a): 'mean_pr'; quantiles(a, 0.9): 'high_pr';"
    title = "with `nsim=400`, `batch=20`, a mean and a quantile"
    table.row(title, ensemble + more, plain, once=True)


def simulation(table):
    meuse = (EXAMPLES / "ex07.cmd").read_text().replace("'../", f"'{EXAMPLES.parent}/")
    meuse = meuse.replace("'zinc.eas'", f"'{EXAMPLES / 'zinc.eas'}'")
    plain = table.row("`ex07.cmd`, 3,103 cells with `max=20`", meuse)
    table.row("without a neighbourhood", meuse.replace(", max=20", ""), plain)
    commands = table.commands("simulation")
    plain = table.row("`simulation`", commands)
    table.row(
        "with `omax=6, radius=2000`", commands.replace("max=24", "omax=6, radius=2000"), plain
    )
    table.row("with `ties='gstat'`", commands + "set ties='gstat';", plain)


def threads(table):
    workloads.write_points(table.folder / "many.txt", 6000)
    workloads.write_mask(table.folder / "few", 10)
    commands = (
        f"data(a): 'many.txt', x=1, y=2, v=3; variogram(a): {workloads.EXP};"
        "mask: 'few'; predictions: 'system_pr';"
    )
    plain = table.row("one system of 6,000 points, on one thread", commands, flags=["--threads=1"])
    table.row("on all threads", commands, plain)


def local(table):
    plain = table.row("`local`", table.commands("local"))
    workloads.write_points(table.folder / "points1000000.txt", 1_000_000)
    deep = np.loadtxt(table.folder / "points50000.txt")
    deep[:, 3] = np.random.default_rng(1).uniform(0, 200, len(deep))
    np.savetxt(table.folder / "deep.txt", deep, "%.4f")
    for title, (file, options, model) in VARIANTS.items():
        commands = (
            f"data(a): '{file}', x=1, y=2, v=3, {options}; variogram(a): {model};"
            "mask: 'mask1000'; predictions: 'variant_pr'; variances: 'variant_vr';"
        )
        if file == "deep.txt":
            commands += "set zmap=100;"
        table.row(f"with {title}", commands, plain)


def main():
    parts = {part.__name__: part for part in (start, size, batches, simulation, threads, local)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), help=", ".join(parts))
    parser.add_argument("--repeats", type=int, default=3, help="of each run but that in batches")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    with tempfile.TemporaryDirectory() as name:
        table = Table(Path(name), options.repeats)
        for part in options.parts:
            parts[part](table)


if __name__ == "__main__":
    main()
