"""The registries' curves: their invariances, awkward tables, and what is refused."""

import pickle
from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from cohortnb import ConvergenceWarning, InputError, apc, datasets
from cohortnb.apc.trends import estimators
from cohortnb.apc.trends.curve_tables import OUTPUTS
from tests.apc import tables

RATES = ("longitudinal_age", "cross_sectional_age", "temporal_trend")
FREE = ("local_drift", "age_deviations", "period_deviations", "cohort_deviations", "tests")


def cells(edges, years, rate, size=1e6):
    """Expected counts, for a rate that is a function of the midpoints of age and period."""
    spans = pairwise(edges)
    rows = [
        (f"[{a}, {b})", year, size * rate((a + b) / 2, year + 0.5), size)
        for a, b in spans
        for year in years
    ]
    return pd.DataFrame(rows, columns=["age", "period", "deaths", "person_years"])


def random_frame(seed):
    rng = np.random.default_rng(seed)
    years = 1980 + np.cumsum(rng.integers(1, 6, 7))
    frame = cells([20, 21, *range(25, 65, 5)], years, lambda a, p: np.exp(a / 30 - p / 200))
    return frame.assign(deaths=rng.poisson(frame.deaths)).drop(rng.integers(8, 50, 3))


def same(one, other, names, factor=1):
    for name in names:
        np.testing.assert_allclose(
            getattr(one, name), factor * getattr(other, name), 1e-5, 1e-8, err_msg=name
        )


def said(curves, words):
    return any(words in note for note in curves.notes)


@pytest.mark.parametrize("estimator", ["poisson", "nci"])
@pytest.mark.parametrize("seed", range(4))
def test_invariances(seed, estimator):
    def fit(frame, **options):
        return apc.estimable(tables.poisson(frame), estimator=estimator, **options)

    curves = fit(frame := random_frame(seed))
    assert all(np.isfinite(getattr(curves, name)).all(axis=None) for name in OUTPUTS)
    same(fit(frame.sample(frac=1, random_state=seed)), curves, [*OUTPUTS, "tests"])
    scaled = fit(frame.assign(person_years=10 * frame.person_years))
    same(curves, scaled, RATES, 10)
    same(curves, scaled, [*FREE, "net_drift", "period_rr", "cohort_rr", "age_curve_ratio"])
    moved = fit(frame, reference=(57, int(frame.period.max())))
    same(curves, moved, [*FREE, "net_drift"])
    for name in ("period_rr", "cohort_rr", *RATES):
        assert np.ptp(np.log(getattr(moved, name) / getattr(curves, name)).estimate) < 1e-8


@pytest.mark.filterwarnings("ignore::cohortnb.InputWarning")
@pytest.mark.parametrize(
    ("edges", "years"),
    [
        (range(30, 80, 5), range(1980, 2003)),
        (range(30, 60), range(1980, 2010, 5)),
        (range(30, 80, 5), range(1960, 2020, 10)),
        ([0, 1, 5, 10, 15, 25, 32, 40, 45, 50], range(1980, 2003)),
        ([0, 1, *range(5, 50, 5)], range(1980, 2010, 5)),
        (range(30, 80, 5), [1978, 1982, 1984, 1987, 1988, 1994, 2006]),
    ],
)
def test_a_steady_trend_is_recovered_on_any_layout(edges, years):
    def rate(a, p):
        return np.exp(np.sin(a / 9) + 0.02 * (p - 2000) - 7)

    curves = apc.estimable(tables.poisson(cells(edges, years, rate)))
    ages = np.convolve(edges, [0.5, 0.5], "valid")
    year = int(curves.reference["period"]) + 0.5
    np.testing.assert_allclose(curves.local_drift.estimate, 100 * np.expm1(0.02), 1e-6)
    np.testing.assert_allclose(curves.net_drift.estimate, 100 * np.expm1(0.02), 1e-6)
    np.testing.assert_allclose(curves.cross_sectional_age.estimate, 1e5 * rate(ages, year), 1e-6)
    np.testing.assert_allclose(curves.cohort_deviations.estimate, 0, atol=1e-6)
    assert said(curves, "years wide here") == (years[1] - years[0] >= 2 * (edges[-1] - edges[-2]))


def test_single_years_agree_with_the_regrouped_table():
    table = tables.poisson(datasets.load("danish_mortality").query("sex == 'male' & period < 2009"))
    fine = apc.estimable(table, reference=(57, 1991))
    coarse = apc.estimable(table.regrouped(period_width=5), reference=(57, 1991))
    assert fine.net_drift.estimate == pytest.approx(coarse.net_drift.estimate, abs=0.02)
    np.testing.assert_allclose(fine.local_drift.estimate, coarse.local_drift.estimate, atol=0.15)
    np.testing.assert_allclose(*(x.cross_sectional_age.estimate for x in (fine, coarse)), 0.04)


