"""Overdispersion: `classical` scales its errors, and a fit gives each cell an effect."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from cohortnb import InputError, apc, datasets
from tests.apc import tables
from tests.coverage.simulated_tables import FACTORS, World
from tests.reference import reference

R = reference("apc")


def men():
    return tables.poisson(datasets.load("danish_mortality").query("sex == 'male'"))


def women():
    frame = datasets.load("danish_mortality").query("sex == 'female'").round()
    return apc.CohortTable.from_frame(frame, events="deaths", trials="person_years")


# glm with quasipoisson and quasibinomial, and anova(test = "F"); see tests/reference/apc.R
@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (tables.bladder, R["bladder_cancer"]["quasi"]),
        (men, R["danish_mortality"]["men"]),
        (women, R["danish_mortality"]["women"]),
    ],
)
def test_the_classical_analysis_matches_the_quasi_families(table, expected):
    result = apc.classical(table())
    assert result.dispersion == pytest.approx(expected["dispersion"], rel=1e-4)
    log_p = np.log(result.deviance_table["p_value"].dropna()).to_dict()
    assert log_p == pytest.approx(expected["log_p"], rel=1e-4)
    for factor in FACTORS:
        bends = result.second_differences(factor)
        assert_allclose(bends["se"], expected["errors"]["second_differences"][factor], rtol=1e-3)
        assert_allclose(bends["upper"] - bends["estimate"], expected["quantile"] * bends["se"])
    for name in ("net_drift", "local_drift"):
        drifts = getattr(result, name)
        half = np.log((100 + drifts["upper"]) / (100 + drifts["lower"])) / 2
        assert_allclose(half / expected["quantile"], expected["errors"][name], rtol=1e-3)
    assert "F tests" in repr(result) and f"on {expected['df']} df" in repr(result)


def test_a_given_dispersion_scales_the_errors_and_leaves_the_estimates():
    plain, scaled = (apc.classical(men(), dispersion=x) for x in (1, 4))
    assert_allclose(scaled.covariance, 4 * plain.covariance)
    assert scaled.cohort["estimate"].equals(plain.cohort["estimate"])
    assert "χ² tests" in repr(plain) and "overdispersed" in repr(plain)
    assert "overdispersed" not in repr(scaled)


def test_multiplying_the_counts_changes_no_interval_or_test():
    frame = datasets.load("danish_mortality").query("sex == 'male'")
    tenfold = frame.assign(deaths=10 * frame.deaths, person_years=10 * frame.person_years)
    one, ten = apc.classical(men()), apc.classical(tables.poisson(tenfold))
    assert_allclose(ten.local_drift, one.local_drift, rtol=1e-6)
    assert_allclose(ten.deviance_table["p_value"], one.deviance_table["p_value"], rtol=1e-4)


def test_the_dispersion_is_at_least_one():
    result, plain = (apc.classical(tables.danish(), dispersion=x) for x in (None, 1))
    assert result.dispersion == 1 and "its least value" in repr(result)
    assert result.net_drift["se"] == plain.net_drift["se"]


def test_a_table_with_no_residual_says_that_the_dispersion_is_unknown():
    result = apc.classical(tables.poisson(tables.bladder_frame().query("period < '1965'")))
    assert result.dispersion == 1 and "cannot be estimated" in repr(result)
    assert np.isfinite(result.net_drift).all()


@pytest.mark.parametrize("value", [0, -1, True, "pearson", np.nan])
def test_a_bad_dispersion_is_refused(value):
    with pytest.raises(InputError, match="dispersion must be"):
        apc.classical(tables.bladder(), dispersion=value)


def test_a_gaussian_outcome_always_has_its_variance_estimated():
    result = apc.classical(tables.log_rates(), dispersion=1)
    assert result.dispersion == pytest.approx(result.deviance_table["deviance"]["APC"] / 27)
    with pytest.raises(InputError, match="is for counts"):
        apc.classical(tables.log_rates(), dispersion=2)


def test_an_overdispersed_table_gives_every_model_an_effect_for_each_cell():
    ranking, asked = apc.compare(men()), apc.fit(men(), overdispersion=True)
    assert all(ranking[name].overdispersion for name in ranking)
    assert ranking["APC"].abic == pytest.approx(asked.abic, abs=1e-6)
    assert asked.dispersion == pytest.approx(1, abs=0.25)
    for result in (ranking, ranking["AC"], apc.fit(men(), prior="hapc")):
        assert "The table is overdispersed" in " ".join(result.notes)


def test_the_papers_model_is_one_option_away():
    fit = apc.fit(men(), overdispersion=False)
    assert fit.dispersion == pytest.approx(R["danish_mortality"]["men"]["dispersion"], rel=0.05)
    assert not fit.overdispersion and "Try overdispersion=True" in " ".join(fit.notes)


def test_a_poor_model_does_not_make_its_table_overdispersed():
    ranking = apc.compare(tables.bladder())
    assert not any(ranking[name].overdispersion for name in ranking)
    assert "finds no overdispersion" in repr(ranking["APC"])
    assert "a further factor" in " ".join(ranking["AP"].notes)


def test_the_decision_is_the_one_that_abic_would_make():
    world, found = World("poisson", 9, 7, (0.1, 0.01, 0.01), -8, 6e5, 1.5), []
    for rng in map(np.random.default_rng, range(20)):
        table = world.table(world.frame(rng, world.eta(world.effects(rng))))
        plain, wider = (apc.fit(table, overdispersion=x).abic for x in (False, True))
        found.append(wider < plain)
        assert apc.fit(table).abic == pytest.approx(min(plain, wider), abs=1e-6)
    assert 0 < sum(found) < len(found)


def test_the_intervals_of_a_small_table_allow_for_what_it_cannot_rule_out():
    table = tables.poisson(tables.bladder_frame().query("'40' < age < '65' and period < '1975'"))
    fit, plain, wider = (apc.fit(table, overdispersion=x) for x in ("auto", False, True))
    assert fit.abic == plain.abic and "too small to rule out" in " ".join(fit.notes)
    errors = [x.second_differences("age")["se"] for x in (fit, plain, wider)]
    assert (errors[0] > errors[1]).all()
    assert_allclose(errors[0], errors[2], rtol=0.1)


@pytest.mark.parametrize("value", ["yes", None, 1.5])
def test_a_bad_overdispersion_is_refused(value):
    with pytest.raises(InputError, match='must be "auto", True or False'):
        apc.fit(tables.bladder(), overdispersion=value)


@pytest.mark.parametrize(
    ("family", "mean", "size"), [("poisson", -8, 6e5), ("poisson", -8, 3e3), ("binomial", -1, 50)]
)
def test_it_is_rare_where_the_family_holds_and_usual_where_it_does_not(family, mean, size):
    def found(noise, seed):
        world, rng = (
            World(family, 12, 10, (0.1, 0.01, 0.01), mean, size, noise),
            np.random.default_rng(seed),
        )
        fit = apc.fit(world.table(world.frame(rng, world.eta(world.effects(rng)))))
        return fit.overdispersion

    assert sum(found(1, seed) for seed in range(25)) <= 4
    assert sum(found(3, seed) for seed in range(10)) >= 9


def test_one_unlikely_answer_among_yes_or_no_records_is_no_overdispersion():
    rng, people = np.random.default_rng(0), tables.simulated_people(0)
    people["x"] = rng.normal(size=len(people))
    people["yes"] = rng.random(len(people)) < 1 / (1 + np.exp(1 - 2 * people.x))
    people.loc[0, ["x", "yes"]] = -5, True
    assert apc.classical(tables.survey(people, "yes", covariates="x")).dispersion < 2


def test_a_dispersion_that_rests_on_one_count_says_so():
    frame = datasets.load("danish_mortality").query("sex == 'male'").reset_index()
    frame.loc[200, "deaths"] *= 10  # a slip of the keyboard
    assert "a single count" in " ".join(apc.classical(tables.poisson(frame)).notes)
    assert "a single count" not in " ".join(apc.classical(men()).notes)


def test_counts_that_are_overdispersed_within_cells_widen_the_covariates_intervals():
    rng, people = np.random.default_rng(0), tables.simulated_people(0, 1500).assign(time=100)
    people = people.assign(x=rng.normal(size=1500), y=rng.negative_binomial(0.5, 0.5 / 3.5, 1500))
    table = tables.survey(people, "y", exposure="time", covariates="x")
    fit, plain = apc.fit(table), apc.fit(table, overdispersion=False)
    assert "Within a cell" in " ".join(fit.notes)
    assert fit.fixed["se"]["x"] / plain.fixed["se"]["x"] == pytest.approx(7**0.5, rel=0.15)
    assert apc.classical(table).dispersion == pytest.approx(7, rel=0.25)  # 1 + mean / size


def test_groups_that_differ_are_named_as_a_cause():
    both = tables.poisson(datasets.load("danish_mortality"), group="sex")
    assert "by_group=True" in " ".join(apc.fit(both).notes)
