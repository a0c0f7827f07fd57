"""The model of fading trends: eta = level + age + period + cohort + local + shock + cell.

Age, period and cohort are walks, as in Nakamura's model, but each step tends to repeat the one
before. ``local`` is one more such walk over the periods for each age, alike at neighbouring ages.
A period's shock and a cell's own effect do not last. Time is in years, whatever the classes.
"""

from dataclasses import dataclass

import numpy as np

from cohortnb.apc.cells.classes import Array, Incidence
from cohortnb.apc.cells.grid import LexisGrid

# The years over which the correlation of a walk's slopes falls to 1 / e.
MEMORY = {"age": 50.0, "period": 50.0, "cohort": 10.0, "local": 10.0}
NEIGHBOURHOOD = 20.0  # years of age, for the correlation of the local walks
# Each prior's centre: a walk's slope per year, or the size of an effect that does not last.
TYPICAL = {"age": 0.06, "period": 0.02, "cohort": 0.01, "local": 0.01, "shock": 0.01, "cell": 0.01}
PRIOR_WEIGHT = 2  # each prior counts as this many observations of its typical size
_CLOSEST, _MOST_AGES, _MOST_PERIODS = 5.0, 20, 40  # the knots of the local walks


@dataclass(frozen=True, eq=False)
class Term:
    """Effects at knots, with the covariance σ² ``root @ root.T``. The past knots come first.

    ``past`` takes the past knots to the observed cells, and ``future`` takes all to the new cells.
    """

    root: Array
    past: Incidence
    future: Incidence


def walk(knots: Array, memory: float) -> Array:
    """The lower triangular matrix that makes a walk of independent standard normal variables.

    Its slopes have variance 1, and those d years apart have the correlation exp(-d / memory). So
    each is rho times the last, plus something new. The first variable is the starting level.
    """
    middles, steps = (knots[1:] + knots[:-1]) / 2, np.diff(knots)
    slopes = np.linalg.cholesky(np.exp(-np.abs(middles[:, None] - middles) / memory))
    root = np.zeros((len(knots), len(knots)))
    root[:, 0] = memory
    root[1:, 1:] = np.cumsum(steps[:, None] * slopes, axis=0)
    return root


def between(x: Array, knots: Array) -> Incidence:
    """Weights that read a value at each x from the two nearest knots, along a straight line."""
    place = np.interp(x, knots, np.arange(len(knots)))
    left = np.floor(place).astype(np.intp)
    columns = np.column_stack([left, np.minimum(left + 1, len(knots) - 1)])
    return Incidence(columns, np.column_stack([left + 1 - place, place - left]), len(knots))


def terms(past: LexisGrid, future: LexisGrid) -> dict[str, Term]:
    """Every term but the cells' own, for one group."""
    age, new_age = (np.mean(cells.age_bounds, axis=0) for cells in (past, future))
    year, new_year = (cells.periods.midpoints[cells.period] for cells in (past, future))
    ages, years = past.ages.midpoints, np.unique(np.r_[year, new_year])
    period = _walk_term(year, new_year, years, "period")
    born, new_born = year - age, new_year - new_age
    births = _knots(born, new_born, past.ages.commonest_width)
    return {
        "age": Term(walk(ages, MEMORY["age"]), past.incidence("age"), future.incidence("age")),
        "period": period,
        "cohort": _walk_term(born, new_born, births, "cohort"),
        "local": _local(past, age, new_age, year, new_year),
        "shock": Term(
            np.eye(len(years)) / future.periods.widths[0] ** 0.5, period.past, period.future
        ),
    }


def _knots(past: Array, future: Array, gap: float) -> Array:
    """Evenly spaced, with one at the latest past value, so that the horizon moves none."""
    back, on = (np.array([np.ptp(past), max(future.max() - past.max(), 0)]) / gap).round(6)
    return past.max() + gap * np.arange(-np.ceil(back), np.ceil(on) + 1)


def _walk_term(past: Array, future: Array, knots: Array, name: str) -> Term:
    known = knots[knots <= past.max()]
    return Term(walk(knots, MEMORY[name]), between(past, known), between(future, knots))


def _local(grid: LexisGrid, age: Array, new_age: Array, year: Array, new_year: Array) -> Term:
    """A walk over the periods at each of some ages. The ages between take weighted means."""
    ages = _knots(age, age, max(grid.ages.gap, _CLOSEST, np.ptp(age) / _MOST_AGES))
    years = _knots(year, new_year, max(grid.periods.gap, _CLOSEST, np.ptp(year) / _MOST_PERIODS))
    apart = 3**0.5 * np.abs(ages[:, None] - ages) / NEIGHBOURHOOD
    alike = np.linalg.cholesky((1 + apart) * np.exp(-apart))  # Matérn's correlation of order 3/2
    over_time = _walk_term(year, new_year, years, "local")
    return Term(
        np.kron(over_time.root, alike),
        over_time.past.paired(between(age, ages)),
        over_time.future.paired(between(new_age, ages)),
    )
