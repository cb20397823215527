"""A map in classes, as a PNG or GIF image with a palette."""

from __future__ import annotations

import io
import math
import struct
import zlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from PIL import Image

from gstat_py.arrays import Array
from gstat_py.data.geometry import Geometry
from gstat_py.errors import NotAllowedError
from gstat_py.formats.grids.grid import Grid
from gstat_py.machine import require_memory
from gstat_py.plots.fonts import Fonts
from gstat_py.plots.lettering import Lettering, small_ink
from gstat_py.plots.palettes import class_numbers, round_marks, truncated

_BLACK, _FIRST_CLASS = 1, 2  # in the palette; 0 is the background
BESIDE = 1
BELOW = 2
WHOLE_NUMBERS = 3
# In pixels
_TICK_ROOM = (35, 15)  # beside and below the map
_LEGEND_ROOM = (90, 45)  # the least, likewise
_SHORTEST_BAR = 24
_LONGEST_WORD = 200  # a legend grows this wide rather than break one
_TICK = 3
_DIGIT = 6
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


def image_file(grid: Grid, style: Style, kind: str, warn: Callable[[str], None]) -> bytes:
    """The content of a "PNG" or "GIF" file. A title that needs more room makes the image larger."""
    height, width = (style.pixels * side for side in grid.values.shape)
    right = width + _TICK_ROOM[0] * style.ticks
    bottom = height + _TICK_ROOM[1] * style.ticks
    size = (right, bottom)
    if style.legend:
        fonts = Fonts()
        draw = _legend_below if style.legend == BELOW else _legend_beside
        legend = draw(style, Lettering(style.title, fonts), size)
        fonts.report(warn)
        left, top = (0, bottom) if style.legend == BELOW else (right, 0)
        size = (max(right, left + legend.shape[1]), max(bottom, top + len(legend)))
    require_memory(4 * size[0] * size[1], "the image", "lower -p")
    if kind == "GIF" and max(size) > 65535:
        raise NotAllowedError("-p: a GIF has at most 65535 pixels along a side")
    numbers = class_numbers(grid.values, style.bounds, style.upper_included)
    cells = np.where(numbers < 0, 0, _FIRST_CLASS + numbers).astype(np.uint8)
    pixels = np.zeros(size[::-1], np.uint8)
    _put(pixels, 0, 0, cells.repeat(style.pixels, 0).repeat(style.pixels, 1))
    if style.frame:
        pixels[[0, height - 1], :width] = _BLACK
        pixels[:height, [0, width - 1]] = _BLACK
    if style.ticks:
        _ticks(pixels[:bottom, :right], grid.geometry)
    if style.legend:
        _put(pixels, left, top, legend)
    palette = bytes([255] * 3 + [0] * 3) + truncated(style.colours).astype(np.uint8).tobytes()
    if kind == "PNG" and style.interlaced:
        return _interlaced_png(pixels, palette, style.opaque)
    image = Image.frombytes("P", size, pixels.tobytes())
    image.putpalette(palette)
    file = io.BytesIO()
    clear = {} if style.opaque else {"transparency": 0}
    image.save(file, kind, optimize=False, interlace=style.interlaced, bits=8, **clear)
    return file.getvalue()


def _put(pixels: Array, x: int, y: int, part: Array) -> None:
    """Copy a part to this upper left corner. Ink becomes black."""
    pixels[y : y + len(part), x : x + part.shape[1]] = part


def _ticks(pixels: Array, geometry: Geometry) -> None:
    """Beneath the map and to its right. There the numbers read upwards, as they may be long."""
    below = pixels[-_TICK_ROOM[1] :, : -_TICK_ROOM[0]]
    beside = pixels[: -_TICK_ROOM[1], -_TICK_ROOM[0] :]
    _mark_axis(below, geometry.left, geometry.right)
    _mark_axis(np.rot90(beside, -1), geometry.bottom, geometry.top)


