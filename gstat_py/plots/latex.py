"""A variogram as a LaTeX picture, which needs no package."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from gstat_py.models.model import Model
from gstat_py.plots.gnuplot import Style, value_limits
from gstat_py.plots.palettes import round_marks
from gstat_py.plots.tex import escaped
from gstat_py.variogram.table import SampleVariogram

_WIDTH, _HEIGHT = 300, 200  # points


def _text(words: str) -> str:
    return "{\\footnotesize " + escaped(words) + "}"


def variogram_picture(
    sample: SampleVariogram, model: Model | None, title: str, style: Style
) -> Iterator[str]:
    """The estimates, their numbers of pairs and the model."""
    low, high = value_limits(sample, model)
    reach = sample.axis_end

    def at(h: float, value: float) -> str:
        return f"({h / reach * _WIDTH:.1f},{(value - low) / (high - low) * _HEIGHT:.1f})"

    def put(place: str, anchor: str, words: str) -> str:
        return f"\\put{place}{{\\makebox(0,0)[{anchor}]{{{_text(words)}}}}}\n"

    yield (
        f"\\setlength{{\\unitlength}}{{1pt}}\n"
        f"\\begin{{picture}}({_WIDTH + 50},{_HEIGHT + 55})(-50,-30)\n"
    )
    yield f"\\put(0,0){{\\framebox({_WIDTH},{_HEIGHT}){{}}}}\n"
    yield put(f"({_WIDTH // 2},-18)", "t", "distance") + put(
        f"(0,{_HEIGHT + 5})", "bl", f"{sample.quantity} of {title}"
    )
    yield from (
        put(at(h, low - (high - low) / 50), "t", f"{h:g}") for h in round_marks(0, reach, 6)
    )
    yield from (put(at(-reach / 80, v), "r", f"{v:g}") for v in round_marks(low, high, 6))
    points = list(zip(sample.distances, sample.values, strict=True))
    yield from (f"\\put{at(h, value)}{{\\circle*{{3}}}}\n" for h, value in points)
    yield from (
        put(at(h + reach / 80, v), "tl", n)
        for n, (h, v) in zip(style.labels(sample), points, strict=False)
    )
    if model is not None:
        for a, b in pairwise(np.column_stack(sample.curve(model))[::3]):
            yield f"\\qbezier{at(*a)}{at(*(a + b) / 2)}{at(*b)}\n"
        yield put(f"({_WIDTH - 5},5)", "br", model.text(style.real))
    yield "\\end{picture}\n"
