"""Projections of tables whose age classes change."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from cohortnb import apc

pytestmark = pytest.mark.filterwarnings("ignore:The age classes change")


def cells(first, last):
    """Cohorts differ and periods do not. Ages 70-89 are one class from ``first`` to ``last``."""
    j, i = np.indices((12, 12)).reshape(2, -1)
    age, year = 30 + 5 * i, 1950 + 5 * j
    people = 1e7 * np.exp(-((age - 30) ** 2) / (1200 + 40 * j))
    deaths = people * np.exp(-7 + 0.09 * (age - 30) + 0.15 * np.sin((year - age) / 7 + 1))
    wide = (age >= 70) & (first <= year) & (year <= last)
    labels = np.where(wide, "70-89", [f"{x}-{x + 4}" for x in age])
    frame = pd.DataFrame({"age": labels, "period": year, "n": people, "y": deaths.round()})
    return frame.groupby(["period", "age"], as_index=False).sum()


@pytest.mark.parametrize(("first", "last"), [(1950, 1970), (1950, 1985), (1975, 2005)])
def test_a_wide_cell_is_its_parts_weighted_by_their_people(first, last):
    frame = cells(first, last)
    table = apc.CohortTable.from_frame(frame.query("period < 2000"), events="y", exposure="n")
    later, ahead = frame.query("period >= 2000"), apc.project(table, 2).table
    old = (later.age >= "70").to_numpy()
    assert_allclose(ahead.estimate[old], (later.y / later.n)[old], rtol=0.02)
