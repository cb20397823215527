"""A map in classes, as a PNG or GIF image with a palette."""

from __future__ import annotations

import io
import struct
import zlib
from dataclasses import dataclass

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from gstat_py.arrays import Array
from gstat_py.data.geometry import Geometry
from gstat_py.errors import NotAllowedError
from gstat_py.formats.grids.grid import Grid
from gstat_py.machine import require_memory
from gstat_py.plots.palettes import class_numbers, round_marks, truncated

_BLACK, _FIRST_CLASS = 1, 2  # in the palette; 0 is the background
BESIDE = 1
BELOW = 2
WHOLE_NUMBERS = 3
_ADAM7 = (
    (0, 0, 8, 8),
    (0, 4, 8, 8),
    (4, 0, 8, 4),
    (0, 2, 4, 4),
    (2, 0, 4, 2),
    (0, 1, 2, 2),
    (1, 0, 2, 1),
)


@dataclass(frozen=True)
class Style:
    """Classes, their colours, and what surrounds the map."""

    bounds: Array
    colours: Array
    upper_included: bool
    pixels: int  # along the side of a cell
    title: str
    legend: int = 0
    ticks: bool = False
    frame: bool = False
    opaque: bool = False
    interlaced: bool = False


def image_file(grid: Grid, style: Style, kind: str) -> bytes:
    """The content of a "PNG" or "GIF" file."""
    height, width = (style.pixels * side for side in grid.values.shape)
    right = width + 35 * style.ticks
    bottom = height + 15 * style.ticks
    size = (
        right + 90 * (style.legend in (BESIDE, WHOLE_NUMBERS)),
        bottom + 45 * (style.legend == BELOW),
    )
    require_memory(4 * size[0] * size[1], "the image", "lower -p")
    if kind == "GIF" and max(size) > 65535:
        raise NotAllowedError("-p: a GIF has at most 65535 pixels along a side")
    numbers = class_numbers(grid.values, style.bounds, style.upper_included)
    cells = np.where(numbers < 0, 0, _FIRST_CLASS + numbers).astype(np.uint8)
    image = Image.new("P", size)
    image.paste(
        Image.frombytes(
            "P", (width, height), cells.repeat(style.pixels, 0).repeat(style.pixels, 1).tobytes()
        )
    )
    palette = bytes([255] * 3 + [0] * 3) + truncated(style.colours).astype(np.uint8).tobytes()
    image.putpalette(palette)
    pen = _Pen(image)
    if style.frame:
        pen.draw.rectangle((0, 0, width - 1, height - 1), outline=_BLACK)
    if style.ticks:
        pen.ticks(grid.geometry, width, height)
    if style.legend:
        pen.legend(style, right, bottom)
    if kind == "PNG" and style.interlaced:
        return _interlaced_png(np.asarray(image), palette, style.opaque)
    file = io.BytesIO()
    clear = {} if style.opaque else {"transparency": 0}
    image.save(file, kind, optimize=False, interlace=style.interlaced, bits=8, **clear)
    return file.getvalue()


class _Pen:
    def __init__(self, image: Image.Image) -> None:
        self.draw = ImageDraw.Draw(image)
        self.font = ImageFont.load_default_imagefont()

    def text(self, x: float, y: float, words: str) -> None:
        shown = " ".join(words.split()).encode("latin-1", "replace").decode("latin-1")
        self.draw.text((int(x), int(y)), shown[:200], _BLACK, self.font)

    def ticks(self, g: Geometry, width: int, height: int) -> None:
        for value in round_marks(g.left, g.right, width / 60):
            x = (value - g.left) / (g.right - g.left) * width
            self.draw.line((x, height, x, height + 3), _BLACK)
            self.text(x + 2, height + 3, f"{value:.8g}")
        for value in round_marks(g.bottom, g.top, height / 40):
            y = (g.top - value) / (g.top - g.bottom) * height
            self.draw.line((width, y, width + 3, y), _BLACK)
            self.text(width, y - 11, f"{value:g}")

    def legend(self, style: Style, right: int, bottom: int) -> None:
        count = len(style.colours)
        below = style.legend == BELOW
        step = max(right - 40 if below else bottom - 28, 1) / count
        step, every = (
            min(step, 40 if below else 20),
            int(np.ceil((45 if below else 11) / min(step, 20))),
        )
        self.text(*((2, bottom + 2) if below else (right + 5, 2)), style.title)
        labels = (style.bounds[:-1] + 0.5) if style.legend == WHOLE_NUMBERS else style.bounds
        for k, label in enumerate(labels):
            x, y = (2 + step * k, bottom + 16) if below else (right + 5, 20 + step * (count - k))
            if k < count:
                box = (x, y, x + step, y + 12) if below else (x, y - step, x + 15, y)
                self.draw.rectangle(box, _FIRST_CLASS + k)
            if k % every == 0:
                middle = step / 2 * (style.legend == WHOLE_NUMBERS)
                self.text(*((x, y + 15) if below else (x + 20, y - 5 - middle)), f"{label:.5g}")


def _interlaced_png(indices: Array, palette: bytes, opaque: bool) -> bytes:
    """Pillow reads interlaced PNG files, but does not write them."""
    passes = (indices[row::down, column::across] for row, column, down, across in _ADAM7)
    lines = b"".join(np.pad(part, ((0, 0), (1, 0))).tobytes() for part in passes if part.size)
    chunks = [
        b"IHDR" + struct.pack(">IIBBBBB", *indices.shape[::-1], 8, 3, 0, 0, 1),
        b"PLTE" + palette,
        *([] if opaque else [b"tRNS\0"]),
        b"IDAT" + zlib.compress(lines),
        b"IEND",
    ]
    framed = (struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)
