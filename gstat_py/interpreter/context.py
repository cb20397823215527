"""A job under way."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from gstat_py.analysis.study import Study
from gstat_py.errors import GstatError, Place, located
from gstat_py.formats.files import Files
from gstat_py.interpreter.inputs import Inputs
from gstat_py.interpreter.plan import TargetKind
from gstat_py.interpreter.posing import study_of
from gstat_py.interpreter.report.reporter import Reporter
from gstat_py.language.job import Job
from gstat_py.language.spelling import COMMAND_NAMES, DATA_FIELDS
from gstat_py.messages import Message


@dataclass(frozen=True)
class Context:
    """A job with what it has read, the study that it poses, and where its words and files go."""

    job: Job
    inputs: Inputs
    target_kind: TargetKind
    study: Study
    files: Files
    reporter: Reporter

    def with_job(self, job: Job, inputs: Inputs | None = None) -> Context:
        """The context of an edited job, which keeps its plan."""
        inputs = inputs or self.inputs
        before = self.study
        study = study_of(job, inputs, before.plan, self.target_kind, before.runner, before.stream)
        return replace(self, job=job, inputs=inputs, study=study)

    def claim(self, name: str, purpose: str) -> None:
        """Check before the work that an output can be written after it."""
        with located(self.job.place_of_file(name)):
            self.files.claim(name, purpose)

    def names(self, pair: tuple[int, int]) -> tuple[str, str]:
        """The key of a pair in the results."""
        return self.job.names[pair[0]], self.job.names[pair[1]]

    def warn(self, messages: Iterable[Message]) -> None:
        """Give the warnings of an analysis, each with the line that it is about."""
        for message in messages:
            self.reporter.warn(message, place_of(message, self.job))


def place_of(message: Message, job: Job) -> Place | None:
    """Where the job has the option that a message is about."""
    about = message.about
    number = message.variable
    if about == "cross model":
        return job.variograms[0, 1].place
    for summary in job.summaries:
        if about == f"{summary.command}({job.names[summary.variable]})":
            return summary.place
    if number is None:
        return job.places.get(COMMAND_NAMES.get(about, about))
    if about == "model" and (number, number) in job.variograms:
        return job.variograms[number, number].place
    return job.data[number].place(DATA_FIELDS.get(about, about))


@contextmanager
def located_in(job: Job) -> Iterator[None]:
    """Give errors raised inside the place of the option that they are about."""
    try:
        yield
    except GstatError as error:
        error.place = error.place or place_of(error.content, job)
        raise
