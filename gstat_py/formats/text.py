"""Bytes to text, and text to numbers, however the file was saved."""

from __future__ import annotations

import codecs
import math
import os
import re
import sys
from contextlib import suppress

from gstat_py.errors import NotIntegerError, NotRealError, Place, RangeError, quoted

NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
INTEGER = re.compile(r"[-+]?[0-9]{1,18}")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# ASCII is listed too, since `str.translate` is slow on what a table lacks.
_ESCAPED_BYTES = {
    byte if byte < 128 else 0xDC00 + byte: character
    for byte, character in enumerate(bytes(range(256)).decode("cp1252", "replace"))
}


def decode(content: bytes) -> str:
    """UTF-8, UTF-16 or else Windows-1252, without byte-order marks or a final Ctrl-Z."""
    return _decode(content).replace("\ufeff", "").rstrip("\x1a")


def _decode(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding, "replace")
    head = content[:2000]
    even = head[::2].count(0)
    odd = head[1::2].count(0)
    if max(even, odd) > 0.35 * len(head) and min(even, odd) <= 0.02 * len(head):
        return content.decode("utf-16-le" if odd > even else "utf-16-be", "replace")
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        # Byte by byte, for files that were edited in both encodings
        return content.decode("utf-8", "surrogateescape").translate(_ESCAPED_BYTES)


def readings_of_printed(content: bytes) -> list[str]:
    """What a shell command may have meant by its output, the likeliest first.

    On Windows the shell prints in the code page of the console, older programs in that of the
    system, and newer ones in UTF-8.
    """
    if sys.platform != "win32":
        return [os.fsdecode(content)]
    with suppress(UnicodeDecodeError):
        return [content.decode("utf-8")]
    import ctypes

    page = ctypes.windll.kernel32.GetConsoleOutputCP()  # 0 if there is no console
    return [content.decode(name, "replace") for name in (f"cp{page}" if page else "oem", "mbcs")]


def split_lines(text: str) -> list[str]:
    """The lines of a text with LF, CRLF or CR."""
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.split("\n")


def fields(line: str) -> list[str]:
    """What stands between runs of blanks, tabs and commas."""
    return line.replace(",", " ").split()


def read_real(word: str, place: Place | None = None, what: str = "") -> float:
    """A finite number."""
    if not NUMBER.fullmatch(word):
        raise NotRealError(f"{quoted(word)}{what}", place)
    if not math.isfinite(float(word)):
        raise RangeError(f"{quoted(word)} is too large a number", place)
    return float(word)


def read_integer(word: str, place: Place | None = None, what: str = "") -> int:
    """A whole number."""
    if not INTEGER.fullmatch(word):
        raise NotIntegerError(f"{quoted(word)}{what}", place)
    return int(word)
