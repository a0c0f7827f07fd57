"""The registries' curves and standardised rates, against the NCI's tool and R."""

import numpy as np
import pandas as pd
import pytest

from cohortnb import apc, datasets
from tests.apc import tables
from tests.reference import reference

ENDS = ("estimate", "lower", "upper")
IN_THE_TOOL = {
    "long_vs_cross_rr": "age_curve_ratio",
    "fitted_temporal_trends": "temporal_trend",
    "local_drifts": "local_drift",
}


def bladder_with(deaths, *cells):
    frame = tables.bladder_frame().astype({"deaths": float}).set_index(["age", "period"])
    frame.loc[list(cells), "deaths"] = deaths
    return tables.poisson(frame.reset_index())


def midpoint(label):
    first, last = map(int, label.split("-"))
    return (first + last + 1) / 2


@pytest.mark.parametrize("case", ["default", "other_reference", "with_zeros"])
def test_every_figure_of_the_ncis_tool(case):
    expected, table = dict(reference("nci")[case]), tables.bladder()
    if case == "with_zeros":
        table = bladder_with(0, ("25-29", "1965-1969"), ("25-29", "1975-1979"))
    chosen = (62.5, 1957.5) if case == "other_reference" else None
    curves = apc.estimable(table, estimator="nci", reference=chosen)
    found = {f: midpoint(label) - 0.5 * (f == "cohort") for f, label in curves.reference.items()}
    assert found == expected.pop("reference")
    assert curves.dispersion == pytest.approx(expected.pop("dispersion"), rel=1e-6)
    wald = expected.pop("wald")
    assert curves.tests["df"].tolist() == wald["df"]
    assert curves.tests["chi2"].tolist() == pytest.approx(wald["chi2"], rel=1e-6)
    assert curves.tests["p_value"].tolist() == pytest.approx(wald["p"], rel=1e-5, abs=1e-300)
    for name, columns in expected.items():
        frame = getattr(curves, IN_THE_TOOL.get(name, name))
        for column in columns.keys() - {"x", "name"}:
            np.testing.assert_allclose(frame[column], columns[column], rtol=1e-6, err_msg=name)
        if "x" in columns:
            shift = 0.5 * (frame.index.name == "cohort")  # whose labels are year minus age
            assert [midpoint(label) - shift for label in frame.index] == columns["x"]


def uneven_ages():
    frame = datasets.load("testis_cancer").query("20 <= age < 50 and period < 1993")
    ages = pd.cut(frame.age, [20, 21, 25, 30, 35, 40, 45, 50], right=False)
    cells = frame.groupby([ages, "period"], observed=True)[["cases", "person_years"]].sum()
    return tables.poisson(cells.rename(columns={"cases": "deaths"})).regrouped(period_width=5)


TABLES = {
    "bladder": tables.bladder,
    "missing_cells": lambda: bladder_with(
        np.nan, ("40-44", "1960-1964"), ("60-64", "1975-1979"), ("50-54", "1965-1969")
    ),
    "empty_cohort": lambda: bladder_with(0, ("25-29", "1975-1979")),
    "single_years": lambda: tables.poisson(datasets.load("danish_mortality").query("sex=='male'")),
    "uneven_surveys": tables.graduates,
    "uneven_ages": uneven_ages,
}


@pytest.mark.parametrize("case", TABLES)
def test_the_default_against_glm(case):
    curves, expected = apc.estimable(TABLES[case]()), dict(reference("trends")["curves"][case])
    assert curves.dispersion == pytest.approx(expected.pop("dispersion"), rel=1e-5)
    for name, columns in expected.items():
        frame = getattr(curves, name)
        if case == "empty_cohort" and frame.index.name == "cohort":
            assert frame.iloc[-1].isna().all()
            frame = frame.iloc[:-1]
        for column, values in columns.items():
            np.testing.assert_allclose(frame[column], values, rtol=1e-4, atol=1e-6, err_msg=name)


def test_the_net_drift_against_epi():
    drift = apc.estimable(tables.bladder()).net_drift["estimate"]
    assert drift == pytest.approx(reference("trends")["epi_net_drift"], rel=1e-6)


@pytest.mark.parametrize("name", reference("trends")["standardised"])
def test_standardised_rates_against_epitools(name):
    found = tables.bladder().standardised(name)
    for end in ENDS:
        np.testing.assert_allclose(found[end], reference("trends")["standardised"][name][end], 1e-6)


def test_gamma_limits_with_few_events_against_epitools():
    frame = tables.bladder_frame()
    found = tables.poisson(frame.eval("deaths = deaths // 300")).standardised("segi_1960")
    for end in ENDS:
        np.testing.assert_allclose(
            found[end], reference("trends")["standardised_sparse"][end], 1e-6
        )
