"""The cohort explorer's views of trends and projections."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from cohortnb import InputError, apc, widgets
from tests.apc import tables
from tests.apc.projections.backtesting import TESTS, bundled
from tests.widgets.apc.test_explorer import move
from tests.widgets.uploading import control, downloads, shown

PLOTS = ["Trends", "Standardised", "Projection", "Back-test"]


def assert_code_gives_the_same(explorer):
    namespace = {}
    exec(explorer.code, namespace)
    assert repr(namespace["result"]) == repr(explorer.result)
    drawn = np.ravel(namespace.get("axes", namespace.get("ax")))
    for ours, theirs in zip(explorer._picture.figure.axes, drawn, strict=True):
        assert_allclose(ours.dataLim.extents, theirs.dataLim.extents, rtol=1e-6, atol=1e-12)


def is_shown(explorer, label):
    return control(explorer, label).layout.display != "none"


@pytest.mark.parametrize("data", ["Bladder cancer", "Graduates by sex"])
@pytest.mark.parametrize("plot", PLOTS)
def test_each_has_code_details_and_downloads(data, plot):
    explorer = widgets.APCExplorer(data, plot=plot)
    assert_code_gives_the_same(explorer)
    control(explorer, "Details").value = True
    assert "<table" in explorer._drawer.value
    book = io.BytesIO(downloads(explorer)["results.xlsx"])
    assert len(pd.read_excel(book, None, engine="openpyxl")) > 1


@pytest.mark.parametrize(
    ("data", "plot", "label", "value"),
    [
        ("Bladder cancer", "Trends", "Estimator", "nci"),
        ("Bladder cancer", "Trends", "Reference age", "60-64"),
        ("Bladder cancer", "Trends", "Reference period", "1955-1959"),
        ("Bladder cancer", "Standardised", "Standard", "japan_2015"),
        ("Bladder cancer", "Projection", "Method", "nordpred"),
        ("Bladder cancer", "Projection", "Periods ahead", 1),
        ("Testis cancer", "Projection", "Standardise to", "european_2013"),
        ("Graduates by sex", "Projection", "Group shown", "male"),
        ("Bladder cancer", "Back-test", "Periods held back", 2),
    ],
)
def test_each_control_changes_the_picture_and_the_code(data, plot, label, value):
    explorer = widgets.APCExplorer(data, plot=plot)
    before = explorer._picture.png
    assert is_shown(explorer, label)
    move(explorer, label, value)
    assert explorer._picture.png != before
    assert_code_gives_the_same(explorer)


def test_only_the_chosen_plots_controls_are_shown():
    explorer = widgets.APCExplorer()
    labels = ["Model", "Estimator", "Standard", "Method", "Periods held back", "Group shown"]
    for plot, own in zip([*PLOTS, "Effects"], [*labels[1:5], "Model"], strict=True):
        move(explorer, "Plot", plot)
        assert [label for label in labels if is_shown(explorer, label)] == [own]
    move(explorer, "Cohort variance", 60)
    assert explorer.result.variances["cohort"] == 0.001


def test_the_back_test_ranks_the_methods_on_the_callers_table():
    table = apc.CohortTable.from_frame(bundled("testis"), events="events", exposure="exposure")
    explorer = widgets.APCExplorer(table, plot="Back-test")
    expected = TESTS.query("table == 'testis' and horizon == 2").deviance.item()
    assert f"nordpred {expected:.1f}" in repr(explorer)
    assert explorer.result.method == "fading" and "the better): fading" in repr(explorer)
    assert "forecast" in pd.read_csv(io.BytesIO(downloads(explorer)["methods.csv"])).method.values


def test_the_forecast_is_the_projection_unless_the_prior_is_asked_for():
    explorer = widgets.APCExplorer(plot="Forecast")
    assert "forecast = apc.project(table, 3)" in explorer.code
    assert_code_gives_the_same(explorer)
    for box, drift in [("Prior alone", False), ("With drift", True)]:
        move(explorer, box, True)
        assert f"result.forecast(3, drift={drift})" in explorer.code
        assert "by its prior alone" in repr(explorer)
        assert_code_gives_the_same(explorer)
        move(explorer, box, False)


@pytest.mark.filterwarnings("ignore:The table is projected to have")
def test_a_box_answers_the_question_about_the_last_period():
    frame = tables.bladder_frame()
    halved = frame.deaths.mask(frame.period == "1975-1979", frame.deaths // 2)
    explorer = widgets.APCExplorer(tables.poisson(frame.assign(deaths=halved)))
    control(explorer, "Plot").value = "Projection"
    assert "all counted?" in explorer.error
    move(explorer, "Accept a sharp fall at the end", True)
    assert "last_period_complete=True" in explorer.code


def test_a_standardised_rate_says_which_ages_it_is_for():
    for plot, label in [("Standardised", "Standard"), ("Projection", "Standardise to")]:
        explorer = widgets.APCExplorer(plot=plot)
        move(explorer, label, "us_2000")
        assert "25-79" in shown(explorer._status)


def test_a_refusal_leaves_the_last_result_whole():
    explorer = widgets.APCExplorer(tables.log_rates())
    fit = explorer.result
    control(explorer, "Plot").value = "Standardised"
    assert "holds means" in explorer.error and explorer.result is fit
    assert "cohort.csv" in downloads(explorer)
    control(explorer, "Plot").value = "Projection"
    assert explorer.error == ""
    control(explorer, "Method").value = "nordpred"
    assert "Nordpred" in explorer.error and explorer.result.method == "fading"
    assert "rates.csv" in downloads(explorer)
    with pytest.raises(InputError, match="plot must be"):
        widgets.APCExplorer(plot="Joinpoint")


def test_the_back_test_says_why_a_method_is_missing():
    explorer = widgets.APCExplorer("Male graduates", plot="Back-test")
    assert "not proportions" in shown(explorer._status)
    control(explorer, "Back to the optimum").click()  # hidden, and with no fit to go back to
    assert explorer.error == ""
