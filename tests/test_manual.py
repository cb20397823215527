"""Chapters 4 and 5 of the gstat manual, entry by entry.

Most entries are shown by a conformance case, which is checked to be there. The rest follow.
"""

import re
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from gstat_py.cli.actions import ACTIONS

from support import DATA, rows, table

CASES = "\n".join(path.read_text(encoding="utf-8") for path in DATA.parent.glob("cases/*/*.case"))
OUR_ACTIONS = ("explore", "grid")  # the manual does not have them
ENTRIES = {  # by the pattern that finds a use of them
    r"^{}\b": "data variogram method set bounds mask predictions estimates variances covariances "
    "blocksize edges area merge marginals",
    r"^data.*[ ,:]{} ?[=,;]": "v x y z d mv average log I Category ns standard X b V every offset "
    "prob noresidual dX radius max min omax square vdist force s sk_mean dummy",
    r"\d {}\(": "Nug Sph Exp Lin Cir Pen Gau Bes Log Pow Per Int",
    r"set {} ?=": "cn_max logfile mv output plotfile zero alpha beta Cressie cutoff fit fit_limit "
    "format fraction gnuplot gnuplot35 intervals iter pager secure sym tol_hor tol_ver width gls "
    "zero_dist idp nblockdiscr nsim n_uk order plotweights quantile rp seed useed sparse xvalid "
    "zmap lhs nocheck",
    r"method: ?{};": "gs is semivariogram covariogram trend map distance nr div med skew "
    "point-in-polygon",
    r"^run:.* -{}\b": "h i d s o l S",
    r"^env: {}=": "GSTATRC HOME GSL_RNG_SEED GSL_RNG_TYPE",
    r"{}": r"'>\s \"\||'\| '-' `echo",
    r"^run: -e {}\b": " ".join(
        name.replace("|", "") for name in ACTIONS if name not in OUR_ACTIONS
    ),
}
A = "data(a): 'field.eas', x=1, y=2, v=4;"
AT_POINTS = "variogram(a): 1 Exp(20); data(): 'targets.eas', x=1, y=2;"


def test_a_case_shows_each_entry():
    uses = [form.replace("{}", name) for form, names in ENTRIES.items() for name in names.split()]
    assert [use for use in uses if not re.search(use, CASES, re.M)] == []


@pytest.mark.parametrize(
    ("option", "words"),
    [("-C", "General Public License"), ("-W", "no warranty"), ("-v", "gstat-py 0")],
)
def test_notices(gstat, option, words):
    assert words in gstat(option).out


@pytest.mark.parametrize(
    ("level", "words"),
    [
        (2, "idp = 2"),
        (4, "intercept: 10.5711"),
        (8, "12: 62.51 89.721 11.5004"),
        (16, "3 neighbours of a"),
        (32, "their weights"),
        (128, "is forced"),
        (256, "record 2"),
        (512, "block nodes"),
    ],
)
def test_debug_levels(gstat, level, words):
    job = A + AT_POINTS + "data(a): min=3, radius=1, force; blocksize; set output='out';"
    assert words in gstat(job=job + f"set debug={level};").out
    assert words not in gstat(job=job).out
    assert gstat(job=job + "set debug=0;").out == ""


def test_debug_level_of_fits(gstat):
    job = A + "variogram(a): 1 Exp(20); method: semivariogram; set fit=1;"
    assert "# from 1 Exp(20) in" in gstat("-d 64", job).out


@pytest.mark.parametrize(
    ("setting", "words", "there"),
    [
        ("", "set label", True),
        ("set numbers=0;", "set label", False),
        ("set dots=14;", "with dots", True),
        ("set dots=15;", "with dots", False),
        ("set gpterm='svg size 600,400';", "set term svg size 600,400\n", True),
    ],
)
def test_plot_settings(gstat, setting, words, there):
    gstat("-p plot.gnu", A + "method: semivariogram;" + setting)
    assert (words in Path("plot.gnu").read_text()) == there


@pytest.mark.parametrize(("method", "option"), [("sk", "sk_mean=10"), ("uk", "d=1"), ("ok", "d=0")])
def test_a_kriging_method_by_name_is_the_default_one(gstat, method, option):
    job = A + AT_POINTS + f"data(a): {option};"
    gstat("-o default", job)
    gstat("-o named", job + f"method: {method};")
    assert_array_equal(table("named"), table("default"))


def test_settings_that_name_other_programs_start_nothing(gstat):
    others = "".join(f"set {name}='touch ran';" for name in ("gnuplot", "gnuplot35", "pager"))
    found = gstat(job=A + others + "set jgraph=1; set fit=3; variogram(a): 1 Exp(20);").out
    assert len(rows(found)) == 15
    assert not Path("ran").exists()


def test_zonal_anisotropy(gstat):
    along, across = (
        rows(gstat(f"-e semivariance '1 Sph(2e5, {angle}, 1e-5)' 2").out) for angle in (90, 0)
    )
    assert_allclose([along[0, 1], across[0, 1]], [1.5 * 2 / 2e5, 1])


@pytest.mark.parametrize("name", [name.replace("|", "") for name in ACTIONS])
def test_each_action_is_listed_and_has_its_usage(gstat, name):
    assert f"\n  {name} " in gstat("-e", code=1).out
    assert gstat(f"-e {name} -h").out.startswith(f"usage: gstat-py -e {name} ")


def test_folds_are_seeded_and_the_summary_follows_the_table(gstat):
    job = A + "variogram(a): 0.2 Nug(0) + 1 Exp(20); set nfold=10; set seed=3;"
    report = gstat("-x -o first", job).out
    gstat("-x -o again", job)
    assert_array_equal(table("first"), table("again"))
    observed, predicted, variance = table("first").T[2:]
    errors = predicted - observed
    expected = errors.mean(), np.mean(errors**2) ** 0.5, np.mean(errors**2 / variance)
    found = re.findall(r"\): +(\S+)\n", report[report.index("std.dev.") :])
    assert_allclose(np.array(found, float), expected, rtol=1e-3)
    assert "add `set xvalid=1;`" in gstat("-o out", job + AT_POINTS, code=4).err
