"""gstat-py against R gstat and PyKrige: `python tests/benchmarks/against_r.py [JOB ...]`.

It needs Rscript with the gstat package, GNU time, and for the `global` job PyKrige.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import workloads
from timing import GSTAT_PY, timed

PYKRIGE = """
import numpy as np
from pykrige.ok import OrdinaryKriging
x, y, a, _ = np.loadtxt("points1500.txt").T
model = {"psill": 0.9, "range": 3 * 500, "nugget": 0.1}
centres = (np.arange(200) + 0.5) * 50
z, _ = OrdinaryKriging(x, y, a, "exponential", model).execute("grid", centres, centres)
print(np.mean(z**2))
"""


def mean_square(job, folder):
    """Of the first result, as the R scripts print it."""
    if job in ("variogram", "xvalid"):
        file, column = ("variogram.est", 4) if job == "variogram" else ("xvalid.out", 3)
        values = np.loadtxt(folder / file)[:, column]
    else:
        values = np.fromfile(folder / f"{job}_pr{'00' * (job == 'simulation')}.flt", "<f4")
    return np.mean(values.astype(float) ** 2)


def compare(job, title, command, folder):
    timed([*GSTAT_PY, f"{job}.cmd"], folder)  # it may have to compile
    peer, ours = timed(command, folder), timed([*GSTAT_PY, f"{job}.cmd"], folder, repeats=5)
    # R has another random stream, and one realisation's mean square varies by some percent.
    tolerance = 0.1 if job == "simulation" else 1e-5
    answers = mean_square(job, folder), float(peer.output)
    print(
        f"| {job} | {title} | {peer.seconds:.1f} | {ours.seconds:.2f} | "
        f"{peer.seconds / ours.seconds:.1f} | {peer.cpu / ours.cpu:.1f} | {peer.megabytes:.0f} | "
        f"{ours.megabytes:.0f} | {answers[1]:.7g} | {answers[0]:.7g} |",
        flush=True,
    )
    return np.isclose(*answers, rtol=tolerance, atol=0)


def main(jobs):
    print(
        "| job | peer | its s | our s | ratio | CPU ratio | its MB | our MB | its answer | ours |"
    )
    with tempfile.TemporaryDirectory() as name:
        workloads.main(folder := Path(name), 1)
        agree = [compare(job, "R gstat", ["Rscript", f"{job}.R"], folder) for job in jobs]
        if "global" in jobs:
            agree.append(compare("global", "PyKrige", [sys.executable, "-c", PYKRIGE], folder))
    print("All answers agree." if all(agree) else "THE ANSWERS DIFFER.")
    return int(not all(agree))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or list(workloads.JOBS)))
