"""What the actions share."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import click

from gstat_py.cli.usage import Command
from gstat_py.formats.files import is_special
from gstat_py.formats.text import NUMBER, fields
from gstat_py.language.options import Settings

_SHELL_EXPANDS = os.name != "nt"  # on Windows a program gets m*.asc as it was typed


class _Action(Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Without options of its own, an action takes -5 for a number."""
        plain = not any(isinstance(parameter, click.Option) for parameter in self.params)
        if plain and not any(re.match(r"--?[a-zA-Z]|--$", argument) for argument in args):
            args = ["--", *args] if args else []
        if not _SHELL_EXPANDS:
            args = self._expanded(args)
        return super().parse_args(ctx, args)

    def _expanded(self, args: list[str]) -> list[str]:
        """With the names that fit in the place of each pattern. The value of an option is none."""
        options = (p for p in self.params if isinstance(p, click.Option) and not p.is_flag)
        with_value = {spelling for option in options for spelling in option.opts}
        expanded = []
        for before, argument in pairwise(["", *args]):
            expanded += [argument] if before in with_value else _matches(argument)
        return expanded


def _matches(name: str) -> list[str]:
    """Only * and ? are wildcards on Windows; brackets may be part of a name."""
    if is_special(name) or not re.search(r"[*?]", name):
        return [name]
    return sorted(glob.glob(name.replace("[", "[[]"))) or [name]


def action(
    name: str | None = None, **settings: Any
) -> Callable[[Callable[..., Any]], click.Command]:
    """Make a function an action; its first parameter gets the `Files`."""
    options = {"help_option_names": ["-h", "--help"]}
    command = click.command(name, cls=_Action, context_settings=options, **settings)
    return lambda function: command(click.pass_obj(function))


def startup_settings() -> Settings:
    """Those of the start-up file."""
    return click.get_current_context().meta["settings"]


def real(text: str | float) -> float:
    """The type of an option that is a finite number."""
    if not NUMBER.fullmatch(str(text).strip()) or abs(float(text)) == float("inf"):
        raise ValueError(f"{text!r} is not a number.")
    return float(text)


def reals(text: str) -> tuple[float, ...]:
    """The type of an option that lists increasing numbers."""
    numbers = tuple(map(real, fields(text)))
    if len(numbers) < 2 or sorted(set(numbers)) != list(numbers):
        raise ValueError("give two or more increasing numbers, as in 0,5,10.")
    return numbers


def column(text: str | int) -> int | str:
    """The type of an option that is the number or the name of a column."""
    if re.fullmatch(r"-?[0-9]{1,9}", text := str(text)) is None:
        return text
    if int(text) < 0:
        raise ValueError("columns count from 1.")
    return int(text)
