"""Nordpred (Møller et al. 2003): rate = (A_i + D j + pi_j + gamma_k)^5, with its drift cut back."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, special

from cohortnb.apc.cells.classes import Array, Incidence
from cohortnb.apc.cells.families import Family, Poisson
from cohortnb.apc.cells.grid import LexisGrid
from cohortnb.apc.engine.glm import fit_glm
from cohortnb.apc.projections.projected_rates import ProjectedRates
from cohortnb.errors import InputError

POWER = 5
BASES = (6, 5, 4)  # periods to fit: the most that pass the test of fit, or else the fewest
STEPS = np.array([0, 1, 1.75, 2.25, 2.5, 2.75])  # slopes added, by the number of periods ahead
_FEW = 10  # events
_INSTEAD = 'The default method, "fading", has no such need.'


@dataclass(frozen=True, eq=False)
class _Base:
    """A fit to the last few periods. ``eta`` is ages by periods."""

    eta: Array
    age: Array
    drift: float
    period: Array
    cohort: Array
    p_value: float
    converged: bool


def nordpred(past: LexisGrid, family: Family, future: LexisGrid) -> ProjectedRates:
    """Project one group's cells. Periods shorter than the age classes are added up first."""
    events, exposure = _standard_table(past, family)
    ages, width = len(events), past.ages.widths[0]
    for count in BASES:
        y, n = events[:, -count:], exposure[:, -count:]
        if (base := _fit(y, n)).p_value >= 0.01:
            break
    count, recent = y.shape[1], _bends(y, n)
    slope = base.drift - base.period[-2] * recent
    i, h = np.indices((ages, len(STEPS) - 1))
    cohort = base.cohort[np.minimum(count + h - i + ages - 1, len(base.cohort) - 1)]
    ahead = base.age[i] + base.drift * count + slope * STEPS[h + 1] + cohort
    eta = np.hstack([base.eta, ahead])
    last = past.periods.midpoints[-1] - (width - past.periods.gap) / 2
    middles = last + width * (np.arange(eta.shape[1]) + 1 - count)
    if future.periods.midpoints[-1] > middles[-1] + 1e-9:
        raise InputError(
            f"Nordpred goes no further than the middle of its fifth period of {width:g} years, "
            f"{middles[-1]:g}. Shorten the horizon, or use the default method."
        )

    def at(cells: LexisGrid) -> Array:
        years = cells.periods.midpoints
        return np.array([np.interp(years, middles, row, left=np.nan) for row in eta])[
            cells.age, cells.period
        ]

    details = {"periods fitted": count, "p-value of fit": base.p_value, "recent slope": recent}
    notes = _notes(past, min(y[0, -1], y[-1, 0]), at(future))
    fitted, estimate = (at(cells).clip(0) ** POWER for cells in (past, future))
    return ProjectedRates(
        fitted, estimate, np.empty((0, len(future))), base.converged, [details], notes
    )


