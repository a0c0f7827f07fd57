import io

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

from cohortnb import InputError, keystage
from tests.keystage.trials import (
    HOURS,
    MONTHS,
    STAGES,
    VISITS,
    asthma,
    depression,
    random_trial,
    respiratory,
)


def axes(count=1):
    return Figure().subplots(1, count)


def lines(ax):
    drawn = zip(*ax.get_legend_handles_labels(), strict=True)
    return {label: line.get_ydata() for line, label in drawn}


@pytest.fixture(scope="module")
def result():
    return keystage.fit(respiratory(), VISITS, "C(clinic) + treatment", bootstrap=50)


@pytest.mark.parametrize("percent", [False, True])
def test_the_graph_draws_each_row_and_its_band(result, percent):
    ax = axes()
    assert result.plot(ax, percent=percent) is ax
    table = result.percentages if percent else result.table
    bands = (result.percentage_intervals if percent else result.intervals).loc["treatment"]
    assert list(lines(ax)) == list(table.index)
    assert_allclose(list(lines(ax).values()), table)
    outline = ax.collections[1].get_paths()[0].vertices[:, 1]
    assert set(outline) == {*bands.lower, *bands.upper}
    assert not result.plot(axes(), bands=False).collections


def test_the_residual_can_be_set_apart_or_hidden(result):
    factors, residual = result.plot(axes(2), residual="apart")
    assert (list(lines(factors)), list(lines(residual))) == (
        ["C(clinic)", "treatment"],
        ["Residuals"],
    )
    assert factors.get_ylim()[1] < residual.get_ylim()[1] / 2
    assert "Residuals" not in lines(result.plot(axes(), residual="hide"))
    with pytest.raises(InputError, match="'with', 'apart' or 'hide'"):
        result.plot(axes(), residual="log")


def test_type_2_percentages_have_no_residual_line():
    result = keystage.fit(respiratory(), VISITS, "sex + age", ss_type=2)
    assert list(lines(result.plot(axes(), percent=True))) == ["sex", "age"]


def test_trajectories_have_a_panel_a_group_on_one_scale():
    frame = depression()
    panels = keystage.plot_trajectories(frame, MONTHS, by="treatment", ax=axes(2))
    assert [ax.get_title() for ax in panels] == ["BtheB (n = 52)", "TAU (n = 48)"]
    assert panels[0].get_ylim() == panels[1].get_ylim()
    usual = frame.loc[frame.treatment == "TAU", MONTHS]
    assert_allclose(panels[1].lines[0].get_ydata().reshape(48, 6)[:, :5], usual)
    assert_allclose(panels[1].lines[1].get_ydata(), usual.mean())


def test_groups_share_a_single_axes():
    ax = keystage.plot_trajectories(depression(), MONTHS, by="treatment", ax=axes())
    assert list(lines(ax)) == ["BtheB (n = 52)", "TAU (n = 48)"]


def test_many_trajectories_are_thinned_and_many_groups_refused():
    result = keystage.fit(random_trial(0, 1000), STAGES, "x")
    assert "60 of 1,000" in result.plot_trajectories(axes()).get_title()
    with pytest.raises(InputError, match="room for 8 panels"):
        result.plot_trajectories(by="x")


def test_labels_are_drawn_as_typed():
    frame = random_trial(0).rename(columns={"b": "_b $\\bad$", "y0": "$\\worse$"})
    ax = keystage.fit(frame, ["$\\worse$", "y1"], ["_b $\\bad$"]).plot(axes())
    ax.figure.savefig(io.BytesIO())
    assert len(ax.get_legend().get_texts()) == 2


def test_a_mixed_model_draws_observed_and_fitted_means():
    frame = asthma()
    fit = keystage.fit_model8(frame, HOURS, "drug")
    ax = fit.plot(axes(), by="drug")
    test, b = frame[frame.drug == "test"], fit.coefficients.estimate
    assert_allclose(lines(ax)["test"], test[HOURS[1:]].mean())
    expected = test.hour0.mean() + b["b1[test]"] * (1 - b["b2"] * np.arange(8))
    assert_allclose(ax.lines[4].get_ydata(), expected)
