"""The format of a case, and how its expected results are compared; see README.md."""

import re
import shlex
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from support import raster

NUMBER = re.compile(r"(?<![\w.])[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?![\w.])")
TOKEN = re.compile(NUMBER.pattern + r"|[\w.]+|\S")


@dataclass
class Section:
    name: str
    options: dict
    body: str


class Case:
    def __init__(self, path):
        text = "".join(line + "\n" for line in path.read_text(encoding="utf-8").splitlines())
        self.preamble, *parts = re.split(r"^-- (file|expect) (.*) --\n", text, flags=re.M)
        self.sections = {"file": [], "expect": []}
        for kind, header, body in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
            name, *words = shlex.split(header)
            options = dict(word.partition("=")[::2] for word in words)
            self.sections[kind].append(Section(name, options, body))

    def values(self, key):
        return [value.strip() for value in re.findall(rf"^{key}:(.*)$", self.preamble, re.M)]

    def lay_out(self):
        for file in self.sections["file"]:
            text = file.body.removesuffix("\n") if "noeol" in file.options else file.body
            text = text.replace("\n", "\r\n") if "crlf" in file.options else text
            Path(file.name).parent.mkdir(parents=True, exist_ok=True)
            Path(file.name).write_bytes(text.encode(file.options.get("encoding", "utf-8")))


def _describe_raster(name, every):
    values, profile = raster(name)
    t, valid = profile["transform"], np.flatnonzero(~np.isnan(values))
    cells = [f"c{k}={values.flat[k]:.7g}" for k in valid[::every]]
    return [
        f"driver {profile['driver']}",
        f"size rows={profile['height']} cols={profile['width']}",
        f"corner {t.c:.10g} {t.f:.10g} cell {t.a:.10g} {t.e:.10g}",
        f"valid {valid.size}",
        *(" ".join(cells[k : k + 6]) for k in range(0, len(cells), 6)),
    ]


def _observe(section, outcome):
    options, path = section.options, Path(section.name)
    if "absent" in options:
        return ["present" if path.exists() else "absent"]
    if "raster" in options:
        return _describe_raster(path, int(options.get("every", 1)))
    if "magic" in options:
        return ["x" + path.read_bytes()[: int(options["magic"])].hex()]
    streams = {"stdout": outcome.out, "stderr": outcome.err, "messages": outcome.out + outcome.err}
    text = streams[section.name] if section.name in streams else path.read_text(errors="replace")
    if "mentions" in options:
        return [w if w.lower() in text.lower() else text for w in section.body.splitlines()]
    lines = [line.rstrip() for line in text.splitlines() if line.strip()]
    lines = [line for line in lines if re.search(options.get("keep", ""), line)]
    if "skip" in options:
        lines = [line for line in lines if not re.search(options["skip"], line)]
    if "numbers" in options:
        lines = [" ".join(found) for line in lines if (found := NUMBER.findall(line))]
    if "sorted" in options:
        lines.sort(key=lambda line: [float(f"{float(n):.5g}") for n in NUMBER.findall(line)[:3]])
    return lines


def compare(section, outcome):
    rtol, atol = (float(section.options.get(*pair)) for pair in (("rtol", 2e-5), ("atol", 1e-8)))
    exact = ("size", "corner", "valid") if "raster" in section.options else ()

    def same(want, got):
        if NUMBER.fullmatch(want) and NUMBER.fullmatch(got):
            return abs(float(want) - float(got)) <= atol + rtol * abs(float(want))
        return want == got or (want, got) == ("NaN", "NA")

    wanted, seen = section.body.splitlines(), _observe(section, outcome)
    assert wanted, f"{section.name}: the case expects nothing"
    for want, got in zip(wanted, seen, strict=False):
        a, b = TOKEN.findall(want), TOKEN.findall(got)
        agree = want == got if want.startswith(exact) else len(a) == len(b) and all(map(same, a, b))
        assert agree, f"{section.name}:\n want: {want}\n got:  {got}"
    assert len(seen) == len(wanted), f"{section.name}: {len(seen)} lines, not {len(wanted)}"
