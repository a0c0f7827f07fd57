import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from cohortnb import InputError, keystage
from cohortnb.keystage.inputs.imputation import DONORS, _match, impute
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
from tests.reference import reference

FACTORS = "treatment + drug + length"
BALANCED = {"missing": "impute", "balance": True}


def test_matches_mice_within_monte_carlo_error():
    expected = reference("keystage")["depression"]
    mean, sd = (pd.DataFrame(expected[key]).T for key in ("mean", "sd_between_imputations"))
    result = keystage.fit(depression(), MONTHS, FACTORS, missing="impute", imputations=1000)
    error = sd.to_numpy() * np.sqrt(1 / 1000 + 1 / expected["imputations"])
    assert list(result.table.index) == list(mean.index)
    assert (np.abs(result.table.to_numpy() - mean.to_numpy()) < 3.5 * error).all()
    assert_allclose(result.imputation_sd, sd, rtol=0.25)
    assert "Spread between imputations" in repr(result)


def test_the_seed_fixes_the_result_and_bands_do_not_change_it():
    def table(**options):
        return keystage.fit(depression(), MONTHS, FACTORS, missing="impute", **options).table

    assert table(seed=3).equals(table(seed=3, bootstrap=10))
    assert not np.allclose(table(seed=3), table(seed=4))


def test_complete_data_need_no_imputation():
    result = keystage.fit(asthma(), HOURS, "drug", missing="impute")
    assert result.table.equals(keystage.fit(asthma(), HOURS, "drug").table)
    assert result.imputation_sd is None


def test_observed_values_are_kept_and_imputed_ones_were_observed_at_that_stage():
    y = depression()[MONTHS].to_numpy(copy=True)
    y[:3] = np.nan
    completed = impute(np.ones((4, 100, 1)), np.stack([y] * 4), 2, np.random.default_rng(0))
    for chain in completed:
        assert (chain == y)[~np.isnan(y)].all()
        assert all(np.isin(chain[:, j], y[:, j]).all() for j in range(5))


def test_donors_are_drawn_evenly_from_the_nearest_five_of_their_own_chain():
    rng = np.random.default_rng(0)
    predicted, known = rng.normal(size=(200, 30)), rng.random((200, 30)) < 0.6
    known[0] = np.arange(30) < 2
    (chains, takers), (_, givers) = _match(predicted, known, rng)
    distance = np.abs(predicted[chains] - predicted[chains, takers][:, None])
    ranks = np.where(known[chains], distance, np.inf).argsort().argsort()
    chosen = ranks[np.arange(len(chains)), givers]
    assert len(chains) == (~known).sum()
    assert known[chains, givers].all()
    assert_allclose(np.bincount(chosen) / len(chosen), [1 / DONORS] * DONORS, atol=0.03)


def test_imputation_mends_dropout_that_depends_on_earlier_values():
    full = keystage.simulate_trial("persists", "accumulate", individuals=3000, stages=5)
    stages = list(full.columns[1:])
    leaves = np.random.default_rng(1).random(3000) < np.where(full.t2 > 12, 0.8, 0.05)
    seen = full.assign(t3=full.t3.mask(leaves), t4=full.t4.mask(leaves))
    truth = keystage.fit(full, stages, "group").percentages
    imputed = keystage.fit(seen, stages, "group", missing="impute").percentages
    dropped = keystage.fit(seen, stages, "group", missing="drop").percentages
    assert_allclose(imputed, truth, atol=1.5)
    assert (dropped - truth).abs().max(axis=None) > 3


def test_aliased_predictors_do_not_upset_imputation():
    frame = depression().assign(twin=lambda f: f.drug, same=1.0)
    result = keystage.fit(frame, MONTHS, "drug + twin + same", missing="impute", imputations=200)
    plain = keystage.fit(frame, MONTHS, "drug", missing="impute", imputations=200)
    assert result.aliased == ("twin", "same")
    assert result.total == pytest.approx(plain.total, rel=0.05)


def test_a_level_never_observed_at_a_stage_is_noted():
    frame = random_trial(0)
    frame.loc[frame.a == "q", "y3"] = np.nan
    notes = keystage.fit(frame, STAGES, "a", missing="impute").notes
    assert "Nobody with a = 'q' was observed at stage 'y3'" in notes[1]


def test_a_stage_with_no_more_values_than_predictors_is_refused():
    frame = random_trial(0)
    frame.loc[7:, "y3"] = np.nan
    with pytest.raises(InputError, match="'y3' has 7 observed values, and imputation from"):
        keystage.fit(frame, STAGES, "a * b", missing="impute")


def test_balancing_makes_the_order_of_the_factors_irrelevant():
    first, second = (
        keystage.fit(respiratory(), VISITS, "C(clinic) * sex", ss_type=t, **BALANCED)
        for t in (1, 2)
    )
    largest = respiratory().groupby(["clinic", "sex"]).size().max()
    assert first.individuals == 4 * largest
    assert_allclose(first.table, second.table)
    assert f"{4 * largest - 111} individuals added" in first.notes[0]


def test_added_individuals_resemble_their_own_cell():
    full = keystage.simulate_trial("persists", "settle", individuals=3000).assign(x=range(3000))
    stages = list(full.columns[1:-1])
    unbalanced = full[(full.group == "control") | (full.index % 6 == 1)]
    result = keystage.fit(unbalanced, stages, "group + x", **BALANCED)
    assert_allclose(result.percentages, keystage.fit(full, stages, "group + x").percentages, atol=3)


@pytest.mark.parametrize(
    ("factors", "message"),
    [("x", "needs a category"), ("a + b", "nobody has a = 'r', b = 'v'"), ("C(x) + a", "fewer")],
)
def test_a_design_that_cannot_be_balanced_is_refused(factors, message):
    frame = random_trial(0).query("not (a == 'r' and b == 'v')")
    with pytest.raises(InputError, match=message):
        keystage.fit(frame, STAGES, factors, **BALANCED)
