import numpy as np
import pytest
from numpy.testing import assert_allclose

from cohortnb import keystage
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


def test_intervals_match_a_plain_bootstrap_in_r():
    # set.seed(1); replicate(20000, {i <- sample(72, replace = TRUE)
    #   p <- apply(changes[i, ], 2, function(v) ave(v, drug[i]) - mean(v))
    #   crossprod(p, rowSums(p))[1:3]}), then quantile(c(0.025, 0.975)) and sd
    expected = np.array([[-0.548, 2.638], [-1.044, 8.427], [-1.333, 0.452]])
    se = np.array([0.8106, 2.4171, 0.4430])
    found = keystage.fit(
        asthma(), HOURS, "drug", bootstrap=20_000, cluster=False, percentile=True
    ).intervals.loc["drug"][:3]
    assert_allclose(found.se, se, rtol=0.04)
    assert (np.abs(found[["lower", "upper"]].to_numpy() - expected) < 0.15 * se[:, None]).all()


def test_intervals_cover_the_true_contributions_about_as_often_as_stated():
    # The effect is 0, 1.5, 3, 3 with variance 1/4 between groups; each step has variance 1.
    truth = 200 * np.array([1.5 * 3 / 4, 1.5 * 3 / 4, 1, 1, 1, 1])
    covered = []
    for seed in range(60):
        trial = keystage.simulate_trial(1, "accumulate", individuals=200, stages=4, seed=seed)
        bands = keystage.fit(trial, trial.columns[1:], "group", bootstrap=200, level=0.9).intervals
        bands = bands.iloc[[1, 2, 4, 5, 6, 7]]
        covered.append((bands.lower < truth) & (truth < bands.upper))
    assert 0.88 < np.mean(covered) < 0.99


@pytest.mark.parametrize("ss_type", [1, 2])
def test_every_contribution_and_percentage_has_an_interval(ss_type):
    result = keystage.fit(respiratory(), VISITS, "sex * treatment", ss_type=ss_type, bootstrap=100)
    for table, bands in [
        (result.table, result.intervals),
        (result.percentages, result.percentage_intervals),
    ]:
        assert bands.estimate.to_dict() == table.stack().to_dict()
        assert (bands.lower < bands.upper).all()


def test_the_seed_fixes_the_intervals():
    first, again, other = (
        keystage.fit(asthma(), HOURS, "drug", bootstrap=50, seed=seed).intervals
        for seed in (1, 1, 2)
    )
    assert first.equals(again)
    assert not first.equals(other)


def test_a_rare_level_may_be_absent_from_a_resample():
    frame = random_trial(0).assign(a=["rare", "rare", "rare", *["common"] * 57])
    assert np.isfinite(keystage.fit(frame, STAGES, "a + x", bootstrap=50).intervals).all(axis=None)


def test_large_data_are_resampled_a_chunk_at_a_time():
    frame = random_trial(0, 5000)
    se = keystage.fit(frame, STAGES, "a", bootstrap=100).intervals.se["Residuals", "y0"]
    assert se == pytest.approx(np.sqrt(5000) * (frame.y0 * frame.y3).std(), rel=0.25)


def test_imputation_inside_the_bootstrap_widens_the_bands_where_values_are_missing():
    full = keystage.simulate_trial("persists", "accumulate", individuals=150, stages=4)
    seen = full.assign(t3=full.t3.mask(full.index % 3 > 0))
    wide, narrow = (
        keystage.fit(f, f.columns[1:], "group", missing="impute", bootstrap=200).intervals.se
        for f in (seen, full)
    )
    assert wide["group", "t3"] > 1.3 * narrow["group", "t3"]


def test_bands_with_imputation_and_balance_surround_the_estimate():
    options = {"missing": "impute", "balance": True, "bootstrap": 40}
    bands = keystage.fit(depression(), MONTHS, "treatment + drug", **options).intervals
    assert ((bands.lower < bands.estimate) & (bands.estimate < bands.upper)).all()


def test_equation_10_has_intervals_too():
    split = keystage.stage_split(asthma(), HOURS, bootstrap=100)
    assert ((split.slope_lower < split.slope) & (split.slope < split.slope_upper)).all()
