"""The files of examples/, run from another folder, give the results of their cases."""

import re

import pytest

from casefile import Case, compare
from support import DATA, ROOT

EXAMPLES = sorted((ROOT / "examples").glob("ex*.cmd"))


def test_all_examples_of_the_manual_are_there():
    assert {path.stem for path in EXAMPLES} == {"ex14a", *(f"ex{k:02}" for k in range(1, 18))}


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_example(gstat, folder, monkeypatch, path):
    (folder / "empty").mkdir()
    monkeypatch.chdir(folder / "empty")
    outcome = gstat(f"'{path}'")
    assert "Warning" not in outcome.err
    for section in Case(DATA.parent / "cases" / "examples" / f"{path.stem}.case").sections[
        "expect"
    ]:
        if path.stem == "ex09":  # its columns are named after the maps
            section.body = re.sub(r"^(sqrtdist|part_)", r"../maps/\1", section.body, flags=re.M)
        compare(section, outcome)


@pytest.mark.parametrize("name", ["zinc", "fields"])
def test_the_jobs_of_the_tutorial_give_no_warning(gstat, name):
    assert "Warning" not in gstat(f"'{ROOT / 'examples' / 'meuse' / name}.cmd'").err
