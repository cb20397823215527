"""Actions on plain lists of numbers."""

from __future__ import annotations

from collections.abc import Sequence

import click
import numpy as np

from gstat_py.cli.actions.common import action, real
from gstat_py.errors import ArgumentError, NotAllowedError, RangeError, quoted
from gstat_py.formats.files import Files
from gstat_py.formats.lists import read_numbers
from gstat_py.formats.text import read_integer
from gstat_py.interpreter.environment import stream_of

_AT_A_TIME = 100_000


@action()
@click.option("-s", "silent", is_flag=True, help="Leave out the header.")
@click.option(
    "-q",
    "fraction",
    type=real,
    default=0.25,
    metavar="P",
    help="Give the quantiles P and 1 - P for the quartiles.",
)
@click.argument("names", metavar="[FILE]...", nargs=-1)
def statistics(files: Files, silent: bool, fraction: float, names: Sequence[str]) -> None:
    """Summarise the numbers in files, or on standard input."""
    if not 0 <= fraction <= 1:
        raise ArgumentError(f"-q: {fraction:g} is not from 0 to 1")
    p = min(fraction, 1 - fraction)
    width = max((max(len(name), 9) + 1 for name in names), default=0)
    lower, upper = ("1st Q", "3rd Q") if p == 0.25 else (f"Q({p:.2f})", f"Q({1 - p:.2f})")
    labels = ("min", lower, "median", upper, "max", "mean", "std", "n")
    lines = [] if silent else [" " * width + " ".join(f"{label:>8}" for label in labels)]
    for name in names or ["-"]:
        numbers = np.array(read_numbers(files.read_text(name), name))
        if not len(numbers):
            raise NotAllowedError(f"statistics: {quoted(name)} holds no numbers")
        if len(numbers) == 1:
            files.warn(f"{quoted(name)} holds a single number, which has no statistics")
            continue
        with np.errstate(all="ignore"):
            row = [
                *np.quantile(numbers, [0, p, 0.5, 1 - p, 1]),
                numbers.mean(),
                numbers.std(ddof=1),
            ]
        lines.append(
            (name if names else "").ljust(width)
            + "".join(f"{x:8g} " for x in row)
            + f"{len(numbers):8d}"
        )
    files.write("-", (line + "\n" for line in lines))


@action()
@click.argument("arguments", metavar="U|N COUNT", nargs=-1)
def random(files: Files, arguments: Sequence[str]) -> None:
    """Print uniform (U) or normal (N) random numbers.

    GSL_RNG_SEED makes them repeatable.
    """
    if len(arguments) != 2:
        raise click.MissingParameter
    if (count := read_integer(arguments[1])) < 0:
        raise RangeError("the count is negative")
    stream = stream_of(0, files.warn)
    draw = stream.uniforms if arguments[0].startswith("U") else stream.normals
    for first in range(0, count, _AT_A_TIME):
        numbers = draw(min(_AT_A_TIME, count - first)).tolist()
        files.write("-", ["%g\n" * len(numbers) % tuple(numbers)])