@pytest.mark.filterwarnings("ignore::cohortnb.InputWarning")
def test_single_years_get_no_saw_tooth_from_a_curved_cohort_effect():
    def rate(a, p):
        return np.exp(a / 12 + 0.3 * np.sin((p - a) / 12) - 10)

    curves = apc.estimable(tables.poisson(cells(range(30, 90, 5), range(1974, 2013), rate)))
    assert curves.period_deviations.estimate.abs().max() < 0.004
    assert np.abs(np.diff(curves.cohort_deviations.estimate, 2)).max() < 0.06  # truly, 0.052


def test_the_errors_follow_classical():
    for options in ({}, {"dispersion": 1}, {"dispersion": 2.5, "level": 0.8}):
        curves, plain = (f(tables.bladder(), **options) for f in (apc.estimable, apc.classical))
        assert curves.dispersion == pytest.approx(plain.dispersion)
        pd.testing.assert_frame_equal(curves.local_drift, plain.local_drift)
    assert "weights the cohorts equally" in " ".join(repr(plain).split())
    assert said(curves, "by its number of cells")


def test_each_group_has_its_own_curves():
    frame = datasets.load("danish_mortality")
    curves = pickle.loads(pickle.dumps(apc.estimable(tables.poisson(frame, group="sex"))))
    assert list(curves) == list(curves.net_drift.index) == ["female", "male"]
    assert curves.period_rr.index.names == ["group", "period"]
    for sex, own in frame.groupby("sex"):
        alone = apc.estimable(tables.poisson(own))
        same(curves[sex], alone, [*OUTPUTS, "tests", "covariance", "dispersion"])
        pd.testing.assert_frame_equal(curves.cohort_rr.loc[sex], alone.cohort_rr)
        assert f"in group {sex}" in repr(curves[sex])
    np.testing.assert_allclose(np.diag(curves.covariance), curves.coefficients.se**2)
    with pytest.raises(InputError, match="no group 'men'.*'female' and 'male'"):
        curves["men"]


def test_a_group_may_lack_classes():
    one = tables.bladder_frame()
    later = one.query("period != '1955-1959' and age != '25-29'")
    both = tables.poisson(pd.concat([one.assign(g="a"), later.assign(g="b")]), group="g")
    curves, alone = apc.estimable(both), apc.estimable(tables.poisson(later))
    same(curves["b"], alone, ["net_drift", "tests"])
    assert said(curves, "Group b. Figures are missing for age 25-29; and for period 1955-1959")
    assert not said(curves["a"], "missing")


def test_classes_with_no_events_have_no_figures():
    curves = apc.estimable(tables.danish())
    frame = datasets.load("testis_cancer")
    events = frame.groupby(frame.period - frame.age).cases.sum()
    assert curves.cohort_rr.estimate.isna().tolist() == (events == 0).tolist()
    assert curves.longitudinal_age.index[curves.longitudinal_age.estimate.isna()].tolist() == ["8"]
    assert curves.converged and curves.tests.notna().all(axis=None)
    assert said(curves, "Figures are missing for age 8; and for cohort 1854")
    with pytest.raises(InputError, match="reference needs age 8, which has no finite estimate"):
        apc.estimable(tables.danish(), reference=(8, 1970))


def test_the_default_reference_avoids_a_class_with_no_events():
    frame = tables.bladder_frame()
    frame.loc[frame.age == "50-54", "deaths"] = 0
    curves = apc.estimable(tables.poisson(frame))
    assert curves.reference["age"] == "45-49" and said(curves, "moved from the middle")
    assert curves.temporal_trend.notna().all(axis=None)


def test_an_age_and_a_cohort_that_meet_only_each_other_are_set_aside():
    frame = tables.bladder_frame()
    frame.loc[(frame.age == "25-29") & (frame.period != "1975-1979"), "deaths"] = 0
    curves = apc.estimable(tables.poisson(frame), dispersion=1)
    rest = apc.estimable(tables.poisson(frame.query("age != '25-29'")), dispersion=1)
    same(curves, rest, ["net_drift", "tests"])
    assert curves.longitudinal_age.iloc[0].isna().all() and said(curves, "leave out 5 cells")


def test_a_reference_by_label_or_in_part():
    table = tables.bladder()
    expected = {"age": "60-64", "period": "1955-1959", "cohort": "1893-1897"}
    assert apc.estimable(table, reference=["60-64", "1955-1959"]).reference == expected
    assert apc.estimable(table, reference=(None, 1955)).reference["age"] == "50-54"


