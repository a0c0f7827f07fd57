"""Run a method of projection on each group of a table."""

import warnings
from typing import Literal, get_args

import numpy as np

from cohortnb.apc.cells.families import Binomial, Gaussian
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
    if isinstance(data.family, Gaussian):
        raise InputError(
            "A projection is of rates or proportions, and this table holds means. For those, use "
            "apc.fit(table).forecast."
        )
    if len(future) > MAX_CELLS:
        raise InputError(
            f"That is {len(future):,} future cells, and the limit is {MAX_CELLS:,}. Shorten the "
            "horizon, or use wider classes or fewer groups."
        )
    project = fading if method == "fading" else nordpred
    grid, cells, groups = data.grid, data.cell_family, data.grid.groups
    parts, places, notes = [], [], list[str]()
    for g in progress(np.unique(future.group), "Projecting"):
        old, new = np.flatnonzero(grid.group == g), np.flatnonzero(future.group == g)
        family = type(cells)(cells.observed[old], cells.size[old])
        whose = f"The group {groups[g]!r}" if groups else "The table"
        if len(np.unique(grid.period[old])) < 2:
            raise InputError(f"{whose} has data for one period or none, and so shows no trend.")
        if not family.observed.any() or (
            isinstance(family, Binomial) and family.observed.min() == 1
        ):
            raise InputError(
                f"{whose} has no events, or nothing but events, in the periods fitted."
            )
        parts.append(project(grid.take(old), family, future.take(new)))
        places.append((old, new))
        notes.extend(parts[-1].notes)
        notes.extend(projection_warnings.last_jump(grid.take(old), family, whose))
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
