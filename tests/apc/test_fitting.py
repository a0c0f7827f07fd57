"""What a fit holds, how it behaves when the data are transformed, and what it refuses."""

import pickle
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from cohortnb import InputError, apc
from cohortnb.common import progress
from tests.apc import tables
from tests.apc.tables import BLADDER_ABIC, bladder, bladder_frame, poisson

FACTORS = ("age", "period", "cohort")


def test_the_fitted_values_are_the_sum_of_the_effects():
    fit, table = apc.fit(bladder(), interaction=True, level=0.9, intervals="conditional"), bladder()
    eta = sum(table.design_matrix(f) @ getattr(fit, f)["estimate"] for f in FACTORS)
    eta += fit.grand_mean + fit.interaction["estimate"].reindex(eta.index)
    assert_allclose(np.log(fit.fitted["fitted"]), eta)
    assert_allclose([getattr(fit, f)["estimate"].sum() for f in FACTORS], 0, atol=1e-10)
    square = fit.interaction["estimate"].unstack()
    assert_allclose([*square.sum(), *square.sum(axis=1)], 0, atol=1e-10)
    assert_allclose(fit.age.upper - fit.age.estimate, 1.6448536 * fit.age.se)


def test_residuals_follow_their_definitions():
    fit = apc.fit(bladder(), "AP")
    y, mu = fit.fitted["events"], fit.fitted["expected"]
    assert mu.sum() == pytest.approx(y.sum())
    assert_allclose(fit.residuals["pearson"], (y - mu) / mu**0.5)
    deviances = 2 * (y * np.log(y / mu) - y + mu)
    assert_allclose(fit.residuals["deviance"], np.sign(y - mu) * deviances**0.5, atol=1e-6)
    assert fit.deviance == pytest.approx(deviances.sum())


def test_listing_the_classes_in_reverse_reverses_the_effects():
    frame = bladder_frame()
    age, period = (frame[c].str.split("-").str[0].astype(int) for c in ("age", "period"))
    fit = apc.fit(poisson(frame.assign(age=100 - age, period=4000 - period)))
    assert fit.abic == pytest.approx(BLADDER_ABIC, abs=1e-4)
    assert_allclose(fit.cohort[::-1], apc.fit(bladder()).cohort, atol=1e-4)


@pytest.mark.filterwarnings(
    "ignore:In most cells the exposure is hardly larger", "ignore:Events exceed exposure"
)
def test_the_unit_of_exposure_moves_only_the_grand_mean():
    frame, fit = bladder_frame(), apc.fit(bladder())
    other = apc.fit(poisson(frame.assign(person_years=frame.person_years / 1e5)))
    assert other.abic == pytest.approx(fit.abic, abs=1e-5)
    assert other.grand_mean - fit.grand_mean == pytest.approx(np.log(1e5), abs=1e-4)


def test_counting_failures_changes_the_sign():
    cells = tables.simulated_table("binomial").to_frame().eval("failures = trials - events")
    one, other = (
        apc.fit(apc.CohortTable.from_frame(cells, events=column, trials="trials"))
        for column in ("events", "failures")
    )
    assert one.abic == pytest.approx(other.abic, abs=1e-5)
    assert_allclose(one.cohort.estimate, -other.cohort.estimate, atol=1e-4)


@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_a_gaussian_fit_follows_the_unit_of_its_outcome(scale):
    cells, fit = tables.log_rates().to_frame(), apc.fit(tables.log_rates())
    cells["mean"] = scale * (cells["mean"] + 1000)
    other = apc.fit(apc.CohortTable.from_frame(cells, mean="mean"))
    assert other.abic == pytest.approx(fit.abic + 110 * np.log(scale), abs=1e-4)
    assert_allclose(other.age / scale, fit.age, atol=1e-4)


@pytest.mark.parametrize("empty", ["age == '25-29'", "age == '75-79' and period == '1955-1959'"])
@pytest.mark.parametrize("prior", ["bapc", "hapc"])
@pytest.mark.filterwarnings("ignore:Some counts are not whole numbers")
def test_an_age_or_a_cohort_with_no_events_still_fits(empty, prior):
    frame = bladder_frame()
    frame["deaths"] = frame.deaths.mask(frame.eval(empty), 0) / 3  # and fractional counts
    ranking = apc.compare(poisson(frame), prior=prior)
    fit = ranking["APC"]
    assert ranking.converged
    assert all(np.isfinite(f.to_numpy()).all() for f in (fit.age, fit.cohort, fit.residuals))


def test_a_variance_can_be_fixed_and_can_go_to_zero():
    held = apc.fit(bladder(), variances={"period": 0})
    assert held.abic == pytest.approx(apc.fit(bladder(), "AC").abic + 2, abs=1e-5)
    assert not held.period.to_numpy().any() and "was fixed" in repr(held)
    vanished = apc.fit(tables.graduates())
    assert vanished.variances["age"] == 0 and "variance of age went to zero" in repr(vanished)
    moved = vanished.with_variances({"age": 0.1})
    assert moved.abic == pytest.approx(apc.fit(moved.table, variances=moved.variances).abic)
    assert moved.abic > vanished.abic


