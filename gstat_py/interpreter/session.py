"""One run of the program: command files in turn, with what they share."""

from __future__ import annotations

import os
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from gstat_py.analysis.results import Results
from gstat_py.errors import GstatError, InputOutputError, printable, quoted, spelt_by
from gstat_py.formats.files import Files, is_special, write_stdout
from gstat_py.formats.replacing import check_job_output
from gstat_py.interpreter import steps
from gstat_py.interpreter.context import Context, located_in
from gstat_py.interpreter.modelling import find_models, fits_many_points
from gstat_py.interpreter.plan import opens_screen
from gstat_py.interpreter.report.reporter import Reporter
from gstat_py.language.job import Job
from gstat_py.language.parser import parse
from gstat_py.language.spelling import command_spelling
from gstat_py.plots.saving import Picture
from gstat_py.running import Runner, no_progress
from gstat_py.version import VERSION


@dataclass
class Session:
    """Each job starts from `start`. Secure mode, once on, lasts."""

    out: Callable[[str], None]
    warn: Callable[[str], None]
    runner: Runner = field(default_factory=Runner)
    stdout: Callable[[bytes], None] = write_stdout
    start: Job = field(default_factory=Job)
    secure: bool = False
    check_only: bool = False
    returns_results: bool = False  # all of them, also those that no file is named for
    picture: Picture | None = None
    screen: Callable[[Context], None] | None = None  # the variogram screen, given a terminal
    level: int = 1  # the debug level of the job under way
    _logs: set[str] = field(default_factory=set)

    def read_startup_file(self) -> None:
        """`$GSTATRC`, or else `~/.gstatrc` if there is one."""
        default = os.path.join(os.environ.get("HOME") or os.path.expanduser("~"), ".gstatrc")
        if name := os.environ.get("GSTATRC") or (default if os.path.isfile(default) else None):
            files = Files(self.secure, self.warn)
            self.start = parse(files.read_text(name), name, files)
            self.secure = files.secure

    def run_file(self, name: str) -> Results:
        """Run a command file. Inputs that are not in the working folder are sought beside it."""

        def read(files: Files) -> Job:
            text = files.read_text(name)
            if not is_special(name) and Path(name).parent != Path():
                files.beside = Path(name).parent
            return parse(text, name, files, self.start)

        return self.run(read)

    def run(self, read: Callable[[Files], Job]) -> Results:
        """Run the job that `read` gives; its outputs land only if all goes well."""
        reporter = Reporter(self.out, self.warn)
        began = time.perf_counter()
        files = Files(self.secure, reporter.warn, self.stdout)
        files.threads = self.runner.threads
        files.before_replacing = partial(check_job_output, ())  # even a refused job writes its log
        job = self.start
        with (
            self._logged(reporter, files, lambda: job.settings.log_file),
            spelt_by(command_spelling),
        ):
            with files:
                job = read(files)
                self.secure = files.secure
                with located_in(job):
                    results = self._carry_out(job, files, reporter)
            results.written = files.written
            results.warnings = reporter.warnings
            if files.written:
                reporter.say(_written(files.written) + f" ({time.perf_counter() - began:.1f} s)")
        return results

    def _carry_out(self, job: Job, files: Files, reporter: Reporter) -> Results:
        settings = job.settings
        files.protect_names(job.input_names)
        files.before_replacing = partial(check_job_output, _table_names(job))
        reporter.level = self.level = settings.debug
        reporter.logging = settings.log_file is not None
        reporter.say(f"gstat-py {VERSION}")
        runner = self.runner if settings.debug else replace(self.runner, progress=no_progress)
        context = steps.prepare(job, files, reporter, runner, self._use)
        if settings.log_file is not None:
            context.claim(settings.log_file, "the log")
        interactive = opens_screen(context.study.plan) and not self.check_only
        if interactive and self.screen is not None and (job.names or job.method):
            self.screen(find_models(context))
        elif interactive and job.method:
            raise InputOutputError(
                "the variogram screen needs a terminal; use `method: semivariogram;`"
            )
        elif interactive and self._use == "nothing" and fits_many_points(context):
            reporter.say(
                "(for the sample variograms of so many points, add `method: semivariogram;`)"
            )
            return Results.of(find_models(context).study)
        elif job.names:
            if interactive:
                reporter.say("(there is no terminal, so the sample variograms are printed)")
            return self._compute(context)
        else:
            reporter.warn("the command file has no data command, so there is nothing to do")
        return Results.of(context.study)

    @property
    def _use(self) -> steps.Use:
        return "returns" if self.returns_results else "draws" if self.picture else "nothing"

    def _compute(self, context: Context) -> Results:
        steps.claim_outputs(context, self._use)
        if self.picture:
            self.picture.claim(context.files)
        if self.check_only:
            return Results.of(context.study)
        results = steps.compute(context)
        if self.picture:
            _draw(self.picture, results, context)
        return results

    @contextmanager
    def _logged(
        self, reporter: Reporter, files: Files, name: Callable[[], str | None]
    ) -> Iterator[None]:
        """Write the log at the end, with the error if there is one."""
        try:
            yield
        except GstatError as error:
            reporter.log(f"gstat-py: {error}\n")
            with suppress(GstatError):
                self._save_log(reporter, files, name())
            raise
        self._save_log(reporter, files, name())

    def _save_log(self, reporter: Reporter, job_files: Files, name: str | None) -> None:
        if name is not None:
            job_files.claim(name, "the log")
            again = name in self._logs and not is_special(name)
            self._logs.add(name)
            with Files(job_files.secure, stdout=self.stdout) as files:
                files.write(f"> {name}" if again else name, reporter.take_log())


def _table_names(job: Job) -> list[str | None]:
    commands = filter(None, [*job.data.values(), job.locations, job.area])
    return [job.settings.output, job.settings.results, *(data.scores_file for data in commands)]


def _draw(picture: Picture, results: Results, context: Context) -> None:
    """Whatever goes wrong in a picture, the other outputs of the job still land."""
    try:
        if not picture.write(results, context.files):
            context.reporter.warn("the job has no results to draw, so no picture is written")
    except Exception as error:  # matplotlib has no errors of its own
        context.files.withdraw(picture.name)
        cause = error.message if isinstance(error, GstatError) else str(error)
        cause = re.sub("fail(ed|ure|s)?", "error", cause or type(error).__name__, flags=re.I)
        context.reporter.warn(
            f"the picture {quoted(picture.name)} could not be drawn ({printable(cause)}); the "
            "other outputs are written, and `gstat-py -e map2png` draws a map"
        )


def _written(names: list[str]) -> str:
    shown = names if len(names) <= 8 else [*names[:3], f"{len(names) - 4} more", names[-1]]
    return "written: " + ", ".join(shown)
