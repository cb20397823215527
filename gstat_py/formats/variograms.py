"""The file of a sample variogram: eight header lines, and a row for each interval or pair."""

from __future__ import annotations

import re
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from gstat_py.arrays import Array
from gstat_py.errors import Place, ReadError, quoted
from gstat_py.formats.text import NUMBER, fields, split_lines
from gstat_py.variogram.table import Direction, SampleVariogram
from gstat_py.version import VERSION

_ROWS_AT_A_TIME = 20_000
_N = f"({NUMBER.pattern})"
_DIRECTION = re.compile(rf"#alpha <x,y>: {_N}d \+/- {_N}; beta <alpha,z>: {_N}d \+/- {_N}")


def variogram_text(
    sample: SampleVariogram, commands: str, values: Sequence[Array]
) -> Iterator[str]:
    """The file, with the data `commands` and the `values` of the one or two variables."""
    d = sample.direction
    kind = sample.kind.removeprefix("pseudo ")
    moments = [
        f"[{k}] mean: {v.mean() if len(v) else np.nan:g} variance: "
        f"{v.var(ddof=1) if len(v) > 1 else np.nan:g}"
        for k, v in enumerate(values, 1)
    ]
    direction = (
        f"alpha <x,y>: {d.azimuth:g}d +/- {d.horizontal_tolerance:g}; beta <alpha,z>: {d.dip:g}d "
        f"+/- {d.vertical_tolerance:g}{' (symmetric)' if d.symmetric else ''}"
    )
    header = [
        f"gstat-py {VERSION}",
        f"sample {sample.kind}",
        time.asctime(),
        " ".join(commands.splitlines()),
        " ".join(moments),
        f"cutoff: {sample.cutoff:g} "
        + ("(fixed boundaries)" if sample.width is None else f"interval width: {sample.width:g}"),
        direction if d.restricts else "direction: total",
        f" i  j distance {kind} cloud"
        if sample.is_cloud
        else f"   from       to  n_pairs  av_dist {kind}",
    ]
    yield "".join(f"#{line}\n" for line in header)
    form = "%8d %8d %8g %8g\n" if sample.is_cloud else "%8g %8g %8d %8g %8g\n"
    columns = [
        sample.bounds,
        *([] if sample.is_cloud else [sample.counts]),
        sample.distances,
        sample.values,
    ]
    for first in range(0, len(sample), _ROWS_AT_A_TIME):
        rows = np.column_stack([column[first : first + _ROWS_AT_A_TIME] for column in columns])
        yield form * len(rows) % tuple(rows.ravel().tolist())


def read_variogram(text: str, name: str, kind: str, direction: Direction) -> SampleVariogram:
    """A table read back. The job says what kind it is, and may override its direction."""
    lines = split_lines(text)
    comments = "\n".join(line for line in lines if line.startswith("#"))
    cloud = bool(re.search(r"^# *i +j distance .*cloud", comments, re.MULTILINE))
    rows = []
    for number, line in enumerate(lines, 1):
        if line.strip() and not line.lstrip().startswith("#"):
            words = fields(line)
            row = [float(word) for word in words if NUMBER.fullmatch(word)]
            row[2:2] = [1.0] * cloud
            if (
                len(row) != 5
                or len(words) + cloud != 5
                or not np.isfinite(row).all()
                or min(row[2:4]) < 0
            ):
                message = "a row holds five numbers: from, to, pairs, mean distance and estimate"
                raise ReadError(f"{quoted(name)}: {message}", Place(name, number))
            rows.append(row)
    if not text.strip():
        raise ReadError(f"{quoted(name)}: it is empty")
    table = np.array(rows).reshape(-1, 5)
    table = table[table[:, 2] > 0]
    reach = re.search(rf"^#cutoff: {_N}(?: interval width: {_N})?", comments, re.MULTILINE)
    cutoff = float(reach[1]) if reach else float(table[:, 3 if cloud else 1].max(initial=0))
    width = 0.0 if cloud else (float(reach[2]) or None) if reach and reach[2] else None
    if direction == Direction() and (angles := _DIRECTION.search(comments)):
        azimuth, horizontal, dip, vertical = map(float, angles.groups())
        direction = replace(
            direction,
            azimuth=azimuth,
            dip=dip,
            horizontal_tolerance=horizontal,
            vertical_tolerance=vertical,
        )
    return SampleVariogram(
        kind, table[:, 3], table[:, 4], table[:, 2], table[:, :2], cutoff, width, direction
    )
