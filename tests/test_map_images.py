"""The lettering of `map2png`."""

import numpy as np
import pytest
from PIL import Image

from gstat_py.plots import fonts
from gstat_py.plots.lettering import small_ink

LONG = "Zinc in the topsoil of the flood plain near Stein, predicted by ordinary kriging"


def black(gstat, arguments):
    assert not gstat(f"-e map2png {arguments} out.png").err
    with Image.open("out.png") as image:
        return np.asarray(image) == 1


def holds(pixels, text):
    ink = small_ink(text)
    rows, columns = np.nonzero(ink)
    ink = ink[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]
    windows = np.lib.stride_tricks.sliding_window_view(pixels, ink.shape)
    return any((row == ink).all(axis=(1, 2)).any() for row in windows)


@pytest.mark.parametrize("layout", ["-l 1", "-l 2", "-l 1 -p 2", "-l 2 -p 2"])
def test_a_long_title_is_whole(gstat, layout):
    pixels = black(gstat, f"-p 20 {layout} -T '{LONG}' grid_f.asc")
    assert [word for word in LONG.split() if not holds(pixels, word)] == []


@pytest.mark.parametrize("legend", [1, 2])
def test_every_letter_of_another_script_is_drawn(gstat, legend):
    def ink(title):
        return black(gstat, f"-p 20 -l {legend} -T '{title}' grid_f.asc").sum()

    blank = ink("")
    one = ink("Ж") - blank
    assert one != ink("Г") - blank
    assert ink("Ж " * 60) - blank >= 55 * one  # a shorter bar may have fewer numbers


def test_characters_that_no_font_has_are_warned_of(gstat, monkeypatch):
    monkeypatch.setattr(fonts, "installed_fonts", tuple)
    assert "no installed font has '亜鉛'" in gstat("-e map2png -l 1 -T 亜鉛 grid_f.asc o.png").err


def test_a_title_needs_a_legend(gstat):
    assert "add -l 1" in gstat("-e map2png -T zinc grid_f.asc o.png").err


def test_coordinates_and_bounds_keep_their_digits(gstat, folder):
    header = "ncols 2\nnrows 2\nxllcorner 512050\nyllcorner 5712050\ncellsize 100\n"
    (folder / "m.asc").write_text(header + "100001 100002\n100003 100005\n")
    pixels = black(gstat, "-p 100 -x -l 1 -n 4 m.asc")
    assert holds(pixels, "512100")
    assert holds(np.rot90(pixels, -1), "5712100")
    assert holds(pixels, "100002")
