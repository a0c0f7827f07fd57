"""The classical analysis, with no prior: what the data say by themselves."""

import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import linalg

from cohortnb.apc.cells.classes import FACTORS, Array, cohort_shares
from cohortnb.apc.cells.families import Gaussian
from cohortnb.apc.engine.dispersion import Dispersion, dispersion_of, scatter_about
from cohortnb.apc.engine.fixed_effects import Fixed
from cohortnb.apc.engine.glm import Glm, fit_glm
from cohortnb.apc.engine.intervals.estimates import Effect, Estimate, slope_weights
from cohortnb.apc.engine.intervals.normal_mixtures import Joint
from cohortnb.apc.fitting import pose
from cohortnb.apc.inputs.build.changing_ages import unseparated_ages
from cohortnb.apc.results.drifts import checked_dispersion, drift_sentence, per_cent
from cohortnb.apc.results.three_effects import ThreeEffects, coefficient_names
from cohortnb.apc.table import CohortTable, observations
from cohortnb.common import arguments
from cohortnb.common.exports.result import statistics
from cohortnb.common.intervals import decimals_for
from cohortnb.common.progress import progress
from cohortnb.common.report import Report, Rounding, Table
from cohortnb.common.threads import one_thread
from cohortnb.common.wording import listing, p_value, significant
from cohortnb.errors import ConvergenceWarning

# Each model, and the smaller one that it is tested against. "Ad" is age with a linear drift.
_AGAINST = {"A": None, "Ad": "A", "AP": "Ad", "AC": "Ad", "APC": "AC"}


