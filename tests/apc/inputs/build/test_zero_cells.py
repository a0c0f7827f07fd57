"""Cells with no events stay in the table, by every route, or the user is asked about them."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from cohortnb import InputError, Question, apc, datasets
from cohortnb.apc import CohortTable

WHOLE = datasets.load("testis_cancer").eval("rate = 1e5 * cases / person_years")
SOME, BLADDER = WHOLE.query("cases > 0"), datasets.load("bladder_cancer")
CASES, YEARS, RATES = (["age", "period", name] for name in ("cases", "person_years", "rate"))
ROLES = {"events": "cases", "exposure": "person_years"}


def wide(frame, column):
    return frame.pivot(index="age", columns="period", values=column)


def twice(frame):
    return pd.concat(frame.assign(region=region) for region in "NS")


def drift(table):
    return apc.estimable(table.regrouped(age_width=5, period_width=5)).net_drift["estimate"]


@pytest.fixture(scope="module")
def whole_drift():
    return drift(CohortTable.from_frame(WHOLE, **ROLES))


EXACT = {
    "two files": partial(apc.read, SOME[CASES], WHOLE[YEARS]),
    "two wide files": partial(
        apc.read,
        wide(SOME, "cases").to_csv().encode(),
        wide(WHOLE, "person_years").to_csv().encode(),
        events="value",
        exposure="value",
    ),
    "pooled": partial(apc.read, twice(SOME[CASES]), twice(WHOLE[YEARS]), pool="region"),
    "a left join": partial(
        CohortTable.from_frame, WHOLE[YEARS].merge(SOME[CASES], "left"), **ROLES
    ),
    "from_pair": partial(CohortTable.from_pair, SOME[CASES], WHOLE[YEARS], **ROLES),
    "from_pair, rates": partial(
        CohortTable.from_pair, SOME, WHOLE, rate="rate", per=1e5, exposure="person_years"
    ),
    "from_wide": partial(
        CohortTable.from_wide, events=wide(SOME, "cases"), exposure=wide(WHOLE, "person_years")
    ),
}
INTERPOLATED = {
    "one file": partial(apc.read, SOME.drop(columns="rate")),
    "one file of rates": partial(apc.read, SOME.drop(columns="person_years"), per=1e5),
    "one file, pooled": partial(apc.read, twice(SOME.drop(columns="rate")), pool="region"),
    "from_frame": partial(CohortTable.from_frame, SOME, **ROLES),
}
ZERO_RATES = {
    "read": partial(apc.read, WHOLE.drop(columns="person_years")),
    "two files": partial(apc.read, WHOLE[CASES], WHOLE[RATES]),
    "pooled": partial(apc.read, twice(WHOLE.drop(columns="person_years")), pool="region"),
    "from_frame": partial(CohortTable.from_frame, WHOLE, events="cases", rate="rate"),
    "from_wide": partial(
        CohortTable.from_wide, events=wide(WHOLE, "cases"), rate=wide(WHOLE, "rate")
    ),
}


@pytest.mark.parametrize("route", EXACT | INTERPOLATED)
def test_absent_counts_are_a_question_whose_answer_restores_the_drift(route, whole_drift):
    make = (EXACT | INTERPOLATED)[route]
    with pytest.raises(Question, match="zeros, or missing") as asked:
        make()
    assert asked.value.choices == {"absent": ("zero", "missing")}
    table = make(absent="zero")
    assert drift(table) == pytest.approx(whole_drift, abs=1e-6 if route in EXACT else 0.03)
    assert ("interpolated" in " ".join(table.notes)) == (route in INTERPOLATED)


def test_counts_that_are_said_to_be_missing_are_left_out():
    table = CohortTable.from_frame(SOME, **ROLES, absent="missing")
    assert len(table.to_frame()) == len(SOME) and "are left out" in " ".join(table.notes)


@pytest.mark.parametrize("route", ZERO_RATES)
def test_a_zero_rate_is_a_zero_count(route, whole_drift):
    table = ZERO_RATES[route](per=1e5)
    assert len(table.to_frame()) == len(WHOLE) and "interpolated" in " ".join(table.notes)
    assert drift(table) == pytest.approx(whole_drift, abs=0.03)


def test_each_group_has_its_own_zeros_and_its_own_exposure():
    larger = SOME.assign(person_years=3 * SOME["person_years"], region="S")
    make = partial(CohortTable.from_frame, pd.concat([WHOLE.assign(region="N"), larger]), **ROLES)
    with pytest.raises(Question):
        make(group="region")
    cells = make(group="region", absent="zero").to_frame()
    totals = cells.groupby("group", observed=True)["exposure"].sum()
    assert_allclose(totals, np.array([1, 3]) * WHOLE["person_years"].sum(), rtol=0.02)


@pytest.mark.parametrize(
    ("frame", "roles"),
    [
        (BLADDER.drop(index=30), {"events": "deaths", "exposure": "person_years"}),
        (BLADDER.query("deaths > 9"), {"events": "deaths", "exposure": "person_years"}),
        (WHOLE.drop(index=100), ROLES),
    ],
    ids=["large counts", "suppressed counts", "zeros are listed"],
)
def test_cells_that_cannot_be_zeros_raise_no_question(frame, roles):
    assert len(CohortTable.from_frame(frame, **roles).to_frame()) == len(frame)


@pytest.mark.parametrize("make", [apc.read, CohortTable.from_frame])
@pytest.mark.parametrize(
    ("frame", "roles"),
    [
        (WHOLE.query("cases > 0 or period >= 1990"), ROLES),
        (SOME.round(), {"events": "cases", "trials": "person_years"}),
    ],
    ids=["only late years list their zeros", "trials"],
)
def test_zeros_may_be_absent_from_a_part_of_a_file_or_from_trials(make, frame, roles):
    with pytest.raises(Question, match="zeros, or missing"):
        make(frame, **roles)


@pytest.mark.parametrize("make", [apc.read, CohortTable.from_frame])
def test_a_suppressed_count_beside_omitted_zeros_stays_missing(make):
    hidden = SOME["cases"] == 3
    frame = SOME.drop(columns="rate").assign(cases=SOME["cases"].mask(hidden))
    events = make(frame, **ROLES, absent="zero").to_frame()["events"]
    assert (events == 0).sum() == len(WHOLE.query("cases == 0 and age != 8"))  # 8 has no row at all
    assert (events > 0).sum() == (~hidden).sum()


def test_a_period_with_no_counts_at_all_raises_no_question():
    deaths, years = wide(BLADDER, "deaths").astype(float), wide(BLADDER, "person_years")
    deaths.iloc[:, 2] = np.nan
    assert len(CohortTable.from_wide(events=deaths, exposure=years).periods) == 4


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({**ROLES, "absent": "none"}, "'zero' or 'missing'"),
        ({"mean": "rate", "absent": "zero"}, "no use for absent="),
        ({**ROLES, "covariates": "rate", "absent": "zero"}, "has no covariates"),
    ],
)
def test_an_answer_that_cannot_be_followed_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        CohortTable.from_frame(SOME, **options)
