"""Wald intervals: an estimate, plus and minus so many standard errors."""

from math import inf
from statistics import NormalDist

import numpy as np
import pandas as pd

_COLUMNS = pd.Index(["estimate", "se", "lower", "upper"])


def quantile(level: float, df: float = inf) -> float:
    """The number of standard errors on each side: Student's, if they rest on ``df``."""
    if df == inf:
        return -NormalDist().inv_cdf((1 - level) / 2)
    from scipy.special import stdtrit

    return -float(stdtrit(df, (1 - level) / 2))


def standard_errors(variance: np.ndarray) -> np.ndarray:
    """Square roots. Rounding can leave a variance of zero just below it."""
    return np.sqrt(np.maximum(variance, 0.0))


def decimals_for(se: pd.Series) -> int:
    """Three decimals, or enough to show two figures of the smallest standard error."""
    least = se[se > 0].min()
    return int(np.clip(1 - np.floor(np.log10(least)), 3, 8)) if least > 0 else 3


def interval_frame(columns: list[np.ndarray], index: pd.Index) -> pd.DataFrame:
    """A table of estimate, se, lower and upper."""
    return pd.DataFrame(np.array(columns).T + 0.0, index, _COLUMNS.view(), copy=False)  # no -0.0


def wald(estimate: np.ndarray, se: np.ndarray, index: pd.Index, level: float) -> pd.DataFrame:
    """The same table, for normal errors."""
    half = quantile(level) * se
    return interval_frame([estimate, se, estimate - half, estimate + half], index)
