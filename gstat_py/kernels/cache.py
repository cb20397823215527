"""Where machine code is kept between runs."""

from __future__ import annotations

import hashlib
import os
import stat
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path


def fetch(name: str) -> bytes | None:
    """What was kept under this name, if it is still whole."""
    with suppress(OSError):
        content = Path(cache_folder(), name).read_bytes() if cache_folder() else b""
        if hashlib.sha256(content[32:]).digest() == content[:32]:
            return content[32:]
    return None


def keep(name: str, content: bytes) -> None:
    """Keep it if that is possible. Runs side by side may do so at once."""
    if cache_folder():
        draft = Path(cache_folder(), f"{name}.{os.urandom(6).hex()}")
        with suppress(OSError):
            try:
                draft.write_bytes(hashlib.sha256(content).digest() + content)
                draft.replace(draft.with_name(name))
            finally:
                draft.unlink(missing_ok=True)


@cache
def cache_folder() -> str:
    """The first usable folder, or nothing. Its name changes with the source of any kernel."""
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    name = "kernels-" + hashlib.sha256(sources).hexdigest()[:16]
    for parent in _cache_parents():
        try:
            (parent / name).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=parent / name).close()
        except OSError:
            continue
        return str(parent / name)
    return ""


def _cache_parents() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    # Not within the package: pip would leave that folder behind, to shadow a later install.
    yield Path(__file__).parents[2] / "__pycache__" / "gstat-py"
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    if os.path.isabs(user := home or os.path.expanduser("~/.cache")):
        yield Path(user, "gstat-py")
    if hasattr(os, "getuid"):
        # The cache holds code that we run, so in a shared place it must be ours alone.
        try:
            private = Path(tempfile.gettempdir(), f"gstat-py-{os.getuid()}")
            private.mkdir(mode=0o700, exist_ok=True)
            status = private.lstat()
        except OSError:
            return
        if (
            stat.S_ISDIR(status.st_mode)
            and status.st_uid == os.getuid()
            and not status.st_mode & 0o77
        ):
            yield private
