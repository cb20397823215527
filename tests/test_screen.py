"""The variogram screen, driven by keys at 80 x 24."""

import asyncio
import threading
from pathlib import Path

import pytest
from numpy.testing import assert_allclose
from textual import events

import gstat_py as gs
from gstat_py.interpreter import sample_files
from gstat_py.interpreter.session import Session
from gstat_py.language.job import Job
from gstat_py.screen.app import VariogramScreen
from gstat_py.screen.plot import POINT
from gstat_py.screen.widgets import Plot

from support import ROOT, raster, table

ZINC = "data(zinc): 'zinc.eas', x=1, y=2, v=3, log;"
NAMES = {"\n": "enter", "\t": "tab", " ": "space", "\x1b": "escape", "↑": "up", "↓": "down"}
NAMES |= {"⇱": "home", "⌫": "backspace", "←": "left"}


def use(commands, *steps, file="job.cmd", patient=True):
    """Type each text, without a pause between keys, and return the screen after each."""
    screens = []

    async def drive(app):
        async with app.run_test(size=(80, 24)) as pilot:
            for step in steps:
                if callable(step):
                    await step(pilot)
                for key in "" if callable(step) else step:
                    app.post_message(
                        events.Key(NAMES.get(key, key), key if key.isascii() else None)
                    )
                await pilot.pause()
                while patient and not app.key_handler.ended and busy(app):
                    await pilot.pause(0.02)
                if app.key_handler.ended:
                    return screens.append("ended")
                await pilot.pause()
                screens.append("\n".join(s.text for s in app.screen._compositor.render_strips()))

    def busy(app):
        preview = app.query_one(Plot).preview
        return app.key_handler.task or (preview and not preview.done)

    if commands is not None:
        Path(file).write_text(commands)
    session = Session(
        print, print, screen=lambda context: asyncio.run(drive(VariogramScreen(context)))
    )
    session.start = Job(method="ui")
    session.run_file(file)
    return screens


def test_from_data_to_a_kriged_map(gstat):
    start, loaded, cut, entered, fitted, saved, end = use(
        "method: ui;",
        "",
        "\nlnz\nzinc.eas\n\n\nzinc\nyn",
        "↓↓↓\n1500\n100\n",
        "↓↓\n1 Nug() + 1 Sph(800)\n",
        "↓\n\t",
        "c\n",
        "q",
    )
    assert "> enter/modify data" in start
    assert "155 values of log(zinc)" in loaded
    assert loaded.count(POINT) == 15
    assert "1500, 100" in cut
    assert not any("⠀" < c <= "⣿" for c in cut)
    assert sum("⠀" < c <= "⣿" for c in entered) > 30  # the model's line
    assert "WLS, weights n(h)" in fitted
    assert "written: lnz.cmd" in saved
    assert end == "ended"

    batch = "variogram(zinc): 1 Nug() + 1 Sph(800); method: semivariogram; set fit=1;"
    model = gs.run_text(ZINC + batch + "set cutoff=1500; set width=100;").models["zinc", "zinc"]
    assert f"fitted: {model}" in fitted
    assert "1500, 100" in use(None, "", file="lnz.cmd")[0]
    gstat(job=Path("lnz.cmd").read_text() + "mask: 'mask_map.tif'; predictions: 'saved';")
    gstat(job=f"{ZINC} variogram(zinc): {model}; mask: 'mask_map.tif'; predictions: 'direct';")
    assert_allclose(raster("saved")[0], raster("direct")[0], rtol=1e-5)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("↑↑\n1 Spj(9)\n", "did you mean 'Sph'?"),
        ("↑↑↑↑\nfar\n", "cannot read real value from 'far'"),
        ("↑↑↑↑\n500\n900\n", "give from 0 to 500"),
        ("↑↑↑↑\n500\n1e-9\n", "intervals exceed"),
        ("↑↑↑\n400\n", "give from 0 to 360"),
        ("⇱\n\nnone.eas\n\n\n\n\n\n", "no such file"),
        ("⇱\n\n\n\n\n9\n\n\n", "column 9 is needed"),
        ("⇱\n1 a\n", "starts with a letter"),
        ("czinc.eas\n", "would overwrite an input"),
        ("pplot.doc\n", "end its name in"),
        ("cno/folder\n", "folder does not exist"),
    ],
)
def test_a_wrong_entry_shows_a_message_and_loses_nothing(folder, keys, message):
    before, after, end = use(ZINC + "variogram(zinc): 0.6 Sph(900);", "", keys, "q")
    assert message in " ".join(after.split())
    assert after.replace(">", " ").splitlines()[:19] == before.replace(">", " ").splitlines()[:19]
    assert end == "ended"


def test_a_refused_entry_can_be_corrected(folder):
    assert "0.5 Sph(700)" in use(ZINC, "↑↑\n0.5 Spj(700)\n\n↑←←←←←⌫h\n")[0]


