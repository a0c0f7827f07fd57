"""The classical models, against the values that tests/reference/askf.R makes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from cohortnb import InputError, askf, datasets
from cohortnb.askf.summaries import CORRECTED
from cohortnb.errors import ConvergenceWarning
from tests.askf.independent_fits import banded_table, deviance, sparse_table
from tests.reference import reference

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
VISION, CASES = datasets.load("vision"), reference("askf")["classical"]
LIMITS = ["estimate", "lower", "upper"]


def test_the_vision_table():
    models = askf.classical(VISION)
    assert list(models.table.index) == ["S", "CS", "DPS", "QS", "MH"]
    assert list(models.table) == ["g2", "df", "p_value"]
    assert models.table.loc[["CS", "DPS", "MH"], "g2"].round(3).tolist() == [7.353, 0.498, 11.987]
    assert models.tests.loc[["Bowker", "Stuart–Maxwell"], "x2"].round(3).tolist() == [
        19.107,
        11.957,
    ]
    assert models.expected["CS"].index.tolist() == VISION.index.tolist()


@pytest.mark.parametrize("name", CASES)
def test_the_models_agree_with_r(name):
    models, stored = askf.classical(CASES[name]["counts"]), CASES[name]["models"]
    assert models.converged
    for model, case in stored.items():
        p = stats.chi2.sf(max(case["g2"], 0), case["df"])
        row, is_corrected = models.table.loc[model], CORRECTED in models.notes
        assert_allclose(row.iloc[:2], [case["g2"], case["df"]], atol=1e-5)
        assert row["p_value"] == pytest.approx(p, abs=1e-5, nan_ok=True) or (
            is_corrected and row["p_value"] > p
        )
        if model != "MH":
            assert_allclose(models.expected[model], case["expected"], atol=1e-4)
    for test, row in models.nested.iterrows():
        smaller, larger = (stored[model] for model in test.split(" given "))
        assert_allclose(row.iloc[:2], [smaller[x] - larger[x] for x in ("g2", "df")], atol=1e-5)
    n, balanced = models.square.counts, models.expected["MH"].to_numpy()
    assert_allclose(balanced.sum(axis=0), balanced.sum(axis=1), atol=1e-5)
    assert deviance(n, balanced) == pytest.approx(stored["MH"]["g2"], abs=1e-4)


@pytest.mark.parametrize("name", CASES)
def test_the_tests_and_shares_agree_with_r(name):
    case = CASES[name]
    models, df = askf.classical(case["counts"]), [case["models"][x]["df"] for x in ("S", "MH")]
    df.insert(1, 1)
    wanted = np.column_stack([case["x2"], df, stats.chi2.sf(case["x2"], df)])
    assert_allclose(models.tests.iloc[:, :3], wanted, rtol=1e-5)
    assert_allclose(models.tests["exact_p"], [np.nan, case["all"]["exact_p"], np.nan], rtol=1e-6)
    assert_allclose(models.share[LIMITS], case["all"]["share"], rtol=1e-6)
    for distance, row in models.shares.iterrows():
        assert_allclose(row[LIMITS], case["distances"].get(str(distance), np.nan), rtol=1e-6)


def test_another_level():
    ends = stats.binomtest(66, 102).proportion_ci(0.8)
    assert_allclose(askf.classical(VISION, level=0.8).shares.loc[3, ["lower", "upper"]], ends)
    with pytest.raises(InputError, match="level"):
        askf.classical(VISION, level=0)


def test_every_form_of_table_that_fit_takes():
    shuffled, wanted = VISION.iloc[[2, 0, 3, 1], [1, 3, 0, 2]], askf.classical(VISION).table
    forms = [VISION.to_numpy(), VISION.to_numpy().ravel().tolist(), VISION.reset_index()]
    for form in [*forms, askf.SquareTable.from_frame(VISION)]:
        assert askf.classical(form).table.equals(wanted)
    for form in (shuffled, shuffled.stack()):
        assert askf.classical(form, order=VISION.index).table.equals(wanted)


@pytest.mark.parametrize("seed", range(12))
def test_invariances(seed):
    counts = sparse_table(seed)[0]
    models, r = askf.classical(counts), len(counts)

    def agrees(other, factor=1, rows=slice(None), tests=slice(None)):
        for name, chosen in (("table", rows), ("tests", tests)):
            ours, theirs = (getattr(x, name).loc[chosen].iloc[:, :2] for x in (models, other))
            assert_allclose(theirs, ours * [factor, 1], rtol=1e-6, atol=1e-5)

    for mirrored in map(askf.classical, (counts.T, counts[::-1, ::-1])):
        agrees(mirrored)
        assert_allclose(mirrored.shares["lower"], 1 - models.shares["upper"], atol=1e-12)
    agrees(askf.classical(counts + 50 * np.eye(r)))
    agrees(askf.classical(1000 * counts), 1000)
    shuffled = askf.classical(counts, order=np.random.default_rng(seed).permutation(r) + 1)
    agrees(shuffled, rows=["S", "QS", "MH"], tests=["Bowker", "Stuart–Maxwell"])


def test_a_hundred_categories():
    n = banded_table(100, 40)
    models = askf.classical(n)
    assert models.converged and models.table.loc["MH", "df"] == 99
    for name, fitted in models.expected.items():
        assert deviance(n, fitted.to_numpy()) == pytest.approx(models.table.loc[name, "g2"])
    quasi, balanced = (models.expected[name].to_numpy() for name in ("QS", "MH"))
    assert_allclose(quasi.sum(axis=0), n.sum(axis=0), rtol=1e-6)  # the likelihood equations
    assert_allclose(balanced.sum(axis=0), balanced.sum(axis=1), rtol=1e-6)


def test_nothing_off_the_diagonal():
    models = askf.classical(np.eye(3) * 4)
    for frame in (models.table, models.tests, models.nested):
        assert not frame.iloc[:, :2].any(axis=None) and frame["p_value"].isna().all()
    assert models.shares[LIMITS].isna().all(axis=None) and "no lean to test" in models.verdict
    models.plot(beside=askf.fit(np.eye(3) * 4)).figure.canvas.draw()


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("empty_band", "no observation in 2 pairs"),
        ("disconnected", "2 groups that no observation connects, so MH and the Stuart–Maxwell"),
        ("two_by_two", "CS, DPS and QS are saturated"),
        ("one_way", "corrected for small counts"),
    ],
)
def test_notes(name, words):
    assert words in " ".join(askf.classical(CASES[name]["counts"]).notes)
    (only,) = askf.classical(VISION).notes
    assert "depend on the order" in only


def test_a_model_that_did_not_converge_is_named_and_not_judged(monkeypatch):
    monkeypatch.setattr("cohortnb.askf.engine.likelihood.MAX_STEPS", 1)
    with pytest.warns(ConvergenceWarning, match="QS and MH did not converge") as caught:
        models = askf.classical(datasets.load("multiple_sclerosis"))
    assert len(caught) == 1 and not models.converged and "did not converge" in repr(models)
    assert "QS" not in models.verdict and "MH" not in models.verdict


def test_the_plot_sets_the_shares_beside_a_fit():
    fit = askf.fit(VISION)
    ax = askf.classical(VISION).plot(beside=fit)
    drawn = {line.get_label(): line.get_ydata() for line in ax.lines}
    stored = np.array(list(CASES["vision"]["distances"].values()))
    assert_allclose(drawn["observed and DPS, 95% interval"], stored[:, 0])
    assert_allclose(np.array(ax.collections[0].get_segments())[:, :, 1], stored[:, 1:])
    assert_allclose(drawn["CS"], 1171 / 2181)
    assert_allclose(drawn["OQS[f]"], 0.5 + 0.2135907 * np.arange(1, 4) / 8, rtol=1e-6)
    with pytest.raises(InputError, match="same table"):
        askf.classical(VISION.T).plot(beside=fit)
