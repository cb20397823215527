"""The files of one job: special names, secure mode, and outputs that all land or none."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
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
from gstat_py.formats.text import decode


def is_special(name: str) -> bool:
    """Whether a name stands for a stream, a pipe or an append."""
    return name == "-" or name.startswith(("|", ">"))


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
        self.written: list[str] = []
        self._inputs: dict[tuple[int, int], str] = {}
        self._streams: dict[str, bytes] = {}
        self._claimed: dict[str, str] = {}
        self._staged: dict[str, tuple[str, Path]] = {}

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
        where = "" if self.beside is None else ", here or beside the command file"
        return ReadError(
            f"{quoted(name)}: there is no such file{where}{did_you_mean(name, nearby)}"
        )

    def substitute(self, command: str) -> str:
        """What a command in backquotes prints, less one final newline."""
        return os.fsdecode(self._output_of(command)).removesuffix("\n").removesuffix("\r")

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

    def _refuse_loss(self, name: str, path: Path, purpose: str) -> None:
        if os.path.isfile(path) and ((status := path.stat()).st_dev, status.st_ino) in self._inputs:
            raise NotAllowedError(
                f"output {quoted(name)}: it would overwrite an input of this job; choose "
                "another name"
            )
        if purpose and (other := self._claimed.setdefault(str(path), purpose)) != purpose:
            raise NotAllowedError(
                f"output {quoted(name)}: both {other} and {purpose} would go there; give each "
                "its own name"
            )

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
            key = name if is_special(name) else str(_target(name))
            if key not in self._staged:
                self.claim(name)
                self._staged[key] = name, _stage(name)
            with self._staged[key][1].open("ab") as file:
                file.writelines(encoded)

    def commit(self) -> None:
        """Put all outputs in place; pipes first, since they may still go wrong."""
        for name, staged in sorted(self._staged.values(), key=lambda entry: entry[0][0] != "|"):
            with _writing(name):
                if name.startswith("|"):
                    self._feed(name[1:], staged)
                else:
                    _put_in_place(name, staged)
            self.written.append(name)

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
    staged = path.with_name(f".{path.name[:40]}.{os.urandom(6).hex()}.tmp")
    staged.touch(exist_ok=False)
    return staged


def _stage(name: str) -> Path:
    if not is_special(name) and not _is_device(path := _target(name)):
        with suppress(PermissionError):  # a writable file in a folder that is not
            return _create_beside(path)
    handle, spool = tempfile.mkstemp(prefix="gstat-py-", suffix=".spool")
    os.close(handle)
    return Path(spool)


def _put_in_place(name: str, staged: Path) -> None:
    path = _target(name)
    if staged.suffix == ".spool":
        mode = "ab" if name.startswith(">") or _is_device(path) else "wb"
        with staged.open("rb") as content, path.open(mode) as file:
            shutil.copyfileobj(content, file)
        return
    with suppress(OSError):
        shutil.copymode(path, staged)
    os.replace(staged, path)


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
