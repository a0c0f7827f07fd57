"""What the data can and cannot say: parts, second differences, drifts, ratios and bounds."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from cohortnb import InputError, apc
from tests.apc import tables
from tests.apc.dense_model import midpoints
from tests.apc.tables import bladder, bladder_frame, poisson
from tests.reference import reference

FACTORS = ("age", "period", "cohort")


@pytest.fixture(scope="module")
def plain():
    return apc.classical(bladder(), dispersion=1)


def test_intervals_match_glm(plain):
    # From vcov(glm(deaths ~ A + P + C)); see tests/reference/apc.R
    expected = reference("apc")["bladder_cancer"]["classical_errors"]
    for factor in FACTORS:
        errors = plain.second_differences(factor)["se"]
        assert_allclose(errors, expected["second_differences"][factor], rtol=1e-3)
    for drifts, name in [(plain.net_drift, "net_drift"), (plain.local_drift, "local_drift")]:
        width = np.log((100 + drifts["upper"]) / (100 + drifts["lower"]))
        assert_allclose(width / 2 / 1.959964, expected[name], rtol=1e-3)


def test_parts_are_a_regression_on_the_years_and_its_residuals():
    fit = apc.fit(tables.graduates())
    years, parts = midpoints(fit.table.periods), fit.parts("period")
    line = np.polyfit(years, parts["estimate"], 1)
    assert fit.slopes.loc["period", "estimate"] == pytest.approx(line[0])
    assert_allclose(parts["linear"], np.polyval(line, years), atol=1e-10)
    assert_allclose(parts["linear"] + parts["curved"], parts["estimate"], atol=1e-10)


@pytest.mark.parametrize("prior", ["bapc", "hapc"])
def test_a_loose_prior_tilts_the_effects_and_leaves_their_curves(prior, plain):
    fit = apc.fit(bladder(), prior=prior, variances={"age": 1e6, "period": 1e3, "cohort": 1e6})
    assert abs(fit.slopes.estimate["period"] - plain.slopes.estimate["period"]) > 0.03
    for factor in FACTORS:
        assert_allclose(fit.parts(factor).curved, plain.parts(factor).curved, atol=1e-3)
        assert_allclose(fit.second_differences(factor), plain.second_differences(factor), atol=1e-3)


@pytest.mark.parametrize("years", [[1980, 1985, 1990, 1995], [1980, 1982, 1989, 1991, 2000]])
@pytest.mark.filterwarnings("ignore:Some counts are not whole numbers")
def test_a_steady_rise_is_the_net_drift_and_every_local_drift(years):
    frame = pd.MultiIndex.from_product([range(20, 50, 5), years], names=["age", "period"])
    frame = frame.to_frame(index=False).assign(person_years=1e6)
    frame["deaths"] = frame.age**2 * 1.03 ** (frame.period - 1980)
    result = apc.classical(poisson(frame))
    assert_allclose([result.net_drift["estimate"], *result.local_drift["estimate"]], 3, rtol=1e-6)
    assert_allclose(result.second_differences("period")["estimate"], 0, atol=1e-7)
    assert result.deviance_table.loc["Ad", "deviance"] == pytest.approx(0, abs=1e-6)


def test_a_cohort_with_no_events_has_no_unpenalised_effect():
    frame = bladder_frame()
    corner = frame.eval("age == '25-29' and period == '1975-1979'")
    result = apc.classical(poisson(frame.assign(deaths=frame.deaths.mask(corner, 0))))
    without = apc.classical(poisson(frame[~corner], absent="missing"))
    assert result.converged and "no finite effect for cohort 1948-1952" in repr(result)
    assert np.isnan(result.cohort.estimate.iloc[-1])
    assert_allclose(result.net_drift, without.net_drift, rtol=1e-5)


def test_ratios_against_a_reference_class():
    fit = apc.fit(bladder())
    ratios, effects = fit.ratios("cohort", 1900), fit.cohort["estimate"]
    assert_allclose(ratios["estimate"], np.exp(effects - effects["1898-1902"]))
    assert ratios.loc["1898-1902"].tolist() == [1, 1, 1]
    back = fit.ratios("cohort", "1878-1882").loc["1898-1902"]
    assert back["lower"] == pytest.approx(1 / ratios.loc["1878-1882", "upper"])
    assert apc.fit(tables.log_rates()).ratios("age", 27).loc["25-29"].tolist() == [0, 0, 0]
    with pytest.raises(InputError, match="reference 1800 is not among the cohort classes"):
        fit.ratios("cohort", 1800)


def test_bounds_run_between_the_two_ends_of_the_seesaw(plain):
    drift = np.log1p(plain.net_drift["estimate"] / 100)
    allowed = plain.bounds(period="rising", cohort="rising")
    assert_allclose(allowed.slopes.loc[["period", "cohort"]], [[0, drift]] * 2, atol=1e-12)
    level, x = plain.bounds(period="flat"), {f: bladder().design_matrix(f) for f in FACTORS}
    before = sum(x[f] @ getattr(plain, f)["estimate"] for f in FACTORS)
    assert_allclose(sum(x[f] @ getattr(level, f)["lowest"] for f in FACTORS), before, atol=1e-10)
    assert_allclose(level.period["highest"], plain.parts("period")["curved"], atol=1e-10)
    assert level.cohort["lowest"].between(allowed.cohort.lowest, allowed.cohort.highest).all()


def test_open_and_contradictory_assumptions(plain):
    allowed = plain.bounds(age="rising")
    assert allowed.s[1] == np.inf and "leave the range open" in repr(allowed)
    assert not allowed.age.isna().to_numpy().any()
    with pytest.raises(InputError, match="contradict.*period falling.*cohort falling"):
        plain.bounds(period="falling", cohort="falling")
    with pytest.raises(InputError, match='age= must be "rising"'):
        plain.bounds(age=(1, 0))
