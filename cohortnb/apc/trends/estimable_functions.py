"""The curves that cancer registries report: functions of the APC model that the data identify."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import get_args

import numpy as np

from cohortnb.apc.cells.classes import FACTORS, Array
from cohortnb.apc.cells.grid import Observations
from cohortnb.apc.fitting import pose
from cohortnb.apc.results.drifts import checked_dispersion
from cohortnb.apc.table import CohortTable, observations
from cohortnb.apc.trends.contrasts import Reference
from cohortnb.apc.trends.curves import Curves
from cohortnb.apc.trends.design import Layout
from cohortnb.apc.trends.estimators import Estimator, GroupFit, fit_group
from cohortnb.common import arguments
from cohortnb.common.threads import one_thread
from cohortnb.common.wording import listing
from cohortnb.errors import ConvergenceWarning, InputError

Place = float | str | None


def estimable(
    table: CohortTable,
    *,
    estimator: Estimator = "poisson",
    reference: Sequence[Place] | None = None,
    covariates: bool | str = True,
    dispersion: float | None = None,
    level: float = 0.95,
) -> Curves:
    """Estimate drifts, age curves and rate ratios, as the NCI's age-period-cohort web tool does.

    Each group is fitted by itself. The net drift counts a cohort as often as it has cells, where
    `classical` counts each cohort once, so the two differ.

    Parameters
    ----------
    table
        The data: events with exposure, or with trials.
    estimator
        "poisson" is quasi-Poisson maximum likelihood, or quasi-binomial for a table of trials.
        "nci" is that tool's weighted least squares, for matching published figures.
    reference
        An age and a period, each a label or a number inside the class, such as (62.5, 1957.5).
        For None, in either place, the middle class is taken. The reference cohort is theirs.
    covariates
        True for the table's formula, False for none, or another formula in the same columns. The
        curves are those at each group's mean covariates.
    dispersion
        As in `classical`: by default it is estimated, and is at least 1. Not for "nci".
    level
        The coverage of the intervals.

    Returns
    -------
    Curves
        The estimable functions, and their Wald tests.

    Examples
    --------
    >>> from cohortnb import datasets
    >>> frame = datasets.load("bladder_cancer")
    >>> table = CohortTable.from_frame(frame, events="deaths", exposure="person_years")
    >>> [f"{estimable(table, estimator=e).net_drift['estimate']:.3f}" for e in ("poisson", "nci")]
    ['1.665', '1.651']
    """
    data = observations(table)
    estimator = arguments.choice(estimator, "estimator", get_args(Estimator))
    level, dispersion = arguments.level(level), checked_dispersion(dispersion)
    wanted = _pair(reference)
    _check_family(table.family, estimator, dispersion)
    problem = pose(table, "APC", covariates=covariates)  # refuses too few classes, or no events
    grid, layout = data.grid, Layout.of(data.grid)
    notes = _on_the_table(data, layout, estimator)
    x = problem.fixed.standardised().matrix[:, max(len(grid.groups), 1) :]
    if not x.size:
        data = replace(data, cell=np.arange(len(grid)), family=data.cell_family, covariates=None)
        x = np.empty((len(grid), 0))
    elif estimator == "nci":
        raise InputError(
            "The NCI's estimator cannot adjust for covariates. Leave out estimator=, or give "
            "covariates=False to add up the rows of each cell."
        )
    else:
        notes.append(f"The curves are adjusted for {problem.terms.covariates}, held at the mean.")
    fits = {}
    with one_thread():
        for position, group in enumerate(grid.groups or [""]):
            rows = np.flatnonzero(data.rows.group == position)
            own = layout.take(np.flatnonzero(grid.group == position))
            if not (fit := fit_group(data.take(rows), own, x[rows], estimator, dispersion)):
                raise InputError(
                    f"The {f'group {group}' if group else 'table'} does not identify a net drift: "
                    "too few of its cells have data and events, or its cohorts are too narrow to "
                    "link them. Use wider classes (table.regrouped) or a larger cohort_width."
                )
            fits[group] = fit
    chosen = _reference(layout, list(fits.values()), wanted, notes)
    if not all(fit.converged for fit in fits.values()):
        warnings.warn("An unpenalised fit did not converge.", ConvergenceWarning, stacklevel=2)
    return Curves(table, estimator, level, grid.groups, fits, chosen, tuple(notes))


def _pair(reference: object) -> tuple[Place, Place]:
    if reference is None:
        return None, None
    if isinstance(reference, tuple | list) and len(reference) == 2:
        return reference[0], reference[1]
    raise InputError(
        'reference must be an age and a period, such as (62.5, 1957.5) or ("60-64", "1955-1959"), '
        f"not {reference!r:.60}. The cohort follows from them."
    )


def _check_family(family: str, estimator: Estimator, dispersion: float | None) -> None:
    if family == "gaussian":
        raise InputError(
            "These curves are of rates or odds, and this table holds means. For its net drift, "
            "local drifts and deviations, use apc.classical."
        )
    if estimator == "nci" and family != "poisson":
        raise InputError(
            "The NCI's estimator is for rates, and this table has trials. Leave out estimator= for "
            "curves of the odds, or make the table with exposure=."
        )
    if estimator == "nci" and dispersion is not None:
        raise InputError("The NCI's estimator has its own dispersion. Leave out dispersion=.")


def _on_the_table(data: Observations, layout: Layout, estimator: Estimator) -> list[str]:
    grid, cohorts, notes = data.grid, layout.classes["cohort"], list[str]()
    if cohorts.labels != grid.cohorts.labels:
        notes.append(
            f"The cohorts are {cohorts.widths[0]:g} years wide here, since periods this far apart "
            "cannot tell narrower ones from the ages. The table's cohort_width= sets another width."
        )
    complete = len(grid) == len(grid.ages) * len(grid.periods) * max(len(grid.groups), 1)
    if estimator == "nci" and not (complete and grid.is_standard):
        notes.append(
            "The NCI's tool takes only complete tables with one width for ages and periods. These "
            "figures extend its estimator, and the tool cannot reproduce them."
        )
    return notes


def _reference(
    layout: Layout, fits: list[GroupFit], wanted: tuple[Place, Place], notes: list[str]
) -> Reference:
    """The classes asked for. Those left open are the nearest to the middle that have estimates."""
    ages, periods, cohorts = (layout.classes[factor] for factor in FACTORS)
    age, period = np.indices((len(ages), len(periods))).reshape(2, -1)
    born = periods.midpoints[period] - ages.midpoints[age]
    cohort = (np.searchsorted(cohorts.lower, born + 1e-9) - 1).clip(0)
    places: dict[str, Array] = {"age": age, "period": period, "cohort": cohort}
    distance = np.zeros(len(age))
    for factor, value in zip(FACTORS, wanted, strict=False):
        if value is None:
            distance += (places[factor] - (len(layout.classes[factor]) - 1) // 2) ** 2
        else:
            distance[places[factor] != fits[0].effect(factor).position(value)] = np.inf
    known = {f: np.all([fit.has_estimates(f) for fit in fits], axis=0)[places[f]] for f in FACTORS}
    usable = np.where(np.all(list(known.values()), axis=0), distance, np.inf)
    first, best = distance.argmin(), usable.argmin()
    lacking = listing(
        f"{f} {layout.classes[f].labels[places[f][first]]}" for f in FACTORS if not known[f][first]
    )
    where = " in some group" * (len(fits) > 1)
    if usable[best] == np.inf:
        raise InputError(
            f"The reference needs {lacking}, which has no finite estimate{where}, for want of "
            "events or of data. Choose another reference, or use wider classes."
        )
    if lacking:
        notes.append(f"The reference was moved from the middle: {lacking} has no estimate{where}.")
    return Reference(*(int(places[factor][best]) for factor in FACTORS))
