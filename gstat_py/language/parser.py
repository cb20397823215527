"""A command file to a `Job`: each command changes the job that the ones before it made."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from lark import Token

from gstat_py.analysis.methods import NAMED_METHODS
from gstat_py.errors import (
    CommandError,
    NotAllowedError,
    Place,
    RangeError,
    did_you_mean,
    located,
    quoted,
)
from gstat_py.formats.files import Files
from gstat_py.formats.lists import checked_bounds, read_bounds
from gstat_py.language import options
from gstat_py.language.data_options import with_options
from gstat_py.language.job import Job, Summary, updated
from gstat_py.language.options import DataCommand, Settings
from gstat_py.language.syntax import Source, is_word
from gstat_py.language.values import Values

LONGEST_NAME = 40
_SUMMARY_PARAMETERS = {"quantiles": 0.9, "exceedances": 500}  # examples, for those that take one
_ONE_REAL = re.compile(r" *%[-+ #0]{0,5}[0-9]{0,2}(\.[0-9]{0,2})?l?[eEfFgG] *")


def parse(text: str, name: str, files: Files, start: Job | None = None) -> Job:
    """The job of a command file, on top of the job `start`."""
    source = Source(text, name)
    start = start or Job()
    start = replace(start, inherited=frozenset(start.places.values()))
    builder = _Builder(start, Values(source, files), files)
    command: Any
    for command in source.parse().children:
        getattr(builder, command.data)(*command.children)
    return builder.job


def is_identifier(text: str) -> bool:
    """Whether a text can name a variable."""
    return len(text) <= LONGEST_NAME and is_word(text)


def _is_restated(earlier: DataCommand, later: DataCommand) -> bool:
    """Whether a second command gives a file and values anew, as a copied line with a stale name."""
    again = all(later.places.get(key) != earlier.places.get(key) for key in ("file", "value"))
    return again and (later.file, later.value) != (earlier.file, earlier.value)


class _Builder:
    """One method for each command of the grammar."""

    def __init__(self, job: Job, values: Values, files: Files) -> None:
        self.job = job
        self.values = values
        self.files = files

    def _change(self, key: str, token: Token, **changes: Any) -> None:
        places = updated(self.job.places, key, self.values.place(token))
        self.job = replace(self.job, places=places, **changes)

    def _mention(self, word: Token) -> int:
        if len(word) > LONGEST_NAME:
            message = f"identifier {quoted(word)}: it has more than {LONGEST_NAME} characters"
            raise NotAllowedError(message, self.values.place(word))
        if word not in self.job.names:
            self._change("name:" + word, word, names=(*self.job.names, str(word)))
        return self.job.names.index(word)

    def _file(self, token: Token) -> str:
        name = self.values.string(token, "a file name")
        self._change("file:" + name, token)
        return name

    def _overrule(self, name: str | None, place: Place | None) -> None:
        if name is not None and place is not None:
            self.job = replace(self.job, overruled=(*self.job.overruled, (name, place)))

    def _map(self, earlier: str | None, token: Token) -> str:
        file = self._file(token)
        if earlier not in (None, file):
            self._overrule(earlier, self.job.place_of_file(earlier or ""))
        return file

    def _options(
        self, keyword: Token, data: DataCommand | None, items: Any, is_locations: bool
    ) -> DataCommand:
        start = data or DataCommand(places={"": self.values.place(keyword)})
        return with_options(start, items, self.values, is_locations)

    def data(self, keyword: Token, word: Token | None, *items: Any) -> None:
        if word is None:
            data = self._options(keyword, self.job.locations, items, is_locations=True)
            self._change("locations", keyword, locations=data)
        else:
            number = self._mention(word)
            earlier = self.job.data.get(number)
            data = self._options(keyword, earlier, items, is_locations=False)
            if earlier is not None and _is_restated(earlier, data):
                self._overrule(earlier.file, earlier.place("file"))
            self.job = replace(self.job, data=updated(self.job.data, number, data))

    def area(self, keyword: Token, *items: Any) -> None:
        self._change("area", keyword, area=self._options(keyword, None, items, is_locations=False))

    def variogram(self, keyword: Token, first: Token, second: Token | None, *body: Any) -> None:
        a, b = sorted((self._mention(first), self._mention(second or first)))
        changes: dict[str, Any] = {"place": self.values.place(keyword)}
        for item in body:
            if not isinstance(item, Token):
                changes |= {"model": self.values.model(item), "automatic": ""}
            elif item.type == "AUTO":
                changes |= {"model": None, "automatic": str(item)}
            else:
                changes["files"] = (*changes.get("files", ()), self._file(item))
        self.job = self.job.with_variogram((a, b), **changes)

    def masks(self, keyword: Token, *names: Token) -> None:
        self._change("mask", keyword, masks=self.job.masks + tuple(map(self._file, names)))

    def edges(self, keyword: Token, *names: Token) -> None:
        self._change("edges", keyword, edges=self.job.edges + tuple(map(self._file, names)))

    def _mapped_variable(self, keyword: Token, word: Token | None) -> int:
        if word is None and not self.job.names:
            message = f"no variable yet for {keyword}; put a data command first"
            raise CommandError(message, self.values.place(keyword))
        return 0 if word is None else self._mention(word)

    def predictions(self, keyword: Token, word: Token | None, name: Token) -> None:
        number = self._mapped_variable(keyword, word)
        file = self._map(self.job.prediction_maps.get(number), name)
        self._change(
            "maps", keyword, prediction_maps=updated(self.job.prediction_maps, number, file)
        )

    def variances(self, keyword: Token, word: Token | None, name: Token) -> None:
        number = self._mapped_variable(keyword, word)
        self._covariance_map(keyword, number, number, name)

    def covariances(self, keyword: Token, first: Token, second: Token, name: Token) -> None:
        for word in (first, second):
            if word not in self.job.names:
                message = f"unknown variable {quoted(word)}{did_you_mean(word, self.job.names)}"
                raise CommandError(message, self.values.place(word))
        a, b = sorted((self._mention(first), self._mention(second)))
        self._covariance_map(keyword, a, b, name)

    def _covariance_map(self, keyword: Token, a: int, b: int, name: Token) -> None:
        file = self._map(self.job.covariance_maps.get((a, b)), name)
        maps = updated(self.job.covariance_maps, (a, b), file)
        self._change("maps", keyword, covariance_maps=maps)

    def summary(
        self, keyword: Token, word: Token | None, number: Token | None, name: Token | None
    ) -> None:
        place = self.values.place(keyword)
        example = _SUMMARY_PARAMETERS.get(keyword)
        if (number is None) != (example is None):
            form = f"{keyword}({word or 'a'}{'' if example is None else f', {example}'})"
            raise CommandError(f"{keyword} is written as in {form}", place)
        parameter = None if number is None else self.values.real(number, keyword)
        if keyword == "quantiles" and not 0 < (parameter or 0) < 1:
            message = f"quantiles: {number} is not between 0 and 1; write the 90% quantile as 0.9"
            raise NotAllowedError(message, place)
        variable = self._mapped_variable(keyword, word)
        file = None if name is None else self._file(name)
        summary = Summary(str(keyword), variable, parameter, file, place)
        if summary not in self.job.summaries:
            self.job = replace(self.job, summaries=(*self.job.summaries, summary))

    def blocksize(self, keyword: Token, *sizes: Any) -> None:
        block = dict(zip(("dx", "dy", "dz"), self.job.block or (0.0, 0.0, 0.0), strict=True))
        for word, number in (size.children for size in sizes):
            if word not in block:
                message = f"unknown size {quoted(word)}; a block has dx, dy and dz"
                raise CommandError(message, self.values.place(word))
            block[word] = self.values.value(number, options.SIZE, word)
        self._change("blocksize", keyword, block=tuple(block.values()))

    def bounds(self, keyword: Token, *tokens: Token) -> None:
        if tokens[0].type == "STRING":
            with located(self.values.place(tokens[0])):
                more = read_bounds(self._file(tokens[0]), self.files)
        else:
            more = [self.values.real(token, "bounds") for token in tokens]
        with located(self.values.place(keyword)):
            self._change("bounds", keyword, bounds=checked_bounds([*self.job.bounds, *more]))

    def marginals(self, keyword: Token, *tokens: Token) -> None:
        more = [
            self._file(t) if t.type == "STRING" else self.values.real(t, keyword) for t in tokens
        ]
        marginals = (*self.job.marginals, *more)
        if len(set(map(type, marginals))) > 1:
            raise CommandError("marginals are all numbers or all maps", self.values.place(keyword))
        self._change("marginals", keyword, marginals=marginals)

    def merge(self, keyword: Token, *sides: Any) -> None:
        first, second = (self._function(*side.children) for side in sides)
        self._change("merge", keyword, merges=(*self.job.merges, (first, second)))

    def _function(self, word: Token, index: Token | None = None) -> tuple[int, int]:
        names = self.job.names
        if word.type == "NUMBER":
            number = self.values.integer(word, "merge")
        else:
            number = names.index(word) if word in names else -1
        if not 0 <= number < len(names):
            message = f"merge: no variable {quoted(word)} is defined yet{did_you_mean(word, names)}"
            raise NotAllowedError(message, self.values.place(word))
        return number, self.values.value(index, options.COUNT, "merge") if index else 0

    def method(self, keyword: Token, word: Token) -> None:
        names = {method.spelling: name for name, method in NAMED_METHODS.items()}
        for spelling, name in names.items():
            if options.spells(spelling, word):
                return self._change("method", word, method=name)
        hint = (
            did_you_mean(word, names.values()) or f"; the methods are {', '.join(names.values())}"
        )
        raise CommandError(f"unknown method {quoted(word)}{hint}", self.values.place(word))

    def setting(self, word: Token, token: Token) -> None:
        option = self.values.option(word, options.options_of(Settings), "setting", options.COMMANDS)
        place = self.values.place(token)
        if word == "useed":
            value: Any = self._unsigned(token)
        else:
            value = self.values.value(token, option.kind, option.name)
        if option.field == "secure":
            if self.files.secure and not value:
                raise NotAllowedError("secure: secure mode cannot be turned off again", place)
            self.files.secure = bool(value)
        elif option.field == "block_nodes" and value < 2:
            raise RangeError("nblockdiscr: a block needs at least 2 nodes along each axis", place)
        elif option.field == "number_format" and not _ONE_REAL.fullmatch(value):
            message = f"format: {quoted(value)} is not one conversion for a real, such as '%.3f'"
            raise NotAllowedError(message, place)
        elif option.field in ("output", "results", "log_file", "plot_file", "zones"):
            self._change("file:" + value, token)
        self._change(
            option.field, word, settings=replace(self.job.settings, **{option.field: value})
        )

    def _unsigned(self, token: Token) -> int:
        if token.type != "UNSIGNED":
            raise CommandError(
                "useed takes digits and a U, as 4000000000U", self.values.place(token)
            )
        if float(token[:-1]) >= 2**32:
            raise RangeError(f"{quoted(token)} does not fit 32 bits", self.values.place(token))
        return int(float(token[:-1]))
