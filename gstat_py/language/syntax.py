"""Text to a syntax tree, with errors that say what was expected."""

from __future__ import annotations

import io
import re
from functools import cache
from pathlib import Path

import lark
from lark import Lark, Token, Tree
from lark.exceptions import UnexpectedCharacters, UnexpectedInput, UnexpectedToken

from gstat_py.cache import entry_name, fetch, keep
from gstat_py.errors import CommandError, Place, did_you_mean, quoted
from gstat_py.language.options import COMMANDS, Settings, options_of, spells

_TYPOGRAPHIC = "‘’‚‛“”„‟«»‹›´′″"
_TERMINALS = {
    "WORD": "a name", "NUMBER": "a number", "STRING": "a quoted string", "SEMICOLON": "';'",
    "COMMA": "','", "COLON": "':'", "EQUAL": "'='", "LPAR": "'('", "RPAR": "')'", "RSQB": "']'",
    "_WITH": "'with'", "AUTO": "'auto' or 'reml'",
}  # fmt: skip


@cache
def _parser() -> Lark:
    # The grammar is within an installed package, and beside the package in a checkout.
    paths = (folder / "grammar" / "gstat.lark" for folder in Path(__file__).resolve().parents[1:3])
    grammar = next(filter(Path.is_file, paths)).read_text(encoding="utf-8")
    # Building the tables takes a tenth of a short job, so they are kept beside the kernels.
    name = entry_name("grammar", lark.__version__, grammar)
    if kept := fetch(name):
        return Lark.load(io.BytesIO(kept))
    parser = Lark(grammar, parser="lalr", start=["start", "model"], maybe_placeholders=True)
    parser.save(tables := io.BytesIO())
    keep(name, tables.getvalue())
    return parser


def is_word(text: str) -> bool:
    """Whether a text is one word of the language."""
    return bool(re.fullmatch(_parser().get_terminal("WORD").pattern.to_regexp(), text))


class Source:
    """A text in the command language, and its name in messages."""

    def __init__(self, text: str, name: str) -> None:
        self.text = re.sub(r"\r+\n|\r", "\n", text)
        self.name = name
        self.lines = self.text.split("\n")

    def place(self, token: Token) -> Place:
        """Where a token stands."""
        return self._place(token.line or 1, token.column or 1, len(token))

    def _place(self, line: int, column: int, width: int) -> Place:
        return Place(self.name, line, column, self.lines[line - 1], max(width, 1))

    def parse(self, start: str = "start") -> Tree[Token]:
        """The tree of a whole command file, or of a `model`."""
        try:
            return _parser().parse(self.text, start=start)
        except UnexpectedInput as error:
            raise self._explain(error) from None

    def _explain(self, error: UnexpectedInput) -> CommandError:
        if isinstance(error, UnexpectedCharacters):
            cause = _about_character(self.text[error.pos_in_stream :])
            return CommandError(cause, self._place(error.line, error.column, 1))
        assert isinstance(error, UnexpectedToken)
        token = error.token
        stack = error.interactive_parser.parser_state.value_stack
        opening = [item for item in stack if not str(getattr(item, "data", "")).startswith("__")]
        if opening and isinstance(first := opening[0], Token) and first.type == "WORD":
            settings = options_of(Settings)
            if not any(spells(s, first) for option in settings for s in option.spellings):
                hint = did_you_mean(first, [*COMMANDS, *(option.name for option in settings)])
                return CommandError(f"unknown command {quoted(first)}{hint}", self.place(first))
        accepted = error.accepts or error.expected
        wanted = [text for name, text in _TERMINALS.items() if name in accepted]
        expected = "a command" if "DATA" in accepted else " or ".join(wanted) or "the end"
        if token.type == "$END":
            ending = "a ';' is missing at the end" if "SEMICOLON" in accepted else ""
            return CommandError(
                ending or f"the text ends where {expected} is due", self.place(token)
            )
        hint = ""
        if "SEMICOLON" in accepted and not self.lines[token.line - 1][: token.column - 1].strip():
            hint = "; is a ';' missing at the end of the command before?"
        elif self.text[token.end_pos :].lstrip().startswith("(") and "NUMBER" in accepted:
            hint = f"; a model term starts with its sill, as in 1 {token}(...)"
        elif "STRING" in accepted and re.search(r"[./]", token) and not token[0].isdigit():
            hint = "; file names go in quotes"
        return CommandError(
            f"found {quoted(token)} where {expected} is due{hint}", self.place(token)
        )


def _about_character(rest: str) -> str:
    if rest[0] in _TYPOGRAPHIC:
        return (
            f"{rest[0]} is a typographic quote, as copied from a PDF or a word processor; "
            "type a straight ' instead"
        )
    if rest[0] in "−–—":
        return f"{rest[0]} is a typographic dash; type a plain - instead"
    if rest[0] in "'\"`":
        if rest[1:2] == rest[0]:
            return "a string cannot be empty"
        if any(quote in rest.partition("\n")[0] for quote in _TYPOGRAPHIC):
            return f"this string ends in a typographic quote; type a straight {rest[0]} instead"
        return f"this string has no closing {rest[0]} on its line"
    return f"unexpected character {rest[0]!r}" + (
        "" if rest[0].isprintable() else "; is this a text file?"
    )
