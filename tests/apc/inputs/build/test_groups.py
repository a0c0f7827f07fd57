"""Groups keep the order that their column declares, and their own numbers with it."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from cohortnb import apc
from tests.apc import tables

ORDER = ("low", "medium", "high")
ROLES = {"events": "deaths", "exposure": "person_years", "group": "income"}


def incomes(declare=False):
    """The bladder table three times, with rates in the ratios 1 : 2 : 4."""
    one = tables.bladder_frame()
    parts = [one.assign(income=name, deaths=one.deaths * 2**i) for i, name in enumerate(ORDER)]
    frame = pd.concat(parts).sample(frac=1, random_state=0)
    kind = pd.CategoricalDtype(["none", *ORDER], ordered=True) if declare else str
    return frame.astype({"income": kind})


def assert_in_order(table):
    assert table.groups == ORDER
    fixed = apc.fit(table, "AC", overdispersion=False).fixed["estimate"].iloc[1:]
    assert [name.partition("[")[2] for name in fixed.index] == [f"{name}]" for name in ORDER]
    assert_allclose(fixed, np.log(2) * np.array([-1, 0, 1]), atol=1e-6)


def test_a_long_table_keeps_the_order_through_to_frame():
    table = apc.CohortTable.from_frame(incomes(declare=True), **ROLES)
    assert_in_order(table)
    roles = {role: role for role in ROLES}
    assert_in_order(apc.CohortTable.from_frame(table.to_frame(), **roles))


@pytest.mark.parametrize("declared", [(True, False), (False, True), (True, True)])
def test_either_table_of_a_pair_may_declare_it(declared):
    assert_in_order(apc.CohortTable.from_pair(*map(incomes, declared), **ROLES))


def test_records_keep_it():
    roles = {"outcome": "deaths", "exposure": "person_years", "group": "income"}
    assert_in_order(apc.CohortTable.from_records(incomes(declare=True), **roles))


@pytest.mark.parametrize("kind", [str, "category"])
def test_otherwise_the_order_is_natural(kind):
    frame = incomes().replace(dict(zip(ORDER, ["g10", "g2", "g1"], strict=True)))
    table = apc.CohortTable.from_frame(frame.astype({"income": kind}), **ROLES)
    assert table.groups == ("g1", "g2", "g10")
