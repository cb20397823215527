"""A variogram in characters: the model's line is made of Braille dots."""

from __future__ import annotations

import numpy as np
from rich.text import Text

from gstat_py.arrays import Array
from gstat_py.data.geometry import round_step
from gstat_py.models.model import Model
from gstat_py.plots.gnuplot import Style, value_limits
from gstat_py.variogram.table import SampleVariogram

POINT = "●"
_BLANK_BRAILLE = 0x2800
_DOT_BITS = np.array([[1, 8], [2, 16], [4, 32], [64, 128]])  # by row and column within a cell


class _Canvas:
    """Cells, for distances from 0 to `reach` and values from `low` to `high`."""

    def __init__(self, rows: int, columns: int, reach: float, low: float, high: float) -> None:
        self.rows = rows
        self.columns = columns
        self.reach = reach
        self.low = low
        self.high = high
        self.cells = [[(" ", "")] * columns for _ in range(rows)]

    def dots_at(self, distances: Array, values: Array) -> tuple[Array, Array]:
        """Rows and columns of dots, of which a cell has four by two."""
        down = (self.high - values) / (self.high - self.low) * (4 * self.rows - 1)
        across = distances / self.reach * (2 * self.columns - 1)
        inside = (abs(down - 2 * self.rows) < 2 * self.rows + 0.5) & (across < 2 * self.columns)
        return down[inside].clip(0, 4 * self.rows - 1).astype(int), across[inside].astype(int)

    def dot(self, distances: Array, values: Array, style: str) -> None:
        down, across = self.dots_at(distances, values)
        bits = np.zeros((self.rows, self.columns), int)
        np.bitwise_or.at(bits, (down // 4, across // 2), _DOT_BITS[down % 4, across % 2])
        for row, column in np.argwhere(bits):
            self.cells[row][column] = chr(_BLANK_BRAILLE + bits[row, column]), style

    def label(self, row: int, column: int, text: str) -> None:
        """Beside a point, wherever it hides nothing and touches no other label."""
        for down in (1, -1, 2, -2, 3, -3):
            for start in (column, column - len(text) + 1, column - len(text) // 2):
                if not (0 <= row + down < self.rows and 0 <= start <= self.columns - len(text)):
                    continue
                line = self.cells[row + down]
                end = start + len(text)
                touches = any(c.isdigit() for c, _ in line[max(start - 1, 0) : end + 1])
                if not touches and all(c == " " for c, _ in line[start:end]):
                    line[start:end] = [(c, "dim") for c in text]
                    return


def _ticks(low: float, high: float, most: int) -> Array:
    step = round_step((high - low) / max(most, 1))
    return step * np.arange(np.ceil(low / step), np.floor(high / step) + 1) + 0.0


def text_plot(
    sample: SampleVariogram, model: Model | None, style: Style, width: int, height: int
) -> Text:
    """The plot with its axes, in so many characters and lines."""
    (low, high) = value_limits(sample, model)
    rows = height - 4
    marks = _ticks(low, high, rows // 3)
    margin = max((len(f"{value:g}") for value in marks), default=1)
    if rows < 3 or width - margin < 12:
        return Text("no room for the plot")
    canvas = _Canvas(rows, width - margin - 1, sample.axis_end, low, high)
    _draw(canvas, sample, model, style)
    names = dict(zip(canvas.dots_at(0 * marks, marks)[0] // 4, marks, strict=False))
    text = Text(sample.quantity[:width] + "\n", no_wrap=True)
    for row, line in enumerate(canvas.cells):
        text.append(f"{names[row]:{margin}g}┤" if row in names else " " * margin + "│")
        text.append_tokens([*line, ("\n", "")])
    axis = list("└" + "─" * canvas.columns)
    numbers = ""
    distances = _ticks(0, canvas.reach, canvas.columns // 9)
    for h, across in zip(distances, canvas.dots_at(distances, 0 * distances)[1], strict=False):
        axis[column := 1 + across // 2] = "┬"
        if len(numbers) < margin + column and margin + column + len(f"{h:g}") <= width:
            numbers = numbers.ljust(margin + column - len(f"{h:g}") // 2) + f"{h:g} "
    return text.append(f"{' ' * margin}{''.join(axis)}\n{numbers}\n{'distance':^{width}}")


def _draw(canvas: _Canvas, sample: SampleVariogram, model: Model | None, style: Style) -> None:
    if model is not None:
        distances = np.linspace(1e-6, 1, 16 * canvas.columns) * canvas.reach
        canvas.dot(distances, sample.expected(model, distances), "red")
    if len(sample) > min(style.dots, 2 * canvas.columns):
        canvas.dot(sample.distances, sample.values, "cyan")
        return
    down, across = canvas.dots_at(sample.distances, sample.values)
    for row, column in zip(down // 4, across // 2, strict=True):
        canvas.cells[row][column] = POINT, "bold cyan"
    for row, column, label in zip(down // 4, across // 2, style.labels(sample), strict=False):
        canvas.label(row, column, label)
