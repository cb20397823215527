"""gstat-py against the fastest peer on each job, and against R gstat.

It needs GNU time, GDAL's programs, Rscript with the gstat package, and a Python with krigekit,
boitata and PyKrige.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import workloads
from timing import GSTAT_PY, median, timed

R_GSTAT = "R gstat"
PEERS = {  # the fastest that we found comes first; R would take many minutes on the largest jobs
    "idw": ["gdal_grid", R_GSTAT],
    "wide": ["gdal_grid"],
    "ensemble": ["boitata"],
    "simulation": ["boitata", R_GSTAT],
    "global": ["PyKrige", R_GSTAT],
    "local": ["boitata", R_GSTAT],
    "cokriging": ["krigekit", R_GSTAT],
    "variogram": ["boitata", R_GSTAT],
    "block": [R_GSTAT],
    "xvalid": [R_GSTAT],
}
HEADING = "| job | peer | its s | our s | ratio | CPU ratio | its MB | our MB | its answer | ours |"
SIMULATIONS = ("simulation", "ensemble")
WARMING = {  # these bring a peer's files into memory
    "gdal_grid": ["gdal_grid", "--version"],
    R_GSTAT: ["Rscript", "-e", "library(gstat)"],
}


def mean_square(values):
    return np.mean(values.astype(float) ** 2)


def our_answer(job, folder):
    """The mean square of the first result, as the peers' scripts print it."""
    if job in ("variogram", "xvalid"):
        file, column = ("variogram.est", 4) if job == "variogram" else ("xvalid.out", 3)
        return mean_square(np.loadtxt(folder / file)[:, column])
    return mean_square(np.fromfile(min(folder.glob(f"{job}_pr*.flt")), "<f4"))


def tolerance(job, peer):
    if job in SIMULATIONS:  # another random stream: a realisation's mean square varies by percents
        return 0.1
    return 1e-4 if peer == "gdal_grid" else 1e-5  # it works in single precision


def gdal_command(job, folder):
    """The conversion of the points to a GeoPackage is done here, and so it is not timed."""
    count, side = workloads.JOBS[job][:2]
    points = np.loadtxt(folder / f"points{count}.txt")
    np.savetxt(folder / "points.csv", points, "%.4f", ",", header="x,y,a,b", comments="")
    options = "-oo X_POSSIBLE_NAMES=x -oo Y_POSSIBLE_NAMES=y -oo AUTODETECT_TYPE=YES"
    conversion = f"ogr2ogr -overwrite {options} points.gpkg points.csv"
    subprocess.run(conversion.split(), cwd=folder, check=True)
    return (
        f"gdal_grid -q -a invdist:power=2 -zfield a -txe 0 {workloads.EXTENT} "
        f"-tye 0 {workloads.EXTENT} -outsize {side} {side} -ot Float32 -of EHdr "
        "points.gpkg gdal.flt"
    ).split()


def peer_command(job, peer, folder, python):
    if peer == "gdal_grid":
        return gdal_command(job, folder)
    if peer == R_GSTAT:
        return ["Rscript", f"{job}.R"]
    return [python, Path(__file__).resolve().with_name("peers.py"), peer, job]


def take_turns(job, peer, folder, options):
    """Our timing, the peer's, and its answer. Turns let a busy host slow both sides alike."""
    timed(WARMING.get(peer, [options.python, "-c", f"import {peer.lower()}"]), folder)
    command = peer_command(job, peer, folder, options.python)
    ours = []
    theirs = []
    for turn in range(options.repeats):
        ours.append(timed([*GSTAT_PY, f"{job}.cmd"], folder))
        if peer != R_GSTAT or turn == options.repeats // 2:  # it takes minutes
            theirs.append(timed(command, folder))
    if peer == "gdal_grid":
        answer = mean_square(np.fromfile(folder / "gdal.flt", "<f4"))
    else:
        answer = float(theirs[0].output.split()[-1])
    return median(ours), median(theirs), answer


def compare(job, peers, folder, options):
    """Print a row for each peer, and return whether all answers agree."""
    timed([*GSTAT_PY, f"{job}.cmd"], folder)  # it may have to compile
    answer = our_answer(job, folder)
    agree = True
    if not peers:
        ours = timed([*GSTAT_PY, f"{job}.cmd"], folder, options.repeats)
        print(f"{job}: {ours.seconds:.2f} s, {ours.cpu:.2f} s of CPU, {ours.megabytes:.0f} MB")
    for peer in peers:
        ours, theirs, their_answer = take_turns(job, peer, folder, options)
        agree &= np.isclose(answer, their_answer, rtol=tolerance(job, peer), atol=0)
        print(
            f"| `{job}` | {peer} | {theirs.seconds:.2f} | {ours.seconds:.2f} | "
            f"{theirs.seconds / ours.seconds:.1f} | {theirs.cpu / ours.cpu:.1f} | "
            f"{theirs.megabytes:.0f} | {ours.megabytes:.0f} | {their_answer:.7g} | {answer:.7g} |",
            flush=True,
        )
    return agree


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", default=list(PEERS), help=", ".join(PEERS))
    parser.add_argument("--python", default=sys.executable, help="the one that has the peers")
    parser.add_argument("--peers", choices=["all", "fastest", "none"], default="all")
    parser.add_argument("--repeats", type=int, default=5, help="of each run but R's")
    options = parser.parse_args()
    if unknown := set(options.jobs) - set(PEERS):
        parser.error(f"no such job: {', '.join(sorted(unknown))}")
    most = {"all": None, "fastest": 1, "none": 0}[options.peers]
    if most != 0:
        print(HEADING)
    agree = True
    for job in options.jobs:
        with tempfile.TemporaryDirectory() as name:
            workloads.main(Path(name), 1, [job])
            agree &= compare(job, PEERS[job][:most], Path(name), options)
    if most != 0:
        print("All answers agree." if agree else "THE ANSWERS DIFFER.")
    return int(not agree)


if __name__ == "__main__":
    sys.exit(main())
