"""A `Job` back to text that parses to the same job."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from gstat_py.errors import NotAllowedError, quoted
from gstat_py.language import options
from gstat_py.language.job import Job, Summary
from gstat_py.language.options import DataCommand, Monomial, Option, Settings


def exact(number: float) -> str:
    """The shortest text that reads back as this number."""
    return repr(float(number)).removesuffix(".0" if abs(number) < 2**31 else "")


def string(text: str, strict: bool = True) -> str:
    """A string in plain quotes, so that nothing in it is ever run.

    What no quotes can hold is refused or, in a report, which is not `strict`, shown as `?`.
    """
    quote = '"' if "'" in text else "'"
    if not strict:
        return quote + re.sub(f"[{quote}\n\r]", "?", text) + quote
    if not text or quote in text or "\n" in text or "\r" in text:
        raise NotAllowedError(
            f"{quoted(text)}: a command file cannot hold a name that is empty, has both kinds of "
            "quote, or has a line break; rename it"
        )
    return quote + text + quote


def data_command(head: str, data: DataCommand, strict: bool = True) -> str:
    """`data(a): 'file', x=1, ...;`"""
    items = [] if data.file is None else [string(data.file, strict)]
    for option, value in _changed(data):
        if option.kind == options.FLAG:
            items.append(option.name)
        elif option.kind in options.REPEATED:
            items += [f"{option.name}={_listed([one])}" for one in value]
        elif option.kind == options.REAL_OR_AUTO and value == "auto":
            items.append(f"{option.name}=auto")
        elif option.kind == options.REALS:
            listed = ", ".join(map(exact, value))
            items.append(f"sk_mean={listed}" if len(value) == 1 else f"b=[{listed}]")
        else:
            terms = value if option.kind == options.TERMS else [value]
            items.append(
                f"{'s' if option.field == 'stratum' else option.name}={_listed(terms, '&')}"
            )
    return f"{head}: {', '.join(items)};" if items or head == "area" else f"{head};"


def variogram_command(
    job: Job, pair: tuple[int, int], number: Callable[[float], str] = exact, strict: bool = True
) -> str:
    """`variogram(a): 'file': model;`"""
    command = job.variograms[pair]
    parts = [string(name, strict) for name in command.files]
    if command.has_model:
        parts.append(command.automatic if command.model is None else command.model.text(number))
    return f"variogram({job.pair_name(pair)}): {': '.join(parts)};"


def summary_head(job: Job, summary: Summary) -> str:
    """`quantiles(a, 0.9)`"""
    parameter = "" if summary.parameter is None else f", {exact(summary.parameter)}"
    return f"{summary.command}({job.names[summary.variable]}{parameter})"


def job_text(job: Job, comments: Iterable[str] = ()) -> str:
    """A command file: comments, data, variograms, and then all else."""
    lines = ["# " + " ".join(comment.split()) for comment in comments]
    lines += [
        data_command(f"data({name})", job.data.get(k, DataCommand()))
        for k, name in enumerate(job.names)
    ]
    lines += ["", *(variogram_command(job, pair) for pair in job.variograms), ""]
    return "".join(line.rstrip() + "\n" for line in [*lines, *_other_commands(job)])


def setting_commands(settings: Settings) -> Iterator[str]:
    """A `set` command for each setting that is off its default."""
    for option, value in _changed(settings):
        if option.field == "seed" and value >= 2**31:
            yield f"set useed = {value}U;"
        else:
            yield f"set {option.name} = {_listed([value])};"


def _other_commands(job: Job) -> Iterator[str]:
    lists = {
        "bounds": job.bounds,
        "mask": job.masks,
        "edges": job.edges,
        "marginals": job.marginals,
    }
    yield from (f"{name}: {_listed(items)};" for name, items in lists.items() if items)
    if job.locations is not None:
        yield data_command("data()", job.locations)
    if job.area is not None:
        yield data_command("area", job.area)
    if job.block is not None:
        sizes = [
            f"d{axis}={exact(size)}" for axis, size in zip("xyz", job.block, strict=True) if size
        ]
        yield f"blocksize: {', '.join(sizes)};" if sizes else "blocksize;"
    for (a, i), (b, j) in job.merges:
        yield f"merge {job.names[a]}({i}) with {job.names[b]}({j});"
    for number, file in job.prediction_maps.items():
        yield f"predictions({job.names[number]}): {string(file)};"
    for (a, b), file in job.covariance_maps.items():
        yield (
            f"{'variances' if a == b else 'covariances'}({job.pair_name((a, b))}): {string(file)};"
        )
    for summary in job.summaries:
        file_part = "" if summary.file is None else f": {string(summary.file)}"
        yield f"{summary_head(job, summary)}{file_part};"
    if job.method:
        yield f"method: {job.method};"
    yield from setting_commands(job.settings)


def _changed(table: DataCommand | Settings) -> Iterator[tuple[Option, Any]]:
    for option in options.options_of(DataCommand if isinstance(table, DataCommand) else Settings):
        if (value := getattr(table, option.field)) != option.default:
            yield option, value


def _listed(values: Iterable[Any], separator: str = ", ") -> str:
    def text(value: Any) -> str:
        if isinstance(value, Monomial):
            return value.name
        return string(value) if isinstance(value, str) else exact(value)

    return separator.join(map(text, values))
