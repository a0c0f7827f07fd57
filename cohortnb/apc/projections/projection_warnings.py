"""What a reader should know before trusting a projection, whatever the method."""

from collections.abc import Iterator

import numpy as np

from cohortnb.apc.cells.classes import Array
from cohortnb.apc.cells.families import Family
from cohortnb.apc.cells.grid import LexisGrid, Observations
from cohortnb.apc.projections.projected_rates import ProjectedRates
from cohortnb.common.input_warnings import WarningNote
from cohortnb.errors import Question

_TESTED = 15  # years: the longest horizon in the manual's back-tests
_JUMP, _YEARLY = 0.15, 0.07  # on the log scale: a bad year, and a fast trend


def general(data: Observations, future: LexisGrid) -> list[str]:
    """Notes that follow from the shape of the table and the horizon."""
    periods = data.grid.periods
    ahead, seen = future.periods.upper[-1] - periods.upper[-1], np.ptp(periods.lower) + periods.gap
    notes = {
        f"This looks {ahead:g} years ahead from {seen:g} years of data, so it rests largely on the "
        "method's assumptions.": ahead > seen,
        f"The methods were validated up to {_TESTED} years ahead, and no further.": ahead > _TESTED,
        "Each group is projected alone. Their errors go together, so do not add their limits or "
        "treat them as independent.": len(data.grid.groups) > 1,
        "This projects everyone in a cell, so the trends include those in the mix of the "
        "covariates. To project one kind of person, make a table with group=.": bool(data.formula),
    }
    return [note for note, applies in notes.items() if applies]


def whose(grid: LexisGrid, group: int) -> str:
    """A group, as the subject of a sentence."""
    return f"The group {grid.groups[group]!r}" if grid.groups else "The table"


def last_period(data: Observations) -> Iterator[WarningNote]:
    """Ask about a last period whose events look incomplete, and doubt one that leaps up."""
    for group in () if data.family.has_dispersion else np.unique(data.grid.group):
        periods = np.unique(data.grid.period[data.grid.group == group])[-2:]
        if len(periods) < 2 or (ratio := _jump(data, group, periods)) is None:
            continue
        earlier, latest = (data.grid.periods.labels[each] for each in periods)
        change = f"{ratio:.3g} times" if np.isfinite(ratio) else "far above"
        found = f"{whose(data.grid, group)} has rates in {latest} that are {change} those of"
        if ratio < 1:
            raise Question(
                f"{found} {earlier}. Are that period's events all counted? If not, leave it out "
                "of the table. If the fall is real, give last_period_complete=True.",
                choices={"last_period_complete": (True,)},
            )
        yield WarningNote(
            f"{found} {earlier}, and a projection starts from there. If that period is wrong, or "
            "its rise will pass, leave it out."
        )


def _jump(data: Observations, group: int, periods: Array) -> float | None:
    """The ratio of two periods' rates at the same ages, if neither chance nor a trend gives it."""
    grid, family = data.grid, data.cell_family
    before, last = (np.flatnonzero((grid.period == p) & (grid.group == group)) for p in periods)
    _, i, j = np.intersect1d(grid.age[before], grid.age[last], return_indices=True)
    weights, rates = family.size[before[i]], family.observed[[before[i], last[j]]]
    expected, seen = rates @ weights
    noise = (rates / family.size[[before[i], last[j]]] @ weights**2).sum() ** 0.5
    most = np.exp(_JUMP + _YEARLY * np.ptp(grid.periods.midpoints[periods]))
    if abs(seen - expected) <= 4 * noise or expected / most < seen < expected * most:
        return None
    return seen / expected if expected else np.inf


def runaway(
    past: LexisGrid, family: Family, future: LexisGrid, found: ProjectedRates, whose: str
) -> list[WarningNote]:
    """A doubt if one group's rates, at its latest ages, double or halve within 15 years."""
    now, then = (np.flatnonzero(cells.period == cells.period.max()) for cells in (past, future))
    _, i, j = np.intersect1d(past.age[now], future.age[then], return_indices=True)
    start, end = np.array([found.fitted[now[i]], found.estimate[then[j]]]) @ family.size[now[i]]
    years = future.periods.midpoints[-1] - past.periods.midpoints[past.period.max()]
    most = 2 ** max(years / _TESTED, 1)
    if family.has_dispersion or not start or start / most < end < start * most:
        return []
    return [
        WarningNote(
            f"{whose} is projected to have {end / start:.2g} times its latest rates by "
            f"{future.periods.labels[-1]}. Few real trends go so far: compare the methods in a "
            "back-test before you report this."
        )
    ]
