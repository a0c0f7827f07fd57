"""Calls that are probably mistakes still work, with a warning and a note."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from cohortnb import InputError, InputWarning, Question, apc
from cohortnb.apc import CohortTable
from tests.apc import publishers_files, tables
from tests.apc.tables import bladder_frame, poisson, survey, wide


def changed(**columns):
    return poisson(bladder_frame().assign(**columns))


def answers(values, odd=()):
    rng = np.random.default_rng(0)
    people = tables.simulated_people(0, 20_000).assign(y=rng.choice(values, 20_000))
    people.loc[range(len(odd)), "y"] = odd
    return people


DOUBTS = {
    "named like a rate": lambda: CohortTable.from_frame(
        publishers_files.with_rates().assign(n=10**6), events="rate", exposure="n"
    ),
    "not whole numbers": lambda: changed(deaths=publishers_files.with_rates().rate),
    "hardly larger": lambda: changed(person_years=lambda x: 1.15 * x.deaths),
    "numbered 1 to 5": lambda: changed(period=lambda x: pd.factorize(x.period, sort=True)[0] + 1),
    "two-digit years": lambda: changed(period=lambda x: x.period.str[2:4]),
    "years of birth": lambda: survey(answers([0, 1]).assign(age=lambda x: x.year - x.age), "y"),
    r"all but 1 record \(9\).*Gaussian": lambda: survey(answers([0, 1], [9]), "y"),
    "'y' holds 8 and 9": lambda: survey(answers(range(1, 6), [8, 9, 9]), "y"),
    "'y' holds 99": lambda: survey(answers(range(21), [99]), "y"),
    "'y' holds -1": lambda: survey(answers(range(1, 6), [-1]), "y"),
    "age 'age' holds 99": lambda: survey(answers([0, 1]).replace({"age": {49: 99}}), "y"),
    "covariate 'x' holds -9": lambda: survey(
        answers([0, 1]).replace({"x": {2: -9}}), "y", covariates="x"
    ),
    "rounded to one figure": lambda: CohortTable.from_frame(
        publishers_files.with_rates().round(2), events="deaths", rate="rate", per=100_000
    ),
}


@pytest.mark.parametrize("message", DOUBTS)
def test_a_likely_mistake_gets_a_warning_and_a_note(message):
    with pytest.warns(InputWarning, match=message) as caught:
        table = DOUBTS[message]()
    assert str(caught[0].message) in table.notes and "tests" in caught[0].filename


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("values", [range(10), range(-3, 4), [-1, 0, 1], range(100), [1, 5, 9]])
def test_ordinary_scales_raise_no_doubt(values):
    assert survey(answers(values), "y").notes == ()


@pytest.mark.filterwarnings("error")
def test_rates_stand_for_the_exposure_or_for_the_events():
    frame, options = publishers_files.with_rates(1000), {"rate": "rate", "per": 1000}
    rates = frame.pivot(index="age", columns="period", values="rate")
    for table in [
        CohortTable.from_frame(frame, events="deaths", **options),
        CohortTable.from_pair(frame, frame, events="deaths", **options),
        CohortTable.from_wide(events=wide("deaths"), rate=rates, per=1000),
        CohortTable.from_wide(rate=rates, exposure=wide("person_years"), per=1000),
    ]:
        assert_allclose(table.to_frame().iloc[:, 2:], tables.bladder().to_frame().iloc[:, 2:])
    with pytest.raises(Question, match="per how many"):
        CohortTable.from_frame(frame, events="deaths", rate="rate")


def test_a_population_may_cover_more_than_the_events():
    deaths = wide("deaths").iloc[1:, :-1]
    table = CohortTable.from_wide(events=deaths, exposure=wide("person_years"))
    assert_allclose(table.to_wide(), (deaths / wide("person_years")).iloc[1:, :-1])
    assert "only the table of exposure has '1975-1979'" in " ".join(table.notes)


def test_a_power_of_a_year_is_not_blamed_on_the_formula():
    people = answers([0, 1]).head(2000).assign(joined=lambda x: 2000 + x.index % 7)
    powers = "joined + I(joined^2) + I(joined^3) + I(joined^4)"
    with pytest.raises(InputError, match=r"only through rounding.*I\(\(joined - 2003\)"):
        apc.fit(survey(people, "y", covariates=powers))
    with pytest.raises(InputError, match="is fixed by the intercept"):
        apc.fit(survey(people, "y", covariates="joined + I(2*joined)"))


@pytest.mark.filterwarnings("error")
def test_the_cube_of_a_year_gives_the_fit_of_the_centred_year():
    people = answers([0, 1]).head(2000).assign(joined=lambda x: 1990 + x.index % 21)
    powers = "joined + I(joined^2) + I(joined^3)"
    raw, centred = (
        apc.fit(survey(rows, "y", covariates=powers), "A")
        for rows in (people, people.assign(joined=people.joined - 2000))
    )
    assert_allclose(raw.abic, centred.abic, atol=1e-4)
    assert_allclose(raw.fixed.iloc[-1, :2], centred.fixed.iloc[-1, :2], rtol=1e-5)
