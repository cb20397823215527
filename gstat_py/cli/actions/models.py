"""Actions on a variogram model alone."""

from __future__ import annotations

import math
from typing import Any

import click
import numpy as np

from gstat_py.cli.actions.common import action, real
from gstat_py.data.problem import Extent, Problem
from gstat_py.data.support import block
from gstat_py.data.variables import Targets, Variable
from gstat_py.errors import ArgumentError, RangeError
from gstat_py.formats.files import Files
from gstat_py.formats.text import read_integer, read_real
from gstat_py.language.values import parse_model
from gstat_py.models.model import Model
from gstat_py.plots import gnuplot, saving

_AT_A_TIME = 100_000


def _tabulator(quantity: str) -> click.Command:
    @action(
        quantity,
        help=f"Print a model's {quantity} at distances along x.\n\nThere are N steps from FROM to "
        "TO; by default one.",
    )
    @click.argument("model")
    @click.argument("start", metavar="FROM")
    @click.argument("end", metavar="[TO", required=False)
    @click.argument("steps", metavar="[N]]", required=False)
    def tabulate(files: Files, model: str, start: str, end: str | None, steps: str | None) -> None:
        function = getattr(parse_model(model), quantity)
        first = read_real(start)
        last = first if end is None else read_real(end)
        if (count := int(end is not None) if steps is None else read_integer(steps)) < 0:
            raise RangeError("the number of steps is negative")
        for low in range(0, count + 1, _AT_A_TIME):
            with np.errstate(all="ignore"):
                lags = first + (last - first) * np.arange(
                    low, min(low + _AT_A_TIME, count + 1)
                ) / max(count, 1)
                rows = zip(lags.tolist(), (function(lags) + 0.0).tolist(), strict=True)
            files.write("-", ["".join(f"{h:g} {value:g}\n" for h, value in rows)])

    return tabulate


semivariance = _tabulator("semivariance")
covariance = _tabulator("covariance")
_STEPS = click.IntRange(1, 1000)


@action()
@click.option(
    "-v", "model", default="1 Exp(10)", metavar="MODEL", help="The variogram [1 Exp(10)]."
)
@click.option(
    "-n", "count", type=click.IntRange(1, 10_000), default=25, help="The number of neighbours [25]."
)
@click.option("-s", "closest", type=real, default=1, help="The least spacing [1].")
@click.option("-S", "widest", type=real, default=10, help="The greatest spacing [10].")
@click.option(
    "-x", "spacings", type=_STEPS, default=9, help="The number of steps between them [9]."
)
@click.option(
    "-b", "smallest", type=real, default=1, help="The least block size; 0 is a point [1]."
)
@click.option("-B", "largest", type=real, default=10, help="The greatest block size [10].")
@click.option("-y", "sizes", type=_STEPS, default=9, help="The number of steps between them [9].")
@click.option(
    "-m", "picture", metavar="FILE", help="Also draw the table: .png, .pdf, .svg, .eps or .gif."
)
@click.option("-V", "shown", metavar="MODEL", help="Only print a gnuplot script of this model.")
def ossfim(
    files: Files, model: str, count: int, picture: str | None, shown: str | None, **o: Any
) -> None:
    """Print kriging errors by sample spacing and block size.

    Each line has the spacing of a square grid of samples, the side of a block midway between four
    of them, and the standard error of ordinary kriging.
    """
    if shown is not None:
        files.write("-", [gnuplot.model_script(parse_model(shown))])
        return
    if min(o["closest"], o["widest"], o["largest"]) <= 0 or o["smallest"] < 0:
        raise ArgumentError("ossfim: -s, -S and -B are above 0, and -b is not below")
    if picture is not None:
        saving.claim_figure(picture, files)
    spacings = np.linspace(o["closest"], o["widest"], o["spacings"] + 1)
    sizes = np.linspace(o["smallest"], o["largest"], o["sizes"] + 1)
    parsed = parse_model(model)
    errors = np.array([[_standard_error(parsed, count, s, b) for b in sizes] for s in spacings])
    files.write(
        "-", (f"{spacings[i]:g} {sizes[j]:g} {e:g}\n" for (i, j), e in np.ndenumerate(errors))
    )
    if picture is not None:
        from gstat_py.plots import panels

        panel = panels.design_panel(spacings, sizes, errors, str(parsed))
        saving.write_panels([panel], picture, files)


def _standard_error(model: Model, count: int, spacing: float, size: float) -> float:
    from gstat_py.prediction.kriging import Kriging

    reach = math.isqrt(count) + 1
    nodes = np.pad(
        np.indices((2 * reach, 2 * reach)).reshape(2, -1).T - reach + 0.5, ((0, 0), (0, 1))
    )
    points = spacing * nodes[np.argsort((nodes**2).sum(axis=1), kind="stable")[:count]]
    variables = (Variable("the grid", points, np.zeros(count), points[:, :0]),)
    problem = Problem(
        variables, (0, 1), Extent.around(variables), {(0, 0): model}, support=block((size, size))
    )
    variance = Kriging(problem, "universal")(Targets(np.zeros((1, 3)), np.zeros((1, 0)))).variances[
        0, 0
    ]
    return math.sqrt(variance) if variance >= 0 else math.nan
