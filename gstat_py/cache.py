"""What is kept between runs to start fast: machine code, and the tables of the grammar.

An entry is one file with a short name, since Windows limits a path to 260 characters. It starts
with a checksum, so that a damaged entry counts as missing.
"""

from __future__ import annotations

import os
import stat
from collections.abc import Iterator
from contextlib import suppress
from importlib.util import source_hash
from pathlib import Path

_CHECKSUM_SIZE = len(source_hash(b""))


def entry_name(kind: str, *key: object) -> str:
    """A name that changes with anything in `key`, and with the version of Python."""
    return f"{kind}-{source_hash(ascii(key).encode()).hex()}"


def fetch(name: str) -> bytes | None:
    """What was kept under this name, if it is still whole.

    Folders that cannot be written are read too, as in a container that was built with a warm
    cache. The search ends at the folder where `keep` would put the entry.
    """
    for folder in _folders():
        with suppress(OSError):
            kept = (folder / name).read_bytes()
            content = kept[_CHECKSUM_SIZE:]
            if source_hash(content) == kept[:_CHECKSUM_SIZE]:
                return content
        if _write(folder, None, b"?"):
            break
    return None


def keep(name: str, content: bytes) -> None:
    """Keep it if that is possible. Runs side by side may do so at once."""
    for folder in _folders():
        if _write(folder, name, source_hash(content) + content):
            break


def _write(folder: Path, name: str | None, content: bytes) -> bool:
    """Whether the file could be written. Without a name it is only tried."""
    # Not with tempfile, which on Windows tries 2**31 names in a folder that refuses them all.
    draft = folder / f"draft-{os.urandom(8).hex()}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(content)
        if name is not None:
            draft.replace(folder / name)
    except OSError:
        return False
    finally:
        with suppress(OSError):
            draft.unlink()
    return True


def _folders() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, "gstat-py")
    # Not within the package: pip would leave that folder behind, to shadow a later install.
    yield Path(__file__).parents[1] / "__pycache__" / "gstat-py"
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    if os.path.isabs(user := home or os.path.expanduser("~/.cache")):
        yield Path(user, "gstat-py")
    if hasattr(os, "getuid") and (private := _private_folder()):
        yield private


def _private_folder() -> Path | None:
    """The cache holds code that we run, so in a shared place it must be ours alone."""
    import tempfile

    try:
        folder = Path(tempfile.gettempdir(), f"gstat-py-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
    except OSError:
        return None
    is_ours = stat.S_ISDIR(status.st_mode) and status.st_uid == os.getuid()
    return folder if is_ours and not status.st_mode & 0o77 else None
