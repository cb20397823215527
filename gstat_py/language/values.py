"""Tokens to checked values: numbers, strings, options and models."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Any

from lark import Token

from gstat_py.errors import CommandError, NotAllowedError, RangeError, did_you_mean, located, quoted
from gstat_py.formats.files import Files
from gstat_py.language.options import Option, ValueType, spells
from gstat_py.language.syntax import Source
from gstat_py.models.model import Anisotropy, Model, Term
from gstat_py.models.shapes import SHAPES

_INTEGER = re.compile(r"[-+]?[0-9]+")


class Values:
    """Reads the tokens of one source."""

    def __init__(self, source: Source, files: Files | None = None) -> None:
        self.place = source.place
        self.files = files

    def integer(self, token: Token, name: str) -> int:
        """A whole number of 32 bits."""
        if token.type != "NUMBER" or not _INTEGER.fullmatch(token):
            raise CommandError(
                f"{name} takes a whole number, not {quoted(token)}", self.place(token)
            )
        if not -(2**31) <= float(token) < 2**31:
            hint = "a seed goes in useed=...U" if name == "seed" else "a real takes a decimal point"
            raise RangeError(f"{quoted(token)} does not fit 32 bits; {hint}", self.place(token))
        return int(float(token))

    def real(self, token: Token, name: str) -> float:
        """A finite number."""
        if token.type != "NUMBER":
            raise CommandError(f"{name} takes a number, not {quoted(token)}", self.place(token))
        if _INTEGER.fullmatch(token):
            return float(self.integer(token, name))
        if not math.isfinite(float(token)):
            raise RangeError(f"{quoted(token)} is too large a number", self.place(token))
        return float(token)

    def string(self, token: Token, name: str) -> str:
        """The text between quotes, or what the command between backquotes prints."""
        if token.type != "STRING":
            raise CommandError(f"{name} takes a string in quotes, not {token}", self.place(token))
        if token[0] != "`":
            return token[1:-1]
        assert self.files is not None
        with located(self.place(token)):
            return self.files.substitute(token[1:-1])

    def value(self, token: Token, kind: ValueType, name: str) -> Any:
        """A value of a kind that takes one token."""
        if kind.choices and (token.type != "STRING" or token[1:-1] not in kind.choices):
            raise NotAllowedError(f"{name}: it is {kind}, in quotes", self.place(token))
        if kind.type == "string" or (kind.type == "column" and token.type == "STRING"):
            return self.string(token, name)
        if kind.type == "column" and token.type == "WORD":
            message = f"{name} takes a column number, or a name in quotes: {name}='{token}'"
            raise CommandError(message, self.place(token))
        number = self.real(token, name) if kind.type == "real" else self.integer(token, name)
        if not kind.allows(number):
            raise NotAllowedError(
                f"{name}: {token} is not a {kind}".replace("a int", "an int"), self.place(token)
            )
        return number

    def option(
        self, token: Token, table: Sequence[Option], what: str, others: Sequence[str] = ()
    ) -> Option:
        """The row that a word names."""
        for option in table:
            if any(spells(spelling, token) for spelling in option.spellings):
                return option
        hint = did_you_mean(token, [*others, *(option.name for option in table)])
        if not hint and "." in token:
            hint = "; file names go in quotes"
        raise CommandError(f"unknown {what} {quoted(token)}{hint}", self.place(token))

    def model(self, tree: Any) -> Model:
        """A variogram model."""
        return Model(tuple(self._term(*term.children) for term in tree.children))

    def _term(self, sign: Any, before: Any, number: Token, after: Any, shape: Any) -> Term:
        sill = self.real(number, "a sill") * (-1 if sign == "-" else 1)
        if shape is None:
            return Term(sill, "Int", fixed_sill=bool(before or after))
        word, fixed, *tokens = shape.children
        name = word[:3].capitalize()
        if name not in SHAPES:
            hint = did_you_mean(name, SHAPES) or f"; the models are {', '.join(SHAPES)}"
            raise CommandError(f"unknown variogram model {quoted(word)}{hint}", self.place(word))
        reach, *rest = [self.real(token, name) for token in tokens] or [0.0]
        if len(rest) not in (0, 1, 2, 3, 5, 6):
            raise CommandError(
                f"{name} takes a range, then perhaps a shape parameter, then perhaps 2 "
                "or 5 numbers "
                "for anisotropy",
                self.place(word),
            )
        gives_kappa = len(rest) in (1, 3, 6)
        kappa = rest.pop(0) if gives_kappa else 0.5
        is_surplus = gives_kappa and not SHAPES[name].has_kappa
        if len(rest) == 2:
            rest = [rest[0], 0, 0, rest[1], 1]
        with located(self.place(word)):
            return Term(
                sill,
                name,
                reach,
                kappa if SHAPES[name].has_kappa or kappa <= 0 else 0.5,
                Anisotropy(*rest) if rest else None,
                bool(before or after),
                bool(fixed and reach),
                surplus=kappa if is_surplus else None,
            )


def parse_model(text: str) -> Model:
    """A model from gstat's notation.

    Parameters
    ----------
    text : str
        Such as "0.1 Nug(0) + 0.9 Sph(300)".

    Returns
    -------
    Model
    """
    if not isinstance(text, str):
        raise NotAllowedError(f"text: give one such as '1 Sph(300)', not {type(text).__name__}")
    source = Source(text.strip().removesuffix(";"), "model")
    return Values(source).model(source.parse("model"))
