"""Keeps the code that Python would compile anew at every start of the program.

That is the methods which `dataclasses` writes for each class and the programs of regular
expressions, together a third of a short job, and our own modules where Python stores no bytecode
for them. Only the program does this, since it owns its process. The Python API does not.
"""

from __future__ import annotations

import marshal
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.machinery import SOURCE_SUFFIXES, FileFinder, SourceFileLoader
from importlib.util import source_hash
from types import CodeType
from typing import Any, TypeAlias

from gstat_py.cache import entry_name, fetch, keep
from gstat_py.version import VERSION

Pieces: TypeAlias = dict[object, bytes]  # by its source, marshalled code

_PACKAGE = os.path.dirname(os.path.dirname(__file__))
_FEWEST_NEW_PIECES = (
    5  # a few patterns of libraries differ in every run, as the order of a set does
)
_LARGEST_ENTRY = 2**21  # bytes, which every start reads; a job needs under half of this


@contextmanager
def kept_bytecode() -> Iterator[None]:
    """A context that takes compiled code from the cache, and adds to it."""
    if sys.dont_write_bytecode or not os.access(_PACKAGE, os.W_OK):
        sys.path_hooks.insert(0, _find_our_modules)
        for folder in [folder for folder in sys.path_importer_cache if _is_ours(folder)]:
            del sys.path_importer_cache[folder]
    with _kept_pieces() as pieces:
        _shorten_patterns(pieces)
        _shorten_dataclasses(pieces)
        yield


@contextmanager
def _kept_pieces() -> Iterator[Pieces]:
    """They are small and many, so they share one entry."""
    entry = entry_name("pieces", VERSION, sys.version, sys.flags.optimize)
    kept = fetch(entry)
    pieces: Pieces = marshal.loads(kept) if kept else {}
    count = len(pieces)
    yield pieces
    if len(pieces) - count >= _FEWEST_NEW_PIECES:
        content = marshal.dumps(pieces)
        # An entry that has grown too large is emptied, and later runs put back what they need.
        keep(entry, content if len(content) <= _LARGEST_ENTRY else marshal.dumps({}))


def _shorten_dataclasses(pieces: Pieces) -> None:
    import dataclasses

    def execute(text: str, *namespaces: Any, **options: Any) -> None:
        if text not in pieces:
            pieces[text] = marshal.dumps(compile(text, "<string>", "exec", dont_inherit=True))
        exec(marshal.loads(pieces[text]), *namespaces, **options)

    # This hides the built-in from that module alone, and does no harm if it is never called.
    vars(dataclasses)["exec"] = execute


def _shorten_patterns(pieces: Pieces) -> None:
    """This rests on internals of `re`, so a program is kept only if it gives an equal pattern."""
    compiler: Any = getattr(re, "_compiler", None)
    compile_anew: Any = getattr(compiler, "compile", None)

    def compile_pattern(text: str | bytes, flags: int = 0) -> re.Pattern[Any]:
        key = (text, int(flags))
        if key in pieces:
            return compiler._sre.compile(text, *marshal.loads(pieces[key]))
        pattern = compile_anew(text, flags)
        with suppress(Exception):
            code = compiler._code(compiler._parser.parse(text, flags), flags)
            numbers = dict(pattern.groupindex)
            by_number = {number: name for name, number in numbers.items()}
            names = tuple(map(by_number.get, range(pattern.groups + 1)))
            program = (pattern.flags, list(map(int, code)), pattern.groups, numbers, names)
            if compiler._sre.compile(text, *program) == pattern:
                marshal.dumps(key)  # it refuses a subclass of str
                pieces[key] = marshal.dumps(program)
        return pattern

    if compile_anew is not None:
        compiler.compile = compile_pattern


class _Loader(SourceFileLoader):
    """Python asks it to compile a module only if it finds no bytecode of its own."""

    def source_to_code(self, data: Any, path: Any, *more: Any, **options: Any) -> CodeType:  # type: ignore[override]
        entry = entry_name("module", path, sys.flags.optimize)
        stamp = source_hash(data)
        kept = fetch(entry)
        if kept and kept.startswith(stamp):
            return marshal.loads(kept.removeprefix(stamp))
        code = super().source_to_code(data, path, *more, **options)
        keep(entry, stamp + marshal.dumps(code))
        return code


def _find_our_modules(folder: str) -> FileFinder:
    if not _is_ours(folder):
        raise ImportError  # which leaves the folder to the next hook
    return FileFinder(folder, (_Loader, SOURCE_SUFFIXES))


def _is_ours(folder: str) -> bool:
    return f"{folder}{os.sep}".startswith(_PACKAGE + os.sep) and os.path.isdir(folder)
