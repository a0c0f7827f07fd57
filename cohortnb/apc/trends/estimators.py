"""The two ways to fit one group's cells for the registries' curves."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import inf
from typing import Literal

import numpy as np

from cohortnb.apc.cells.classes import FACTORS, Array
from cohortnb.apc.cells.families import Gaussian
from cohortnb.apc.cells.grid import Observations
from cohortnb.apc.engine.design import sparse_rows
from cohortnb.apc.engine.dispersion import Dispersion, dispersion_of, scatter_about
from cohortnb.apc.engine.glm import Glm, fit_glm
from cohortnb.apc.engine.intervals.estimates import Effect, Estimate
from cohortnb.apc.engine.intervals.normal_mixtures import Joint
from cohortnb.apc.trends.contrasts import Contrasts, is_estimable
from cohortnb.apc.trends.design import Layout, positions
from cohortnb.common.wording import counted, listing, number

Estimator = Literal["poisson", "nci"]
FOR_ZERO = 0.1  # the events that the NCI's tool puts in a cell that has none


@dataclass(frozen=True, eq=False)
class GroupFit:
    """The APC model of one group, with its covariance scaled by its dispersion."""

    estimate: Estimate
    contrasts: Contrasts
    dispersion: Dispersion
    converged: bool
    notes: tuple[str, ...]

    def has_estimates(self, factor: str) -> Array:
        """Which classes' effects are identified, but for the tilt."""
        return is_estimable(self.estimate, self.contrasts.deviations(factor))

    def effect(self, factor: str) -> Effect:
        """One factor's effects, at an arbitrary tilt."""
        e, at = self.estimate, self.contrasts.blocks[1 + FACTORS.index(factor)]
        joint = Joint.normal(e.values[at], e.joint.covariance[at, at], e.joint.df)
        return Effect(joint, e.known[at], e.null[at], factor, self.contrasts.layout.classes[factor])


def fit_group(
    data: Observations,
    layout: Layout,
    covariates: Array,
    estimator: Estimator,
    dispersion: float | None,
) -> GroupFit | None:
    """Fit one group, given the columns of its covariates. None if it has no net drift."""
    if estimator == "nci":
        fit, scale, notes = _least_squares(data, layout)
    else:
        centred = covariates - data.family.size @ covariates / data.family.size.sum()
        fit, notes = _fit(data, layout, centred), []
        scale = dispersion_of(data.family, scatter_about(data, fit, centred.shape[1]), dispersion)
    estimate, kept = fit.scaled(scale.value, scale.df), layout.take(np.unique(data.cell[fit.rows]))
    if not _has_slopes(kept):
        return None
    cells = kept.take(_linked(kept, fit))
    contrasts = Contrasts(cells, fit.blocks)
    is_most = 2 * len(cells) > len(kept) and _has_slopes(cells)
    if not (is_most and is_estimable(estimate, contrasts.net_drift).all()):
        return None
    if aside := len(layout) - len(cells):
        notes.append(
            f"The drifts, and the lines under the deviations, leave out {counted(aside, 'cell')} "
            "whose classes have too few events or cells for an estimate. Wider classes, or fewer "
            "ages, may mend that."
        )
    if not fit.converged:
        notes.append("The fit did not converge: the table may be too sparse without a prior.")
    return GroupFit(estimate, contrasts, scale, fit.converged, (*scale.notes, *notes))


def _fit(data: Observations, layout: Layout, covariates: Array) -> Glm:
    fixed = np.column_stack([np.ones(len(covariates)), covariates])
    return fit_glm(data.family, fixed, list(layout.take(data.cell).x.values()), data.rows.errors)


def _has_slopes(layout: Layout) -> bool:
    places = (positions(layout.x[factor], layout.classes[factor]) for factor in FACTORS)
    return all(len(np.unique(years.round(6))) > 1 for years in places)


def _linked(layout: Layout, fit: Glm) -> Array:
    """The cells whose period and cohort effects the data tie to those of most other cells.

    At the edge of a sparse table, an age and a cohort may meet only each other. Some change that
    fits equally well then moves those cells' effects off the tilted line that the rest keep to.
    """
    period, cohort = (
        sparse_rows(*layout.x[factor]) @ fit.estimate.null[at]
        for factor, at in zip(FACTORS[1:], fit.blocks[2:], strict=True)
    )
    year, born = (positions(layout.x[f], layout.classes[f])[:, None] for f in FACTORS[1:])
    first = np.unique(year, return_index=True)[1]
    tilt = np.median(np.diff(period[first], axis=0) / np.diff(year[first], axis=0), axis=0)
    moved = np.hstack([period - tilt * year, cohort + tilt * born])
    return (np.abs(moved - np.median(moved, axis=0)) < 1e-6).all(axis=1)


def _least_squares(data: Observations, layout: Layout) -> tuple[Glm, Dispersion, list[str]]:
    """The NCI's estimator: least squares on the log rates, weighted by the counts."""
    zero = data.family.observed == 0
    events = np.where(zero, FOR_ZERO, data.family.total)
    logs = replace(data, family=Gaussian(np.log(events / data.family.size), events))
    fit = _fit(logs, layout, np.empty((len(events), 0)))
    if (df := len(events) - fit.rank) < 1:
        plain = dispersion_of(data.family, scatter_about(data, fit, 0), None)
        return fit, plain, _on_zeros(data, layout, zero)
    value = max(1.0, fit.deviance / df)
    sentence = (
        f"The dispersion is {number(value, 2)}{', its least value' * (value == 1)} (the weighted "
        f"sum of squares is {fit.deviance:,.1f} on {df:,} df)."
    )
    return fit, Dispersion(value, inf, sentence), _on_zeros(data, layout, zero)


def _on_zeros(data: Observations, layout: Layout, zero: Array) -> list[str]:
    if not zero.any():
        return []
    note = (
        f"As in the NCI's tool, {FOR_ZERO} stands for the events of {counted(zero.sum(), 'cell')} "
        f"with none: {data.grid.named(zero)}. With so few events this estimator is biased."
    )
    for factor, x in layout.x.items():
        cells, with_events = (
            np.bincount(x.column[at].ravel(), x.share[at].ravel() != 0, x.width)
            for at in (slice(None), ~zero)
        )
        if len(empty := np.flatnonzero((cells > 0) & (with_events == 0))):
            labels = listing(layout.classes[factor].take(empty).labels)
            note += f" The figures for {factor} {labels} rest on that {FOR_ZERO} alone."
    return [note]