def test_a_model_term_by_term_and_by_auto(folder):
    stepped, fixed, found = use(ZINC, "↑↑\n\n0.1\n\n@0.5\ne\n300\n30 0.5\nn", "f", "\nauto\n")
    assert "+ @ 0.5 Exp(300,30,0.5)" in stepped
    assert "Exp(@ 300,30,0.5)" in fixed
    model = gs.run_text(ZINC + "variogram(zinc): auto;").models["zinc", "zinc"]
    assert model.terms[1].text() in found


def test_a_model_by_likelihood(folder):
    (found,) = use(ZINC, "↑↑\nreml\n")
    model = gs.run_text(ZINC + "variogram(zinc): reml;").models["zinc", "zinc"]
    assert f"{model.terms[1].range:g}" in found
    assert "the model is anisotropic" in found


def test_the_screen_opens_with_the_transform_that_was_chosen(folder):
    use(ZINC.replace("log", "boxcox=auto") + "variogram(zinc): reml; method: ui;", "c\n")
    saved = Path("zinc.cmd").read_text()
    assert "boxcox=0," in saved
    assert "Nug(0)" in saved


def test_variables_kinds_and_directions(folder):
    second, cross, turned, bare = use(
        None, "+", "⇱↓↓\n", "↓↓\n45\n30\n", "n", file=str(ROOT / "examples" / "ex02.cmd")
    )
    assert "1 Nug(0) + 1 Sph(800)" in second
    assert "zinc and ln_zinc" in cross
    assert "cross semivariance" in cross
    assert "45d +/- 30 (NE)" in turned
    assert sum(map(str.isdigit, bare)) < sum(map(str.isdigit, turned)) - 10


def test_a_file_saved_elsewhere_still_finds_the_data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    use(None, "c\n", file=str(ROOT / "examples" / "ex05.cmd"))
    assert gs.run("ln_zinc.cmd").written == ["lnz_skpr", "lnz_skvr"]


def test_a_file_saved_elsewhere_finds_maps_named_without_extension(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (first := tmp_path / "first").mkdir()
    (first / "z.txt").write_text("0 0 1\n2 0 3\n")
    (first / "m.hdr").write_text(
        "ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 2\nbyteorder lsbfirst\n"
    )
    (first / "m.flt").write_bytes(bytes(4))
    commands = "data(z): 'z.txt', x=1, y=2, v=3; mask: 'm'; predictions(z): 'p';"
    use(commands, "c\n", file="first/job.cmd")
    assert gs.run("z.cmd").predictions["z"].tolist() == [[2]]


def test_saved_files(folder):
    keys = "e\ng\np\nP\nG\nL\npzinc.pdf\npzinc.svg\n"
    use(ZINC, keys, "↑↑↑↑\n600\n100\n\t")
    starts = {"png": b"\x89PNG", "eps": b"%!PS", "gif": b"GIF8", "pdf": b"%PDF", "svg": b"<?xml"}
    for kind, start in (starts | {"tex": b"\\setlength", "gnu": b"set "}).items():
        assert Path(f"zinc.{kind}").read_bytes().startswith(start)
    assert table("zinc.est")[:, 1].tolist() == [100, 200, 300, 400, 500, 600]


def test_quitting_offers_to_save_and_overwriting_asks(folder):
    Path("zinc.cmd").write_text("mine")
    offer, asked, end = use(ZINC, "zq", "y\n", "nother.cmd\n")
    assert "save the command file first? (y/n)" in offer
    assert "'zinc.cmd' exists" in asked
    assert (end, Path("zinc.cmd").read_text()) == ("ended", "mine")
    assert "set zero_dist = 1;" in Path("other.cmd").read_text()


def test_help_pages_shell_and_mouse(folder):
    async def click(pilot):
        await pilot.click("Menu", offset=(5, 4))

    item, keys, shown, _, clicked = use(ZINC, "?", "H", "qs\n", "q!mkdir ran\n", click)
    assert "Fit the model" in item
    assert "fix or free all ranges" in keys
    assert "#sample semivariogram" in shown
    assert Path("ran").exists()
    assert "C(h)" in clicked
    assert "secure mode" in use(ZINC + "set secure=1;", "!mkdir never\n")[0]
    assert not Path("never").exists()


def test_names_stay_text(folder):
    name = "[red]it's `touch ran`"
    Path(name).write_bytes(Path("zinc.eas").read_bytes())
    (screen,) = use(ZINC, f"⇱\na[bold]\n{name}\n\n\n\nnnc\n")
    assert "a[bold]" in screen
    assert len(gs.run("a[bold].cmd").variables["a[bold]"]) == 155
    assert not Path("ran").exists()


def test_a_long_computation_does_not_freeze_the_screen(folder, monkeypatch):
    release = threading.Event()
    monkeypatch.setattr(sample_files, "sample_of", lambda *arguments: release.wait(60))
    try:
        working, moved, stopped = use(ZINC, "\t", "↑", "\x1b", patient=False)
    finally:
        release.set()
    assert "pairing... (Esc stops it)" in working
    assert "> fit method" in moved
    assert "stopped" in stopped
