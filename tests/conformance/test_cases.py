"""Every conformance case, in-process."""

from pathlib import Path

import pytest

from casefile import Case, compare

CASES = sorted(Path(__file__).with_name("cases").glob("*/*.case"))


@pytest.mark.parametrize("path", CASES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_case(path, gstat, monkeypatch):
    case = Case(path)
    case.lay_out()
    for name, _, value in (pair.partition("=") for pair in case.values("env")):
        if value:
            monkeypatch.setenv(name, value)
        else:
            monkeypatch.delenv(name, raising=False)
    stdin = "".join(Path(name).read_text() for name in case.values("stdin"))
    for arguments in case.values("run") or ["job.cmd"]:
        if (outcome := gstat(arguments, stdin=stdin, code=None)).code:
            break
    assert str(outcome.code) in (case.values("exit") or ["0"])[0].split(), outcome.err
    for section in case.sections["expect"]:
        compare(section, outcome)
