"""Bartlett's correction of G², which runs larger than χ² when the counts are small.

The test divides G² by an estimate of its mean per degree of freedom. The estimate is this book's
own, and errs on the high side.
"""

import math

import numpy as np

RARE, TERMS = 5, 30  # a binomial count with a mean under 5 is almost never over 30
# A correction is not made if it is under this share of G² and this many standard deviations of χ².
# The p-value is then the one that the paper and other programs give.
LEAST_SHARE, LEAST_SHIFT = 0.15, 0.25


def divisor(above: np.ndarray, below: np.ndarray, df: int) -> float:
    """For a test of fit, from the fitted counts on the two sides of the diagonal.

    A fit to few counts exaggerates their lean, so no pair counts for less than an even one.
    """
    if not df:
        return 1.0
    total = above + below
    means = [mean_deviance(rarer, total) for rarer in (np.minimum(above, below), total / 2)]
    excess = float(np.maximum(*means).mean()) - 1
    return 1 + excess * (excess > min(LEAST_SHARE, LEAST_SHIFT / math.sqrt(df / 2)))


def nested_divisor(changes: float, df: int) -> float:
    """For a test of ``df`` parameters, which share the observations off the diagonal."""
    half = np.array([changes / max(2 * df, 1)])
    return divisor(half, half, df)


def mean_deviance(rarer: np.ndarray, total: np.ndarray) -> np.ndarray:
    """The mean of each pair's G² about its true share, given the mean of its rarer cell.

    It is 1 in large samples, and 2 log 2 for a single observation. A rare count is summed over its
    outcomes, and the others follow the series of Smith, Rae, Manderscheid and Silbergeld (1981).
    """
    from scipy.special import rel_entr

    is_rare = rarer < RARE
    inverse = 1 / np.maximum([rarer, total - rarer, total], RARE)
    mean = 1 + np.array([1, 1, -1]) @ (inverse + inverse**2) / 6
    n = np.ceil(total[is_rare] - 1e-9).clip(1)[:, None]
    p, x = (rarer / total)[is_rare, None].clip(1e-100), np.minimum(np.arange(TERMS), n)
    chance = np.cumprod(np.hstack([np.exp(n * np.log1p(-p)), (n - x) / (x + 1) * p / (1 - p)]), 1)
    deviance = 2 * (rel_entr(x, n * p) + rel_entr(n - x, n * (1 - p)))
    mean[is_rare] = (chance[:, :-1] * deviance).sum(axis=1)
    return mean
