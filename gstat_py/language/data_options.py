"""The options of a `data` or `area` command."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from lark import Token

from gstat_py.data.variables import MONOMIALS, VARIANCE_FUNCTIONS
from gstat_py.errors import CommandError, did_you_mean, quoted
from gstat_py.language import options
from gstat_py.language.job import updated
from gstat_py.language.options import NO_INTERCEPT, Column, DataCommand, Monomial, Option
from gstat_py.language.values import Values


def with_options(
    data: DataCommand, items: Sequence[Any], values: Values, is_locations: bool
) -> DataCommand:
    """`data` with more options; later values win, and `X=` and the repeatable ones append."""
    table = options.options_of(DataCommand) + options.DATA_ALIASES
    for item in items:
        if isinstance(item, Token):
            field = "file"
            value = values.string(item, "a file name")
            word = item
        else:
            word, *given = item.children
            option = values.option(word, table, "data option")
            if option.field == "stratum" and not is_locations:
                raise CommandError("s= belongs in data(), with the locations", values.place(word))
            field = option.field
            value = _value(data, option, word, given, values)
        changes: dict[str, Any] = {field: value}
        data = replace(data, **changes, places=updated(data.places, field, values.place(word)))
    return data


def _value(data: DataCommand, option: Option, word: Token, given: list[Any], values: Values) -> Any:
    kind = option.kind
    name = option.name
    place = values.place(word)
    if not given:
        if kind != options.FLAG:
            raise CommandError(f"{name} needs a value: {name}=...", place)
        return not option.default
    tokens = given[0].children
    if (given[0].data == "reals") != (kind == options.REALS):
        form = "a list in brackets, as b=[1, 2]" if kind == options.REALS else "no list"
        raise CommandError(f"{name} takes {form}", place)
    if kind == options.REALS:
        return tuple(values.real(token, name) for token in tokens)
    if kind == options.TERMS:
        return _terms(data.terms, tokens, values)
    if len(tokens) > 1 or (kind == options.FLAG and name != "average"):
        raise CommandError(f"{name} takes {'no' if kind == options.FLAG else 'one'} value", place)
    if kind in options.REPEATED:
        return (*getattr(data, option.field), values.value(tokens[0], options.REPEATED[kind], name))
    if kind == options.REAL_OR_AUTO:
        return "auto" if tokens[0].strip("'\"") == "auto" else values.real(tokens[0], name)
    if name == "average":
        return bool(values.value(tokens[0], options.COUNT, name))
    if name == "d" and values.integer(tokens[0], name) > kind.highest:
        raise CommandError("d is 0, 1, 2 or 3", values.place(tokens[0]))
    value = values.value(tokens[0], kind, name)
    if name == "VarFunction" and value not in VARIANCE_FUNCTIONS:
        raise CommandError(f"VarFunction is one of {', '.join(VARIANCE_FUNCTIONS)}", place)
    return (value,) if name == "sk_mean" else value


def _terms(
    terms: tuple[Column | Monomial, ...], tokens: Sequence[Token], values: Values
) -> tuple[Column | Monomial, ...]:
    for token in tokens:
        term: Column | Monomial
        if token.type == "STRING":
            term = values.string(token, "X")
        elif token.type == "WORD":
            if token not in MONOMIALS:
                hint = did_you_mean(token, MONOMIALS)
                hint = hint or f"; a column's name goes in quotes: X='{token}'"
                raise CommandError(
                    f"unknown base function {quoted(token)}{hint}", values.place(token)
                )
            term = Monomial(str(token))
        else:
            term = values.integer(token, "X")
            if term < 1 and (terms or term != NO_INTERCEPT):
                message = "columns count from 1, and only the first entry of X may be -1"
                raise CommandError(message, values.place(token))
        terms = (*terms, term)
    return terms