@dataclass(frozen=True, repr=False, eq=False)
class Classical(ThreeEffects):
    """The unpenalised APC model and its smaller relatives.

    The deviances, drifts, second differences and curved parts are identified. ``age``, ``period``
    and ``cohort`` are the intrinsic estimator, which is one point on the seesaw and no more.

    Attributes
    ----------
    table
        The data that were fitted.
    level
        The coverage of the intervals.
    converged
        Whether every model's fit converged.
    """

    table: CohortTable
    level: float
    converged: bool
    _full: Glm
    _fixed: Fixed
    _deviances: dict[str, tuple[float, float]]
    _dispersion: Dispersion

    @property
    def dispersion(self) -> float:
        """What the variances were multiplied by; for a Gaussian outcome, the residual variance."""
        return self._dispersion.value

    @cached_property
    def _estimate(self) -> Estimate:
        return self._full.scaled(self.dispersion, self._dispersion.df)

    @cached_property
    def _effects(self) -> dict[str, Effect]:
        grid, e, effects = observations(self.table).grid, self._estimate, {}
        for factor, at in zip(FACTORS, self._full.blocks[1:], strict=True):
            joint = Joint.normal(e.values[at], e.joint.covariance[at, at], e.joint.df)
            effects[str(factor)] = Effect(
                joint, e.known[at], e.null[at], factor, grid.classes(factor)
            )
        return effects

    @property
    def _joint(self) -> tuple[list[str], Joint]:
        e, fixed = self._estimate, self._fixed
        names = [f"{f}[{x}]" for f, effect in self._effects.items() for x in effect.classes.labels]
        weights = linalg.block_diag(fixed.reported, np.eye(len(names)))
        blank = np.where(weights[:, ~e.known].any(axis=1), np.nan, 0.0)
        covariance = weights @ e.joint.covariance @ weights.T + np.add.outer(blank, blank)
        joint = Joint.normal(weights @ e.values + blank, covariance, e.joint.df)
        return coefficient_names(fixed.names, names), joint

    @property
    def intrinsic_estimator(self) -> pd.DataFrame:
        """The effects of least length in sum-to-zero coding, by factor and class."""
        frames = {factor: self._effect(factor).frame(self.level) for factor in FACTORS}
        return pd.concat(frames, names=["factor", "class"])

    @property
    def deviance_table(self) -> pd.DataFrame:
        """The deviance and df of A, Ad (age and drift), AP, AC and APC.

        ``p_value`` tests each against the smaller model in ``against``: by F, with the APC model's
        dispersion, or by chi-squared if that was given. A Gaussian outcome's deviance is the
        residual sum of squares.
        """
        rows = []
        for name, smaller in _AGAINST.items():
            deviance, df = self._deviances[name]
            before, df_before = self._deviances[smaller] if smaller else (np.nan, np.nan)
            change, lost = max(before - deviance, 0.0), df_before - df
            p = self._dispersion.p_value(change, lost) if lost > 0 else np.nan
            rows.append((deviance, round(df), smaller or "", change, p))
        columns = ["deviance", "df", "against", "change", "p_value"]
        return pd.DataFrame(rows, pd.Index(list(_AGAINST), name="model"), columns)

    @property
    def net_drift(self) -> pd.Series:
        """The period slope plus the cohort slope: estimate, se, lower, upper.

        It is in per cent per year, of the rate or the odds; for a Gaussian outcome, in its own
        units per year. The cohort slope weights every cohort equally, even one seen in a single
        cell. That of `estimable`, like the NCI's web tool's, weights each by its number of cells.
        """
        weights = np.zeros((1, len(self._estimate.values)))
        for factor, at in zip(FACTORS[1:], self._full.blocks[2:], strict=True):
            weights[0, at] = self._effect(factor).slope
        return self._drifts(weights, pd.Index(["net drift"])).iloc[0]

    @property
    def local_drift(self) -> pd.DataFrame:
        """For each age, the slope over periods of the fitted values, in the units of net drift.

        If the age classes change, each of the finest has its own fitted value within a wider cell.
        """
        data = observations(self.table)
        grid, (period_at, cohort_at) = data.grid, self._full.blocks[2:]
        cells = grid.take(np.unique(data.cell[self._full.rows])).pieces()[0]
        shares = cohort_shares(*cells.births, grid.cohorts)
        weights = np.zeros((len(grid.ages), len(self._estimate.values)))
        for age, row in enumerate(weights):
            own = np.flatnonzero(cells.age == age)
            periods, first = np.unique(cells.period[own], return_index=True)
            if len(periods) < 2:
                row[:] = np.nan
                continue
            slope, own = slope_weights(grid.periods.midpoints[periods]), own[first]
            row[period_at][periods] = slope
            np.add.at(row[cohort_at], shares.column[own], slope[:, None] * shares.share[own])
        return self._drifts(weights, self._effect("age").index)

    def _drifts(self, weights: Array, index: pd.Index) -> pd.DataFrame:
        slopes = self._estimate.combine(weights, identified=True).frame(index, self.level)
        return slopes if self.table.family == "gaussian" else per_cent(slopes)

    @property
    def notes(self) -> tuple[str, ...]:
        """What the reader should know, about the table and about the fits."""
        notes = list(self.table.notes)
        if not self.converged:
            notes.append("A fit did not converge: the table may be too sparse without a prior.")
        notes.extend(self._dispersion.notes)
        for factor, effect in self._effects.items():
            if not effect.known.all():
                notes.append(
                    f"Without a prior there is no finite effect for {factor} "
                    f"{listing(effect.index[~effect.known])}, for want of events or of data. "
                    "Slopes and drifts use the other classes."
                )
        notes.extend(unseparated_ages(observations(self.table).grid))
        if self._estimate.null.shape[1] > 1:
            notes.append(
                "More than the linear trend is unidentified in this table, and what depends on "
                "the rest is missing. Wider cohorts (cohort_width=) may mend that."
            )
        notes.append(
            "The effects are the intrinsic estimator. Its split of the linear trend comes from a "
            "convention, not the data."
        )
        return tuple(notes)

    def _deviances_shown(self) -> Table:
        rounding: dict[str, Rounding] = {"deviance": 2, "change": 2, "p_value": p_value}
        return Table(
            self.deviance_table, f"Deviances, with {self._dispersion.test} tests", rounding
        )

    def _drift_table(self) -> Table:
        drifts = pd.concat([self.net_drift.to_frame("net drift").T, self.local_drift]).rename_axis(
            "age"
        )
        unit = "a year" if self.table.family == "gaussian" else "in per cent a year"
        caption = f"Net drift and local drifts {unit}, with {100 * self.level:g}% intervals"
        return Table(drifts, caption, decimals_for(drifts["se"]))

    def _further(self) -> list[Table]:
        return [self._drift_table(), *self._effect_tables(FACTORS).values()]

    def _tables(self) -> dict[str, Table]:
        fixed = self.coefficients.iloc[: len(self._fixed.names)]
        return {
            "deviances": self._deviances_shown(),
            "statistics": Table(
                statistics(self, "dispersion", "converged"), "The fit", index=False
            ),
            "drifts": self._drift_table(),
            "fixed": self._estimates(fixed, "Fixed effects"),
            **self._effect_tables(FACTORS),
            "covariance": Table(self.covariance, "Covariance of the coefficients", significant),
        }

    def _report(self) -> Report:
        is_mean = self.table.family == "gaussian"
        sentence = drift_sentence(self.net_drift, self.level, "" if is_mean else "%")
        sentence += " It weights the cohorts equally."
        if not is_mean:
            sentence += " apc.estimable weights them by their cells, as the NCI's web tool does."
        parts: list[str | Table] = [self._deviances_shown(), self._dispersion.sentence, sentence]
        return Report("Classical age-period-cohort analysis", parts, self.notes)


