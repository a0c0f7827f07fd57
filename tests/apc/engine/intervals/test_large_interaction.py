"""The short cuts that the intervals of a large interaction take."""

import pytest
from numpy.testing import assert_allclose

from cohortnb import apc, datasets
from cohortnb.apc.engine import interaction
from cohortnb.apc.engine.intervals import variance_posterior
from tests.apc import tables


@pytest.mark.parametrize("overdispersion", [False, True])
def test_a_few_values_of_the_costly_variances_give_the_same_errors(overdispersion, monkeypatch):
    table = tables.poisson(datasets.load("danish_mortality").query("sex == 'male'"))
    made, build = [], interaction.Elimination
    monkeypatch.setattr(interaction, "Elimination", lambda *x: made.append(1) or build(*x))

    def errors():
        fit = apc.fit(table, interaction=True, overdispersion=overdispersion)
        made.clear()
        return [*fit.age.se, *fit.period.se, *fit.cohort.se], len(made)

    exact, many = errors()
    monkeypatch.setattr(variance_posterior, "_SLOW", 0)
    coarse, few = errors()
    assert_allclose(coarse, exact, rtol=0.05)
    assert few < 0.7 * many
