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
from gstat_py.language.options import Data
from gstat_py.language.spelling import command_spelling
from gstat_py.language.writer import job_text, string
from gstat_py.messages import Message
from gstat_py.plots import figures, latex, saving
from gstat_py.running import Progress
from gstat_py.variogram.fit import Fit
from gstat_py.variogram.table import SampleVariogram
from gstat_py.version import VERSION
from gstat_py.workbench.bench import Bench, View
from gstat_py.workbench.dialogs import (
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
    with saving.figure_file(name, files, figures.size_for(1, 1)) as figure:
        figures.draw_variogram(figure.add_subplot(), sample, view.model, view.title, style)


def _sample(bench: Bench) -> Steps[SampleVariogram]:
    require_data(bench)
    return (yield Work("pairing", lambda progress: bench.sample(bench.view().watched(progress))))


def _write(bench: Bench, writer: Writer, name: str) -> Dialog:
    sample, view = (yield from _sample(bench)), bench.view()

    def write(progress: Progress) -> None:
        with bench.files() as files:
            writer(view, sample, name, files)

    yield Work("saving", write, writes=True)
    return f"written: {name}"


def show_plot(bench: Bench) -> Dialog:
    """Compute and fit, and bring the files that follow the plot up to date."""
    sample, pair, message = (yield from _sample(bench)), bench.pair, ""
    if bench.fit and pair in bench.job.models:
        context = bench.view().context
        fit: Fit = yield Work("fitting", lambda progress: fit_of(context, pair, sample))
        bench.job = bench.job.with_variogram(pair, model=fit.model)
        warning = Message(fit.warning).spelt(command_spelling)
        message = warning or f"fitted: {fit.model.text(bench.job.settings.real)}"
    estimates = sample_files.file_of(bench.job, pair)
    if estimates is not None and not sample_files.is_read(bench.job, pair):
        yield from _write(bench, _estimates, estimates)
    if script := bench.scripts.get(pair, bench.job.settings.plot_file):
        yield from _write(bench, _script, script)
    return message or f"{sample.counts.sum():.0f} pairs"


def _ask_name(bench: Bench, what: str, extension: str, known: str | None = None) -> Steps[str]:
    require_data(bench)
    stem = bench.job.pair_name(bench.pair).replace(",", "_").replace("/", "_")
    while True:
        name = os.path.expanduser((yield Ask(f"save the {what} as", known or stem + extension)))
        if name == "-":
            raise NotAllowedError("'-': the screen is in the way; name a file")
        bench.files().claim(name)
        if is_special(name) or not os.path.exists(name):
            return name
        if (yield from confirm(f"{quoted(name)} exists; overwrite it", False)):
            return name


def save_estimates(bench: Bench) -> Dialog:
    """Now and at each later plot."""
    name = yield from _ask_name(
        bench, "estimates", ".est", sample_files.file_of(bench.job, bench.pair)
    )
    string(name)  # it goes into the command file
    message = yield from _write(bench, _estimates, name)
    bench.job = bench.job.with_variogram(bench.pair, files=(name,))
    return message


def save_script(bench: Bench) -> Dialog:
    """Now and at each later plot."""
    name = yield from _ask_name(bench, "gnuplot script", ".gnu", bench.scripts.get(bench.pair))
    message = yield from _write(bench, _script, name)
    bench.scripts[bench.pair] = name
    return message


def save_picture(bench: Bench, extension: str) -> Dialog:
    """The name that is typed decides the type."""
    name = yield from _ask_name(bench, "plot", extension)
    return (yield from _write(bench, _picture, name))


def save_commands(bench: Bench) -> Dialog:
    """A command file that resumes the work."""
    name, job = (yield from _ask_name(bench, "command file", ".cmd")), bench.job_to_save()
    comments = ("", f"Saved from the variogram screen of gstat-py {VERSION}", time.asctime(), "")
    with bench.files() as files:
        files.write(name, [job_text(_with_found_names(job, files), comments)])
    bench.saved = job
    return f"written: {name}"


def _with_found_names(job: Job, files: Files) -> Job:
    """Inputs that were found beside the first command file are not beside the new one."""

    def found(name: str) -> str:
        for path in () if is_special(name) else files.candidates(name):
            if os.path.exists(path) or find_points(path, files) is not None:
                return name if path == Path(name) else str(path)
        return name

    def moved(data: Data) -> Data:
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


def show_file(bench: Bench) -> Dialog:
    """A file, or else the estimates."""
    name = yield Ask("file to show (Return for the estimates)")
    if name == "-":
        raise NotAllowedError("'-': the keyboard is no file")
    if name:
        text = yield Work("reading", lambda progress: bench.files().read_text(name))
    else:
        sample, text = (yield from _sample(bench)), ""
        for part in sample_files.sample_text(bench.context, bench.pair, sample):
            if len(text := text + part) > _LONGEST_PAGE:
                break
    yield Page(text[:_LONGEST_PAGE])
    return "only the start was shown" if len(text) > _LONGEST_PAGE else ""


def run_shell(bench: Bench) -> Dialog:
    """A command of the user's."""
    if not (command := (yield Ask("shell command"))):
        return ""
    bench.files().allow_shell(command)
    return f"the command ended with status {(yield Shell(command))}"


def leave(bench: Bench) -> Dialog:
    """Offer to save any changes, and quit."""
    changed = bench.job.names and bench.job_to_save() != bench.saved
    if changed and (yield from confirm("save the command file first", True)):
        yield from save_commands(bench)
    yield Quit()
    return ""
