"""Cells that span several of the finest age classes. This construction is our own.

A wide cell's rate is the mean of its parts' rates, weighted by their people. That is not linear on
the scale of the link, but some weights w give the cell's eta exactly as the sum of w_k eta_k. They
lean to the parts that have the most events. They depend only a little on eta, so they are found
once, from a smooth fit, and then serve every model as the cell's rows of X_A and X_C.

How the people are spread over the parts is itself estimated, from the other cells. Its errors move
the cell's eta, and every model's intervals allow for that.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import linalg

from cohortnb.apc.cells.classes import Array
from cohortnb.apc.cells.families import Family, Poisson
from cohortnb.apc.cells.grid import LexisGrid, Observations, Parts
from cohortnb.apc.engine.composite_link import Composite

_ERRORS = 20  # the leading patterns of error that are kept for each group


def with_weighted_parts(data: Observations) -> Observations:
    """The same data, on a grid that knows the parts of each wide cell."""
    if not data.grid.ages_change:
        return data
    grid, cells = replace(data.grid, parts=None), data.cell_family
    weights = grid.incidence("age").share
    eta, errors = 0 * weights, np.zeros((len(grid), grid.group.max() + 1, _ERRORS))
    unfixed = np.zeros(len(grid.spans), dtype=bool)
    for group in np.unique(grid.group):
        own = np.flatnonzero(grid.group == group)
        rows, places = np.nonzero(weights[own])
        family = type(cells)(cells.observed[own], cells.size[own])
        if len(rows) > len(own) and family.observed.any():
            pieces = own[rows], places
            weights[pieces], eta[pieces], leading = _parts(grid.take(own), family)
            errors[own, group, : leading.shape[1]] = leading
            unfixed |= grid.span_shares.dense() @ grid.take(own).unfixed_ages > 0
    # Where no cells separate the parts, changes in their weights must not seem to. Such a class
    # keeps its mean weights, and what that leaves out is one more error.
    steady = weights.copy()
    for span in np.intersect1d(np.flatnonzero(unfixed), grid.age):
        steady[grid.age == span] = weights[grid.age == span].mean(axis=0)
    errors = np.c_[errors.reshape(len(grid), -1), ((weights - steady) * eta).sum(axis=1)]
    return replace(data, grid=replace(grid, parts=Parts(steady, errors)))


def _parts(grid: LexisGrid, family: Family) -> tuple[Array, Array, Array]:
    """For one group: the weight and eta of each piece, and the errors of each cell."""
    by_years = Composite(*grid.pieces(), Poisson)
    cell, sums = by_years.cell, by_years.sums
    if np.ptp(family.size) == 0:  # the sizes are nominal, so every year of age counts the same
        per_year = np.ones(len(grid))
    else:
        per_year = family.size / grid.spans.widths[grid.age]
    sampling = 0 * per_year if isinstance(family, Poisson) else 1 / family.size
    density, x, root = by_years.smooth(np.log(per_year), sampling)
    people = by_years.mixed(density)[1]

    by_people = replace(by_years, shares=people, family=type(family))
    observed = family.empirical_eta()
    unit = (observed.std() or 1.0) if family.has_dispersion else 1.0
    sampling = 1 / (family.size * family.variance(family.mean(observed)))
    eta = unit * by_people.smooth(observed / unit, sampling)[0]

    # The derivatives of the cell's eta, averaged along the way from equal parts to these.
    level = (sums @ (people * eta))[cell]
    nodes, shares = np.polynomial.legendre.leggauss(8)
    path = [by_people.mixed(level + t * (eta - level))[1] for t in (nodes + 1) / 2]
    weights = (shares @ np.array(path)).clip(1e-9)

    mean = family.mean(by_people.mixed(eta)[0])[cell]
    by_log_people = people * (family.mean(eta) - mean) / family.variance(mean)
    errors = (sums @ x.multiply(by_log_people[:, None])) @ root
    leading = linalg.eigh(errors.T @ errors)[1][:, -_ERRORS:]
    return weights / (sums @ weights)[cell], eta, errors @ leading
