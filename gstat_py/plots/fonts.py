"""Installed fonts that have the characters of a text, and lines that fit a width."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import cache, cached_property
from pathlib import Path

from gstat_py.errors import printable, quoted
from gstat_py.plots.saving import load_matplotlib

_BOX = "□"  # stands for a character that no font has
_STYLED = re.compile("bold|italic|oblique|light|thin|black|medium|condensed|mono|serif")
_PLACEHOLDERS = re.compile("last ?resort|blank")  # fonts that claim every character


@cache
def usual_font() -> str:
    """The file of the one that comes with matplotlib. It has Latin, Greek and Cyrillic."""
    load_matplotlib()
    import matplotlib

    return str(Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"))


@cache
def installed_fonts() -> tuple[str, ...]:
    """Their files, with the plain ones first. matplotlib's own list may be older than they are."""
    from matplotlib.font_manager import findSystemFonts

    names = {path: Path(path).name.lower() for path in findSystemFonts()}
    real = [path for path, name in names.items() if not _PLACEHOLDERS.search(name)]
    return tuple(sorted(real, key=lambda path: (len(_STYLED.findall(names[path])), names[path])))


@cache
def _characters_of(path: str) -> frozenset[int]:
    from matplotlib.ft2font import FT2Font

    try:
        font = FT2Font(path)
        return frozenset(font.get_charmap() if font.scalable else ())
    except (OSError, RuntimeError, ValueError):  # a damaged font has none
        return frozenset()


class Fonts:
    """Chooses those of one picture, and remembers the characters that none has."""

    def __init__(self) -> None:
        self._lacking: list[str] = []

    @cached_property
    def files(self) -> list[str]:
        """Those in use."""
        return [usual_font()]

    def file_for(self, character: str) -> str | None:
        """A font that has it; one that is in use already if possible."""
        code = ord(character)
        for path in self.files:
            if code in _characters_of(path):
                return path
        for path in installed_fonts():
            if code in _characters_of(path):
                self.files.append(path)
                return path
        return None

    def drawable(self, text: str) -> str:
        """The text on one line, with a box for each character that no font has."""
        text = printable(" ".join(unicodedata.normalize("NFC", text).split()))
        lacking = [c for c in dict.fromkeys(text) if not c.isascii() and not self.file_for(c)]
        self._lacking += lacking
        return "".join(_BOX if character in lacking else character for character in text)

    def report(self, warn: Callable[[str], None]) -> None:
        """Give one warning if characters were lacking."""
        if self._lacking:
            some = "".join(dict.fromkeys(self._lacking))[:20]
            warn(
                f"no installed font has {quoted(some)}, so the picture shows boxes there; install "
                "one that does, such as Noto Sans"
            )


def wrapped(text: str, width: float, measure: Callable[[str], float]) -> list[str]:
    """Lines that are at most this wide, and about equal. They break between words if possible."""
    if measure(text) <= width:
        return [text]
    pieces = list(_pieces(text, width, measure))
    lines = _filled(pieces, width, measure)
    for share in (0.9, 0.8, 0.7, 0.6):
        if len(narrower := _filled(pieces, share * width, measure)) == len(lines):
            lines = narrower
    return lines


def _filled(pieces: list[str], width: float, measure: Callable[[str], float]) -> list[str]:
    lines = [""]
    for piece in pieces:
        if lines[-1] and measure((lines[-1] + piece).rstrip()) > width:
            lines.append("")
        lines[-1] += piece
    return [line.strip() for line in lines if line.strip()]


def _pieces(text: str, width: float, measure: Callable[[str], float]) -> Iterable[str]:
    """Words with their blanks; of a word that is too wide its parts, or else its characters."""
    for word in re.findall(r"\S+ ?", text):
        if measure(word.rstrip()) <= width:
            yield word
            continue
        for part in re.findall(r"[^_/\\,-]+[_/\\,-]*|[_/\\,-]+", word):
            yield from [part] if measure(part.rstrip()) <= width else part
