"""Confidence limits that hold in small samples. Putting these parts together is this book's own.

Every array ends in the table's two axes: its rows, and the stages.
"""

import numpy as np

from cohortnb.common.intervals import quantile

STUDENTISED_RESAMPLES = 2_000  # they need no fit, so they cost little

Limits = tuple[np.ndarray, np.ndarray]


def student_limits(se: np.ndarray, draws: np.ndarray, df: np.ndarray, level: float) -> Limits:
    """The distances to each limit by Student's t, with more room on the side of the longer tail.

    That room is the first term of the Edgeworth expansion of a studentised mean (Hall 1992).
    """
    t = np.array([[quantile(level, rows_df)] for rows_df in df])
    deviations = draws - np.nanmean(draws, axis=0)
    weights = deviations**2 / np.maximum(np.nansum(deviations**2, axis=0), np.finfo(float).tiny)
    room = (2 * t**2 + 1) / 6 * np.nansum(weights * deviations, axis=0)  # skewness times se
    return np.minimum(room, 0) - t * se, np.maximum(room, 0) + t * se


def studentised_limits(
    se: np.ndarray, influence: np.ndarray, df: float, level: float, rng: np.random.Generator
) -> Limits:
    """The same by the bootstrap-t of one row's influences (Efron and Tibshirani 1993).

    A sample that lacks the rare large products understates both their mean and their spread. So the
    tails are halved, and then stretched as Student's t stretches the normal distribution. A stage
    may show no sign of a long tail that the row's total shows, so each has at least the total's
    room above.
    """
    units, influence = len(influence), np.column_stack([influence, influence.sum(axis=1)])
    counts = rng.multinomial(units, np.full(units, 1 / units), STUDENTISED_RESAMPLES)
    sums, squares = counts @ influence, counts @ influence**2
    spread = np.sqrt(np.maximum(squares - sums**2 / units, 0) * units / (units - 1))
    t = sums / np.where(spread > 1e-6 * np.sqrt(squares.max()), spread, np.inf)
    tail = (1 - level) / 4
    high, low = np.quantile(t, [1 - tail, tail], axis=0) * quantile(level, df) / quantile(level)
    return -high[:-1] * se, -np.minimum(low[:-1], low[-1]) * se
