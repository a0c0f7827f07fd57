import numpy as np
import pytest
from numpy.testing import assert_allclose

from cohortnb import InputError, keystage


def graph(*patterns, **options):
    trial = keystage.simulate_trial(*patterns, individuals=100_000, stages=5, **options)
    return keystage.fit(trial, trial.columns[1:], "group").table / len(trial)


@pytest.mark.parametrize(
    ("effect", "rate"), [("fades", 0.7), ("persists", 1), ("accelerates", 1.5)]
)
def test_a_factors_line_is_each_change_in_the_effect_times_the_final_effect(effect, rate):
    gain = np.array([0, 1.5, 3, 3 * rate, 3 * rate**2])
    expected = np.diff(gain, prepend=0) * gain[-1] / 4
    assert_allclose(graph(effect).loc["group"], expected, atol=0.03)


@pytest.mark.parametrize(
    ("differences", "options", "covariances"),
    [
        ("settle", {}, [1, 2, 3, 3, 3]),
        ("settle", {"noise": 2}, [1, 2, 3, 3, 7]),
        ("accumulate", {}, [1, 2, 3, 4, 5]),
        ("accelerate", {}, 1.4**2 * np.array([1, 2, 3, 3 * 1.4, 3 * 1.4**2])),
    ],
)
def test_the_residual_line_sums_to_the_covariance_with_the_end(differences, options, covariances):
    line = graph("fades", differences, **options).loc["Residuals"]
    assert_allclose(line.cumsum(), covariances, rtol=0.04)


@pytest.mark.parametrize(
    "arguments",
    [{"effect": "grows"}, {"differences": 1}, {"walk": "a"}, {"stages": 2}, {"individuals": 10**9}],
)
def test_bad_arguments_are_named(arguments):
    with pytest.raises(InputError, match=f"{next(iter(arguments))} must be"):
        keystage.simulate_trial(**arguments)


def test_a_simulated_life_table_never_gains_insects():
    counts = keystage.simulate_life_table(seed=3)[["eggs", "larvae", "pupae", "adults"]]
    assert (np.diff(counts) <= 0).all()
