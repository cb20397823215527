"""What the figures of `plot` and `-e explore` hold, and how they are lettered."""

import pickle
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image
from scipy.spatial.distance import pdist

import gstat_py as gs
from gstat_py.plots import fonts

from support import DATA, table

ZINC = table(DATA / "zinc.eas")
MODEL = "0.05 Nug(0) + 0.6 Sph(900)"
HEADER = "easting (m),northing (m),zinc (mg/kg)"


def save(header, rows, name="soil.csv"):
    np.savetxt(name, rows, "%.10g", ",", header=header, comments="", encoding="utf-8")
    return name


@pytest.fixture
def zinc(folder):
    return gs.read(save(HEADER, ZINC), value=3, x=1, y=2, transform="log")


@pytest.fixture
def kriged(zinc):
    return gs.krige(zinc, MODEL, "coarse_mask.asc")


def titles(figure):
    return [" ".join(axes.get_title().split()) for axes in figure.axes]


def lettering(figure):
    """Each text that is drawn, with its box."""
    drawn = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Text, "draw", lambda text, renderer: drawn.append(text))
        figure.draw_without_rendering()
    shown = [text for text in dict.fromkeys(drawn) if text.get_visible() and text.get_text()]
    return [(" ".join(text.get_text().split()), Text.get_window_extent(text)) for text in shown]


def words(figure):
    return [text for text, _ in lettering(figure)]


def assert_legible(figure):
    texts = lettering(figure)
    for text, box in texts:
        assert all(figure.bbox.contains(*corner) for corner in box.get_points()), text
    assert [(a, b) for (a, one), (b, other) in combinations(texts, 2) if one.overlaps(other)] == []


def test_maps_are_in_the_units_of_the_header(kriged):
    figure = gs.plot(kriged)
    assert titles(figure) == ["zinc: mean", "zinc: standard deviation"]
    assert {"easting (m)", "northing (m)", "zinc (mg/kg)"} <= set(words(figure))
    expected = np.exp(kriged.predictions + kriged.variances / 2)
    drawn = figure.axes[0].images[0].get_array().filled(np.nan)
    np.testing.assert_allclose(drawn, expected, rtol=1e-6)
    assert_legible(figure)


@pytest.mark.parametrize("latitude", [0, 60, -75])
def test_a_degree_of_longitude_is_as_short_as_on_the_earth(latitude):
    sites = np.random.default_rng(1).uniform(-1, 1, (30, 2)) + np.array([10, latitude])
    data = gs.Observations(sites, sites[:, 0], longlat=True)
    grid = gs.Geometry(10, 10, 9, latitude + 1, 0.2, 0.2)
    figure = gs.plot(gs.krige(data, "1 Exp(100)", grid))
    width, height = figure.axes[0].bbox.size
    assert width / height == pytest.approx(np.cos(np.radians(latitude)), rel=1e-3)
    assert "longitude (°)" in words(figure)


def test_a_profile_has_the_observations():
    data = gs.Observations([0, 4, 9], [120, 640, 300], transform="log")
    figure = gs.plot(gs.krige(data, "0.6 Sph(8)", np.linspace(0, 10, 50)))
    marks = figure.axes[0].collections[0].get_offsets()
    assert marks.tolist() == [[0, 120], [4, 640], [9, 300]]


@pytest.mark.parametrize("scale", [(1, 1), (1, 0.02), (1e-6, 1e-6)])
def test_no_text_is_cut_or_meets_another(folder, scale):
    header = "x,y,zinc in the top 20 cm of the soil of the flood plain; dried at 105 °C (mg/kg)"
    sites = ZINC[:, :2] * scale + (5e5, 5.7e6)
    data = gs.read(save(header, np.column_stack([sites, ZINC[:, 2]])), value=3, x=1, y=2)
    assert_legible(gs.plot(data))


def test_validation_and_zones_are_legible(zinc):
    assert_legible(gs.plot(gs.cross_validate(zinc, MODEL)))
    asked = {"realisations": 3, "seed": 1, "zones": "coarse_part_a.asc", "exceedances": [500]}
    figure = gs.plot(gs.simulate(zinc, MODEL, "coarse_mask.asc", **asked))
    assert_legible(figure)
    assert {"zinc: realisation 2", "zinc: chance of exceeding 500 mg/kg"} <= set(titles(figure))
    assert titles(figure)[-1] == "zinc: the mean of each zone"


def test_a_heading_is_no_formula(folder):
    data = gs.read(save(r"$x_1$,$\nope^$,$a^$ ($b_$)", ZINC), value=3, x=1, y=2)
    figure = gs.plot(data, "look.svg")
    assert {"$x_1$", r"$\nope^$", "$a^$ ($b_$)"} <= set(words(figure))
    assert figure.axes[0].xaxis.label.get_parse_math() is False


