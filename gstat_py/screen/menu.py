"""The eight items and the keys: what each shows, does and says for itself."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from gstat_py.screen import commands, editing
from gstat_py.screen.dialogs import Dialog, Page
from gstat_py.screen.state import State

_SAVING = "save the plot as .png, .pdf or .svg; P for .eps, G for .gif"
_COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")


@dataclass(frozen=True)
class Item:
    """`choose` takes the state, and 1 or −1 for the way to cycle."""

    title: str
    value: Callable[[State], str]
    choose: Callable[[State, int], Dialog | str]
    help: str


def _intervals(state: State) -> str:
    cutoff, width = editing.reach_of(state)
    return f"{cutoff:g}, " + ("fixed bounds" if width is None else f"{width:g}")


def _direction(state: State) -> str:
    d = state.view().options.direction
    if not d.restricts:
        return "total"
    text = f"{d.azimuth:g}d +/- {d.horizontal_tolerance:g} ({_COMPASS[round(d.azimuth / 45) % 8]})"
    if d.vertical_tolerance < 90:
        text += f", dip {d.dip:g}d +/- {d.vertical_tolerance:g}"
    return text


def _model(state: State) -> str:
    model = state.job.models.get(state.pair)
    return "none" if model is None else model.text(state.job.settings.real)


ITEMS = (
    Item(
        "enter/modify data",
        lambda state: "",
        lambda state, step: editing.enter_data(state),
        "Read a variable from a table or a map. A known identifier changes that variable.",
    ),
    Item(
        "choose variable",
        lambda state: state.view().title,
        editing.choose_variable,
        "Go through the variables or, for a cross kind, through their pairs.",
    ),
    Item(
        "calculate what",
        lambda state: state.kind,
        editing.choose_kind,
        "Go through the kinds of sample variogram. The cross kinds need two variables.",
    ),
    Item(
        "cutoff, width",
        _intervals,
        lambda state, step: editing.enter_intervals(state),
        "The longest distance of a pair, and the width of an interval; 0 shows every pair.",
    ),
    Item(
        "direction",
        _direction,
        lambda state, step: editing.enter_direction(state),
        "Take only the pairs within a tolerance of a direction, in degrees.",
    ),
    Item(
        "variogram model",
        _model,
        lambda state, step: editing.enter_model(state),
        "Type a model, such as 0.1 Nug(0) + 0.6 Sph(900), or auto or reml. Up recalls it.",
    ),
    Item(
        "fit method",
        lambda state: editing.FIT_METHODS[state.fit],
        editing.choose_fit,
        "How Tab fits this model. An @ before a sill or range keeps it as it is.",
    ),
    Item(
        "show plot <Tab>",
        lambda state: "",
        lambda state, step: commands.show_plot(state),
        "Fit the model, if a fit method is chosen, and renew the saved estimates and script.",
    ),
)


@dataclass(frozen=True)
class Key:
    """One or more keys that do the same."""

    names: tuple[str, ...]
    act: Callable[[State], Dialog | str]
    help: str


def _list_keys(state: State) -> Dialog:
    rows = [
        ("Down j, Up k", "move; Home, End, PgUp and PgDn go to the ends"),
        ("Return Right l", "choose the item; Left and h cycle backward"),
        ("Esc", "drop an entry, or stop a computation"),
        *((" ".join(key.names), key.help) for key in KEYS if key.help),
        ("x X", "exit at once"),
        ("?, r Ctrl-L", "explain the item; redraw"),
    ]
    yield Page("\n".join(f"{names:>16}  {text}" for names, text in rows))
    return ""


KEYS = (
    Key(("tab",), commands.show_plot, "fit and plot"),
    Key(("+", "space"), partial(editing.choose_variable, step=1), "the next variable"),
    Key(("-",), partial(editing.choose_variable, step=-1), "the variable before"),
    Key(("f",), editing.toggle_ranges, "fix or free all ranges"),
    Key(("n", "N"), editing.toggle_numbers, "pair counts on or off"),
    Key(("z", "Z"), editing.cycle_zero_distance, "what to do with pairs at distance 0"),
    Key(("c",), commands.save_commands, "save a command file that resumes this work"),
    Key(("e",), commands.save_estimates, "save the estimates, now and at each Tab"),
    Key(("g",), commands.save_script, "save a gnuplot script, now and at each Tab"),
    Key(("p",), partial(commands.save_picture, extension=".png"), _SAVING),
    Key(("P",), partial(commands.save_picture, extension=".eps"), ""),
    Key(("G",), partial(commands.save_picture, extension=".gif"), ""),
    Key(("L", "E"), partial(commands.save_picture, extension=".tex"), "save it as a LaTeX picture"),
    Key(("J", "&"), lambda state: "there is no jgraph output; P saves the plot as .eps", ""),
    Key(("w", "W"), lambda state: "the plot has no window of its own; p saves it to compare", ""),
    Key(("s", "S"), commands.show_file, "show the estimates, or a file"),
    Key(("!",), commands.run_shell, "run a shell command"),
    Key(("H",), _list_keys, ""),
    Key(("q", "Q"), commands.leave, "quit, with an offer to save"),
)
