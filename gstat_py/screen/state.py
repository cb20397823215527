"""The state of the work: a job with its data, and which of its variograms is in view."""

from __future__ import annotations

import threading
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

from gstat_py.analysis.checks import checked
from gstat_py.analysis.plan import Pair
from gstat_py.formats.files import Files
from gstat_py.interpreter import sample_files
from gstat_py.interpreter.checks import require_sound_job
from gstat_py.interpreter.context import Context
from gstat_py.interpreter.inputs import load
from gstat_py.interpreter.posing import sample_options
from gstat_py.interpreter.report.reporter import Reporter
from gstat_py.language.job import Job, updated
from gstat_py.language.options import DataCommand
from gstat_py.models.model import Model
from gstat_py.running import Progress
from gstat_py.variogram.table import SampleOptions, SampleVariogram

KINDS = ("semivariogram", "cross variogram", "covariogram", "cross covariogram")
_SAMPLES_KEPT = 4


@dataclass(frozen=True)
class View:
    """One variogram at one moment, which a thread may work on while the user goes on."""

    context: Context
    pair: Pair
    covariogram: bool

    def watched(self, progress: Progress) -> View:
        """The same, with someone to hear of its progress."""
        study = self.context.study
        study = replace(study, runner=replace(study.runner, progress=progress))
        return replace(self, context=replace(self.context, study=study))

    @property
    def options(self) -> SampleOptions:
        """Those of its sample variogram."""
        return sample_options(self.context.job, self.covariogram)

    @property
    def model(self) -> Model | None:
        """Its model, if it has one that can be drawn."""
        model = self.context.job.models.get(self.pair)
        return model if model and (model.bounded or not self.covariogram) else None

    @property
    def title(self) -> str:
        """`a`, or `a and b`."""
        return " and ".join(dict.fromkeys(self.context.names(self.pair)))

    @property
    def key(self) -> tuple[Any, ...]:
        """All that its sample variogram depends on."""
        job = self.context.job
        models = [job.models.get((k, k)) for k in self.pair if job.settings.gls_residuals]
        return self.pair, self.options, *(job.data[k] for k in self.pair), *models


class State:
    """Every change replaces `context` as a whole, so a refused one leaves the work as it was."""

    def __init__(self, context: Context) -> None:
        self.notes: list[str] = []  # warnings that the user has not seen yet
        reporter = Reporter(lambda text: None, self.notes.append)
        self.context = replace(context, reporter=reporter).with_job(
            replace(context.job, method=None)
        )
        self.kind = KINDS[0]
        self.pair = (0, 0)
        self.fits: dict[Pair, int] = {}
        self.scripts: dict[Pair, str] = {}  # the gnuplot scripts that follow each plot
        self.draft: tuple[str, DataCommand] | None = None  # a data entry that could not be read
        self.saved = self.job_to_save()
        self._samples: dict[tuple[Any, ...], SampleVariogram] = {}
        self._computing = threading.Lock()

    @property
    def job(self) -> Job:
        """The job as it is now."""
        return self.context.job

    @job.setter
    def job(self, job: Job) -> None:
        self.context = self.context.with_job(job)

    @property
    def fit(self) -> int:
        """The fit method of the variogram in view."""
        return self.fits.get(self.pair, self.job.settings.fit)

    def job_to_save(self) -> Job:
        """A command file has one fit method, so it gets the one in view."""
        return self.job.with_settings(fit=self.fit)

    def files(self) -> Files:
        """For one command. No output replaces the data, but one may replace the command file."""
        first = self.context.files
        files = Files(first.secure, self.notes.append, lambda content: None)
        files.beside = first.beside
        files.protect_names(self.job.input_names)
        return files

    def view(self) -> View:
        """The variogram in view, as it is now."""
        context = self.context.with_job(self.job_to_save())
        return View(context, self.pair, self.kind.endswith("covariogram"))

    def pairs(self) -> list[Pair]:
        """Those that the kind in view exists for."""
        numbers = range(len(self.job.names))
        if self.kind.startswith("cross"):
            return list(combinations(numbers, 2))
        return [(k, k) for k in numbers]

    def known_sample(self, view: View) -> SampleVariogram | None:
        """The sample variogram, if it has been computed."""
        return self._samples.get(view.key)

    def sample(self, view: View) -> SampleVariogram:
        """The sample variogram; this may take long."""
        with self._computing:
            if (sample := self.known_sample(view)) is None:
                sample = sample_files.sample_of(view.context, view.pair, view.covariogram)
                recent = list(self._samples.items())[1 - _SAMPLES_KEPT :]
                self._samples = {**dict(recent), view.key: sample}
            return sample

    def with_data(self, name: str, data: DataCommand) -> Context:
        """The context with one variable added or read anew; this may take long."""
        job = self.job
        inputs = self.context.inputs
        stream = self.context.study.stream
        new = load(Job((name,), {0: data}, settings=job.settings), self.files(), stream)
        names = tuple(dict.fromkeys([*job.names, name]))
        k = names.index(name)
        records = (*inputs.records[:k], *new.records, *inputs.records[k + 1 :])
        inputs = replace(
            inputs,
            records=records,
            variables=(*inputs.variables[:k], *new.variables, *inputs.variables[k + 1 :]),
            axes=next(table.axes for table in records if table.file),
        )
        job = replace(job, names=names, data=updated(job.data, k, data))
        require_sound_job(job, inputs, self.context.study.plan, self.context.target_kind)
        context = self.context.with_job(job, inputs)
        context.warn(checked(context.study).messages)
        return context

    def adopt(self, context: Context, name: str) -> None:
        """Take the result of `with_data`, and bring that variable into view."""
        number = context.job.names.index(name)
        self.context = context
        self.pair = (number, number)
        self.draft = None
        self._samples = {}
        self.kind = KINDS[2 * self.kind.endswith("covariogram")]