def _mark_axis(strip: Array, low: float, high: float) -> None:
    """Ticks along the top of a strip, with the numbers that fit beneath them."""
    length = strip.shape[1]
    densest = round_marks(low, high, length / 60)
    longest = max((len(f"{value:.10g}") for value in densest), default=0)
    marks = round_marks(low, high, length / max(60, 1.5 * _DIGIT * longest + 6))
    inks = [small_ink(f"{value:.10g}") for value in marks]
    for value, ink in zip(marks, inks, strict=True):
        place = min(int((value - low) / (high - low) * length), length - 1)
        strip[:_TICK, place] = _BLACK
        if ink.shape[1] <= length:
            start = np.clip(place - ink.shape[1] // 2, 0, length - ink.shape[1])
            _put(strip, start, _TICK + 1, ink)


def _legend_labels(style: Style) -> list[Array]:
    """Of the bounds, with as many digits as tell them apart; or of the whole numbers."""
    numbers = style.bounds[:-1] + 0.5 if style.legend == WHOLE_NUMBERS else style.bounds
    for digits in range(5, 17):
        texts = [f"{number:.{digits}g}" for number in numbers]
        if len(set(texts)) == len(set(numbers.tolist())):
            break
    return [small_ink(text) for text in texts]


def _legend_beside(style: Style, title: Lettering, size: tuple[int, int]) -> Array:
    """The pixels of a column beside an image of this size."""
    labels = _legend_labels(style)
    width = max(_LEGEND_ROOM[0], 25 + max(label.shape[1] for label in labels))
    width = max(width, min(title.longest_word + 7, _LONGEST_WORD))
    heading = title.ink(width - 7)
    while len(heading) > max(size[1] // 3, 3 * title.line_height):
        width += width // 4
        heading = title.ink(width - 7)
    count = len(style.colours)
    top = len(heading) + 10
    height = max(size[1], top + _SHORTEST_BAR + 7)
    step = min((height - top - 7) / count, 20)
    pixels = np.zeros((height, width), np.uint8)
    _put(pixels, 5, 2, heading)
    ends = top + np.rint(step * np.arange(count, -1, -1)).astype(int)
    for k in range(count):
        pixels[ends[k + 1] : ends[k], 5:20] = _FIRST_CLASS + k
    places = (ends[1:] + ends[:-1]) // 2 if style.legend == WHOLE_NUMBERS else ends
    for k in _labelled(len(labels), step, len(labels[0])):
        _put(pixels, 25, places[k] - 5, labels[k])
    return pixels


def _legend_below(style: Style, title: Lettering, size: tuple[int, int]) -> Array:
    """The pixels of a band beneath an image of this size."""
    labels = _legend_labels(style)
    longest = max(label.shape[1] for label in labels)
    width = max(size[0], longest + _SHORTEST_BAR + 4)
    heading = title.ink(width - 4)
    while len(heading) > max(size[1] // 2, 3 * title.line_height):
        width += width // 4
        heading = title.ink(width - 4)
    count = len(style.colours)
    top = len(heading) + 3
    step = min((width - longest - 4) / count, longest + 8)
    pixels = np.zeros((max(_LEGEND_ROOM[1], top + 24), width), np.uint8)
    _put(pixels, 2, 1, heading)
    ends = 2 + longest // 2 + np.rint(step * np.arange(count + 1)).astype(int)
    for k in range(count):
        pixels[top : top + 10, ends[k] : ends[k + 1]] = _FIRST_CLASS + k
    for k in _labelled(len(labels), step, longest + 8):
        pixels[top + 10 : top + 13, ends[k]] = _BLACK
        _put(pixels, ends[k] - labels[k].shape[1] // 2, top + 13, labels[k])
    return pixels


def _labelled(count: int, step: float, room: int) -> list[int]:
    """Those of so many places, `step` apart, whose labels have this room: both ends if possible."""
    every = math.ceil(room / step)
    chosen = list(range(0, count, every))
    if len(chosen) > 1:
        chosen[-1] = count - 1
    return chosen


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
