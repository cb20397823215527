"""The last step of a job: its finished outputs take their places, all of them or none."""

from __future__ import annotations

import os
import shutil
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from types import TracebackType

_WINDOWS = os.name == "nt"
_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
_PAUSES = (0.05, 0.1, 0.2, 0.4)  # seconds; on Windows a virus scanner holds a new file briefly


def name_beside(path: Path) -> Path:
    """A hidden name in the same folder that no file has."""
    return path.with_name(f".{path.name[:40]}.{os.urandom(6).hex()}.tmp")


def require_not_held(path: Path) -> None:
    """Raise the error that replacing a file would meet, if another program holds it open."""
    if _WINDOWS:
        _move(path, path)


def ignores_case(folder: Path) -> bool:
    """Whether names that differ in letter case alone are one file in this folder."""
    probe = name_beside(folder / "case")
    try:
        probe.touch(exist_ok=False)
    except OSError:
        return _WINDOWS
    try:
        return probe.with_name(probe.name.upper()).exists()
    finally:
        probe.unlink()


class Landing:
    """Use as a context: after an error or Ctrl-C within it, every change is taken back."""

    def __init__(self) -> None:
        self._undoing: list[Callable[[], object]] = []
        self._backups: list[Path] = []
        self._signals = ExitStack()
        self._received: list[int] = []

    def __enter__(self) -> Landing:
        self._received = self._signals.enter_context(_signals_put_off())
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        with self._signals:
            if kind is not None or self._received:
                for undo in reversed(self._undoing):
                    with suppress(OSError):  # then the backup stays, since it is the only copy
                        undo()
            else:
                for backup in self._backups:
                    with suppress(OSError):
                        backup.unlink()

    def replace(self, path: Path, staged: Path) -> None:
        """Move a finished file from beside `path` to it."""
        if os.path.lexists(path):
            with suppress(OSError):
                shutil.copymode(path, staged)
            self._back_up(path)
        else:
            self._undoing.append(path.unlink)
        _move(staged, path)

    def remove(self, path: Path) -> None:
        """Remove a file."""
        self._back_up(path)
        path.unlink(missing_ok=True)

    def append(self, path: Path, staged: Path) -> None:
        """Add the content of a finished file to `path`."""
        if path.exists():
            length = path.stat().st_size
            self._undoing.append(lambda: os.truncate(path, length))
        else:
            self._undoing.append(path.unlink)
        copy_content(staged, path, "ab")

    def overwrite(self, path: Path, staged: Path) -> None:
        """Give `path` the content of a finished file, where its folder cannot be written."""
        backup = name_beside(staged)

        def restore() -> None:
            copy_content(backup, path, "wb")
            backup.unlink()

        if os.access(path, os.R_OK):
            shutil.copyfile(path, backup)
            self._backups.append(backup)
            self._undoing.append(restore)
        copy_content(staged, path, "wb")

    def _back_up(self, path: Path) -> None:
        """A second link, if possible, so that the name is at no moment without a file."""
        backup = name_beside(path)

        def restore() -> None:
            if os.path.lexists(backup):
                _move(backup, path)
                backup.unlink(missing_ok=True)  # a move onto another link of the file leaves both

        self._backups.append(backup)
        self._undoing.append(restore)
        if not _WINDOWS:  # there, no link to a file that is held open could be removed again
            with suppress(OSError):
                os.link(path, backup, follow_symlinks=False)
                return
        _move(path, backup)


def copy_content(source: Path, target: Path, mode: str) -> None:
    """Write or append a file's bytes to another file, or to a device."""
    with source.open("rb") as content, target.open(mode) as file:
        shutil.copyfileobj(content, file)


def _move(source: Path, target: Path) -> None:
    for pause in _PAUSES if _WINDOWS else ():
        with suppress(PermissionError):
            os.replace(source, target)
            return
        time.sleep(pause)
    try:
        os.replace(source, target)
    except PermissionError as error:
        if not _WINDOWS:
            raise
        reason = "another program holds it open, or it is protected; close it there"
        raise PermissionError(error.errno, reason) from None


@contextmanager
def _signals_put_off() -> Iterator[list[int]]:
    """List the signals that would stop the program, and act on them at the end."""
    received: list[int] = []
    handlers = {}
    if threading.current_thread() is threading.main_thread():  # no other is interrupted
        for number in (getattr(signal, name) for name in _STOP_SIGNALS if hasattr(signal, name)):
            if signal.getsignal(number) in (signal.default_int_handler, signal.SIG_DFL):
                handlers[number] = signal.signal(number, lambda n, frame: received.append(n))
    try:
        yield received
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if received:
            signal.raise_signal(received[0])