def test_groups_are_treated_alike():
    people = tables.simulated_people(1)
    renamed = people.assign(region=people.region.map({"north": "c", "south": "a", "west": "b"}))
    one, other = (
        apc.fit(tables.survey(p, "binomial", group="region"), by_group=True)
        for p in (people, renamed)
    )
    assert one.abic == pytest.approx(other.abic, abs=1e-5)
    ages = one.departures("age")
    assert_allclose(ages.loc["west"], other.departures("age").loc["b"], atol=1e-4)
    assert_allclose(ages["estimate"].unstack().sum(), 0, atol=1e-10)


def test_abic_finds_the_factor_in_which_the_groups_differ():
    table = tables.survey(tables.simulated_people(2, 30_000), "gaussian", group="region")
    fits = {by: apc.fit(table, overdispersion=True, by_group=by) for by in "GAP"}
    assert apc.rank(fits).best is fits["A"]


def test_only_a_three_effect_summary_blames_the_prior():
    ranking = apc.compare(bladder())
    assert list(ranking) == list(ranking.table.index) and ranking.best is ranking["APC"]
    for name in ranking:
        assert ("comes from the prior, not the data" in ranking[name]._repr_html_()) == (
            name == "APC"
        )


def test_the_promised_size_fits():
    rng = np.random.default_rng(0)
    age, year = np.indices((120, 300)).reshape(2, -1)
    cohort = np.sin((year - age) / 20)
    deaths = rng.poisson(20 * np.exp(age / 50 + cohort))
    frame = pd.DataFrame({"age": age, "period": 1720 + year, "deaths": deaths, "person_years": 1e4})
    ranking = apc.compare(poisson(frame))
    assert ranking.converged and ranking.best.model in ("AC", "APC")
    truth = np.sin(np.arange(-119, 300) / 20)
    assert np.corrcoef(ranking.best.cohort.estimate, truth)[0, 1] > 0.999
    with pytest.raises(InputError, match="interaction has 36,000 effects.*limit"):
        apc.fit(ranking.best.table, interaction=True)


def test_long_work_reports_its_progress(monkeypatch):
    monkeypatch.setattr(progress, "LISTENER_INTERVAL", -1)
    heard = []
    with progress.reporting_to(heard.append):
        apc.compare(bladder())
    assert "Models: 7 of 8" in heard and "Fitting AC: 1" in heard


def test_a_process_pool_maps_over_tables():
    many = [bladder(), tables.simulated_table("gaussian", group="region", covariates="x")]
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        rankings = list(pool.map(apc.compare, many))
    for table, ranking in zip(many, rankings, strict=True):
        here = apc.compare(table)
        pd.testing.assert_frame_equal(ranking.table, here.table)
        pd.testing.assert_frame_equal(ranking.best.cohort, here.best.cohort)


def test_every_result_pickles_without_its_matrices():
    fit = apc.fit(bladder(), interaction=True)
    results = [fit, fit.forecast(2), fit.bounds(period="flat"), apc.classical(bladder())]
    for result in [*results, apc.backtest(bladder()), bladder()]:
        assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
    large = apc.fit(tables.danish.__wrapped__())  # other tests fill the caches of the shared one
    assert len(large.cohort) == 143 and len(pickle.dumps(large)) < 1_000_000


def one_period():
    return poisson(bladder_frame().query("period == '1955-1959'"))


REFUSED = {
    "must be a CohortTable, not a DataFrame": lambda: apc.fit(bladder_frame()),
    "model cannot be 'APX'": lambda: apc.fit(bladder(), "APX"),
    "prior must be 'bapc' or 'hapc', not 'flat'": lambda: apc.fit(bladder(), prior="flat"),
    "interaction must be True or False": lambda: apc.fit(bladder(), interaction=np.ones(2)),
    "level must lie between": lambda: apc.fit(bladder(), level=95),
    "by_group needs two or more groups": lambda: apc.fit(bladder(), by_group=True),
    "by_group must be True, False or letters": lambda: apc.fit(bladder(), by_group=["age"]),
    "has no covariates": lambda: apc.fit(bladder(), covariates="age"),
    "AC has no variance 'period'": lambda: apc.fit(bladder(), "AC", variances={"period": 1}),
    "'age' must be a number of zero or more": lambda: apc.fit(bladder(), variances={"age": -1}),
    "AC needs at least 2 period classes.*'1955-1959'": lambda: apc.fit(one_period(), "AC"),
    "table has no events": lambda: apc.fit(poisson(bladder_frame().assign(deaths=0))),
    "cannot be told from the residual": lambda: apc.fit(tables.log_rates(), overdispersion=True),
    "models must be a list": lambda: apc.compare(bladder(), models="AC"),
    "no fit 'AP' in this ranking": lambda: apc.compare(bladder(), models=["A"])["AP"],
    "different tables": lambda: apc.rank([apc.fit(t, "A") for t in (bladder(), one_period())]),
    "same name": lambda: apc.rank([apc.fit(bladder(), "A")] * 2),
    "Fit with interaction=True": lambda: apc.fit(bladder(), "A").interaction,
}


@pytest.mark.parametrize("message", REFUSED)
def test_bad_options_are_refused_by_name(message):
    with pytest.raises(InputError, match=message):
        REFUSED[message]()
