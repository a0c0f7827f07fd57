"""Notes on intervals that are likely to cover less often than their level says.

The thresholds come from simulation: beyond them, some 95% intervals covered under 90%.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from cohortnb.common.intervals import quantile
from cohortnb.common.wording import listing
from cohortnb.keystage.resampling.clusters import Clusters

IN_THE_TAILS = 5  # resamples
FEW_UNITS = 50
FEW_DF = 110  # of a χ² that varies as much as the resamples' residual sum of squares
LARGE_SHIFT = 0.35  # of the resamples' mean from the estimate, in standard errors
MANY_DF = 3  # a term with fewer is shifted too, but its skew makes up for that
MANY_MISSES = 1.4  # times as many as the level allows


def bootstrap_cautions(
    table: pd.DataFrame, df: np.ndarray, resampled: np.ndarray, drawn: Clusters | int, level: float
) -> Iterator[str]:
    """``drawn`` is what was resampled: the clusters, or a number of individuals."""
    if len(resampled) < (needed := round(IN_THE_TAILS / (1 - level))):
        yield (
            f"The intervals are too narrow: {len(resampled):,} resamples hardly reach their tails. "
            f"Take {needed:,} at the least, and better ten times as many."
        )
        return
    units, noun = (
        (drawn, "individuals") if isinstance(drawn, int) else (drawn.effective, "clusters")
    )
    residual = resampled[:, -1].sum(axis=1)
    if units < FEW_UNITS:
        yield (
            "The intervals are likely to be too narrow, above all the residual's: in effect they "
            f"rest on {units:.0f} {noun}, and need {FEW_UNITS}."
        )
    elif 2 * residual.mean() ** 2 < FEW_DF * residual.var():
        yield (
            f"The intervals of the residual may be too narrow: the {noun} are few, or a few of "
            "them weigh heavily."
        )
    spread = resampled.std(axis=0) + 1e-9 * np.abs(resampled).max()
    shifted = (np.abs(resampled.mean(axis=0) - table.to_numpy()) > LARGE_SHIFT * spread).any(axis=1)
    if len(rows := table.index[shifted & (df >= MANY_DF)]):
        yield (
            f"The intervals of {listing(map(repr, rows))} are off centre, and can miss often. Each "
            "degree of freedom of a term takes some of the residual by chance, and a resample "
            "takes it twice. Fewer levels or terms lessen that."
        )


def wald_cautions(slopes: np.ndarray, subject: np.ndarray, level: float) -> Iterator[str]:
    """``slopes`` is the mean's design, and ``subject`` numbers its rows from 0.

    A comparison between subjects has Student's distribution, and maximum likelihood makes no
    allowance for the degrees of freedom that the subjects' means use up.
    """
    from scipy.special import stdtr

    means = pd.DataFrame(slopes / np.linalg.norm(slopes, axis=0)).groupby(subject).mean()
    df = max(
        len(means) - np.linalg.matrix_rank(means.to_numpy(), 0.01 * np.linalg.norm(means, 2)), 1
    )
    misses = 2 * stdtr(df, -quantile(level) * np.sqrt(df / len(means)))
    if misses > MANY_MISSES * (1 - level):
        yield (
            f"The intervals take the variances as known, and with {len(means):,} subjects they are "
            f"too narrow: one that compares subjects may cover {1 - misses:.0%} or less."
        )
