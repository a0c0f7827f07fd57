"""Estimates, and their uncertainty as an equal mixture of normal distributions.

The first axis of ``shifts`` and of the variances runs over the components of the mixture. A
component is centred on the estimate plus its shift. With known variances there is one component,
and no shift.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from math import inf

import numpy as np
import pandas as pd
from scipy import special

from cohortnb.apc.cells.classes import Array
from cohortnb.common.intervals import interval_frame, quantile, standard_errors

_HALVINGS = 34


@dataclass(frozen=True, eq=False)
class Margins:
    """Estimates one by one. ``df`` is that of any estimated dispersion in a lone component."""

    values: Array
    shifts: Array
    variances: Array
    df: float = inf

    @classmethod
    def joined(cls, pieces: Iterable[Margins]) -> Margins:
        """Several sets of estimates from one fit, end to end."""
        values, shifts, variances, df = zip(
            *((x.values, x.shifts, x.variances, x.df) for x in pieces), strict=True
        )
        return cls(np.hstack(values), np.hstack(shifts), np.hstack(variances), df[0])

    def without(self, lost: Array) -> Margins:
        """The same, with NaN for the estimates that are ``lost``."""
        blank = np.where(lost, np.nan, 0.0)
        return replace(self, values=self.values + blank, variances=self.variances + blank)

    @property
    def se(self) -> Array:
        """The root of the mean squared error."""
        return standard_errors((self.variances + self.shifts**2).mean(axis=0))

    def limits(self, level: float) -> Array:
        """The lower and upper quantiles, widened if need be to reach the estimate."""
        sd, sides = standard_errors(self.variances), np.array([[-1.0], [1.0]])
        each = self.shifts[:, None] + sides * quantile(level, self.df) * sd[:, None]
        low, high = each.min(axis=0), each.max(axis=0)  # the mixture's lie among the components'
        for _ in range(_HALVINGS if len(sd) > 1 else 0):
            middle = (low + high) / 2
            z = (middle - self.shifts[:, None]) / sd[:, None].clip(1e-150)
            is_low = special.ndtr(z).mean(axis=0) < (1 + sides * level) / 2
            low, high = np.where(is_low, middle, low), np.where(is_low, high, middle)
        return self.values + sides * np.maximum(sides * (low + high) / 2, 0)

    def frame(self, index: pd.Index, level: float) -> pd.DataFrame:
        """A table of estimate, se, lower and upper."""
        return interval_frame([self.values, self.se, *self.limits(level)], index)


@dataclass(frozen=True, eq=False)
class Joint:
    """Estimates together, with a covariance matrix for each component."""

    values: Array
    shifts: Array
    covariances: Array
    df: float = inf

    @classmethod
    def normal(cls, values: Array, covariance: Array, df: float = inf) -> Joint:
        """A mixture of one component."""
        return cls(values, np.zeros((1, len(values))), covariance[None], df)

    @property
    def covariance(self) -> Array:
        """The mean squares and products of the errors."""
        return self.covariances.mean(axis=0) + self.shifts.T @ self.shifts / len(self.shifts)

    @property
    def margins(self) -> Margins:
        """The estimates one by one."""
        return Margins(self.values, self.shifts, self.covariances.diagonal(0, 1, 2), self.df)

    def sums(self, weights: Array) -> Margins:
        """A weighted sum for each row of weights."""
        variances = ((weights @ self.covariances) * weights).sum(axis=2)
        return Margins(weights @ self.values, self.shifts @ weights.T, variances, self.df)
