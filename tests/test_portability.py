"""What differs between systems: the shell, and the code pages of it and of streams."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from support import PROGRAM, table

# Inverse distance from (0, 0) and (3, 0) to (1, 0) has the weights 1 and 1/4.
JOB = "data(a): {}, x=1, y=2, v=3; data(): 'at.txt', x=1, y=2; set output='out';"
PREDICTION = (10 + 20 / 4) / (1 + 1 / 4)


@pytest.fixture
def points(folder):
    Path("at.txt").write_text("1 0\n")
    for name in ("é.txt", "锌.txt"):
        Path(name).write_text("0 0 10\n3 0 20\n")


def test_a_name_from_the_shell_keeps_its_accent(gstat, points):
    gstat(job=JOB.format("`echo é.txt`"))
    assert table("out")[0, 2] == pytest.approx(PREDICTION)


def test_a_name_that_a_program_prints_in_utf_8_is_kept(gstat, points):
    Path("name.py").write_text(f"import sys; sys.stdout.buffer.write({'锌.txt'.encode()})")
    gstat(job=JOB.format(f'`"{sys.executable}" name.py`'))
    assert table("out")[0, 2] == pytest.approx(PREDICTION)


def test_pipes_are_read_and_written_by_the_shell_of_the_system(gstat, points):
    Path("keep.py").write_text("import sys; open('out', 'w').write(sys.stdin.read())")
    show = "type" if os.name == "nt" else "cat"
    job = JOB.format(f"'| {show} é.txt'").replace("'out'", f"'| \"{sys.executable}\" keep.py'")
    gstat(job=job)
    assert table("out")[0, 2] == pytest.approx(PREDICTION)


def test_a_report_survives_a_stream_that_lacks_its_letters(points):
    Path("job.cmd").write_text(JOB.format("'锌.txt'"), encoding="utf-8")
    env = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run([*PROGRAM, "job.cmd"], capture_output=True, env=env, check=True)
    assert b"?.txt" in done.stdout
    assert table("out")[0, 2] == pytest.approx(PREDICTION)
