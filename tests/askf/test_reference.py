"""Against the paper's printed figures, and the values that tests/reference/askf.R makes."""

import numpy as np
import pytest

from cohortnb import askf, datasets
from tests.reference import reference

VISION = [1520, 266, 124, 66, 234, 1512, 432, 78, 117, 362, 1772, 205, 36, 82, 179, 492]


def cases(kind):
    return [
        pytest.param(name, group["scores"], case, id=f"{name}-{case.get('f', 'ME')}-{case['k']}")
        for name, group in reference("askf").items()
        for case in group.get(kind, [])
    ]


def load(name):
    return datasets.load(name.removesuffix("_uneven_scores"))


@pytest.mark.parametrize(("name", "scores", "case"), cases("asymmetry"))
def test_asymmetry_models(name, scores, case):
    fit = askf.fit(load(name), f=case["f"], k=case["k"], scores=scores)
    assert fit.converged
    assert fit.g2 == pytest.approx(case["g2"], abs=1e-5)
    assert fit.df == case["df"]
    assert fit.p_value == pytest.approx(case["p_value"], rel=1e-5)
    assert fit.on_boundary == case.get("boundary", False)
    np.testing.assert_allclose(fit.alpha["estimate"], case.get("alpha", []), atol=1e-5)
    np.testing.assert_allclose(fit.alpha["se"], case.get("se", [np.nan] * fit.k), rtol=1e-5)


@pytest.mark.parametrize(("name", "scores", "case"), cases("moment_equality"))
def test_moment_equality(name, scores, case):
    fit = askf.moment_equality(load(name), k=case["k"], scores=scores)
    assert fit.g2 == pytest.approx(case["g2"], abs=1e-5)
    assert fit.df == case["df"]
    assert fit.p_value == pytest.approx(case["p_value"], rel=1e-5)


@pytest.mark.parametrize(
    ("k", "g2", "df", "p"),
    [(0, "19.25", 6, "0.003763"), (1, "7.271", 5, "0.2013"), (2, "7.267", 4, "0.1224")],
)
def test_the_tests_that_tahata_and_kori_print(k, g2, df, p):
    fit = askf.fit(VISION, f="(1-t)^2", scores=[1, 2, 3, 4], k=k)
    assert (f"{fit.g2:.4g}", fit.df, f"{fit.p_value:.4g}") == (g2, df, p)


@pytest.mark.parametrize(
    ("alpha", "se", "last_digit", "marks"),
    [
        ([-0.21426], [0.06137], [1e-5], [True]),
        ([-0.2201, 0.003263], [0.1213, 0.056041], [1e-4, 1e-6], [False] * 2),
    ],
)
def test_the_printed_estimates_are_just_short_of_the_maximum(alpha, se, last_digit, marks):
    fit = askf.fit(VISION, k=len(alpha))
    n, u = np.reshape(VISION, (4, 4)), np.arange(1, 5)
    theta = np.cumprod(np.subtract.outer(u, u[: len(alpha)]), axis=1) @ alpha
    printed = (n + n.T) * (0.5 + np.subtract.outer(theta, theta) / 8)
    assert 0 < 2 * (n * np.log(n / printed)).sum() - fit.g2 < 2e-4
    assert (abs(fit.alpha["se"] - se) < last_digit).all()
    assert fit.excludes_zero.tolist() == marks