def classical(
    table: CohortTable,
    *,
    covariates: bool | str = True,
    dispersion: float | None = None,
    level: float = 0.95,
) -> Classical:
    """Analyse a table with no prior: deviances, drifts, second differences, intrinsic estimator.

    The net drift weights the cohorts equally, and groups share one set of effects. For the drift
    that registries report, which weights cohorts by their cells, use `estimable`.

    Parameters
    ----------
    table
        The data.
    covariates
        True for the table's formula, False for none, or another formula in the same columns.
    dispersion
        How many times the Poisson or binomial variance the counts have. By default it is estimated,
        and is at least 1. Give 1 for plain Poisson or binomial errors.
    level
        The coverage of the intervals.

    Returns
    -------
    Classical
        The unpenalised fits.

    Examples
    --------
    >>> from cohortnb import datasets
    >>> frame = datasets.load("bladder_cancer")
    >>> table = CohortTable.from_frame(frame, events="deaths", exposure="person_years")
    >>> print(classical(table).net_drift["estimate"].round(2))
    2.15
    """
    level, dispersion = arguments.level(level), checked_dispersion(dispersion)
    problem = pose(table, "APC", covariates=covariates)
    rows, family = problem.data.rows, problem.data.family
    x = {factor[0].upper(): rows.incidence(factor) for factor in FACTORS}
    fixed = problem.fixed.standardised()
    years = rows.periods.midpoints[rows.period]
    with_drift = np.column_stack([fixed.matrix, (years - years.mean()) / years.std()])
    with one_thread():
        fits = {
            name: fit_glm(
                family,
                with_drift if "d" in name else fixed.matrix,
                [x[f] for f in name.strip("d")],
                rows.errors,
            )
            for name in progress(_AGAINST, "Classical models")
        }
    count, scatter = (
        (family.count, family.scatter) if isinstance(family, Gaussian) else (len(rows), 0)
    )
    deviances = {name: (fit.deviance + scatter, count - fit.rank) for name, fit in fits.items()}
    if not (converged := all(fit.converged for fit in fits.values())):
        warnings.warn("An unpenalised fit did not converge.", ConvergenceWarning, stacklevel=2)
    columns = fixed.matrix.shape[1] - max(len(rows.groups), 1)
    scale = dispersion_of(family, scatter_about(problem.data, fits["APC"], columns), dispersion)
    return Classical(table, level, converged, fits["APC"], fixed, deviances, scale)
