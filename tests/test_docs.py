"""The docs are true: their commands run, their tables are the code's, and their links work.

A block of `sh` or `python` is run, and a block of `gstat` that starts with its name in a comment
is saved, or compared with the example of that name. `text` after `sh` is part of what that printed.
`bash` and `bat` are for what installs, measures or needs a cluster: .ci/run runs the README's, and
test_cluster.py starts a cluster of its own.
"""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

import gstat_py
from gstat_py import errors

from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.M | re.S)
pages = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def text_of(page):
    return page.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "page", [p for p in PAGES if re.search("```(sh|python)", text_of(p))], ids=lambda p: p.name
)
def test_the_commands_run(page, gstat, folder, monkeypatch):
    for name in ("examples", "maps"):
        shutil.copytree(ROOT / name, folder / "checkout" / name)
    monkeypatch.chdir(folder / "checkout")
    printed = ""
    names = {}
    for kind, body in BLOCK.findall(text_of(page)):
        assert kind in ("gstat", "sh", "text", "python", "bash", "bat")
        if kind == "gstat":
            name, commands = re.match(r"# (\S+).*?\n(.*)", body, re.S).groups()
            if name.startswith("examples/"):
                assert text_of(Path(name)) == commands
            else:
                Path(name).write_text(body, encoding="utf-8")
        elif kind == "sh":
            lines = [shlex.split(line, comments=True) for line in body.splitlines()]
            assert {words[0] for words in lines} == {"gstat-py"}
            printed = "".join(gstat(shlex.join(words[1:])).out for words in lines)
        elif kind == "text":
            assert body in printed.replace("\r\n", "\n").replace(" \n", "\n")
        elif kind == "python":
            exec(body, names)


@pages
def test_generated_parts_are_current(page):
    renewed = runpy.run_path(str(ROOT / "docs" / "generate.py"))["renewed"]
    assert renewed(text_of(page)) == text_of(page), "run python docs/generate.py"


@pages
def test_links_lead_somewhere(page):
    targets = re.findall(r'(?:\]\(|src=")([\w./-]+)[#)"]', re.sub("`.*?`", "", text_of(page)))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_public_name_and_exit_code_is_documented():
    api, cli = (text_of(ROOT / "docs" / name) for name in ("api.md", "command-line.md"))
    kinds = errors.GstatError.__subclasses__()
    names = set(gstat_py.__all__) - {kind.__name__ for kind in kinds}
    assert [name for name in names if f"`{name}" not in api] == []
    for error in kinds:
        assert f"| {error.exit_code} | `{error.__name__}` |" in cli
