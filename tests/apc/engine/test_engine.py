"""The marginal likelihood, its derivatives and the search, against plain dense algebra."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

from cohortnb import apc
from cohortnb.apc.engine import design, problem
from cohortnb.apc.engine.laplace import find_mode
from cohortnb.apc.engine.variances.derivatives import differentiate
from cohortnb.apc.fitting import pose
from cohortnb.errors import ConvergenceWarning
from tests.apc import tables
from tests.apc.dense_model import Plain

FAMILIES = ["poisson", "binomial", "gaussian"]
EVERYTHING = {"interaction": True, "overdispersion": True, "by_group": True}
# The simulated people have high rates.
pytestmark = pytest.mark.filterwarnings("ignore:In most cells the exposure is hardly larger")


@pytest.fixture(params=["stored", "by class", "kalman"])
def arrangement(request, monkeypatch):
    """Send a small table down the paths that are meant for large ones."""
    if request.param != "stored":
        monkeypatch.setattr(design, "_SMALL", 0)
    if request.param == "kalman":
        monkeypatch.setattr(problem, "DENSE_PAIRS", 0)


def with_holes(family):
    cells = tables.simulated_table(family, group="region").to_frame().drop([0, 7, 8, 40])
    roles = {name: name for name in cells.columns if name != "sd"}
    return apc.CohortTable.from_frame(cells, **roles, absent="missing")


def with_changing_ages(family):
    people = tables.simulated_people(1)
    early, late = (
        tables.in_classes(people.age, cuts) for cuts in ([20, 30, 50], [20, 23, 35, 42, 50])
    )
    people["age"] = np.where((people.year < 2000) | (people.region == "west"), early, late)
    exposure = "time" if family == "poisson" else None
    cells = tables.survey(
        people, family, age_width=None, exposure=exposure, group="region"
    ).to_frame()
    roles = {name: name for name in cells.columns if name != "sd"}
    table = apc.CohortTable.from_frame(cells.drop([0, 7, 30]), **roles, absent="missing")
    return tables.by_years(table)


@pytest.mark.parametrize("make", [with_holes, with_changing_ages])
@pytest.mark.parametrize("prior", ["bapc", "hapc"])
@pytest.mark.parametrize("family", FAMILIES)
def test_every_term_at_once_matches_dense_algebra(family, prior, make, arrangement):
    table = make(family)
    names = pose(table, "APC", prior, **EVERYTHING).model.names
    variances = dict(zip(names, np.random.default_rng(0).uniform(0.02, 0.3, 9), strict=False))
    fit = apc.fit(table, prior=prior, variances=variances, **EVERYTHING)
    plain = Plain(fit)
    criterion, mean = plain.criterion_and_mean()
    assert fit.abic == pytest.approx(criterion + 2 * (len(names) + 3), abs=1e-5)
    assert_allclose(fit.fitted["fitted"], mean, rtol=1e-6)
    if family != "gaussian":
        single = plain.cells.age.isin(table.ages).to_numpy()  # those in one of the finest classes
        cells = plain.cells[single]
        assert len(cells) >= 10
        assert_allclose(fit.age["se"][cells.age], plain.se("age")[single], rtol=1e-5)
        by_cell = fit.interaction["se"][pd.MultiIndex.from_frame(cells[["age", "period"]])]
        assert_allclose(by_cell, plain.se("interaction")[single], rtol=1e-5)
        by_cell = fit.departures("age")["se"][pd.MultiIndex.from_frame(cells[["group", "age"]])]
        assert_allclose(by_cell, plain.se("group:age")[single], rtol=1e-5)


@pytest.mark.parametrize("options", [{}, {"interaction": True}, EVERYTHING], ids=str)
@pytest.mark.parametrize("family", FAMILIES)
def test_the_gradient_matches_finite_differences(family, options, arrangement):
    table = tables.simulated_table(family, group="region", covariates="x")
    model = pose(table, "APC", **options).model
    logs = np.random.default_rng(1).uniform(-4, 0, len(model.names))
    differences = [
        find_mode(model, np.exp(logs + step)).criterion
        - find_mode(model, np.exp(logs - step)).criterion
        for step in 1e-3 * np.eye(len(logs))
    ]
    gradient = differentiate(find_mode(model, np.exp(logs))).gradient
    assert_allclose(gradient, np.array(differences) / 2e-3, rtol=1e-4, atol=2e-3)


def test_the_curvature_is_exact_for_a_gaussian_outcome():
    model = pose(tables.simulated_table("gaussian", group="region"), "APC", **EVERYTHING).model
    variances = np.random.default_rng(2).uniform(0.05, 0.5, len(model.names))

    def gradient(change):
        return differentiate(find_mode(model, variances * (1 + change))).gradient / (1 + change)

    steps = 1e-4 * np.eye(len(variances))
    numerical = [(gradient(step) - gradient(-step)) / 2e-4 for step in steps]
    observed = differentiate(find_mode(model, variances)).observed
    assert_allclose(observed, numerical, rtol=1e-4, atol=1e-4)


@pytest.mark.parametrize("model", ["G", "AP", "APC"])
def test_the_chain_ends_where_the_dense_search_does(model, monkeypatch):
    dense = apc.fit(tables.bladder(), model, interaction=True)
    monkeypatch.setattr(problem, "DENSE_PAIRS", 0)
    kalman = apc.fit(tables.bladder(), model, interaction=True)
    assert kalman.abic == pytest.approx(dense.abic, abs=1e-5)
    assert_allclose(kalman.interaction, dense.interaction, atol=1e-4)
    assert_allclose(kalman.forecast(2).table, dense.forecast(2).table, rtol=1e-3)


def test_the_chain_serves_cells_that_span_several_ages(monkeypatch):
    table = tables.poisson(tables.mortality(range(30, 91, 10), range(30, 91, 5)), group="sex")
    dense = apc.fit(table, "AP", interaction=True, intervals="conditional")
    monkeypatch.setattr(problem, "DENSE_PAIRS", 0)
    kalman = apc.fit(table, "AP", interaction=True, intervals="conditional")
    assert kalman.abic == pytest.approx(dense.abic, abs=1e-4)
    assert kalman.dispersion == pytest.approx(dense.dispersion, rel=1e-4)
    assert_allclose(kalman.interaction, dense.interaction, atol=1e-4)
    assert_allclose(kalman.forecast(2).table, dense.forecast(2).table, rtol=1e-3)


def test_the_chain_keeps_its_digits_with_huge_counts_and_missing_cells(monkeypatch):
    frame = tables.bladder_frame().query("age > '40' or period < '1965'").iloc[:-3]
    table = tables.poisson(frame.assign(deaths=frame.deaths * 1e4))
    held = dict.fromkeys(["age", "period", "cohort", "interaction"], 0.1)
    dense = apc.fit(table, interaction=True, variances=held)
    monkeypatch.setattr(problem, "DENSE_PAIRS", 0)
    kalman = apc.fit(table, interaction=True, variances=held)
    assert kalman.converged and kalman.abic == pytest.approx(dense.abic, abs=1e-3)


def peak_megabytes(work):
    tracemalloc.start()
    answer = work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return answer, peak / 1e6


CELLS_BY_CELLS = 8 * (90 * 54) ** 2 / 1e6  # megabytes


def test_overdispersion_builds_no_matrix_of_cells_by_cells():
    table = tables.danish()
    fit, peak = peak_megabytes(lambda: apc.fit(table, overdispersion=True))
    assert fit.converged and peak < CELLS_BY_CELLS / 8


def test_nor_does_the_interaction():
    smaller = apc.fit(tables.danish())
    held = smaller.variances | {"interaction": 1e-4}
    fit, peak = peak_megabytes(lambda: apc.fit(smaller.table, interaction=True, variances=held))
    assert fit.converged and fit.deviance < smaller.deviance and peak < CELLS_BY_CELLS
    assert fit.with_variances({"interaction": 0}).abic == pytest.approx(smaller.abic + 2, abs=1e-5)


def awkward(seed):
    """Small, uneven and holed, with counts from under 1 to 10^8, and some effects absent."""
    rng = np.random.default_rng(seed)
    ages, years = rng.integers(3, 8), 1950 + rng.integers(1, 7, rng.integers(4, 8)).cumsum()
    i, j = np.indices((ages, len(years))).reshape(2, -1)
    walks = rng.normal(size=(3, 40)).cumsum(axis=1) * rng.choice([0, 0.03, 0.3], (3, 1))
    eta = walks[0, i] + walks[1, j] + walks[2, (years[j] - 1950) // 5 - i + ages]
    exposure = [0.5, 10, 1e3, 1e8][seed % 4] * rng.uniform(0.3, 3, len(i))
    cells = {"age": 20 + 5 * i, "period": years[j], "person_years": exposure}
    frame = pd.DataFrame(cells).assign(deaths=rng.poisson(exposure * np.exp(eta)))
    return tables.poisson(frame.sample(frac=0.9, random_state=seed), absent="missing")


@pytest.mark.parametrize("seed", range(12))
def test_no_general_optimiser_finds_a_lower_abic(seed):
    ranking = apc.compare(awkward(seed), prior=["bapc", "hapc"][seed % 3 == 0])
    assert ranking.converged
    for name in ranking:
        for smaller in ranking:
            if set(smaller) - {"G"} <= set(name):
                assert ranking[name].log_likelihood > ranking[smaller].log_likelihood - 1e-3
    fit = ranking["APC"]

    def abic(logs):
        return fit.with_variances(dict(zip(fit.variances, np.exp(logs), strict=True))).abic

    for start in np.random.default_rng(seed).uniform(-8, 0, (2, len(fit.variances))):
        best = optimize.minimize(abic, start, bounds=[(-25, 3)] * len(start), options={"eps": 1e-4})
        assert fit.abic < best.fun + 0.01


def test_pure_noise_is_not_taken_for_effects():
    """Here the criterion has a second minimum, at which both variances are above zero."""
    values = np.random.default_rng(2).normal(size=48)
    i, j = np.indices((12, 4)).reshape(2, -1)
    frame = pd.DataFrame({"age": 5 * i, "period": 1950 + 5 * j, "y": values})
    ranking = apc.compare(apc.CohortTable.from_frame(frame, mean="y"), models=["G", "AC"])
    assert ranking["AC"].abic == pytest.approx(ranking["G"].abic + 4, abs=1e-4)


def test_a_model_that_can_fit_every_mean_says_that_it_did_not_converge():
    with pytest.warns(ConvergenceWarning, match="fit every cell exactly"):
        fit = apc.fit(tables.log_rates(), "AP", interaction=True)
    assert not fit.converged and "did not converge" in repr(fit)
    ranking = apc.rank([fit, apc.fit(fit.table, "G")])
    assert ranking.best.model == "G" and "cannot be ranked" in repr(ranking)
