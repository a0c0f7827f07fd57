"""The model of fading trends: eta = level + age + period + cohort + local + shock + cell.

Age, period and cohort are walks, as in Nakamura's model, but each step tends to repeat the one
before. ``local`` is one more such walk over the periods for each age, alike at neighbouring ages.
A period's shock and a cell's own effect do not last. Time is in years, whatever the classes.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from cohortnb.apc.cells.classes import Array, Incidence
from cohortnb.apc.cells.grid import LexisGrid
from cohortnb.apc.engine.design import sparse_rows

# The years over which the correlation of a walk's slopes falls to 1 / e.
MEMORY = {"age": 50.0, "period": 50.0, "cohort": 10.0, "local": 10.0}
NEIGHBOURHOOD = 20.0  # years of age, for the correlation of the local walks
# Each prior's centre: a walk's slope per year, or the size of an effect that does not last.
TYPICAL = {"age": 0.06, "period": 0.02, "cohort": 0.01, "local": 0.01, "shock": 0.01, "cell": 0.01}
TYPICAL_OF_MEANS = TYPICAL | {"shock": 0.05}  # most come from surveys, which each have their quirks
# Each prior counts as this many observations of its typical size. Less is known of a mean's scale.
WEIGHT, WEIGHT_OF_MEANS = 2, 1
_CLOSEST, _MOST_AGES = 5.0, 20  # the knots of the local walks


class Points(NamedTuple):
    """A row for each cell, with where its parts lie on some axis, and their shares."""

    at: Array
    share: Array


@dataclass(frozen=True, eq=False)
class Walk:
    """Effects at knots, of which the past ones come first. ``r`` takes them to their innovations.

    ``past`` takes the past knots to the observed cells, and ``future`` takes all to the new cells.
    """

    r: sparse.csr_array
    past: Incidence
    future: Incidence

    def ahead(self) -> tuple[Array, Array]:
        """The term in the new cells: its weights on the past knots, and on the new innovations."""
        known, x = self.past.width, sparse_rows(*self.future)
        to_come = x[:, known:] @ np.linalg.inv(self.r[known:, known:].toarray())
        return x[:, :known].toarray() - to_come @ self.r[known:, :known], to_come


def innovations(knots: Array, memory: float) -> sparse.csr_array:
    """The lower triangular matrix that takes a walk to independent standard normal variables.

    Its slopes have variance 1, and those d years apart have the correlation exp(-d / memory). So
    each is rho times the last, plus something new. The first variable is the starting level.
    """
    i, per_year = np.arange(len(knots)), np.append(1 / memory, 1 / np.diff(knots))
    rho = np.append([0, 0], np.exp(-(knots[2:] - knots[:-2]) / 2 / memory))[i]
    now, before = per_year * (i > 0), rho * np.roll(per_year, 1)
    weights = np.column_stack([before, -now - before, per_year]) / np.sqrt(1 - rho**2)[:, None]
    return sparse_rows((i[:, None] + [-2, -1, 0]).clip(0), weights, len(knots))


def between(x: Points, knots: Array) -> Incidence:
    """Weights that read a value at each point from the two nearest knots, along a straight line."""
    place = np.interp(x.at, knots, np.arange(len(knots)))
    left = np.floor(place).astype(np.intp)
    columns = np.hstack([left, np.minimum(left + 1, len(knots) - 1)])
    shares = np.hstack([left + 1 - place, place - left]) * np.tile(x.share, 2)
    return Incidence(columns, shares, len(knots))


def terms(past: LexisGrid, future: LexisGrid) -> dict[str, Walk]:
    """Every term but the cells' own, for one group."""
    (age, year, born), (new_age, new_year, new_born) = _places(past), _places(future)
    by_age = innovations(past.ages.midpoints, MEMORY["age"])
    years = np.union1d(year.at, new_year.at)
    period = _walk(year, new_year, years, "period")
    births = _knots(born, new_born, past.ages.commonest_width)
    alone = sparse.eye_array(len(years), format="csr") * future.periods.widths[0] ** 0.5
    return {
        "age": Walk(by_age, past.incidence("age"), future.incidence("age")),
        "period": period,
        "cohort": _walk(born, new_born, births, "cohort"),
        "local": _local(past, age, new_age, year, new_year),
        "shock": Walk(alone, period.past, period.future),
    }


def _places(cells: LexisGrid) -> tuple[Points, Points, Points]:
    """Age, year and birth. A wide cell's parts have the weights that they have in the engine."""
    parts, year = cells.incidence("age"), cells.periods.midpoints[cells.period, None]
    age, share = cells.ages.midpoints[parts.column], parts.share
    return Points(age, share), Points(year, np.ones_like(year)), Points(year - age, share)


def _knots(past: Points, future: Points, gap: float) -> Array:
    """Evenly spaced, with one at the latest past value, so that the horizon moves none."""
    latest = past.at.max()
    back, on = (np.array([np.ptp(past.at), max(future.at.max() - latest, 0)]) / gap).round(6)
    return latest + gap * np.arange(-np.ceil(back), np.ceil(on) + 1)


def _walk(past: Points, future: Points, knots: Array, name: str) -> Walk:
    known = knots[knots <= past.at.max()]
    return Walk(innovations(knots, MEMORY[name]), between(past, known), between(future, knots))


def _local(grid: LexisGrid, age: Points, new_age: Points, year: Points, new_year: Points) -> Walk:
    """A walk over the periods at each of some ages. The ages between take weighted means."""
    ages = _knots(age, age, max(grid.ages.gap, _CLOSEST, np.ptp(age.at) / _MOST_AGES))
    years = _knots(year, new_year, max(grid.periods.gap, _CLOSEST))
    apart = 3**0.5 * np.abs(ages[:, None] - ages) / NEIGHBOURHOOD
    alike = np.linalg.cholesky((1 + apart) * np.exp(-apart))  # Matérn's correlation of order 3/2
    unlike = linalg.solve_triangular(alike, np.eye(len(ages)), lower=True)
    over_time = _walk(year, new_year, years, "local")
    return Walk(
        sparse.kron(over_time.r, unlike, format="csr"),
        over_time.past.paired(between(age, ages)),
        over_time.future.paired(between(new_age, ages)),
    )
