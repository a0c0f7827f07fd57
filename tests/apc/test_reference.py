"""Against R. The call behind every value is in tests/reference/apc.R."""

from functools import cache, partial

import pytest
from numpy.testing import assert_allclose

from cohortnb import apc, datasets
from tests.apc import tables
from tests.reference import reference

R = reference("apc")
FACTORS = ("age", "period", "cohort")


def regraded(scheme):
    return tables.by_years(tables.regraded(scheme))


# mgcv::gam(method = "ML") with one identity paraPen penalty for each term
CASES = {
    "bladder bapc": (tables.bladder, "bapc", R["bladder_cancer"]["bapc"]),
    "bladder hapc": (tables.bladder, "hapc", R["bladder_cancer"]["hapc"]),
    "log rates": (tables.log_rates, "bapc", R["bladder_cancer"]["bapc_gaussian_log_rate"]),
    "testis": (tables.danish, "bapc", R["testis_cancer"]["bapc"]),
    "graduates bapc": (tables.graduates, "bapc", R["gss_degree_men"]["bapc"]),
    "graduates hapc": (tables.graduates, "hapc", R["gss_degree_men"]["hapc"]),
    "vocabulary": (tables.vocabulary, "bapc", R["gss_vocabulary"]["bapc"]),
} | {
    f"{scheme} ages {prior}": (partial(regraded, scheme), prior, values[prior])
    for scheme, values in R["gss_changing_ages"].items()
    for prior in ("bapc", "hapc")
}


@cache
def ranking(case):
    table, prior, _ = CASES[case]
    return apc.compare(table(), prior=prior, overdispersion=False, intervals="conditional")


def assert_matches(fit, expected):
    assert fit.converged
    assert fit.abic == pytest.approx(expected["abic"], abs=0.01)
    for name, variance in expected.get("variances", {}).items():
        assert fit.variances[name] == (0 if variance < 1e-6 else pytest.approx(variance, rel=0.02))


@pytest.mark.parametrize("model", apc.MODELS)
@pytest.mark.parametrize("case", CASES)
def test_abic_and_variances_match_mgcv(case, model):
    assert_matches(ranking(case)[model], CASES[case][2][model])


@pytest.mark.parametrize("case", [case for case in CASES if case != "testis"])
def test_effects_match_mgcv(case):
    fit, expected = ranking(case)["APC"], CASES[case][2]["APC"]
    assert fit.grand_mean == pytest.approx(expected["grand_mean"], abs=1e-3)
    for factor in FACTORS:
        effects = getattr(fit, factor)
        assert_allclose(effects["estimate"], expected[factor]["estimate"], atol=1e-3)
        if fit.variances[factor]:
            assert_allclose(effects["se"], expected[factor]["se"], rtol=0.02)
        else:
            assert not effects.to_numpy().any()


def test_overdispersion_matches_lme4():
    # glmer(deaths ~ 1 + (1 | cell) + walks, family = poisson, nAGQ = 0). The criterion has two
    # minima, and lme4 stops in the one nearer its start. We match both, and find the lower.
    higher = R["bladder_cancer"]["bapc_APC_overdispersion"]
    fit = apc.fit(tables.bladder(), "APC", overdispersion=True)
    assert_matches(fit, R["bladder_cancer"]["bapc_APC_overdispersion_lowest"])
    assert fit.with_variances(higher["variances"]).abic == pytest.approx(higher["abic"], abs=0.01)
    period = {"period": higher["variances"]["period"]}
    assert_matches(apc.fit(fit.table, overdispersion=True, variances=period), higher)


def test_departures_by_sex_match_mgcv():
    # gam(cbind(y, n - y) ~ male + walks + group_age + group_cohort, binomial, method = "ML")
    expected = R["gss_degree_by_sex"]
    variances = {name.replace("_", ":"): value for name, value in expected["variances"].items()}
    fit = apc.fit(tables.survey(tables.adults(), group="sex"), by_group="AC", overdispersion=False)
    assert_matches(fit, {"abic": expected["abic"], "variances": variances})


def test_interaction_matches_lme4():
    fit = apc.fit(tables.bladder(), "AP", interaction=True)
    assert_matches(fit, R["bladder_cancer"]["bapc_AP_interaction"])


def test_yang_and_lands_model_matches_lme4():
    # lmer(vocabulary ~ age + I(age^2) + sex + education + (1 | year) + (1 | cohort), REML = FALSE)
    expected = R["gss_vocabulary"]["yang_land"]
    formula = "age + I(age^2) + sex + education"
    people = datasets.load("gss_vocabulary")
    table = tables.survey(people, "vocabulary", age_width=1, cohort_width=5, covariates=formula)
    fit = apc.fit(table, "PC", prior="hapc")
    assert table.to_frame()["size"].sum() == expected["rows"]
    names = {"year": "period", "cohort": "cohort", "Residual": "residual"}
    variances = {names[name]: value for name, value in expected["variances"].items()}
    assert_matches(fit, {"abic": expected["abic"], "variances": variances})
    assert_allclose(fit.fixed["estimate"], list(expected["fixed"].values()), rtol=1e-3)


@pytest.mark.parametrize("scheme", R["gss_changing_ages"])
def test_deviances_match_glm_when_the_age_classes_change(scheme):
    expected, found = R["gss_changing_ages"][scheme], apc.classical(regraded(scheme))
    assert found.deviance_table["deviance"].to_dict() == pytest.approx(expected["deviance"])
    assert found.deviance_table["df"].to_dict() == expected["df"]


def test_classical_analysis_matches_glm():
    expected, result = R["bladder_cancer"]["classical"], apc.classical(tables.bladder())
    assert result.deviance_table["deviance"].to_dict() == pytest.approx(expected["deviance"])
    assert result.deviance_table["df"].to_dict() == expected["df"]
    for factor in FACTORS:
        intrinsic = result.intrinsic_estimator.loc[factor, "estimate"]
        assert_allclose(intrinsic, expected["intrinsic_estimator"][factor], atol=1e-6)
        second = result.second_differences(factor)["estimate"]
        assert_allclose(second, expected["second_differences"][factor], atol=1e-6)
    assert result.net_drift["estimate"] == pytest.approx(expected["net_drift_percent_per_year"])
    assert_allclose(result.local_drift["estimate"], expected["local_drift_percent_per_year"], 1e-5)
