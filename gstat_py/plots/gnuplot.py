"""Scripts for gnuplot: a variogram with its model, and kriging weights."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from gstat_py.arrays import Array
from gstat_py.errors import NotAllowedError, printable, quoted
from gstat_py.models.model import Model
from gstat_py.plots.tex import escaped
from gstat_py.variogram.table import SampleVariogram

_PLAIN_FILE = re.compile(r"[\w./][\w./ +-]*")  # gnuplot runs names that start with < and more
_TERMINAL = re.compile(r"""(?!lua)[a-z0-9_]+(?:[\w ,.+-]|"[\w ,.#-]*"|'[\w ,.#-]*')*""")
# The terminals that hand their texts to TeX as they are, by the shortest names that gnuplot takes
_TEX_TERMINAL = re.compile(r"cairol|con|eepic|emt|epsl|lat|mp|pict|psl|pst|tex|tik|tpic")
_MARKUP = re.compile(r"[_^@&~{}\\]")


def text(words: str) -> str:
    """A gnuplot string in which nothing is substituted or run."""
    return "'" + " ".join(printable(words).splitlines()).replace("'", "''") + "'"


def _rows(x: Array, y: Array) -> str:
    return "".join(f"{a:g} {b:g}\n" for a, b in zip(x.tolist(), y.tolist(), strict=True)) + "e\n"


@dataclass(frozen=True)
class Style:
    """How a variogram is drawn."""

    numbers: bool = True  # pair counts beside the points
    dots: int = 500  # with more points than this, dots without numbers
    terminal: str | None = None
    real: Callable[[float], str] = "%g".__mod__

    def labels(self, sample: SampleVariogram) -> list[str]:
        """What stands beside each point; nothing if that is off or there are too many."""
        if not self.numbers or len(sample) > self.dots:
            return []
        if sample.is_cloud:
            return [f"{j:.0f},{i:.0f}" for j, i in sample.bounds]
        return [f"{count:.0f}" for count in sample.counts]


def value_limits(sample: SampleVariogram, model: Model | None) -> tuple[float, float]:
    """A range for the vertical axis that covers 0, the points and the model."""
    shown = np.concatenate([[0], sample.values, sample.curve(model)[1] if model else []])
    shown = shown[np.isfinite(shown)]
    return 1.1 * shown.min(), 1.1 * shown.max() or float(shown.min() == 0)


def variogram_script(
    sample: SampleVariogram, model: Model | None, title: str, file: str | None, style: Style
) -> Iterator[str]:
    """A script that plots the estimates in `file`, or inline ones, and the model."""
    if style.terminal:
        if not _TERMINAL.fullmatch(style.terminal.strip()):
            raise NotAllowedError(
                f"gpterm: {quoted(style.terminal)} is not a terminal's name with plain options"
            )
        yield f"set term {style.terminal}\n"
        if _TEX_TERMINAL.match(style.terminal.strip()):
            title = escaped(title)
    yield "set termoption noenhanced\nset key bottom right\n"
    yield f"set xlabel 'distance'\nset ylabel {text(sample.quantity)}\n"
    yield f"set xrange [0:{sample.axis_end:g}]\n"
    yield "set yrange [{:g}:{:g}]\n".format(*value_limits(sample, model))
    for label, h, value in zip(style.labels(sample), sample.distances, sample.values, strict=False):
        yield f"set label '{label}' at {h + 0.01 * sample.cutoff:g},{value:g} left\n"
    inline = []
    marks = "dots" if len(sample) > style.dots else "points"
    if file and _PLAIN_FILE.fullmatch(file):
        source = f"{text(file)} using {'3:4' if sample.is_cloud else '4:5'}"
    else:
        source = "'-' using 1:2"
        inline.append(_rows(sample.distances, sample.values))
    plots = [f"{source} title {text(title)} with {marks}"]
    if model is not None:
        plots.append(f"'-' using 1:2 title {text(model.text(style.real))} with lines")
        inline.append(_rows(*sample.curve(model)))
    yield f"plot {', '.join(plots)}\n" + "".join(inline)


@dataclass(frozen=True)
class Weighted:
    """The observations of one variable that a target uses, and their weights."""

    name: str
    points: Array
    weights: Array  # (predicted variables, points)


class WeightScript:
    """A block of commands for each target. With more than one class, sizes show the weights."""

    def __init__(self, classes: int) -> None:
        self.classes = classes
        self.lowest = 0
        self.highest = 0

    def block(self, target: Array, used: Sequence[Weighted], unused: Array) -> str:
        """`unused` are the other observations of the first variable."""
        head = (
            f"# at location ({target[0]:g}, {target[1]:g}):\nreset; set size ratio -1; set "
            "key outside\n"
        )
        here = _rows(target[:1], target[1:2])
        if self.classes > 1:
            return head + self._by_size(used[0], unused) + here + "\n"
        return head + "".join(_labelled(used, a, here) for a in range(len(used))) + "\n"

    def _by_size(self, used: Weighted, unused: Array) -> str:
        n = self.classes
        weights = used.weights[0]
        classes = (np.floor(n * abs(weights)).astype(int) + 1) * np.where(weights < 0, -1, 1)
        self.lowest = classes.min(initial=self.lowest)
        self.highest = classes.max(initial=self.highest)
        listed = [k for k in range(self.lowest, self.highest + 1) if k]
        entries = [
            f"'-' title '[{(k - np.sign(k)) / n:g} - {k / n:g}]' lt {2 if k < 0 else 1} pt "
            f"1 ps {abs(k)}"
            for k in listed
        ]
        entries += ["'-' title 'not considered' lt 0 pt 2 ps 1", "'-' title 's_0' lt 3 pt 3 ps 1"]
        groups = [*(used.points[classes == k] for k in listed), unused]
        return f"plot {','.join(entries)}\n" + "".join(_rows(g[:, 0], g[:, 1]) for g in groups)


def _plain(name: str) -> str:
    """A title without markup, beside others that have it."""
    return text(name) + (" noenhanced" if _MARKUP.search(name) else "")


def _labelled(used: Sequence[Weighted], predicted: int, here: str) -> str:
    lines = []
    for k, one in enumerate(used):
        lines.append(f"# variable {k}:\n")
        pairs = zip(one.weights[predicted], one.points, strict=True)
        lines += [f'set label " {w:.3f}" at {p[0]:g},{p[1]:g} left\n' for w, p in pairs]
    titles = "".join(f"'-' title {_plain(one.name)}," for one in used)
    lists = "".join(_rows(one.points[:, 0], one.points[:, 1]) for one in used)
    return f"{''.join(lines)}plot {titles}'-' title 's_0'\n{lists}{here}pause -1\nreset\n"


def model_script(model: Model) -> str:
    """A script that plots a model alone, out to three times its longest range."""
    distances = np.linspace(1e-6, 3, 301) * (max(term.range for term in model.terms) or 1)
    head = "set termoption noenhanced\nset xlabel 'distance'\nset ylabel 'semivariance'\n"
    return (
        f"{head}plot '-' title {text(str(model))} with lines\n"
        f"{_rows(distances, model.semivariance(distances))}"
    )
