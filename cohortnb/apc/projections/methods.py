"""Run a method of projection on each group of a table."""

import warnings
from typing import Literal, get_args

import numpy as np

from cohortnb.apc.cells.classes import Array
from cohortnb.apc.cells.families import Binomial, Family, Gaussian
from cohortnb.apc.cells.grid import LexisGrid, Observations
from cohortnb.apc.projections import projection_warnings
from cohortnb.apc.projections.fading_trends import fading
from cohortnb.apc.projections.nordpred import nordpred
from cohortnb.apc.projections.projected_rates import ProjectedRates
from cohortnb.common.progress import progress
from cohortnb.common.threads import one_thread
from cohortnb.errors import ConvergenceWarning, InputError

Method = Literal["fading", "nordpred"]
METHODS: tuple[Method, ...] = get_args(Method)
NAMES = {"fading": "fading trends", "nordpred": "Nordpred"}
MAX_CELLS = 12_000  # in the future


@one_thread()
def project_rates(data: Observations, future: LexisGrid, method: Method) -> ProjectedRates:
    """Each group is projected alone. The details have an entry for each."""
    if len(future) > MAX_CELLS:
        raise InputError(
            f"That is {len(future):,} future cells, and the limit is {MAX_CELLS:,}. Shorten the "
            "horizon, or use wider classes or fewer groups."
        )
    project = fading if method == "fading" else nordpred
    grid = data.grid
    parts, places, notes = [], [], list[str]()
    for g in progress(np.unique(future.group), "Projecting groups"):
        old, new = np.flatnonzero(grid.group == g), np.flatnonzero(future.group == g)
        family, whose = _cells(data, old), projection_warnings.whose(grid, g)
        _check(grid.take(old), family, whose)
        try:
            parts.append(project(grid.take(old), family, future.take(new)))
        except np.linalg.LinAlgError:
            raise InputError(
                f"{whose} is numerically singular under {NAMES[method]}. Look for wild values."
            ) from None
        places.append((old, new))
        notes.extend(parts[-1].notes)
        notes.extend(
            projection_warnings.runaway(grid.take(old), family, future.take(new), parts[-1], whose)
        )
    fitted, estimate = np.full(len(grid), np.nan), np.empty(len(future))
    futures = np.empty((len(parts[0].futures), len(future)), parts[0].futures.dtype)
    for part, (old, new) in zip(parts, places, strict=True):
        fitted[old], estimate[new], futures[:, new] = part.fitted, part.estimate, part.futures
    details = [each for part in parts for each in part.details]
    if not (converged := all(part.converged for part in parts)):
        notes.append(f"The fit of {NAMES[method]} did not converge.")
        warnings.warn(notes[-1], ConvergenceWarning, stacklevel=4)
    said = (*dict.fromkeys(notes), *projection_warnings.general(data, future))
    return ProjectedRates(fitted, estimate, futures, converged, details, said)


def _cells(data: Observations, own: Array) -> Family:
    """The likelihood of some cells. What covariates explain within a cell joins its scatter."""
    rows, cells = data.family, data.cell_family
    if not isinstance(rows, Gaussian) or rows.within is None:
        return type(cells)(cells.observed[own], cells.size[own])
    within = np.bincount(data.cell, rows.within + rows.deviances(cells.observed[data.cell]))
    return Gaussian(cells.observed[own], cells.size[own], within[own])


def _check(past: LexisGrid, family: Family, whose: str) -> None:
    if len(np.unique(past.period)) < 2:
        raise InputError(f"{whose} has data for one period or none, and so shows no trend.")
    values = family.observed
    if isinstance(family, Gaussian):
        if not (np.ptp(values) or family.scatter):
            raise InputError(f"{whose} has the same value everywhere in the periods fitted.")
        if family.count < 4:
            raise InputError(f"{whose} has too few values to tell a trend from noise.")
    elif not values.any() or (isinstance(family, Binomial) and values.min() == 1):
        raise InputError(f"{whose} has no events, or nothing but events, in the periods fitted.")
