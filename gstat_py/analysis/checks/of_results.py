"""Warnings about what was computed. Each rule is cheap, and silent on sound results."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from gstat_py.analysis.results import Results
from gstat_py.analysis.study import Study
from gstat_py.messages import Message

RULES: tuple[Callable[[Study, Results], Iterator[Message]], ...] = ()
