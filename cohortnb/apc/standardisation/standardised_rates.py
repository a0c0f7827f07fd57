"""Directly standardised rates and proportions, with their intervals."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import special

from cohortnb.apc.cells.classes import Array
from cohortnb.apc.cells.families import Gaussian, Poisson
from cohortnb.apc.cells.grid import LexisGrid, Observations
from cohortnb.apc.standardisation.standard_populations import (
    Standard,
    StandardLike,
    reaching_the_end,
    read_standard,
    standard_weights,
    true_bounds,
)
from cohortnb.common import arguments
from cohortnb.common.input_warnings import WarningNote, announce
from cohortnb.common.wording import counted, listing
from cohortnb.errors import InputError

PER = 100_000


def standardise(
    data: Observations, standard: StandardLike, per: float | None = None, level: float = 0.95
) -> pd.DataFrame:
    """Estimate, lower and upper for each period and group, with notes in ``attrs["notes"]``.

    Without ``per``, rates are per 100,000 and proportions are of 1.
    """
    cells, grid, level = data.cell_family, data.grid, arguments.level(level)
    per = checked_unit(data, per)
    interval = gamma_interval if isinstance(cells, Poisson) else beta_interval
    population = read_standard(standard)
    labels = grid.labels().get_level_values("age").to_numpy()
    lower, upper = true_bounds(*grid.age_bounds, labels)
    index = period_index(grid)
    row = grid.period * max(len(grid.groups), 1) + grid.group
    rows = [np.flatnonzero(row == i) for i in range(len(index))]
    for own in filter(len, rows):
        upper[own] = reaching_the_end(population, upper[own])
    holds, needed = _coverage(population, lower, upper)

    values, absent, patterns = np.full((len(index), 3), np.nan), {}, set()
    notes: list[str] = []
    for i, own in enumerate(rows):
        if (lacking := needed & ~holds[own].any(axis=0)).any():
            finest = np.where(holds[:, lacking], holds.sum(axis=1)[:, None], np.inf).argmin(axis=0)
            absent[i] = listing(dict.fromkeys(labels[finest]), 3)
            continue
        own = own[holds[own][:, needed].any(axis=1)]
        start, end = (ends[own] for ends in grid.age_bounds)
        pooling, weights, said = standard_weights(population, start, end, labels[own])
        events, size = (np.bincount(pooling, x[own]) for x in (cells.total, cells.size))
        values[i] = interval(events, size, weights, level)
        notes.extend(said)
        patterns.add(tuple(weights.round(12)))
    if len(patterns) > 1:
        notes.append(
            "The age classes change between periods. Within a class wider than the standard's, "
            "the rate is not adjusted for age, so the series can step where they change."
        )
    if absent:
        notes.append(_absence(index, absent))
    if data.covariates is not None:
        notes.append("The figures are standardised for age alone, and not for the covariates.")
    frame = pd.DataFrame(per * values, index, ["estimate", "lower", "upper"])
    frame.attrs.update(per=per, notes=announce(notes))
    return frame


def checked_unit(data: Observations, per: float | None) -> float:
    """What the figures are per. A table of means is refused."""
    if isinstance(data.family, Gaussian):
        raise InputError(
            "Standardising is for rates and proportions, and this table holds means. Make it from "
            "events= with exposure= or trials=."
        )
    if per is None:
        return PER if isinstance(data.family, Poisson) else 1
    if not (arguments.is_number(per) and per > 0):
        raise InputError(f"per must be a number above zero, such as 100_000, not {per!r:.60}.")
    return per


def period_index(grid: LexisGrid) -> pd.Index:
    """A label for each period, or for each period and group."""
    periods, groups = pd.Index(grid.periods.labels, name="period"), grid.groups
    if not groups:
        return periods
    codes = np.divmod(np.arange(len(periods) * len(groups)), len(groups))
    return pd.MultiIndex([periods, groups], codes, names=["period", "group"])


def _coverage(standard: Standard, lower: Array, upper: Array) -> tuple[Array, Array]:
    """Cut age at every bound. Returns which pieces each cell holds, and which every period needs.

    It needs all that are anywhere in the table, unless the standard gives them a weight of 0.
    """
    starts = np.unique(np.concatenate([lower, upper, standard.lower, standard.upper]))[:-1]
    holds = (lower[:, None] <= starts) & (starts < upper[:, None])
    within = (standard.lower[:, None] <= starts) & (starts < standard.upper[:, None])
    needed = holds.any(axis=0) & ~within[standard.weights == 0].any(axis=0)
    if not needed.any():
        raise InputError("The standard gives no weight to any of the table's ages.")
    return holds, needed


def _absence(index: pd.Index, absent: dict[int, str]) -> WarningNote:
    rows = index.to_frame().iloc[list(absent)].to_dict("records")
    places = [", ".join(f"{key} {label}" for key, label in row.items()) for row in rows]
    cells = [f"(age {ages}, {place})" for ages, place in zip(absent.values(), places, strict=True)]
    return WarningNote(
        f"There is no standardised figure in {counted(len(absent), 'row')}, for want of "
        f"{listing(cells)}. One on fewer ages could not be compared with the rest. Fill in those "
        "cells, or leave their ages out of every period."
    )


def gamma_interval(events: Array, exposure: Array, weights: Array, level: float) -> Array:
    """A weighted sum of Poisson rates, and Fay and Feuer's (1997) limits.

    The lower is from the gamma distribution with the sum's mean and variance. The upper is from
    the one with a further event, in the stratum where an event counts for most.
    """
    each, tail = weights / exposure, (1 - level) / 2
    rate, variance, most = each @ events, each**2 @ events, each.max()
    lower = special.gammaincinv(rate**2 / variance, tail) * variance / rate if rate > 0 else 0.0
    mean, variance = rate + most, variance + most**2
    return np.array([rate, lower, special.gammainccinv(mean**2 / variance, tail) * variance / mean])


def beta_interval(events: Array, trials: Array, weights: Array, level: float) -> Array:
    """A weighted sum of proportions, and Clopper and Pearson's limits at an effective size.

    The size is that of a simple sample with the same variance. It is capped at the size that the
    weights would leave if all ages had one proportion, since a stratum with no events shows no
    variance.
    """
    each, tail = (events / trials).clip(0, 1), (1 - level) / 2
    p, variance = min(weights @ each, 1.0), weights**2 @ (each * (1 - each) / trials)
    size = 1 / (weights**2 @ (1 / trials))
    if variance > 0 and p < 1:
        size = min(size, p * (1 - p) / variance)
    yes, no = size * p, size * (1 - p)
    lower = special.betaincinv(yes, no + 1, tail) if yes > 0 else 0.0
    return np.array([p, lower, special.betaincinv(yes + 1, no, 1 - tail) if no > 0 else 1.0])
