"""Individual records: classes, covariates, weights, and that collapsing them loses nothing."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from cohortnb import InputError, apc
from cohortnb.apc import CohortTable
from tests.apc import tables
from tests.apc.dense_model import walk
from tests.apc.tables import simulated_people, survey


@pytest.fixture
def people():
    return simulated_people(3, 600)


@pytest.mark.parametrize("family", ["binomial", "poisson", "gaussian"])
@pytest.mark.filterwarnings("ignore:In most cells the exposure is hardly larger")
def test_records_and_their_table_give_the_same_fit(family, people):
    cells = people.groupby([people.age // 5 * 5, "year"]).agg(
        total=(family, "sum"),
        n=(family, "size"),
        time=("time", "sum"),
        mean=(family, "mean"),
        sd=(family, "std"),
    )
    roles = {
        "binomial": {"events": "total", "trials": "n"},
        "poisson": {"events": "total", "exposure": "time"},
        "gaussian": {"mean": "mean", "size": "n", "sd": "sd"},
    }
    counted = apc.fit(CohortTable.from_frame(cells, period="year", **roles[family]))
    table = survey(people, family, exposure="time" if family == "poisson" else None)
    fit = apc.fit(table)
    assert table.family == family and fit.abic == pytest.approx(counted.abic, abs=1e-6)
    for factor in ("age", "period", "cohort"):
        assert_allclose(getattr(fit, factor), getattr(counted, factor), atol=1e-6)


def test_a_gaussian_fit_has_the_likelihood_of_the_individuals(people):
    table = survey(people, "gaussian", covariates="x + region")
    fit = apc.fit(table, "AP", overdispersion=False, intervals="conditional")
    z_age = walk(fit.table.ages)[people.age // 5 - 4]
    z_period = walk(fit.table.periods)[pd.factorize(people.year, sort=True)[0]]
    v = fit.variances
    variance = v["age"] * z_age @ z_age.T + v["period"] * z_period @ z_period.T
    variance += v["residual"] * np.eye(len(people))
    x = np.column_stack([np.ones(600), people.x, people.region == "south", people.region == "west"])
    weighted = np.linalg.solve(variance, x)
    covariance = np.linalg.inv(weighted.T @ x)
    gamma = covariance @ weighted.T @ people.gaussian
    assert_allclose(fit.fixed["estimate"], gamma, rtol=1e-6)
    assert_allclose(fit.fixed["se"], covariance.diagonal() ** 0.5, rtol=1e-6)
    density = stats.multivariate_normal(x @ gamma, variance).logpdf(people.gaussian)
    assert fit.log_likelihood == pytest.approx(density) and fit.h == 7


def test_the_order_of_records_never_matters(people):
    options = {"group": "region", "covariates": "x", "weights": "time"}
    one, other = (
        survey(p, "gaussian", **options) for p in (people, people.sample(frac=1, random_state=0))
    )
    pd.testing.assert_frame_equal(one.to_frame(), other.to_frame())
    assert apc.fit(one).abic == pytest.approx(apc.fit(other).abic, abs=1e-6)


def test_weights_give_the_weighted_mean_and_kishs_size(people):
    table = survey(people, "binomial", weights="time")
    parts = people.assign(top=people.time * people.binomial, squares=people.time**2)
    sums = parts.groupby(["year", people.age // 5])[["top", "time", "squares"]].sum()
    cells = table.to_frame()
    assert_allclose(cells.trials, sums.time**2 / sums.squares)
    assert_allclose(cells.events / cells.trials, sums.top / sums.time, atol=1e-9)
    assert "Kish" in table.notes[0]


@pytest.mark.parametrize("family", ["binomial", "gaussian"])
def test_equal_weights_change_nothing(family, people):
    weighted = survey(people.assign(w=1234.5), family, weights="w")
    assert apc.fit(weighted).abic == pytest.approx(apc.fit(survey(people, family)).abic, abs=1e-6)


def test_classes_start_at_a_multiple_of_the_width_unless_told(people):
    older = people[people.age >= 23]
    assert survey(older, "binomial").ages[:2] == ("20-24", "25-29")
    assert survey(older, "binomial", age_start=23).ages[:2] == ("23-27", "28-32")
    table = survey(older, "binomial", age_top=40, period_width=10)
    assert table.ages[-1] == "40+" and table.periods == ("1990-1999", "2000-2009", "2010-2019")
    assert table.to_frame().trials.sum() == len(older) and "'40+'" in table.notes[0]


@pytest.mark.parametrize(
    "rewrite",
    [
        lambda p: p.convert_dtypes(),
        lambda p: p.astype({"age": "uint8", "year": "float32", "binomial": float}),
        lambda p: p.astype({"age": "category", "year": str}),
        lambda p: p.assign(age=p.age + 0.9),
        lambda p: p.assign(age=[f"{a // 5 * 5} to {a // 5 * 5 + 4}" for a in p.age]),
        lambda p: p.assign(binomial=np.where(p.binomial, "Yes", " no")),
        lambda p: p.set_index(["year", "age"]),
    ],
)
def test_the_way_a_column_is_stored_does_not_matter(rewrite, people):
    table = survey(rewrite(people), "binomial")
    pd.testing.assert_frame_equal(table.to_frame(), survey(people, "binomial").to_frame())


def test_incomplete_records_are_counted_in_a_note(people):
    holed = people.assign(age=people.age.mask(people.index < 3), x=people.x.mask(people.index == 9))
    table = survey(holed, "binomial", covariates=["x", "region"])
    assert table.notes == ("Left out 4 records with a missing value (age 3 and x 1).",)
    assert table.to_frame().trials.sum() == 596
    assert apc.fit(table, "A").name == "A + x + region (BAPC)"


def test_covariates_can_be_left_out_of_a_fit(people):
    table = survey(people, "gaussian", covariates="x")
    without = apc.fit(table, covariates=False)
    plain = apc.fit(survey(people, "gaussian"), overdispersion=without.overdispersion)
    assert without.abic == pytest.approx(plain.abic, abs=1e-6)
    assert apc.rank([without, apc.fit(table)]).best.name.endswith("+ x (BAPC)")


def test_a_level_with_no_events_is_pointed_out(people):
    people["binomial"] &= people.region != "west"
    assert "separates" in repr(apc.fit(survey(people, "binomial", covariates="region"), "A"))


@pytest.mark.parametrize(
    ("message", "column", "value", "options"),
    [
        ("age 'age' is negative or infinite in row 5", "age", -9, {}),
        ("'x' is infinite in row 5", "x", np.inf, {}),
        ("count 'x' is negative in row 5", "x", -1, {"exposure": "time"}),
        ("weight 'time' is negative in row 5", "time", -1, {"weights": "time"}),
        ("neither 0 nor 1", "x", 2, {"family": "binomial"}),
        ("family must be .* or 'gaussian', not 'gamma'", "x", 2, {"family": "gamma"}),
        ("below age_start=25", "age", 20, {"age_start": 25}),
        ("age_top=42 must be the start of a class", "age", 20, {"age_top": 42}),
        ("ages reach 9999. If that is a code", "age", 9999, {}),
        ("age_width must be", "age", 20, {"age_width": -5}),
        ("covariates must be a formula", "age", 20, {"covariates": 3}),
        ("no column 'income'", "age", 20, {"covariates": "income"}),
    ],
)
def test_bad_records_are_refused(message, column, value, options, people):
    people = people.astype({column: float})
    people.loc[5, column] = value
    with pytest.raises(InputError, match=message):
        survey(people, "x", **options)


def test_an_outcome_of_two_other_words_is_refused(people):
    with pytest.raises(InputError, match="'north' and 'south'|'south' and 'north'"):
        survey(people[people.region != "west"], "region")


def test_a_covariate_that_repeats_another_is_refused():
    table = tables.simulated_table("gaussian", group="region", covariates="x + region")
    with pytest.raises(InputError, match=r"covariate region\[south\] and region\[west\] is fixed"):
        apc.fit(table)
