"""Text in one colour, for images with a palette."""

from __future__ import annotations

import math
from functools import cache
from itertools import groupby
from unicodedata import east_asian_width

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from gstat_py.arrays import Array
from gstat_py.plots.fonts import Fonts, usual_font, wrapped

_SMALL_LINE = 11  # in pixels, of Pillow's own font, which has Latin-1
_SIZE = 13  # of other fonts; without shades of grey, Chinese cannot be read in a smaller one
_LINE = 18
_BASELINE = 14


@cache
def _small_font() -> ImageFont.ImageFont:
    return ImageFont.load_default_imagefont()


@cache
def _font(path: str) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(path, _SIZE)


def small_ink(words: str) -> Array:
    """(rows, columns): the pixels that are set by one line of Latin-1."""
    image = Image.new("1", (math.ceil(_small_font().getlength(words)), _SMALL_LINE))
    ImageDraw.Draw(image).text((0, 0), words, 1, _small_font())
    return np.asarray(image)


class Lettering:
    """A user's text, in fonts that have its characters."""

    def __init__(self, words: str, fonts: Fonts) -> None:
        self._words = " ".join(words.split())
        self._fonts = fonts
        self._is_small = self._words.isprintable() and max(self._words, default="") <= "\xff"
        if not self._is_small:
            self._words = fonts.drawable(words)
        self.line_height = _SMALL_LINE if self._is_small else _LINE

    @property
    def longest_word(self) -> int:
        """Its width. Chinese and Japanese have no words that must stay on one line."""
        letters = (c if c.isalpha() and east_asian_width(c) != "W" else " " for c in self._words)
        return math.ceil(max(map(self._length, "".join(letters).split()), default=0))

    def ink(self, width: int) -> Array:
        """(rows, columns): the pixels that are set by all of it, on lines of at most this width."""
        lines = [self._line(line) for line in wrapped(self._words, width, self._length)]
        longest = max(line.shape[1] for line in lines)
        return np.vstack([np.pad(line, ((0, 0), (0, longest - line.shape[1]))) for line in lines])

    def _runs(self, line: str) -> list[tuple[ImageFont.FreeTypeFont, str]]:
        runs = groupby(line, lambda character: self._fonts.file_for(character) or usual_font())
        return [(_font(path), "".join(run)) for path, run in runs]

    def _length(self, line: str) -> float:
        if self._is_small:
            return _small_font().getlength(line)
        return sum(font.getlength(run, "1") for font, run in self._runs(line)) + 2

    def _line(self, line: str) -> Array:
        if self._is_small:
            return small_ink(line)
        image = Image.new("1", (math.ceil(self._length(line)), _LINE))
        x = 1.0  # a letter may begin left of its place
        for font, run in self._runs(line):
            ImageDraw.Draw(image).text((x, _BASELINE), run, 1, font, anchor="ls")
            x += font.getlength(run, "1")
        return np.asarray(image)
