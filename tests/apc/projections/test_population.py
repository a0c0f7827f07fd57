"""Future populations, and the cases and standardised rates that they give."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from cohortnb import InputError, InputWarning, apc, datasets
from tests.apc import tables
from tests.apc.projections.backtesting import bundled, split

TABLE, LATER = split(bundled("testis"), 8, 2)
FUTURE = LATER.drop(columns="events")
YEARS = datasets.load("testis_cancer").rename(columns={"period": "Year"})


def cases(population, table=TABLE):
    return apc.project(table, 2, population=population, method="nordpred").cases.estimate


def test_cases_are_rates_times_people_and_add_up():
    ahead = apc.project(TABLE, 2, population=FUTURE)
    assert_allclose(ahead.cases.estimate, ahead.table.estimate * FUTURE.exposure.array)
    sums = ahead.cases.groupby("period").sum()
    assert_allclose(ahead.totals.estimate, sums.estimate)
    half = (ahead.cases.upper - ahead.cases.lower) / 2
    if_independent = np.sqrt((half**2).groupby("period").sum())
    own = (ahead.totals.upper - ahead.totals.lower) / 2
    assert ((1.3 * if_independent < own) & (own < (sums.upper - sums.lower) / 2)).all()


def test_a_small_population_has_poisson_limits():
    table, later = split(bundled("denmark_men"), 6, 1)
    town = later.assign(exposure=later.exposure / 3000)
    ahead = apc.project(table, 1, population=town, other_population=True)
    expected = stats.poisson.interval(0.95, ahead.cases.estimate)
    assert_allclose(ahead.cases[["lower", "upper"]].T, expected, atol=1)


def test_a_binomial_count_stays_within_its_trials():
    ahead = apc.project(tables.graduates(), 1)
    future = ahead.table.index.to_frame(index=False).assign(trials=3)
    found = apc.project(tables.graduates(), 1, population=future).cases
    assert (found.lower == 0).all()
    assert set(found.upper) <= {2, 3}


@pytest.mark.parametrize(
    "population",
    [
        FUTURE.sample(frac=1, random_state=0),
        FUTURE.set_index(["age", "period"]),
        FUTURE.rename(columns={"age": "Age", "period": "Period ", "exposure": "Person-years"}),
        FUTURE.assign(
            age=FUTURE.age.str[:2].astype(int), period=FUTURE.period.str.replace("-", "–")
        ),
        FUTURE.pivot(index="age", columns="period", values="exposure"),
        FUTURE.pivot(index="age", columns="period", values="exposure").reset_index(),
        FUTURE.pivot(index="period", columns="age", values="exposure").reset_index(),
        bundled("testis"),
        YEARS,
    ],
    ids=[
        "shuffled",
        "indexed",
        "headings",
        "spelling",
        "wide",
        "column",
        "turned",
        "past",
        "years",
    ],
)
def test_a_population_may_be_written_in_many_ways(population):
    assert_allclose(cases(population), cases(FUTURE))


def test_what_is_done_to_a_population_is_noted():
    notes = " ".join(apc.project(TABLE, 2, population=YEARS, method="nordpred").notes)
    assert f"Left out {len(YEARS) - 50 * 10:,} rows" in notes
    assert "added up" in notes


def test_an_open_class_takes_everyone_older():
    frame = bundled("testis").replace("60-64", "60+")
    table, later = split(frame, 8, 2)
    top = later[later.age == "60+"]
    parts = [top.assign(age=age, exposure=top.exposure / 2) for age in ("60-69", "70+")]
    finer = pd.concat([later[later.age != "60+"], *parts])
    assert_allclose(cases(finer, table), cases(later, table))
    with pytest.raises(InputError, match=r"lacks all or part of \(age 60\+.*label it .60\+"):
        cases(FUTURE, table)
    with pytest.raises(InputError, match="cuts across"):
        cases(later)


@pytest.mark.parametrize(
    ("population", "words"),
    [
        (FUTURE[:-1], r"lacks all or part of \(age 60-64, period 1992-1996\)"),
        (FUTURE.assign(exposure=np.nan), "lacks all or part"),
        (FUTURE.assign(period=FUTURE.period.str[:4]), "lacks all or part"),
        (FUTURE.assign(exposure=-1), "negative"),
        (FUTURE.assign(exposure="many"), "must hold numbers"),
        (FUTURE.replace({"1987-1991": "1985-1989", "1992-1996": "1990-1994"}), "cuts across"),
        (pd.concat([FUTURE, FUTURE]), "more than one row"),
        (pd.concat(FUTURE.assign(sex=x) for x in "MF"), "project a table that has the group 'sex'"),
        (FUTURE.rename(columns={"exposure": "n"}), "no column 'exposure'"),
        ("future.csv", "must be a DataFrame"),
    ],
)
def test_a_population_that_does_not_fit_is_refused(population, words):
    with pytest.raises(InputError, match=words):
        cases(population)


def test_cases_ask_for_a_population():
    with pytest.raises(InputError, match="population="):
        _ = apc.project(TABLE, 1).cases


def test_groups_are_matched_by_name():
    frame = datasets.load("danish_mortality").query("period >= 1990")
    table, later = tables.poisson(frame.query("period < 2011"), group="sex"), frame[::-1]
    ahead = apc.project(table, 2, population=later, method="nordpred")
    people = later.astype({"period": str}).set_index(["age", "period", "sex"]).person_years
    assert_allclose(ahead.cases.estimate, ahead.table.estimate * people[ahead.table.index].array)
    assert ahead.totals.index.tolist()[:2] == [("2011", "female"), ("2011", "male")]
    with pytest.raises(InputError, match="no column 'sex'"):
        apc.project(table, 2, population=later.drop(columns="sex"))
    titled = later.assign(sex=later.sex.str.title())
    assert_allclose(cases(titled, table), ahead.cases.estimate)
    with pytest.raises(InputError, match="no group 'female' and 'male'. Its groups are 'f'"):
        cases(later.assign(sex=later.sex.str[0]), table)


def test_a_year_with_nobody_in_it_is_doubted():
    years = YEARS.assign(person_years=YEARS.person_years.mask(YEARS.Year == 1995, 0))
    with pytest.warns(InputWarning, match="is 0 in .age 15, period 1995"):
        cases(years)


def test_standardised_rates_are_weighted_means():
    ahead = apc.project(TABLE, 2)
    standard = datasets.load("standard_populations").query("standard == 'us_2000'")
    weights = standard.set_index("age").weight[list(TABLE.ages)]
    means = {c: 1e5 * weights @ ahead.table[c].unstack() / weights.sum() for c in ahead.table}
    found = ahead.standardised("us_2000")
    assert_allclose(found.estimate, means["estimate"])
    assert ((means["lower"] < found.lower) & (found.upper < means["upper"])).all()
    one = ahead.standardised(dict.fromkeys(TABLE.ages, 0) | {"30-34": 1}, per=1)
    assert_allclose(one, ahead.table.xs("30-34"), rtol=1e-6)
    assert ahead.plot_standardised("us_2000").get_ylabel() == "Standardised rate per 100,000"


def test_finer_ages_are_standardised_through_the_population():
    standard = {"15-39": 1, "40-64": 3}
    ahead = apc.project(TABLE, 2, population=FUTURE)
    cells = FUTURE.assign(cases=ahead.cases.estimate.array, old=FUTURE.age >= "40")
    sums = cells.groupby(["period", "old"])[["cases", "exposure"]].sum()
    expected = (sums.cases / sums.exposure).unstack() @ np.array([0.25, 0.75])
    assert_allclose(ahead.standardised(standard, per=1).estimate, expected)


def test_without_a_population_finer_ages_keep_their_latest_shares():
    standard, past = {"15-39": 1, "40-64": 3}, TABLE.to_frame()
    latest = past[past.period == TABLE.periods[-1]].set_index("age").exposure
    frozen = FUTURE.assign(exposure=FUTURE.age.map(latest).astype(float))
    found, expected = (
        apc.project(TABLE, 2, population=x).standardised(standard) for x in (None, frozen)
    )
    assert_allclose(found, expected)
    assert "latest shares" in found.attrs["notes"][-1]
    assert "latest shares" not in "".join(expected.attrs["notes"])