def _standard_table(grid: LexisGrid, family: Family) -> tuple[Array, Array]:
    """Events and exposure as ages by periods of one width, counted back from the latest."""
    if not isinstance(family, Poisson):
        raise InputError(
            f"Nordpred is for events in an exposure, not {family.quantity}s. {_INSTEAD}"
        )
    ages, periods, width = grid.ages, grid.periods, grid.ages.widths[0]
    each = width / periods.gap
    is_even = np.allclose(periods.steps, 1) and np.allclose(np.diff(ages.lower), width)
    is_even &= np.allclose(np.subtract(*grid.age_bounds), -width) and np.ptp(periods.widths) < 1e-9
    if not (is_even and round(each) >= 1 and abs(each - round(each)) < 1e-9):
        raise InputError(
            "Nordpred needs age classes of one width, and evenly spaced periods of that width or "
            f"an exact part of it. table.regrouped may give those. {_INSTEAD}"
        )
    each = round(each)
    count = min(len(periods) // each, BASES[0])
    if count < 3 or len(ages) < 2:
        raise InputError(f"Nordpred needs 2 ages, and 3 periods of {width:g} years. {_INSTEAD}")
    cells = np.full((2, len(ages), len(periods)), np.nan)
    cells[:, grid.age, grid.period] = family.total, family.size
    cells = cells[:, :, -count * each :]
    if len(missing := np.argwhere(np.isnan(cells[0]))):
        age, period = missing[0]
        raise InputError(
            f"Nordpred needs every cell of the last {count * width:g} years, and there is none for "
            f"age {ages.labels[age]}, period {periods.labels[period - count * each]}. {_INSTEAD}"
        )
    events, exposure = cells.reshape(2, len(ages), count, each).sum(axis=3)
    return events, exposure


def _fit(events: Array, exposure: Array) -> _Base:
    """Poisson likelihood with a power link. pi and gamma are 0 in their first and last classes."""
    (ages, count), y, n = events.shape, events.ravel(), exposure.ravel()
    i, j = np.indices(events.shape).reshape(2, -1)
    cohorts = np.eye(ages + count - 1)[j - i + ages - 1]
    x = np.column_stack([np.eye(ages)[i], j + 1, np.eye(count)[j, 1:-1], cohorts[:, 1:-1]])
    eta, previous, converged = ((y + 0.1) / n) ** (1 / POWER), np.inf, False
    for _ in range(200):
        eta = eta.clip(1e-3 * eta.max())  # a cell with no events may be fitted below zero
        mean = n * eta**POWER
        root = POWER * np.sqrt(mean) / eta
        z = eta * (1 + (y / mean - 1) / POWER)
        b = linalg.lstsq(x * root[:, None], z * root, lapack_driver="gelsy")[0]
        eta = x @ b
        mean = n * eta.clip(1e-20) ** POWER
        deviance = 2 * special.kl_div(y, mean).sum()
        if converged := bool(abs(deviance - previous) < 1e-8 * (deviance + 0.1)):
            break
        previous = deviance
    age, (drift,), period, cohort = np.split(b, [ages, ages + 1, ages + count - 1])
    df = len(y) - len(b)
    p_value = float(special.chdtrc(df, deviance)) if df else 1.0
    eta = eta.reshape(events.shape)
    return _Base(eta, age, drift, np.pad(period, 1), np.pad(cohort, 1), p_value, converged)


def _bends(events: Array, exposure: Array) -> bool:
    """Whether j² adds to age, cohort and j at the 5% level, under the log link."""
    (ages, count), (i, j) = events.shape, np.indices(events.shape).reshape(2, -1)
    family = Poisson((events / exposure).ravel(), exposure.ravel())
    factors = [Incidence.of(i, ages), Incidence.of(j - i + ages - 1, ages + count - 1)]
    line, curve = (fit_glm(family, np.vander(j, n).astype(float), factors) for n in (2, 3))
    return bool(special.chdtrc(1, max(line.deviance - curve.deviance, 0)) < 0.05)


def _notes(grid: LexisGrid, corner: float, eta: Array) -> tuple[str, ...]:
    width = grid.ages.widths[0]
    notes = {
        f"Nordpred was fitted to periods of {width:g} years, counted back from the latest, and "
        "the shorter ones lie on straight lines between those.": grid.periods.gap < width - 1e-9,
        "Nordpred's rules were made for five-year classes. Here its slope is cut back every "
        f"{width:g} years.": width != 5,
        "Nordpred takes its drift between the oldest cohort and the youngest, which new cohorts "
        f"copy. One of the two has fewer than {_FEW} events, so it may be far off.": corner < _FEW,
        "Some of Nordpred's rates fell below zero, and are given as 0. In a back-test, one event "
        "there makes the deviance infinite.": (eta < 0).any(),
    }
    return tuple(note for note, applies in notes.items() if applies)
