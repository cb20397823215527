"""The files of one job: special names, secure mode, and outputs that all land or none."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import TracebackType

from gstat_py.errors import (
    NoFileNameError,
    NotAllowedError,
    PipeReadError,
    PipeWriteError,
    ReadError,
    SecureModeError,
    WriteError,
    did_you_mean,
    quoted,
)
from gstat_py.formats import landing
from gstat_py.formats.text import decode, readings_of_printed

_NEVER_NAMED = (".aux.xml", ".cpg", ".dbf", ".prj", ".shx")  # they come with another file


def is_special(name: str) -> bool:
    """Whether a name stands for a stream, a pipe or an append."""
    return name == "-" or name.startswith(("|", ">"))


def is_stream(name: str) -> bool:
    """Whether an output is no file of its own, beside which others could lie."""
    return is_special(name) or _is_device(Path(name))


def write_stdout(content: bytes) -> None:
    """Write to standard output, after any text that waits there."""
    sys.stdout.flush()
    sys.stdout.buffer.write(content)
    sys.stdout.buffer.flush()


class Files:
    """Use as a context: outputs are held back, and put in place if it ends without an error."""

    def __init__(
        self,
        secure: bool = False,
        warn: Callable[[str], None] = lambda text: None,
        stdout: Callable[[bytes], None] = write_stdout,
    ) -> None:
        self.secure = secure
        self.warn = warn
        self.stdout = stdout
        self.beside: Path | None = None  # where inputs are sought that are not in this folder
        self.threads = 1  # that may compress an output
        # It gets the name and the path of each file that an output would replace, and may refuse.
        self.before_replacing: Callable[[str, Path, Files], None] | None = None
        self.written: list[str] = []
        self.notes: list[str] = []  # for the report, on inputs that have no part of it
        self._inputs: dict[tuple[int, int], str] = {}
        self._streams: dict[str, bytes] = {}
        self._claimed: dict[str, str] = {}
        self._staged: dict[str, tuple[str, Path]] = {}
        self._spellings: dict[str, list[str]] = {}  # the paths of outputs, by their lower case
        self._shared: dict[str, str] = {}
        self._discarded: list[Path] = []
        self._map_warnings: dict[str, dict[str, None]] = {}  # the names, by cause

    def __enter__(self) -> Files:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        try:
            if kind is None:
                self.commit()
        finally:
            for _, staged in self._staged.values():
                with suppress(OSError):
                    staged.unlink()
            self._staged.clear()

    def candidates(self, name: str) -> Iterator[Path]:
        """Where an input of this name may be, in order."""
        _check_name(name, ReadError)
        spellings = [name]
        with suppress(UnicodeError):  # a name saved in a Windows code page, like its command file
            spellings.append(os.fsdecode(name.encode("cp1252")))
        for spelling in dict.fromkeys(spellings):
            yield Path(spelling)
            if self.beside is not None and not os.path.isabs(spelling):
                yield self.beside / spelling

    def protect(self, path: Path) -> None:
        """Note an input, which no output may replace."""
        if os.path.isfile(path):
            status = path.stat()
            self._inputs[status.st_dev, status.st_ino] = str(path)

    def is_input(self, path: Path) -> bool:
        """Whether a file has been noted as an input, under any name."""
        if not os.path.isfile(path):
            return False
        status = path.stat()
        return (status.st_dev, status.st_ino) in self._inputs

    def protect_names(self, names: Iterable[str]) -> None:
        """Note inputs by their names, wherever they may be."""
        for name in names:
            for path in () if is_special(name) else self.candidates(name):
                self.protect(path)

    def read_bytes(self, name: str) -> bytes:
        """The content of a file, of standard input, or of a pipe."""
        if name.startswith(">"):
            raise NotAllowedError(f"{quoted(name)}: a name that starts with > can only be written")
        if is_special(name):
            if name not in self._streams:
                self._streams[name] = _read_stdin() if name == "-" else self._output_of(name[1:])
            return self._streams[name]
        for path in self.candidates(name):
            if os.path.exists(path):
                return self.read_path(path)
        raise self.not_found(name)

    def read_path(self, path: Path, size: int = -1, start: int = 0) -> bytes:
        """The content of a plain file, or `size` bytes of it from `start`."""
        if str(path) in self._streams:
            return self._streams[str(path)]
        try:
            with path.open("rb") as file:
                if start:
                    file.seek(start)
                content = file.read(size)
        except OSError as error:
            raise ReadError(f"{quoted(str(path))}: {_reason(error)}") from None
        if path.is_fifo():  # it cannot be read twice
            self._streams[str(path)] = content
        self.protect(path)
        return content

    def read_text(self, name: str) -> str:
        """The content as text."""
        return decode(self.read_bytes(name))

    def not_found(self, name: str) -> ReadError:
        """The error for an input that is nowhere."""
        nearby: list[str] = []
        for path in self.candidates(name):
            with suppress(OSError):
                nearby += [
                    str(Path(name).parent / other) for other in os.listdir(path.parent)[:2000]
                ]
        nearby = [other for other in nearby if not other.lower().endswith(_NEVER_NAMED)]
        where = "" if self.beside is None else ", here or beside the command file"
        return ReadError(
            f"{quoted(name)}: there is no such file{where}{did_you_mean(name, nearby)}"
        )

    def substitute(self, command: str) -> str:
        """What a command in backquotes prints, less one final newline."""
        printed = self._output_of(command).removesuffix(b"\n").removesuffix(b"\r")
        readings = readings_of_printed(printed)
        names = (text for text in readings if any(map(os.path.exists, self.candidates(text))))
        return next(names, readings[0]) if len(readings) > 1 else readings[0]

    def allow_shell(self, command: str) -> None:
        """Refuse a shell command in secure mode."""
        if self.secure:
            raise SecureModeError(f"the shell command {quoted(command.strip())} was not run")
        _check_name(command, ReadError)

    def _output_of(self, command: str) -> bytes:
        self.allow_shell(command)
        done = subprocess.run(command, shell=True, stdout=subprocess.PIPE, check=False)
        if done.returncode:
            raise PipeReadError(f"{quoted(command.strip())} failed with status {done.returncode}")
        return done.stdout

    def claim(self, name: str, purpose: str = "") -> None:
        """Check now that an output can be written later. One file serves one `purpose`."""
        if name.startswith("|"):
            self.allow_shell(name[1:])
        elif name != "-":
            path = _target(name)
            if not name.startswith(">") and not _is_device(path):
                self._refuse_loss(name, path, purpose)
            with _writing(name):
                if path.is_dir():
                    raise IsADirectoryError(0, "it is a folder")
                if path.exists() and not os.access(path, os.W_OK):
                    raise PermissionError(0, "it is read-only")
                if not path.exists():
                    _create_beside(path).unlink()
                elif not name.startswith(">") and not _is_device(path):
                    landing.require_not_held(path)

    def _refuse_loss(self, name: str, path: Path, purpose: str) -> None:
        if self.is_input(path):
            raise NotAllowedError(
                f"output {quoted(name)}: it would overwrite an input of this job; choose "
                "another name"
            )
        if self.before_replacing is not None and os.path.isfile(path):
            self.before_replacing(name, path, self)
        key = self._key(name)
        if purpose and (other := self._claimed.setdefault(key, purpose)) != purpose:
            note = "" if key == str(path) else ", since letter case does not count here"
            raise NotAllowedError(
                f"output {quoted(name)}: both {other} and {purpose} would go there{note}; give "
                "each its own name"
            )

    def _key(self, name: str) -> str:
        """What all names of one output have in common."""
        if is_special(name):
            return name
        path = _target(name)
        folded = unicodedata.normalize("NFC", str(path)).lower()
        spellings = self._spellings.setdefault(folded, [])
        if str(path) not in spellings:
            if spellings and landing.ignores_case(path.parent):
                return spellings[0]
            spellings.append(str(path))
        return str(path)

    def write(self, name: str, chunks: Iterable[bytes | str]) -> None:
        """Add to an output."""
        encoded = (
            c.encode("utf-8", "surrogateescape") if isinstance(c, str) else c for c in chunks
        )
        with _writing(name):
            if name == "-":
                for chunk in encoded:
                    self.stdout(chunk)
                return
            key = self._key(name)
            if key not in self._staged:
                self.claim(name)
                self._staged[key] = name, _stage(name)
            with self._staged[key][1].open("ab") as file:
                file.writelines(encoded)

    def write_once(self, name: str, chunks: Iterable[bytes | str]) -> None:
        """Write a whole file, of which no other output may be a part."""
        if not is_stream(name) and self.writes(name):
            raise NotAllowedError(
                f"output {quoted(name)}: two outputs would share this file; give them names that "
                "differ in more than their ending or letter case"
            )
        self.write(name, chunks)

    def writes(self, name: str) -> bool:
        """Whether something has been written to this output."""
        return self._key(name) in self._staged

    def share(self, name: str, text: str) -> bool:
        """Write a small file that several outputs need, and say whether it could get this text."""
        key = self._key(name)
        if key not in self._staged and key not in self._claimed:
            self.write(name, [text])
            self._shared[key] = text
        return self._shared.get(key) == text

    def withdraw(self, name: str) -> None:
        """Forget what has been written to an output, which then stays as it was."""
        if (entry := self._staged.pop(self._key(name), None)) is not None:
            entry[1].unlink()

    def discard(self, name: str) -> None:
        """Remove a file when the outputs land, unless it is an input or one of them."""
        if os.path.isfile(name):
            self._discarded.append(Path(name))

    def warn_of_map(self, name: str, cause: str) -> None:
        """Warn at the end, once for all the maps that have this cause."""
        self._map_warnings.setdefault(cause, {})[name] = None

    def commit(self) -> None:
        """Put all outputs in place. Pipes and devices go first, as they cannot be taken back."""
        for cause, names in self._map_warnings.items():
            more = f" (and {len(names) - 1} more)" if len(names) > 1 else ""
            self.warn(f"map {quoted(next(iter(names)))}{more}: {cause}")
        self._map_warnings.clear()
        outputs = sorted(self._staged.values(), key=lambda entry: entry[0][0] != "|")
        plain = []
        for name, staged in outputs:
            with _writing(name):
                if name.startswith("|"):
                    self._feed(name[1:], staged)
                elif _is_device(path := _target(name)):
                    landing.copy_content(staged, path, "ab")
                else:
                    plain.append((name, path, staged))
        with landing.Landing() as changes:
            for path in self._discarded:
                outdated = self._key(str(path)) not in self._staged and not self.is_input(path)
                if outdated and os.path.lexists(path):
                    with _writing(str(path)):
                        changes.remove(path)
            for name, path, staged in plain:
                with _writing(name):
                    if name.startswith(">"):
                        changes.append(path, staged)
                    elif staged.suffix == ".spool":
                        changes.overwrite(path, staged)
                    else:
                        changes.replace(path, staged)
        self.written += [name for name, _ in outputs]

    def _feed(self, command: str, staged: Path) -> None:
        self.allow_shell(command)
        sys.stdout.flush()
        with staged.open("rb") as content:
            status = subprocess.run(command, shell=True, stdin=content, check=False).returncode
        if status:
            raise PipeWriteError(f"{quoted(command.strip())} failed with status {status}")


def _read_stdin() -> bytes:
    try:
        return sys.stdin.buffer.read()
    except (OSError, AttributeError):
        raise ReadError("'-': standard input is closed") from None


def _check_name(name: str, problem: type[ReadError] | type[WriteError]) -> None:
    if not name.strip():
        raise NoFileNameError("the name is empty")
    if "\0" in name:
        raise problem(f"{quoted(name)}: a name cannot hold a null character")


def _target(name: str) -> Path:
    """The file that an output name leads to, through any links."""
    plain = name[1:].lstrip() if name.startswith(">") else name
    _check_name(plain, WriteError)
    return Path(plain if _is_device(Path(plain)) else os.path.realpath(plain))


def _is_device(path: Path) -> bool:
    if str(path).startswith(("/dev/std", "/dev/fd/", "/proc/self/fd/")):
        return True
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def _create_beside(path: Path) -> Path:
    staged = landing.name_beside(path)
    staged.touch(exist_ok=False)
    return staged


def _stage(name: str) -> Path:
    if not is_special(name) and not _is_device(path := _target(name)):
        with suppress(PermissionError):  # a writable file in a folder that is not
            return _create_beside(path)
    handle, spool = tempfile.mkstemp(prefix="gstat-py-", suffix=".spool")
    os.close(handle)
    return Path(spool)


def _reason(error: OSError) -> str:
    return (error.strerror or str(error)).lower()


@contextmanager
def _writing(name: str) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise WriteError(f"{quoted(name)}: its folder does not exist; make it first") from None
    except OSError as error:
        if name == "-" and isinstance(error, BrokenPipeError):
            raise
        raise WriteError(f"{quoted(name)}: {_reason(error)}") from None
