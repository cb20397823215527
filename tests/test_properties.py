"""What holds for any input. The examples are the same in every run."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal

import gstat_py as gs
from gstat_py.analysis.methods import NAMED_METHODS
from gstat_py.formats.files import Files
from gstat_py.formats.grids.catalogue import FORMATS, read_grid, write_grid
from gstat_py.formats.grids.grid import Grid
from gstat_py.language import options
from gstat_py.language.job import Job, Summary, Variogram
from gstat_py.language.parser import parse
from gstat_py.language.writer import job_text

from casefile import Case
from reference import field
from support import DATA

texts = st.text(st.characters(exclude_categories=["Cc", "Cs"], exclude_characters="'"), min_size=1)
reals = st.floats(allow_nan=False, allow_infinity=False)
names = st.from_regex(r"[a-zA-Zé][\w.\-/\[\]~!@$%^]{0,8}", fullmatch=True) | st.sampled_from(
    ["data", "set", "auto", "with", "e5"]
)
terms = st.builds(
    gs.Term,
    reals,
    st.sampled_from(["Sph", "Exp", "Mat"]),
    st.floats(1e-300, 1e300),
    anisotropy=st.none() | st.builds(gs.Anisotropy, st.floats(0, 359), ratio=st.floats(0.1, 1)),
    fixed_sill=st.booleans(),
    fixed_range=st.booleans(),
)


def values_of(option):
    kind = option.kind
    if option.field in ("number_format", "variance_function", "block_nodes", "stratum"):
        usual = {"number_format": "%8.3f", "variance_function": "mu^2", "block_nodes": 3}
        return st.just(usual.get(option.field, 0))
    whole = st.integers(int(max(kind.lowest, -99)), int(min(kind.highest, 2**31 - 1)))
    monomials = st.sampled_from(["x", "xy2"]).map(options.Monomial)
    return {
        "integer": whole.filter(kind.allows),
        "real": st.floats(max(kind.lowest, -1e300), min(kind.highest, 1e300)).filter(kind.allows),
        "string": st.sampled_from(kind.choices) if kind.choices else texts,
        "string, repeatable": st.lists(texts, max_size=2).map(tuple),
        "column, repeatable": st.lists(st.integers(1, 9) | texts, max_size=2).map(tuple),
        "real or auto": reals | st.just("auto"),
        "flag": st.just(True),
        "column": whole | texts,
        "terms": st.lists(st.integers(1, 9) | texts | monomials, max_size=3).map(tuple),
        "list": st.lists(reals, min_size=1, max_size=3).map(tuple),
    }[kind.type]


def rows_of(table):
    pairs = [st.tuples(st.just(o.field), values_of(o)) for o in options.options_of(table)]
    return st.lists(st.one_of(pairs), max_size=6).map(lambda chosen: table(**dict(chosen)))


@st.composite
def jobs(draw):
    known = tuple(draw(st.lists(names, min_size=1, max_size=3, unique=True)))
    number = st.integers(0, len(known) - 1)
    pair = st.tuples(number, number).map(lambda both: tuple(sorted(both)))
    data = st.builds(replace, rows_of(options.DataCommand), file=st.none() | texts)
    model = st.lists(terms, min_size=1, max_size=3).map(lambda some: gs.Model(tuple(some)))
    files = st.lists(texts, max_size=2).map(tuple)
    variogram = st.builds(Variogram, files, model) | st.builds(
        Variogram, files, automatic=st.sampled_from(["", "auto", "reml"])
    )
    file = st.none() | texts
    summary = st.builds(Summary, st.just("means"), number, st.none(), file) | st.builds(
        Summary, st.just("exceedances"), number, reals, file
    )
    return Job(
        known,
        {k: draw(data) for k in range(len(known))},
        draw(st.dictionaries(pair, variogram)),
        locations=draw(st.none() | data),
        area=draw(st.none() | data),
        masks=draw(files),
        edges=draw(files),
        prediction_maps=draw(st.dictionaries(number, texts)),
        covariance_maps=draw(st.dictionaries(pair, texts)),
        summaries=tuple(draw(st.lists(summary, max_size=3, unique=True))),
        block=draw(st.none() | st.tuples(*[st.floats(0, 1e12)] * 3)),
        bounds=tuple(sorted(draw(st.sets(st.floats(0, 1e12), max_size=3)))),
        marginals=draw(files),
        merges=tuple(draw(st.lists(st.tuples(*[st.tuples(number, number)] * 2), max_size=2))),
        method=draw(st.sampled_from([None, *(m.replace("|", "") for m in NAMED_METHODS)])),
        settings=draw(rows_of(options.Settings).map(lambda s: replace(s, secure=0))),
    )


@settings(max_examples=50)
@given(jobs())
def test_a_job_written_and_parsed_is_the_same_job(job):
    assert parse(job_text(job), "job", Files(secure=True)) == job


cells = st.integers(-99999, 99999).map(lambda n: n / 100) | st.sampled_from([np.nan, 0, -9999])
shapes = st.tuples(st.integers(2, 6), st.integers(2, 6))


@pytest.mark.parametrize("name", [name for name, entry in FORMATS.items() if entry.find])
@settings(max_examples=25)
@given(
    arrays(
        np.float32, shapes, elements=cells.map(lambda v: float(np.float32(v))), fill=st.nothing()
    ),
    st.tuples(st.floats(-1e6, 1e7), st.floats(-1e6, 1e7), st.floats(0.1, 1e3)),
    st.sampled_from(["ascii", "binary"]),
)
def test_a_grid_written_and_read_is_the_same_grid(folder, name, values, place, layout):
    geometry = gs.Geometry(*values.shape, *place, place[2])
    with Files() as files:
        details = {"driver": "GTiff", "file type": layout}
        write_grid(Grid(values, geometry, name, details=details), "written", files)
    found = read_grid("written", Files())
    assert (found.format, found.geometry.matches(geometry)) == (name, True)
    assert_array_equal(found.values, values)


@st.composite
def krigings(draw):
    points, values = field(
        draw(st.integers(12, 60)), draw(st.integers(1, 3)), draw(st.integers(0, 99))
    )
    shape = draw(st.sampled_from(["Sph(40)", "Exp(9)", "Pen(70)", "Pow(1.2)", "Mat(5,0.8)"]))
    model = f"{draw(st.sampled_from([0, 0.01, 2]))} Nug(0) + {draw(st.floats(0.01, 1e4))} {shape}"
    more = {"neighbourhood": gs.Neighbourhood(draw(st.none() | st.integers(8, 20)))}
    return points, values, model, more | {"degree": draw(st.integers(0, 1))}


@settings(max_examples=60)
@given(krigings())
def test_kriging_is_exact_at_the_data_and_has_no_negative_variance(kriging):
    points, values, model, more = kriging
    targets = np.concatenate([points, points + 1e-9, points * 1.5 - 20])
    found = gs.krige(gs.Observations(points, values, **more), model, targets)
    assert_array_equal(found.predictions[: len(points)], values)
    assert_array_equal(found.variances[: len(points)], 0)
    assert (found.variances >= 0).all()


@settings(max_examples=60)
@given(krigings(), st.floats(-5e6, 5e6), st.integers(0, 99))
def test_kriging_ignores_a_shift_and_the_order_of_records(kriging, shift, seed):
    points, values, model, more = kriging
    points, shift = (points * 2**20).round() / 2**20, round(shift)  # so the shift loses no digit
    targets, order = points[::3] + 0.625, np.random.default_rng(seed).permutation(len(points))
    plain = gs.krige(gs.Observations(points, values, **more), model, targets)
    moved = gs.krige(
        gs.Observations(points[order] + shift, values[order], **more), model, targets + shift
    )
    assert_allclose(moved.predictions, plain.predictions, rtol=1e-6)
    assert_allclose(moved.variances, plain.variances, rtol=1e-6)


# No piece can make a shell command, or a path that leaves the folder.
PIECES = [
    "0", "-1", "1", "2", "3", "7", "0.5", "1e-300", "1e300", "1e999", "2147483647", "99999999999",
    "NA", "nan", "x", *",;:=()'#@& \n\r\0\xff\"", "", "auto", "log", "dummy", "Gau", "Pow", "force",
]  # fmt: skip
COMMAND_FILES = [
    section.body
    for path in sorted(DATA.parent.glob("cases/*/*.case"))
    for files in [Case(path).sections["file"]]
    for section in files
    if len(files) == 1
    and section.name == "job.cmd"
    and not re.search("mask_map|[|`/]", section.body)
]


@st.composite
def mutated(draw, text, within=None):
    parts = re.split(r"([\w.]+|\W)", text)
    for _ in range(draw(st.integers(1, 3))):
        at = 2 * draw(st.integers(0, min(within or len(parts), len(parts) // 2) - 1)) + 1
        parts[at] = draw(st.sampled_from(PIECES))
    return "".join(parts)


def assert_ends_cleanly(outcome):
    assert outcome.code in (0, *range(2, 11), 13, 14, 19, 20), outcome.err
    assert not outcome.code or "gstat-py: " in outcome.err
    assert not list(Path().glob(".*.tmp"))


@settings(max_examples=400)
@given(st.sampled_from(COMMAND_FILES).flatmap(mutated))
def test_a_mutated_command_file_ends_cleanly(gstat, text):
    assert_ends_cleanly(gstat("-S", text, code=None))


TABLES = [
    (DATA / "other.eas").read_text(),
    "e;n;v\n" + "".join(f"{k},5;{k % 4};1,{k}\n" for k in range(9)),
]


@settings(max_examples=200)
@given(st.sampled_from(TABLES).flatmap(lambda text: mutated(text, 90)))
def test_a_mutated_table_ends_cleanly(gstat, text):
    Path("table").write_bytes(text.encode("latin-1"))
    job = "data(a): 'table', x=1, y=2, v=3, max=5; variogram(a): 1 Exp(9);"
    assert_ends_cleanly(gstat("-x", job, code=None))


@pytest.mark.parametrize(
    ("letter", "header"),
    list(
        zip(
            "afibdecnt",
            ["m", "m.hdr", "m.doc", "m.doc", "m.grd", "m.ers", "m", "m", "m"],
            strict=True,
        )
    ),
)
@settings(max_examples=40)
@given(st.data())
def test_a_mutated_grid_header_ends_cleanly(gstat, letter, header, data):
    for damaged in (*Path().glob("m"), *Path().glob("m.*")):  # by the example before
        damaged.unlink()
    gstat(f"-e convert -f {letter} grid_f.asc m")
    content = bytearray(Path(header).read_bytes())
    if letter in "cnt":
        for at, byte in data.draw(
            st.dictionaries(st.integers(4, 330), st.integers(0, 255))
        ).items():
            content[at] = byte
    else:
        content = data.draw(mutated(content.decode(), 40 if letter in "ad" else None)).encode()
    Path(header).write_bytes(content)
    job = "data(a): 'field.eas', x=1, y=2, v=4; mask: 'm'; predictions: 'out';"
    assert_ends_cleanly(gstat("-S", job, code=None))