def test_the_nci_estimator_says_what_it_did():
    frame = tables.bladder_frame()
    frame.loc[(frame.age == "25-29") & (frame.period == "1975-1979"), "deaths"] = 0
    curves = apc.estimable(tables.poisson(frame), estimator="nci")
    assert said(curves, "cohort 1948-1952 rest on that 0.1 alone")
    assert not said(curves, "cannot reproduce")
    assert said(apc.estimable(tables.poisson(random_frame(0)), estimator="NCI"), "cannot reproduce")


@pytest.mark.parametrize("estimator", ["poisson", "nci"])
def test_two_ages_by_two_periods(estimator):
    frame = tables.bladder_frame().query("age >= '70' and period >= '1970'")
    curves = apc.estimable(tables.poisson(frame), estimator=estimator)
    assert curves.tests.df.tolist() == [1, 0, 0, 1, 1, 2, 1]
    assert curves.tests.p_value.isna().sum() == 2 and said(curves, "cannot be estimated")


@pytest.mark.filterwarnings("ignore:Some counts are not whole")
def test_a_covariate_that_changes_over_time_is_no_trend():
    """Smoking triples the rate and falls, and nothing else changes."""
    cells = product(range(30, 70, 5), range(1980, 2010, 5), [0, 1])
    rows = pd.DataFrame(cells, columns=["age", "period", "smokes"])
    share = 0.6 - (rows.period - 1980) / 60
    rows["n"] = 1e5 * np.where(rows.smokes, share, 1 - share)
    rows["y"] = rows.n * np.exp(rows.age / 12 - 11) * 3**rows.smokes
    table = apc.CohortTable.from_frame(rows, events="y", exposure="n", covariates="smokes")
    assert apc.estimable(table).local_drift.estimate.abs().max() < 1e-6
    assert apc.estimable(table, covariates=False).net_drift["upper"] < -1
    with pytest.raises(InputError, match="cannot adjust for covariates"):
        apc.estimable(table, estimator="nci")


def test_covariates_can_be_left_out():
    table = tables.simulated_table("binomial", covariates="x")
    curves = apc.estimable(table, covariates=False)
    same(curves, apc.estimable(tables.simulated_table("binomial")), OUTPUTS)
    assert "Cohort odds ratios" in curves.summary() and "100,000" not in curves.summary()


def test_a_fit_that_does_not_converge_says_so(monkeypatch):
    fit = estimators.fit_glm
    monkeypatch.setattr(estimators, "fit_glm", lambda *x: replace(fit(*x), converged=False))
    with pytest.warns(ConvergenceWarning):
        curves = apc.estimable(tables.bladder())
    assert not curves.converged and said(curves, "did not converge")


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (tables.bladder_frame, {}, "must be a CohortTable"),
        (tables.log_rates, {}, "holds means"),
        (tables.graduates, {"estimator": "nci"}, "for rates"),
        (tables.bladder, {"estimator": "wls"}, "'poisson' or 'nci'"),
        (tables.bladder, {"estimator": "nci", "dispersion": 1}, "its own dispersion"),
        (tables.bladder, {"dispersion": 0}, "above zero"),
        (tables.bladder, {"level": 95}, "level must"),
        (tables.bladder, {"reference": 1915}, "an age and a period"),
        (tables.bladder, {"reference": (1957, 62)}, "1957 is not among the age classes"),
        (lambda: tables.poisson(tables.bladder_frame().query("age == '50-54'")), {}, "Too few"),
        (
            lambda: tables.poisson(datasets.load("danish_mortality"), group="sex", cohort_width=1),
            {},
            "group female does not identify a net drift",
        ),
    ],
)
def test_refusals(table, options, message):
    with pytest.raises(InputError, match=message):
        apc.estimable(table(), **options)


def test_the_four_panels_show_the_tables():
    curves = apc.estimable(tables.bladder())
    axes = curves.plot(Figure().subplots(2, 2))
    names = ("local_drift", "longitudinal_age", "period_rr", "cohort_rr")
    for ax, name in zip(axes, names, strict=True):
        values = getattr(curves, name).estimate
        np.testing.assert_allclose(ax.lines[0].get_ydata(), values)
        assert ax.get_ylim()[0] < values.min() and values.max() < ax.get_ylim()[1]
    assert axes[0].lines[1].get_ydata()[0] == curves.net_drift.estimate
    assert axes[2].lines[-1].get_xydata().tolist() == [[1967.5, 1]]
    with pytest.raises(InputError, match="4 panels"):
        curves.plot(axes[:3])


def test_groups_are_overlaid_under_their_own_names():
    frame = datasets.load("danish_mortality").replace({"female": r"$\x$", "male": "_m"})
    axes = apc.estimable(tables.poisson(frame, group="sex")).plot(Figure().subplots(1, 4))
    axes[0].figure.draw_without_rendering()
    assert {text.get_text() for text in axes[1].get_legend().texts} == {r"\$\x\$", " _m"}
