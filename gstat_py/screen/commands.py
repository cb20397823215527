"""The dialogs that fit, save, show files and end the work."""

from __future__ import annotations

import os
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from gstat_py.errors import NotAllowedError, quoted
from gstat_py.formats.files import Files, is_special
from gstat_py.formats.points.catalogue import find_points
from gstat_py.interpreter import sample_files
from gstat_py.interpreter.modelling import fit_of
from gstat_py.language.job import Job
from gstat_py.language.options import DataCommand
from gstat_py.language.spelling import command_spelling
from gstat_py.language.writer import job_text, string
from gstat_py.messages import Message
from gstat_py.plots import latex, panels, saving
from gstat_py.running import Progress
from gstat_py.screen.dialogs import (
    Ask,
    Dialog,
    Page,
    Quit,
    Shell,
    Steps,
    Work,
    confirm,
    require_data,
)
from gstat_py.screen.state import State, View
from gstat_py.variogram.fit import Fit
from gstat_py.variogram.table import SampleVariogram
from gstat_py.version import VERSION

Writer = Callable[[View, SampleVariogram, str, Files], None]
_LONGEST_PAGE = 2**20


def _estimates(view: View, sample: SampleVariogram, name: str, files: Files) -> None:
    files.write(name, sample_files.sample_text(view.context, view.pair, sample))


def _script(view: View, sample: SampleVariogram, name: str, files: Files) -> None:
    files.write(name, sample_files.sample_script(view.context, view.pair, sample, None))


def _picture(view: View, sample: SampleVariogram, name: str, files: Files) -> None:
    style = sample_files.plot_style(view.context.job.settings)
    if name.lower().endswith(".tex"):
        files.write(name, latex.variogram_picture(sample, view.model, view.title, style))
        return
    panel = panels.variogram_panel(sample, view.model, view.title, style)
    saving.write_panels([panel], name, files)


def _sample(state: State) -> Steps[SampleVariogram]:
    require_data(state)
    return (yield Work("pairing", lambda progress: state.sample(state.view().watched(progress))))


def _write(state: State, writer: Writer, name: str) -> Dialog:
    sample = yield from _sample(state)
    view = state.view()

    def write(progress: Progress) -> None:
        with state.files() as files:
            writer(view, sample, name, files)

    yield Work("saving", write, writes=True)
    return f"written: {name}"


def show_plot(state: State) -> Dialog:
    """Compute and fit, and bring the files that follow the plot up to date."""
    sample = yield from _sample(state)
    pair = state.pair
    message = ""
    if state.fit and pair in state.job.models:
        context = state.view().context
        fit: Fit = yield Work("fitting", lambda progress: fit_of(context, pair, sample))
        state.job = state.job.with_variogram(pair, model=fit.model)
        warning = Message(fit.warning).spelt(command_spelling)
        message = warning or f"fitted: {fit.model.text(state.job.settings.real)}"
    estimates = sample_files.file_of(state.job, pair)
    if estimates is not None and not sample_files.is_read(state.job, pair):
        yield from _write(state, _estimates, estimates)
    if script := state.scripts.get(pair, state.job.settings.plot_file):
        yield from _write(state, _script, script)
    return message or f"{sample.counts.sum():.0f} pairs"


def _ask_name(state: State, what: str, extension: str, known: str | None = None) -> Steps[str]:
    require_data(state)
    stem = state.job.pair_name(state.pair).replace(",", "_").replace("/", "_")
    while True:
        name = os.path.expanduser((yield Ask(f"save the {what} as", known or stem + extension)))
        if name == "-":
            raise NotAllowedError("'-': the screen is in the way; name a file")
        state.files().claim(name)
        if is_special(name) or not os.path.exists(name):
            return name
        if (yield from confirm(f"{quoted(name)} exists; overwrite it", False)):
            return name


def save_estimates(state: State) -> Dialog:
    """Now and at each later plot."""
    name = yield from _ask_name(
        state, "estimates", ".est", sample_files.file_of(state.job, state.pair)
    )
    string(name)  # it goes into the command file
    message = yield from _write(state, _estimates, name)
    state.job = state.job.with_variogram(state.pair, files=(name,))
    return message


def save_script(state: State) -> Dialog:
    """Now and at each later plot."""
    name = yield from _ask_name(state, "gnuplot script", ".gnu", state.scripts.get(state.pair))
    message = yield from _write(state, _script, name)
    state.scripts[state.pair] = name
    return message


def save_picture(state: State, extension: str) -> Dialog:
    """The name that is typed decides the type."""
    name = yield from _ask_name(state, "plot", extension)
    return (yield from _write(state, _picture, name))


def save_commands(state: State) -> Dialog:
    """A command file that resumes the work."""
    name = yield from _ask_name(state, "command file", ".cmd")
    job = state.job_to_save()
    comments = ("", f"Saved from the variogram screen of gstat-py {VERSION}", time.asctime(), "")
    with state.files() as files:
        files.write(name, [job_text(_with_found_names(job, files), comments)])
    state.saved = job
    return f"written: {name}"


def _with_found_names(job: Job, files: Files) -> Job:
    """Inputs that were found beside the first command file are not beside the new one."""

    def found(name: str) -> str:
        for path in () if is_special(name) else files.candidates(name):
            if os.path.exists(path) or find_points(path, files) is not None:
                return name if path == Path(name) else str(path)
        return name

    def moved(data: DataCommand) -> DataCommand:
        return replace(data, file=data.file and found(data.file))

    job = replace(
        job,
        data={k: moved(data) for k, data in job.data.items()},
        locations=job.locations and moved(job.locations),
        area=job.area and moved(job.area),
        masks=tuple(map(found, job.masks)),
        edges=tuple(map(found, job.edges)),
        marginals=tuple(found(m) if isinstance(m, str) else m for m in job.marginals),
    )
    for pair, command in job.variograms.items():
        if sample_files.is_read(job, pair):
            job = job.with_variogram(pair, files=tuple(map(found, command.files)))
    return job


def show_file(state: State) -> Dialog:
    """A file, or else the estimates."""
    name = yield Ask("file to show (Return for the estimates)")
    if name == "-":
        raise NotAllowedError("'-': the keyboard is no file")
    if name:
        text = yield Work("reading", lambda progress: state.files().read_text(name))
    else:
        sample = yield from _sample(state)
        text = ""
        for part in sample_files.sample_text(state.context, state.pair, sample):
            if len(text := text + part) > _LONGEST_PAGE:
                break
    yield Page(text[:_LONGEST_PAGE])
    return "only the start was shown" if len(text) > _LONGEST_PAGE else ""


def run_shell(state: State) -> Dialog:
    """A command of the user's."""
    if not (command := (yield Ask("shell command"))):
        return ""
    state.files().allow_shell(command)
    return f"the command ended with status {(yield Shell(command))}"


def leave(state: State) -> Dialog:
    """Offer to save any changes, and quit."""
    changed = state.job.names and state.job_to_save() != state.saved
    if changed and (yield from confirm("save the command file first", True)):
        yield from save_commands(state)
    yield Quit()
    return ""
