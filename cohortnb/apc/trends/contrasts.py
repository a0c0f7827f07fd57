"""The estimable functions of Rosenberg, Check and Anderson (2014), as weights on a fit's effects.

The fit is m + A_i + P_j + C_k. Each effect is a line, fitted over the cells, plus deviations. A
curve keeps the deviations of two factors and only the line of the third, so no tilt moves it.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import linalg

from cohortnb.apc.cells.classes import FACTORS, Array
from cohortnb.apc.engine.design import sparse_rows
from cohortnb.apc.engine.intervals.estimates import Estimate, slope_weights
from cohortnb.apc.trends.design import Layout, positions

COEFFICIENTS = ("intercept", "LAT", "net drift", "CAT")
_ROUNDING = 1e-11  # a smaller weight is zero


class Reference(NamedTuple):
    """The positions of the reference classes."""

    age: int
    period: int
    cohort: int


class Line(NamedTuple):
    """The weights that give the level of an effect's line at ``centre``, and its slope."""

    centre: float
    level: Array
    slope: Array

    def at(self, years: Array | float) -> Array:
        """The weights that give its height at these ages or years."""
        return self.level + np.multiply.outer(years - self.centre, self.slope)


@dataclass(frozen=True, eq=False)
class Contrasts:
    """``layout`` holds the cells over which lines are fitted, and ``blocks`` places the effects."""

    layout: Layout
    blocks: list[slice]

    @cached_property
    def _picks(self) -> dict[str, Array]:
        unit = np.eye(self.blocks[-1].stop)
        return {name: unit[at] for name, at in zip(("mean", *FACTORS), self.blocks, strict=True)}

    @cached_property
    def _lines(self) -> dict[str, Line]:
        lines = {}
        for factor, x in self.layout.x.items():
            years = positions(x, self.layout.classes[factor])
            by_cell = np.array([np.full(len(years), 1 / len(years)), slope_weights(years)])
            level, slope = by_cell @ sparse_rows(*x) @ self._picks[factor]
            lines[factor] = Line(years.mean(), level, slope)
        return lines

    @property
    def net_drift(self) -> Array:
        """D, the period slope plus the cohort slope."""
        return (self._lines["period"].slope + self._lines["cohort"].slope)[None]

    def deviations(self, factor: str) -> Array:
        """An effect less its line."""
        line = self._lines[factor].at(self.layout.classes[factor].midpoints)
        return _tidied(self._picks[factor] - line)

    def local_drift(self) -> Array:
        """For each age, the slope over its periods; NaN if it has fewer than two."""
        age, period = self.layout.pairs()
        years, cohorts = (
            self.layout.classes["period"].midpoints,
            self.layout.cohorts_of(age, period),
        )
        weights = np.zeros_like(self._picks["age"])
        for i, row in enumerate(weights):
            if (own := age == i).sum() < 2:
                row[:] = np.nan
                continue
            row[self.blocks[2]][period[own]] = slope = slope_weights(years[period[own]])
            np.add.at(row[self.blocks[3]], cohorts.column[own], slope[:, None] * cohorts.share[own])
        return weights

    def curves(self, reference: Reference) -> dict[str, Array]:
        """The weights of every output, on the scale of the link."""
        (m, *_), A, P, C = self._picks.values()  # any covariates are centred
        a, p, c = (self.layout.classes[factor].midpoints for factor in FACTORS)
        age, period, cohort = (self._lines[factor] for factor in FACTORS)
        i, j, k = reference
        longitudinal = m + A + period.at(c[k] + a) + C[k]
        cross_sectional = m + A + P[j] + cohort.at(p[j] - a)
        trend = m + A[i] + P + cohort.at(p - a[i])
        intercept = m + age.at(a[i]) + period.at(p[j]) + cohort.at(p[j] - a[i])
        along, drift = age.slope + period.slope, self.net_drift
        weights = {
            "net_drift": drift,
            "local_drift": self.local_drift(),
            "longitudinal_age": longitudinal,
            "cross_sectional_age": cross_sectional,
            "age_curve_ratio": longitudinal - cross_sectional,
            "temporal_trend": trend,
            "period_rr": trend - trend[j],
            "cohort_rr": C - C[k] + np.outer(c - c[k], period.slope),
            **{f"{factor}_deviations": self.deviations(factor) for factor in FACTORS},
            "coefficients": np.vstack([intercept, along, drift, along - drift]),
        }
        return {name: _tidied(w) for name, w in weights.items()}


def _tidied(weights: Array) -> Array:
    return np.where(np.abs(weights) < _ROUNDING, 0.0, weights)


def hypotheses(weights: dict[str, Array]) -> dict[str, Array]:
    """The seven Wald tests, each as the contrasts that it sets to zero."""
    return {
        "net drift = 0": weights["net_drift"],
        **{f"{factor} deviations = 0": weights[f"{factor}_deviations"] for factor in FACTORS},
        "period RR = 1": weights["period_rr"],
        "cohort RR = 1": weights["cohort_rr"],
        "local drifts = net drift": weights["local_drift"] - weights["net_drift"],
    }


def is_estimable(estimate: Estimate, weights: Array) -> Array:
    """Which rows the data give a finite value."""
    return np.isfinite(estimate.combine(weights, identified=True).values)


def wald_test(estimate: Estimate, weights: Array) -> tuple[float, int]:
    """χ² for the estimable rows all being zero, and their rank."""
    weights = weights[is_estimable(estimate, weights)]
    _, lengths, directions = linalg.svd(weights, full_matrices=False)
    basis = directions[lengths > 100 * _ROUNDING]
    if not len(basis):
        return np.nan, 0
    values = basis @ estimate.values
    variances, axes = linalg.eigh(basis @ estimate.joint.covariance @ basis.T)
    return float((values @ axes) ** 2 @ (1 / np.abs(variances))), len(basis)
