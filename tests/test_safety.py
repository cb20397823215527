"""Mistakes get a clear message, nothing is lost, and a user's text stays text."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from gstat_py.interpreter import steps

from support import PROGRAM, write_mask

needs_ulimit = pytest.mark.skipif(os.name == "nt", reason="needs POSIX's ulimit")
JOB = """data(a): 'field.eas', x=1, y=2, v=4;
variogram(a): 1 Exp(20);
mask: 'grid.asc'; predictions: 'earlier'; variances: 'new';
"""
# Windows can send Ctrl-C only to a whole console. So the program raises the signal itself, from
# another thread as Windows would, when its command file is gone.
INTERRUPTING_ITSELF = """
import os, signal, threading, time
from gstat_py.cli.main import launch

def watch():
    while os.path.exists("job.cmd"):
        time.sleep(0.05)
    signal.raise_signal(signal.SIGINT)

threading.Thread(target=watch, daemon=True).start()
launch()
"""


@pytest.fixture
def untouched(folder):
    """Says whether all files but the command file are as they were, and no others are there."""

    def state():
        return {p: p.read_bytes() for p in folder.iterdir() if p.is_file() and p.name != "job.cmd"}

    text = Path("field.eas").read_text()
    Path("bad.eas").write_text(text.replace("11.5004", "11.5oo4"))
    Path("twice.eas").write_text(text + text.splitlines()[12] + "\n")
    Path("earlier").write_text("a result of last week")
    write_mask("large.asc", 1500, 1500, 0.05)
    before = state()
    return lambda: state() == before


def limited(job, kind, limit):
    import resource

    Path("job.cmd").write_text(job)
    return subprocess.run(
        [*PROGRAM, "--threads", "2", "job.cmd"],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(getattr(resource, kind), (limit, limit)),
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
    )


@pytest.mark.parametrize(
    ("old", "new", "code", "words"),
    [
        ("v=4", "v=4, raduis=9", 10, ["job.cmd:1:38", "did you mean 'radius'?"]),
        ("variances", "varainces", 10, ["job.cmd:3", "did you mean 'variances'?"]),
        ("variogram(a)", "variogram(aa)", 10, ["job.cmd:2", "did you mean 'a'?"]),
        ("1 Exp(20);", "1 Exp(20)", 10, ["job.cmd:3", "';'"]),
        ("'grid.asc'", "‘grid.asc’", 10, ["job.cmd:3", "typographic quote"]),
        ("field.eas", "feild.eas", 7, ["job.cmd:1", "did you mean 'field.eas'?"]),
        ("field.eas", "bad.eas", 8, ["bad.eas:12", "'11.5oo4' in column 4"]),
        ("field.eas", "twice.eas", 20, ["twice.eas:13 and twice.eas:92", "`average`"]),
        ("'new'", "'field.eas'", 4, ["job.cmd:3", "would overwrite an input"]),
        ("'new'", "'./grid.asc'", 4, ["would overwrite an input"]),
        ("'new'", "'job.cmd'", 4, ["would overwrite an input"]),
        ("'new'", "'earlier'", 4, ["give each its own name"]),
        ("'new'", "'| exit 1'", 17, ["'exit 1'"]),
        *(
            ("mask:", f"set format='{f}'; mask:", 4, ["format"])
            for f in ("%s", "%g%n", "%*g", "%9999g")
        ),
    ],
)
def test_a_mistake_is_named_and_nothing_is_lost(gstat, untouched, old, new, code, words):
    message = gstat(job=JOB.replace(old, new), code=code).err
    assert [word for word in words if word not in message] == []
    assert untouched()


@pytest.mark.parametrize(
    ("arguments", "name"), [("", "no/folder"), ("", "formats"), ("--plot no/p.png", "x")]
)
def test_an_unwritable_output_is_reported_before_the_work(gstat, monkeypatch, arguments, name):
    monkeypatch.setattr(steps, "compute", lambda context: pytest.fail("it computed"))
    assert "write failed" in gstat(arguments, JOB.replace("new", name), code=6).err


@needs_ulimit
def test_a_full_disk_leaves_earlier_results_whole(untouched):
    done = limited(JOB.replace("grid.asc", "mask_map.tif"), "RLIMIT_FSIZE", 500)
    assert (done.returncode, "write failed on file 'earlier'" in done.stderr) == (6, True)
    assert untouched()


@pytest.mark.parametrize(
    "more", ["blocksize; set nblockdiscr=12;", "method: gs; data(a): max=120;"]
)
def test_ctrl_c_leaves_earlier_results_whole(untouched, more):
    Path("job.cmd").write_text(JOB.replace("grid.asc", "large.asc") + more)
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}

    def hear_interrupts():
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # a background shell ignores them

    if os.name == "nt":
        run = subprocess.Popen([sys.executable, "-c", INTERRUPTING_ITSELF, "job.cmd"], **streams)
    else:
        run = subprocess.Popen([*PROGRAM, "job.cmd"], preexec_fn=hear_interrupts, **streams)
    with run:
        next(line for line in run.stdout if line.startswith("[using"))
        time.sleep(1)
        if os.name == "nt":
            Path("job.cmd").unlink()
        else:
            run.send_signal(signal.SIGINT)
        message = run.communicate(timeout=120)[1]
    assert (run.returncode, message.splitlines()[-1]) == (130, "gstat-py: interrupted")
    assert "Traceback" not in message
    assert untouched()


@needs_ulimit
@pytest.mark.parametrize(
    ("more", "remedy"),
    [
        ("mask: 'large.asc'; method: gs; set nsim=500; data(a): max=8;", "`set batch`"),
        ("mask: 'grid.asc'; method: gs; set nsim=2000000000;", "lower nsim"),
        ("mask: 'grid.asc'; blocksize; set nblockdiscr=100000;", "lower nblockdiscr"),
        ("mask: 'grid.asc'; data(a): 'many.asc';", "max="),
        ("method: semivariogram; set intervals=2000000000;", "fewer intervals"),
        ("method: semivariogram; set width=0; data(a): 'many.asc';", "lower the cutoff"),
        ("method: semivariogram; set fit=5; data(a): 'many.asc';", "use `set fit=1;`"),
    ],
)
def test_what_does_not_fit_is_refused_with_a_remedy(folder, more, remedy):
    write_mask("many.asc", 170, 170)
    write_mask("large.asc", 1500, 1500)
    job = JOB[: JOB.index("mask")] + "predictions: 'out';" + more
    done = limited(job, "RLIMIT_AS", 3 * 2**30)
    assert (done.returncode, remedy in done.stderr) == (13, True), done.stderr


def test_data_off_the_mask_get_one_warning(gstat):
    (warning,) = gstat(job=JOB.replace("grid.asc", "mask_map.tif")).err.splitlines()[-1:]
    assert "wholly off the mask" in warning
    assert "off the mask" not in gstat(job=JOB).err


def test_a_good_run_never_says_fail_and_shows_no_bar(gstat):
    outcome = gstat("-d 1023", JOB + "blocksize; data(a): max=3;")
    assert "fail" not in (outcome.out + outcome.err).lower()
    assert "\x1b" not in outcome.out + outcome.err
