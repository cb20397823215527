"""What the actions that read points share."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import click

from gstat_py.cli.actions.common import column, real
from gstat_py.errors import ArgumentError, quoted
from gstat_py.formats.features import is_gis_file
from gstat_py.formats.files import Files
from gstat_py.language.spelling import command_spelling
from gstat_py.messages import Spelling

_USUAL_COLUMNS = {"x": 1, "y": 2, "value": 3}


def _factor(text: str) -> float:
    if real(text) < 0:
        raise ValueError("it cannot be negative.")
    return real(text)


_OPTIONS = (
    click.option("-x", type=column, help="The column of x [1; in a GIS file, its geometry]."),
    click.option("-y", type=column, help="The column of y [2; likewise]."),
    click.option("-v", "value", type=column, help="The column of the values [3]."),
    click.option("--layer", metavar="NAME", help="The layer or sheet, if there are several."),
    click.option("--nondetect", type=_factor, metavar="F", help="Read <5 as F times 5."),
)


def point_options(function: Callable[..., Any]) -> Callable[..., Any]:
    """Give an action the options that `chosen_columns` reads."""
    for add in reversed(_OPTIONS):
        function = add(function)
    return function


def chosen_columns(name: str, options: dict[str, Any], files: Files) -> dict[str, Any]:
    """The fields of a data command that those options set."""
    usual = _USUAL_COLUMNS
    if is_gis_file(name, files):
        if options["value"] is None:
            raise ArgumentError(f"-v: {quoted(name)} is a GIS file, so name one of its attributes")
        usual = dict.fromkeys(usual, 0)
    columns = {key: usual[key] if options[key] is None else options[key] for key in usual}
    return columns | {"layer": options["layer"], "nondetect": options["nondetect"]}


def flag_spelling() -> Spelling:
    """Names an option as the running action does, if that has it."""
    parameters = click.get_current_context().command.params
    flags = {p.name: p.opts[0] for p in parameters if isinstance(p, click.Option)}

    def spell(name: str, value: str | bool | None) -> str:
        if name not in flags:
            return command_spelling(name, value)
        return f"{flags[name]} {value}" if isinstance(value, str) and value else flags[name]

    return spell
