"""Plots draw the results' own numbers, against ages and years."""

import io

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

from cohortnb import InputError, apc
from tests.apc import tables
from tests.apc.tables import bladder


def test_three_effects_share_a_scale_and_stand_at_their_years():
    fit = apc.fit(bladder())
    axes = fit.plot()
    assert len({ax.get_ylim() for ax in axes}) == 1
    for ax, effect, first in zip(
        axes, [fit.age, fit.period, fit.cohort], [27.5, 1957.5, 1880], strict=True
    ):
        assert_allclose(ax.lines[0].get_xdata(), first + 5 * np.arange(len(effect)))
        assert_allclose(ax.lines[0].get_ydata(), effect["estimate"])
        assert ax.patches[0].get_xy()[:, 1].max() == pytest.approx(effect["upper"].max())
    assert len({ax.get_ylim() for ax in fit.plot(common_scale=False)}) == 3


def test_a_second_fit_goes_into_the_callers_axes():
    own = Figure().subplots(1, 3)
    for prior in ("bapc", "hapc"):
        assert list(apc.fit(bladder(), prior=prior).plot(own, label=prior)) == list(own)
    assert [text.get_text() for text in own[0].get_legend().get_texts()] == ["bapc", "hapc"]


def test_the_lexis_diagram_has_rates_and_cohort_diagonals():
    ax = bladder().plot()
    assert ax.get_xlim() == (1955, 1980) and ax.get_ylim() == (25, 80)
    assert_allclose(ax.collections[0].get_array(), 1e5 * bladder().to_wide())
    assert len(ax.lines) >= 3
    for line, text in zip(ax.lines, ax.texts, strict=True):
        assert_allclose(line.get_xdata() - np.array(line.get_ydata()), int(text.get_text()[5:]))


def test_rates_by_age_period_and_cohort():
    by_age, by_period, by_cohort = bladder().plot_rates()
    rates = 1e5 * bladder().to_wide()
    assert_allclose([line.get_ydata() for line in by_age.lines], rates.T)
    assert_allclose([line.get_ydata() for line in by_period.lines], rates)
    assert_allclose(by_cohort.lines[-1].get_xdata(), [1880, 1885, 1890, 1895, 1900])


def test_the_ranking_and_the_residuals():
    ranking = apc.compare(bladder())
    ax = ranking.plot()
    assert [label.get_text() for label in ax.get_yticklabels()] == list(ranking)
    assert_allclose([bar.get_width() for bar in ax.patches], ranking.table["delta"])
    drawn = ranking["AP"].plot_residuals().collections[0].get_array()
    assert_allclose(drawn, ranking["AP"].residuals["deviance"].unstack())


def test_a_forecast_of_chosen_ages():
    forecast = apc.fit(bladder()).forecast(2)
    ahead = forecast.plot(ages=["60-64"]).lines[2]
    assert_allclose(ahead.get_xdata(), [1982.5, 1987.5])
    assert_allclose(ahead.get_ydata(), 1e5 * forecast.table["estimate"]["60-64"])
    with pytest.raises(InputError, match="no age 61"):
        forecast.plot(ages=61)


@pytest.mark.parametrize("family", ["poisson", "binomial", "gaussian"])
def test_every_plot_draws_a_sparse_table_with_awkward_labels(family):
    people = tables.simulated_people(5, 150).replace({"north": r"$\bad{$", "south": "_hidden"})
    exposure = "time" if family == "poisson" else None
    table = tables.survey(people, family, exposure=exposure, group="region")
    fit = apc.fit(table, by_group="A")
    results = [table, apc.classical(table), fit.bounds(age="rising"), fit.forecast()]
    plots = [r.plot for r in [*results, apc.backtest(table)]] + [table.plot_rates]
    for plot in [*plots, fit.plot_residuals, fit.plot_groups]:
        ax = np.ravel(plot())[0]
        ax.figure.savefig(io.BytesIO(), format="raw", dpi=30)
        assert ax.get_xlabel() in ("Age", "Year")
    assert len(ax.get_legend().get_texts()) == 3
