"""The options of the command line. Nothing heavy is imported until a job is to run."""

from __future__ import annotations

from typing import Any

import click

from gstat_py.cli import console
from gstat_py.cli.main import VERSION_NOTICE
from gstat_py.cli.usage import Command
from gstat_py.errors import ArgumentError, NoCommandFileError, quoted

# A prefix that fits both one of these and an option of gstat means gstat's.
_ADDED = ("--plot", "--threads", "--scheduler")
_NOTICES = {
    "version": VERSION_NOTICE,
    "copyright": (
        "gstat-py is free software under the GNU General Public License, version 2 or later.\n"
        "It is an independent clone of gstat, which Edzer Pebesma wrote."
    ),
    "warranty": (
        "gstat-py comes with no warranty, not even of merchantability or of fitness for "
        "a purpose.\n"
        "Sections 11 and 12 of the GNU General Public License, version 2, give the terms."
    ),
}


@click.command(cls=Command, add_help_option=False)
@click.argument("files", nargs=-1, metavar="[COMMAND_FILE]...")
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    help="Write the table of results to FILE; - is standard output.",
)
@click.option(
    "--plot", metavar="FILE", help="Draw what the job did: .png, .pdf, .svg, .eps or .gif."
)
@click.option("-x", "--xvalid", is_flag=True, help="Cross validate the first variable.")
@click.option("-i", "-m", "--interactive", is_flag=True, help="Open the variogram screen.")
@click.option("-c", "--check", is_flag=True, help="Read, check and report, but compute nothing.")
@click.option("-l", "--logfile", metavar="FILE", help="Write the report to FILE.")
@click.option(
    "-p",
    "--plotfile",
    metavar="FILE",
    help="Write a gnuplot script of the variogram or the kriging weights.",
)
@click.option("-d", "--debug", metavar="N", help="Set the debug level; `-d list` shows the levels.")
@click.option("-s", "--silent", is_flag=True, help="Print only warnings and errors.")
@click.option(
    "-S", "--secure", is_flag=True, help="Refuse shell commands, and maps that are not local files."
)
@click.option(
    "--threads",
    type=click.IntRange(1, 1024),
    metavar="N",
    help="Use N threads; the default is all cores.",
)
@click.option(
    "--scheduler",
    metavar="ADDRESS",
    help="Predict, or draw batches, on the Dask cluster at ADDRESS.",
)
@click.option(
    "-e",
    "--execute",
    is_flag=True,
    help="As the first argument: run a utility; bare -e lists them.",
)
@click.option("-v", "-V", "--version", is_flag=True, help="Print the version.")
@click.option("-C", "--copyright", is_flag=True, help="Print the licence.")
@click.option("-W", "--warranty", is_flag=True, help="Print the warranty notice.")
@click.option("-h", "--help", is_flag=True, help="Print this help.")
def command(**options: Any) -> int:
    """Run gstat command files: variograms, kriging and simulation.

    \b
    A command file that makes a map:
      data(zinc): 'soil.csv', x='east', y='north', v='zinc', log;
      variogram(zinc): auto;
      mask: 'mask.tif';     # from: gstat-py -e grid soil.csv mask.tif
      predictions(zinc): 'zinc.tif';
    """
    if options["execute"]:
        raise ArgumentError("-e: it must be the first argument, as in `gstat-py -e statistics`")
    notices = [text for name, text in _NOTICES.items() if options[name]]
    notices += [click.get_current_context().get_help()] if options["help"] else []
    level = _debug_level(options["debug"])
    console.say("".join(text + "\n" for text in notices))
    if not options["files"] and not options["interactive"]:
        if notices:
            return 0
        raise NoCommandFileError(
            "name one, or - for standard input; `gstat-py -h` gives an example"
        )
    from gstat_py.cli.jobs import run_jobs

    run_jobs(options | {"debug": 0 if options["silent"] and level is None else level})
    return 0


def _debug_level(text: str | None) -> int | None:
    if text is None or (text.isascii() and text.isdigit() and len(text) < 10):
        return None if text is None else int(text)
    from gstat_py.interpreter.report.reporter import LISTINGS

    levels = "".join(f"\n  {int(level):3d}  {content}" for level, content in LISTINGS.items())
    raise ArgumentError(
        f"-d {quoted(text)}: the debug level is 0, for silence, or a sum of{levels}"
    )


def run_command_line(arguments: list[str]) -> int:
    """Parse the options and act on them."""
    with command.make_context(console.PROGRAM, _spelt_out(arguments)) as context:
        return command.invoke(context)


def _spelt_out(arguments: list[str]) -> list[str]:
    """The arguments, with unique prefixes of long options written in full."""
    options = [p for p in command.params if isinstance(p, click.Option)]
    takes_value = {name: not option.is_flag for option in options for name in option.opts}
    spelt: list[str] = []
    rest = iter(arguments)
    for argument in rest:
        name, equals, value = argument.partition("=")
        value_follows = False
        if argument == "--":
            return [*spelt, argument, *rest]
        if name.startswith("--"):
            fitting = (
                [name] if name in takes_value else [n for n in takes_value if n.startswith(name)]
            )
            fitting = [n for n in fitting if n not in _ADDED] or fitting
            if len(fitting) > 1:
                raise ArgumentError(f"{quoted(name)}: it may be {' or '.join(fitting)}")
            argument = (fitting or [name])[0] + equals + value
            value_follows = not equals and takes_value.get(argument, False)
        elif name.startswith("-"):
            valued = [k for k, letter in enumerate(argument) if takes_value.get("-" + letter)]
            value_follows = valued[:1] == [len(argument) - 1]
        spelt.append(argument)
        if value_follows and (following := next(rest, None)) is not None:
            spelt.append(following)
    return spelt
