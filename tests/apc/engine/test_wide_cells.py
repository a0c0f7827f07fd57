"""A wide cell's rate is its parts' rates, weighted by their people."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from cohortnb import apc, datasets
from tests.apc import tables
from tests.apc.tables import in_classes, poisson

FIVE, TEN = list(range(30, 91, 5)), list(range(30, 91, 10))
TOP = [*range(30, 71, 5), 90]
pytestmark = pytest.mark.filterwarnings("ignore:Some counts are not whole")  # they are expectations


def steady(sex="male", *, ageing=False):
    """Expected Danish deaths if each age kept its overall rate, and maybe its mean population."""
    frame = datasets.load("danish_mortality")
    frame = frame[frame.sex == sex]
    means = frame.groupby("age")[["deaths", "person_years"]].transform("mean")
    people = (frame if ageing else means).person_years
    return frame.assign(person_years=people, deaths=people * means.deaths / means.person_years)


def merged(frame, early, late=FIVE):
    start, before = frame.age.str[:2].astype(int), frame.period < 1990
    age = np.where(before, in_classes(start, early), in_classes(start, late))
    kept = np.where(
        before, start.between(early[0], early[-1] - 1), start.between(late[0], late[-1] - 1)
    )
    cells = frame.assign(age=age)[kept].groupby(["age", "period"], as_index=False)
    return cells[["deaths", "person_years"]].sum()


@pytest.mark.parametrize("sex", ["male", "female"])
@pytest.mark.parametrize(("early", "late"), [(TOP, FIVE), (FIVE, TOP), (TEN, FIVE)])
def test_merging_ages_makes_no_trend(sex, early, late):
    table = poisson(merged(steady(sex), early, late))
    for result in (apc.estimable(table), apc.classical(table)):
        assert result.local_drift["estimate"].abs().max() < 0.1
    fit = apc.fit(table, intervals="conditional")
    assert np.ptp(fit.period["estimate"]) < 0.005


def test_counting_every_year_of_age_alike_would_make_one():
    table = tables.by_years(poisson(merged(steady(), TOP)))
    assert apc.estimable(table).local_drift["lower"].max() > 0.5


def test_the_same_holds_for_proportions():
    cells = merged(steady(), TOP)
    table = apc.CohortTable.from_frame(cells.round(), events="deaths", trials="person_years")
    assert apc.classical(table).local_drift["estimate"].abs().max() < 0.1


def test_the_intervals_allow_for_people_whom_the_table_does_not_show():
    table = poisson(merged(steady("female", ageing=True), TOP))
    for result in (apc.estimable(table), apc.classical(table)):
        assert ((result.local_drift["lower"] < 0) & (result.local_drift["upper"] > 0)).all()


def test_the_fitted_rate_of_a_wide_cell_is_the_weighted_mean():
    cells = merged(steady(), TOP)
    fitted = apc.fit(poisson(cells), "A").fitted.loc["70-89"]
    assert_allclose(fitted["fitted"], fitted["observed"], rtol=0.01)


def test_changing_weights_identify_nothing_that_the_classes_do_not():
    table = poisson(merged(steady(ageing=True), range(30, 81, 10), range(35, 86, 10)))
    result = apc.classical(table)
    assert np.isnan(result.net_drift["estimate"])
    assert result.second_differences("age")["estimate"].isna().all()
