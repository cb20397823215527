"""All that a release offered is still there. `releases/` lists it, as that release told it."""

import dataclasses
import inspect
import json

import pytest

import gstat_py as gs
from gstat_py.analysis.methods import NAMED_METHODS
from gstat_py.cli.actions import ACTIONS, command_of
from gstat_py.cli.options import command
from gstat_py.language import options

from support import ROOT

RELEASE = json.loads((ROOT / "tests" / "releases" / "0.1.0.json").read_text())


def abbreviations(spelling):
    start, _, rest = spelling.partition("|")
    return [start + rest[:k] for k in range(len(rest) + 1)]


@pytest.mark.parametrize("name", RELEASE["api"])
def test_a_public_name_takes_its_arguments_and_has_its_attributes(name):
    then = {key: words.split() for key, words in RELEASE["api"][name].items()}
    now = getattr(gs, name)
    signature = inspect.signature(now)
    assert list(signature.parameters)[: len(then["positional"])] == then["positional"]
    signature.bind(*then["positional"], **dict.fromkeys(then["keyword"]))
    fields = [f.name for f in dataclasses.fields(now)] if dataclasses.is_dataclass(now) else []
    assert set(then.get("attributes", ())) <= {*dir(now), *fields}


@pytest.mark.parametrize("action", RELEASE["flags"])
def test_flags(action):
    for word in abbreviations(action) if action else ():
        assert next(s for s in ACTIONS if options.spells(s, word)) == action
    now = command_of(action) if action else command
    assert set(RELEASE["flags"][action].split()) <= {flag for p in now.params for flag in p.opts}


def test_no_abbreviation_changes_its_meaning():
    tables = {
        "settings": options.options_of(options.Settings),
        "data options": options.options_of(options.DataCommand) + options.DATA_ALIASES,
    }
    for kind, rows in tables.items():
        for word in (word for spelling in RELEASE[kind] for word in abbreviations(spelling)):
            then = next(name for s, name in RELEASE[kind].items() if options.spells(s, word))
            now = next(r.name for r in rows if any(options.spells(s, word) for s in r.spellings))
            assert now == then
    for word in (word for spelling in RELEASE["methods"] for word in abbreviations(spelling)):
        then = next(s for s in RELEASE["methods"] if options.spells(s, word))
        spellings = (method.spelling for method in NAMED_METHODS.values())
        assert next(s for s in spellings if options.spells(s, word)) == then
