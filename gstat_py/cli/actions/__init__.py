"""The utilities of `gstat-py -e`. Each is a click command that is given the run's `Files`."""

from __future__ import annotations

from functools import partial
from importlib import import_module

import click

from gstat_py.cli import console
from gstat_py.errors import did_you_mean, quoted
from gstat_py.formats.files import Files
from gstat_py.formats.replacing import Output, check_action_output
from gstat_py.interpreter.session import Session
from gstat_py.kernels.listeners import on_first_compile
from gstat_py.language.options import spells

# By spelling, the module that has the command
ACTIONS = {
    "explore": "explore", "grid": "mask",
    "con|vert": "maps", "cov|er": "maps", "cu|t": "maps", "no|minal": "maps", "lnh": "maps",
    "q": "maps", "mapdiff": "maps",
    "sa|mple": "sampling",
    "map2png": "plots", "map2gif": "plots", "map2fig": "plots", "pa|let": "plots",
    "semivariogram": "variograms", "covariogram": "variograms",
    "semivariance": "models", "covariance": "models", "o|ssfim": "models",
    "st|atistics": "numbers", "ra|ndom": "numbers",
}  # fmt: skip
_USAGE_IS_AN_ERROR = ("mapdiff", "sample")
# By module, what its actions write. Those of all other modules write pictures, or no file.
_OUTPUTS: dict[str, Output] = {
    "mask": "map", "maps": "map", "sampling": "map", "variograms": "sample variogram",
}  # fmt: skip


def command_of(spelling: str) -> click.Command:
    """The command of an entry of `ACTIONS`."""
    return getattr(import_module(f"{__name__}.{ACTIONS[spelling]}"), spelling.replace("|", ""))


def run_action(arguments: list[str]) -> int:
    """Run the action that the first argument names, and return the exit code."""
    spelling = next((s for s in ACTIONS if arguments and spells(s, arguments[0])), None)
    if spelling is None:
        _list_actions(arguments[:1])
        return 1
    command = command_of(spelling)
    session = Session(console.say, console.warn)
    name = f"{console.PROGRAM} -e {command.name}"
    session.read_startup_file()
    with Files(session.secure, console.warn) as files, on_first_compile(_announce):
        output = _OUTPUTS.get(ACTIONS[spelling], "picture")
        files.before_replacing = partial(check_action_output, output)
        try:
            with command.make_context(name, arguments[1:], obj=files) as context:
                context.meta["settings"] = session.start.settings
                return command.invoke(context) or 0
        except click.exceptions.Exit as stop:
            return stop.exit_code
        except (click.MissingParameter, click.exceptions.NoArgsIsHelpError):
            console.say(
                command.get_help(click.Context(command, None, name, **command.context_settings))
                + "\n"
            )
            return int(command.name in _USAGE_IS_AN_ERROR)


def _announce() -> None:
    console.tell(console.COMPILING)


def _list_actions(unknown: list[str]) -> None:
    commands = [command_of(spelling) for spelling in ACTIONS]
    for word in unknown:
        hint = did_you_mean(word, (str(command.name) for command in commands))
        console.tell(f"{console.PROGRAM}: unknown action {quoted(word)}{hint}")
    lines = [f"  {command.name:<14} {command.get_short_help_str(200)}\n" for command in commands]
    console.say(
        f"usage: {console.PROGRAM} -e ACTION [ARGUMENTS]\n\n{''.join(lines)}\nEach explains "
        "itself with -h.\n"
    )
