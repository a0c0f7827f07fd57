"""A result's sentences claim what was tested."""

import numpy as np
import pytest
from scipy import stats

from cohortnb import askf, datasets
from tests.askf.independent_fits import sparse_table

VISION, MOBILITY = datasets.load("vision"), datasets.load("occupational_status")
BOTH_WAYS = [[5, 30, 9], [10, 5, 10], [9, 30, 5]]
CONSTANT = [[50, 60, 60], [40, 50, 60], [40, 40, 50]]


@pytest.mark.parametrize(
    ("table", "k", "said", "unsaid"),
    [
        (
            VISION,
            1,
            "above the diagonal: where they differ, left_eye tends to be nearer 'low",
            "χ²",
        ),
        (
            VISION.T,
            1,
            "below the diagonal: where they differ, right_eye tends to be nearer 'h",
            "χ²",
        ),
        (VISION, 1, "grows with distance is assumed", "is rejected"),
        (VISION, 0, "1,010 below; McNemar's exact p = 0.0006). Symmetry is rejected", "neither"),
        (VISION, 2, "Against symmetry, G² = 11.982 on 2 df", "distance"),
        (MOBILITY, 1, "The model is rejected at the 5% level", "not rejected"),
        (
            BOTH_WAYS,
            2,
            "The fit leans both ways, depending on the pair; that was not",
            "table leans",
        ),
        ([[5, 4], [3, 5]], 1, "Chance could explain", "lean"),
        ([[5, 4], [3, 5]], 0, "Symmetry is not rejected at the 5% level.", "lean"),
        ([[5, 5], [0, 5]], 1, "exact p = 0.0625", "lean"),  # 2 / 2⁵, though G² has p = 0.008
        ([[5, 4], [0, 5]], 0, "Symmetry is not rejected", "leans"),  # though χ² has p = 0.02
        (np.eye(3) * 4, 1, "no lean to test", "rejected"),
    ],
)
def test_the_sentence_of_a_fit(table, k, said, unsaid):
    sentence = askf.fit(table, k=k).lean
    assert said in sentence and unsaid not in sentence


@pytest.mark.parametrize("level", [0.5, 0.95])
@pytest.mark.parametrize("seed", range(10))
def test_a_direction_is_claimed_exactly_when_the_binomial_test_finds_one(seed, level):
    n = sparse_table(seed)[0]
    up, down = int(np.triu(n, 1).sum()), int(np.tril(n, -1).sum())
    found = stats.binomtest(up, up + down).pvalue < 1 - level
    fits = [askf.fit(n, "kl", k, level=level).lean for k in range(len(n))]
    for sentence in [*fits, askf.classical(n, level=level).verdict]:
        assert ("table leans above" in sentence) == (found and up > down)
        assert ("table leans below" in sentence) == (found and up < down)


@pytest.mark.parametrize(
    ("table", "level", "words"),
    [
        (
            VISION,
            0.95,
            "S and MH are rejected; CS, DPS and QS are not rejected, which does not show",
        ),
        (VISION, 0.95, "their shares differ (CS given DPS: G² = 6.856 on 2 df"),
        (VISION, 0.99, "Chance could explain how the share varies"),
        (VISION, 0.9, "At the 10% level, S, QS and MH are rejected"),
        (CONSTANT, 0.95, "Chance could explain how the share varies"),
        (MOBILITY, 0.95, "At the 5% level, S, CS, DPS and MH are rejected"),
    ],
)
def test_the_verdict_on_the_classical_models(table, level, words):
    assert words in askf.classical(table, level=level).verdict
