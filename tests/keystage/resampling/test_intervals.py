"""The limits of the contributions, and the samples that get none."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

from cohortnb import keystage
from tests.coverage.keystage import Trial
from tests.keystage.trials import HOURS, STAGES, asthma, random_trial


def centre(result):
    return result._resampled.centres[0]


def test_without_its_bias_a_balanced_table_holds_the_classical_mean_squares():
    frame = Trial(36, 12).draw(np.random.default_rng(0))
    result = keystage.fit(frame, STAGES, "C(group)", bootstrap=10)
    within = result.table.loc["Residuals"] / (36 - 12)
    assert_allclose(centre(result), [36 * (result.by_stage / 35 - within), 36 * within])


def test_the_patients_as_a_factor_leave_the_residual_within_patients():
    result = keystage.fit(asthma(), HOURS, "C(patient) + drug", bootstrap=10)
    assert_allclose(centre(result)[-1].sum(), 72 * result.by_factor["Residuals"] / 46)


@pytest.mark.parametrize("seed", range(3))
def test_limits_hold_the_table_follow_the_scale_and_grow_with_the_level(seed):
    frame = random_trial(seed, 40)
    scaled = frame.assign(**{stage: 1e-6 * frame[stage] + 1e-5 for stage in STAGES})
    usual, small, sure = (
        keystage.fit(data, STAGES, "a * b + x", bootstrap=50, level=level).intervals
        for data, level in [(frame, 0.9), (scaled, 0.9), (frame, 0.99)]
    )
    assert usual.eval("lower <= estimate <= upper").all()
    assert_allclose(1e12 * small, usual, rtol=1e-5)
    assert (sure.lower <= usual.lower).all() and (sure.upper > usual.upper).all()


def test_in_a_large_sample_the_limits_are_little_wider_than_the_percentiles():
    frame = Trial(3000).draw(np.random.default_rng(0))
    ours, plain = (
        keystage.fit(frame, STAGES, "C(group)", bootstrap=400, percentile=x).intervals.eval(
            "upper - lower"
        )
        for x in (False, True)
    )
    assert 0.95 < (ours / plain).mean() < 1.3


TOO_SMALL = {
    "23 individuals are too few": lambda: (random_trial(0, 23), "a"),
    "11 clusters are too few": lambda: (random_trial(0, 33).assign(id=np.arange(33) // 3), "a"),
    "too few degrees of freedom": lambda: (
        random_trial(0, 24).assign(a=np.arange(24) % 22),
        "C(a)",
    ),
}


@pytest.mark.parametrize("words", TOO_SMALL)
def test_a_sample_that_is_too_small_gets_a_reason_and_no_interval(words):
    frame, factors = TOO_SMALL[words]()
    cluster = "id" if "id" in frame else None
    result = keystage.fit(frame, STAGES, factors, bootstrap=20, cluster=cluster)
    for bands in (result.intervals, result.percentage_intervals):
        assert bands[["se", "lower", "upper"]].isna().all(axis=None)
    assert words in result.notes[-1] and "Lower end" not in str(result)
    assert words in " ".join(result.plot().get_title().split())
    assert not result.plot(bands=False).get_title()
    plt.close("all")


def test_the_slopes_of_a_small_sample_have_no_interval_either():
    split = keystage.stage_split(random_trial(0, 10), STAGES, bootstrap=20)
    assert split.slope_lower.isna().all() and "too few" in split.attrs["notes"][-1]


def test_a_term_that_rests_on_one_individual_gets_no_interval():
    frame = random_trial(0).assign(a=["rare", *["common"] * 59])
    result = keystage.fit(frame, STAGES, "a + x", bootstrap=20)
    assert result.intervals.lower.isna().tolist() == [True] * 4 + [False] * 8
    assert "No intervals for 'a'" in result.notes[-1]


def test_an_aliased_term_has_limits_of_zero():
    frame = random_trial(0).assign(again=lambda x: x.a)
    assert (
        not keystage.fit(frame, STAGES, "a + again", bootstrap=20)
        .intervals.loc["again"]
        .any(axis=None)
    )