def test_characters_that_no_font_has_are_warned_of(monkeypatch):
    monkeypatch.setattr(fonts, "installed_fonts", tuple)
    with pytest.warns(gs.GstatWarning, match="no installed font has '亜鉛'"):
        gs.plot(gs.Observations([0, 1, 2], [1, 3, 2], name="亜鉛"))


def test_given_axes_get_the_chosen_quantities(kriged):
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert gs.plot(kriged, ax=left) is figure
    gs.plot(kriged, quantities=("quantile", 0.5), ax=right)
    assert titles(figure)[:2] == ["zinc: mean", "zinc: median"]
    drawn = right.images[0].get_array().filled(np.nan)
    np.testing.assert_allclose(drawn, np.exp(kriged.predictions), rtol=1e-6)
    with pytest.raises(gs.NotAllowedError, match="need 2 axes"):
        gs.plot(kriged, quantities=["mean", "deviation"], ax=left)


def test_a_file_and_a_model_are_the_second_and_third_arguments(zinc):
    sample = gs.sample_variogram(zinc)
    figure = gs.plot(sample, Path("sample.png"), "0.6 Sph(900)")
    assert Image.open("sample.png").format == "PNG"
    assert figure.axes[0].lines[0].get_ydata().max() == pytest.approx(0.6)


def test_a_fit_is_drawn_with_its_sample_and_stored_without(zinc):
    sample = gs.sample_variogram(zinc)
    for fit in (gs.fit(sample, MODEL), gs.fit_reml(zinc, MODEL)):
        marks = gs.plot(fit).axes[0].collections[0].get_offsets()
        np.testing.assert_allclose(marks[:, 1], sample.values)
        assert titles(gs.plot(pickle.loads(pickle.dumps(fit)))) == ["variogram model"]


def test_h_scatterplots_have_the_correlations_of_all_pairs(zinc):
    figure = gs.plot(zinc)
    distances = pdist(ZINC[:, :2])
    first, second = np.log(ZINC[:, 2])[np.array(np.triu_indices(len(ZINC), 1))]
    scatters = [axes for axes in figure.axes if axes.get_title().endswith("m apart")]
    assert len(scatters) == 4
    for axes in scatters:
        low, _, high, *_ = axes.get_title().split()
        held = (distances > float(low)) & (distances <= float(high))
        ends = np.append(first[held], second[held]), np.append(second[held], first[held])
        assert axes.texts[0].get_text() == f"r = {np.corrcoef(ends)[0, 1]:.2f}; {held.sum()} pairs"


def test_four_directions_are_bearings():
    """Values that change only from west to east have no variance from north to south."""
    x, y = np.mgrid[:6, :6].reshape(2, -1)
    figure = gs.plot(gs.Observations(np.column_stack([x, y]), x))
    (axes,) = (axes for axes in figure.axes if axes.get_title() == "variograms by direction")
    first = {line.get_label(): line.get_ydata()[0] for line in axes.lines}
    assert first == {"0° N–S": 0, "45° NE–SW": 0.5, "90° E–W": 0.5, "135° SE–NW": 0.5}


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("soil.csv", ["zinc (mg/kg)", "easting (m)", "histogram", "by direction", "m apart"]),
        ("-l zinc.eas", ["log(zinc"]),
        ("-y 0 -v zinc soil.csv", ["easting (m)", "variogram"]),
        ("-v zinc gis/soil.gpkg", ["zinc", "m apart"]),
        ("-z 3 -v 4 field.eas", ["seen from the side", "vertical variogram"]),
    ],
)
def test_explore(gstat, arguments, expected):
    save(HEADER, ZINC)
    assert not gstat(f"-e explore {arguments} look.svg").err
    picture = Path("look.svg").read_text(encoding="utf-8")
    assert [text for text in expected if text not in picture] == []


def test_explore_finds_the_columns_and_warns_in_its_own_options(gstat):
    rows = np.column_stack([np.arange(len(ZINC)), ZINC[:, ::-1]])
    rows[:2, 1] = -9999
    outcome = gstat(f"-e explore {save('id,zinc,y,x', rows)} look.png")
    assert "155 values of zinc at x, y" in outcome.out
    assert "-m -9999" in outcome.err


def test_explore_with_swapped_names_keeps_the_table(gstat):
    before = Path("zinc.eas").read_bytes()
    gstat("-e explore look.png zinc.eas", code=4)
    assert Path("zinc.eas").read_bytes() == before
