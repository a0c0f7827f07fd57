"""What a reader should know before trusting a projection, whatever the method."""

import numpy as np

from cohortnb.apc.cells.families import Family
from cohortnb.apc.cells.grid import LexisGrid, Observations
from cohortnb.apc.projections.projected_rates import ProjectedRates
from cohortnb.common.input_warnings import WarningNote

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
        "The covariates are not used: the cells are projected as they stand.": bool(data.formula),
    }
    return [note for note, applies in notes.items() if applies]


def last_jump(past: LexisGrid, family: Family, whose: str) -> list[WarningNote]:
    """A doubt if one group's last period is far from the one before, as when it is incomplete."""
    periods = np.unique(past.period)[-2:]
    before, last = (np.flatnonzero(past.period == each) for each in periods)
    _, i, j = np.intersect1d(past.age[before], past.age[last], return_indices=True)
    weights = family.size[before[i]]
    rates = family.observed[[before[i], last[j]]]
    expected, seen = rates @ weights
    noise = (rates / family.size[[before[i], last[j]]] @ weights**2).sum() ** 0.5
    most = np.exp(_JUMP + _YEARLY * np.ptp(past.periods.midpoints[periods]))
    if abs(seen - expected) <= 4 * noise or expected / most < seen < expected * most:
        return []
    earlier, latest = (past.periods.labels[each] for each in periods)
    change = f"{seen / expected:.3g} times those" if expected else "far above those"
    return [
        WarningNote(
            f"{whose} has rates in {latest} that are {change} of {earlier}, and a projection "
            "starts from there. If that period is incomplete or wrong, leave it out."
        )
    ]


def runaway(
    past: LexisGrid, family: Family, future: LexisGrid, found: ProjectedRates, whose: str
) -> list[WarningNote]:
    """A doubt if one group's rates, at its latest ages, double or halve within 15 years."""
    now, then = (np.flatnonzero(cells.period == cells.period.max()) for cells in (past, future))
    _, i, j = np.intersect1d(past.age[now], future.age[then], return_indices=True)
    start, end = np.array([found.fitted[now[i]], found.estimate[then[j]]]) @ family.size[now[i]]
    years = future.periods.midpoints[-1] - past.periods.midpoints[past.period.max()]
    most = 2 ** max(years / _TESTED, 1)
    if not start or start / most < end < start * most:
        return []
    return [
        WarningNote(
            f"{whose} is projected to have {end / start:.2g} times its latest rates by "
            f"{future.periods.labels[-1]}. Few real trends go so far: compare the methods in a "
            "back-test before you report this."
        )
    ]
