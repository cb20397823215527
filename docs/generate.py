"""Renews the generated parts of the docs from the code's tables: `python docs/generate.py`."""

import re
from itertools import takewhile
from pathlib import Path

import click

from gstat_py.analysis.methods import NAMED_METHODS
from gstat_py.cli.actions import ACTIONS, command_of
from gstat_py.cli.options import command
from gstat_py.interpreter.report.reporter import LISTINGS
from gstat_py.language import options
from gstat_py.models.shapes import SHAPES
from gstat_py.screen.menu import ITEMS, KEYS

FOLDER = Path(__file__).parent


def table(heads, rows):
    lines = [heads, ["---"] * len(heads), *rows]
    return "".join("| " + " | ".join(line) + " |\n" for line in lines)


def spelt(spelling):
    """`rad[ius]`, for a name that may be cut short."""
    start, _, rest = spelling.partition("|")
    return f"`{start}[{rest}]`" if rest else f"`{start}`"


def default(option):
    unset = option.default in (None, ()) or option.kind in (options.FLAG, options.COLUMN)
    shown = f"{option.default:g}" if isinstance(option.default, float) else option.default
    return "" if unset else f"`{shown}`"


def option_table(kind):
    rows = options.options_of(kind)
    idle = ", ".join(spelt(o.spellings[0]) for o in rows if not o.help)
    cells = [
        [", ".join(map(spelt, o.spellings)), str(o.kind), default(o), o.help]
        for o in rows
        if o.help
    ]
    return (
        table(["Name", "Type", "Default", "Meaning"], cells)
        + f"\nAccepted, without effect: {idle}.\n"
    )


def parameters(of):
    context = click.Context(of, **of.context_settings)
    records = [p.get_help_record(context) for p in of.params if isinstance(p, click.Option)]
    return [[f"`{names}`", text.split("  [")[0]] for names, text in records]


def action(spelling):
    found = command_of(spelling)
    context = click.Context(found, **found.context_settings)
    usage = " ".join([found.name, *found.collect_usage_pieces(context)])
    rows = parameters(found)
    text = f"### {spelt(spelling)}\n\n`gstat-py -e {usage}`\n\n{' '.join(found.help.split())}\n"
    earlier = map(command_of, takewhile(lambda other: other != spelling, ACTIONS))
    if alike := next((other for other in earlier if rows and parameters(other) == rows), None):
        return f"{text}\nIt has the options of `{alike.name}`.\n"
    return text.replace(" [OPTIONS]", " [OPTIONS]" * bool(rows)) + (
        "\n" + table(["Option", "Meaning"], rows) if rows else ""
    )


PARTS = {
    "data options": lambda: option_table(options.DataCommand),
    "settings": lambda: option_table(options.Settings),
    "methods": lambda: table(
        ["Method", "Result"], [[spelt(m.spelling), m.help] for m in NAMED_METHODS.values()]
    ),
    "models": lambda: table(
        ["Name", "Model", "Unit variogram, for h > 0"],
        [[f"`{name}`", shape.title, shape.equation] for name, shape in SHAPES.items()],
    ),
    "options": lambda: table(["Option", "Meaning"], parameters(command)),
    "debug levels": lambda: table(
        ["Level", "Adds"], [[str(int(k)), v] for k, v in LISTINGS.items()]
    ),
    "actions": lambda: "\n".join(map(action, ACTIONS)),
    "items": lambda: table(["Item", "Use"], [[f"`{item.title}`", item.help] for item in ITEMS]),
    "keys": lambda: table(
        ["Key", "Use"],
        [[" ".join(f"`{n}`" for n in key.names), key.help] for key in KEYS if key.help],
    ),
}


def renewed(text):
    """The text, with each part between its two marks made anew."""
    pattern = r"(<!-- generated: ([\w ]+) -->\n).*?(<!-- end -->)"
    return re.sub(pattern, lambda m: f"{m[1]}{PARTS[m[2]]()}{m[3]}", text, flags=re.S)


if __name__ == "__main__":
    for page in FOLDER.glob("*.md"):
        page.write_text(renewed(page.read_text(encoding="utf-8")), encoding="utf-8")
