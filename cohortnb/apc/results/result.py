"""The result of fitting one cohort model."""

import warnings
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, cast, get_args

import numpy as np
import pandas as pd

from cohortnb.apc.cells.classes import FACTORS, Array, Factor
from cohortnb.apc.cells.grid import check_factor
from cohortnb.apc.engine.intervals.estimates import Effect
from cohortnb.apc.engine.intervals.normal_mixtures import Joint
from cohortnb.apc.engine.laplace import find_mode
from cohortnb.apc.engine.model import OVERDISPERSION
from cohortnb.apc.engine.posterior import Posterior
from cohortnb.apc.engine.problem import ModelName, Problem
from cohortnb.apc.engine.terms import GROUP, INTERACTION
from cohortnb.apc.plots import effect_plots, table_plots
from cohortnb.apc.results import summary
from cohortnb.apc.results.forecasts import Forecast, forecast
from cohortnb.apc.results.three_effects import ThreeEffects, coefficient_names
from cohortnb.apc.table import CohortTable
from cohortnb.common import arguments
from cohortnb.common.exports.result import statistics
from cohortnb.common.plotting import Panels
from cohortnb.common.report import Report, Table
from cohortnb.common.threads import one_thread
from cohortnb.common.wording import significant
from cohortnb.errors import ConvergenceWarning, InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Intervals = Literal["marginal", "conditional"]


@dataclass(frozen=True, repr=False, eq=False)
class Fit(ThreeEffects):
    """A fitted cohort model. A factor that is not in the model has effects of zero.

    Standard errors and intervals are worked out when they are first asked for.

    Attributes
    ----------
    table
        The data that were fitted.
    level
        The coverage of the intervals.
    """

    table: CohortTable
    level: float
    _posterior: Posterior
    _held: tuple[str, ...]

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @property
    def converged(self) -> bool:
        """Whether the search reached a maximum."""
        return self._posterior.converged

    @property
    def overdispersion(self) -> bool:
        """Whether the model has an effect for each cell."""
        return self._posterior.problem.terms.overdispersion

    @property
    def model(self) -> ModelName:
        """Which of the eight models this is, or extends: "G", "A", ... "APC"."""
        return cast(ModelName, self._posterior.problem.terms.letters)

    @property
    def prior(self) -> str:
        """The prior: "bapc" or "hapc"."""
        return self._posterior.problem.terms.prior

    @property
    def intervals(self) -> Intervals:
        """Whether the errors allow for estimated variances ("marginal") or take them as known."""
        return "marginal" if self._posterior.uncertain else "conditional"

    @cached_property
    def _conditional(self) -> "Fit":
        return replace(self, _posterior=replace(self._posterior, uncertain=()))

    @property
    def name(self) -> str:
        """The model, the extra terms asked for and the prior, as in "AP + interaction (BAPC)"."""
        terms = self._posterior.problem.terms
        words = [self.model, *terms.extras, *filter(None, [terms.covariates])]
        return f"{' + '.join(words)} ({self.prior.upper()})"

    @property
    def log_likelihood(self) -> float:
        """The log marginal likelihood."""
        return -self._posterior.criterion / 2

    @property
    def h(self) -> int:
        """The number of variances and fixed effects. A variance counts even if it was fixed."""
        problem = self._posterior.problem
        return len(self.variances) + (problem.terms.dispersion > 1) + problem.fixed.matrix.shape[1]

    @property
    def abic(self) -> float:
        """-2 log L + 2 h. The smaller, the better."""
        return -2 * self.log_likelihood + 2 * self.h

    @property
    def deviance(self) -> float:
        """The deviance at the mode; for a Gaussian outcome, a weighted sum of squares."""
        return float(self._posterior.problem.data.family.deviances(self._posterior.eta).sum())

    @property
    def dispersion(self) -> float:
        """Pearson's X² of the cells over its degrees of freedom. It is near 1 if the model fits."""
        return self._posterior.scatter.ratio

    @property
    def variances(self) -> dict[str, float]:
        """The variance of each term by name, and the "residual" of a Gaussian outcome."""
        return dict(self._posterior.variances)

    @property
    def fixed(self) -> pd.DataFrame:
        """The intercept, the groups' effects (which sum to zero) and the covariates'."""
        fixed = self._posterior.problem.fixed
        names = pd.Index(fixed.names, name="term")
        return self._posterior.fixed_effects(fixed.reported).margins.frame(names, self.level)

    @property
    def grand_mean(self) -> float:
        """The intercept, on the scale of the link."""
        return float(self._conditional.fixed["estimate"].iloc[0])

    @cached_property
    def _effects(self) -> dict[str, Effect]:
        grid = self._posterior.problem.data.grid
        return {f: Effect.penalised(f, grid.classes(f), self._posterior.term(f)) for f in FACTORS}

    @property
    def _joint(self) -> tuple[list[str], Joint]:
        problem, groups = self._posterior.problem, self.table.groups
        terms, labels = problem.terms, {f: problem.data.grid.classes(f).labels for f in FACTORS}
        names = [f"{f}[{label}]" for f in terms.factors for label in labels[f]]
        names += [
            f"{GROUP}{f}[{g}, {x}]" for f in terms.by_group for g in groups for x in labels[f]
        ]
        random = [name for name in terms.random if name != INTERACTION]
        return coefficient_names(problem.fixed.names, names), self._posterior.coefficients(random)

    @property
    def interaction(self) -> pd.DataFrame:
        """The age × period effects, whose rows and columns sum to zero: ``unstack`` one column."""
        index = pd.MultiIndex.from_product(
            [self.table.periods, self.table.ages], names=["period", "age"]
        )
        return self._extra(INTERACTION, index, "interaction=True").swaplevel()

    def departures(self, factor: Factor) -> pd.DataFrame:
        """How each group's effects of a factor depart from the common ones.

        Parameters
        ----------
        factor
            A factor that was named in ``by_group``.

        Returns
        -------
        DataFrame
            For each group and class: ``estimate``, ``se``, ``lower`` and ``upper``.
        """
        factor = check_factor(factor)
        labels = self._effect(factor).classes.labels
        index = pd.MultiIndex.from_product([self.table.groups, labels], names=["group", factor])
        return self._extra(GROUP + factor, index, f"by_group={factor[0].upper()!r}")

    def _extra(self, name: str, index: pd.Index, option: str) -> pd.DataFrame:
        if name not in self.variances:
            raise InputError(f"This fit has no term {name!r}. Fit with {option}.")
        return self._posterior.large_term(name).frame(index, self.level)

    @property
    def fitted(self) -> pd.DataFrame:
        """Each cell's observed and fitted rate, proportion or mean; and, for counts, its events
        and the number expected."""
        data, mean = self._posterior.problem.data, self._posterior.cell_means
        cells = data.cell_family
        columns = {"observed": cells.observed, "fitted": mean}
        if not cells.has_dispersion:
            columns |= {"events": cells.total.round(9), "expected": mean * cells.size}
        return pd.DataFrame(columns, data.grid.labels())

    @property
    def residuals(self) -> pd.DataFrame:
        """Each cell's deviance and Pearson residuals, in standard deviations."""
        labels = self._posterior.problem.data.grid.labels()
        return pd.DataFrame(self._posterior.residuals(), labels)

    @property
    def notes(self) -> tuple[str, ...]:
        """What the reader should know, about the table and about the fit."""
        return (*self.table.notes, *summary.notes(self))

    def with_variances(self, variances: dict[str, float]) -> "Fit":
        """Refit with some variances changed and the others as they are. It takes no search.

        All the variances are then held, so the intervals are conditional on them.

        Parameters
        ----------
        variances
            The new values, by their names in ``variances``.

        Returns
        -------
        Fit
            A new fit.
        """
        posterior = self._posterior
        held = self.variances | posterior.problem.held(variances)
        with one_thread():
            return solve(
                self.table, posterior.problem, held, self.level, "conditional", posterior.theta
            )

    def forecast(self, horizon: int = 1, *, drift: bool = False) -> Forecast:
        """Forecast further periods, at the usual gap, by continuing the walks.

        If the age classes change, those of the latest period are forecast.

        Parameters
        ----------
        horizon
            The number of periods.
        drift
            Whether each walk goes on at its average slope so far. Otherwise it forecasts no trend.

        Returns
        -------
        Forecast
            The future cells, with intervals.
        """
        return forecast(self._posterior, horizon, drift, self.level, self.name)

    def plot_residuals(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the deviance residuals on the Lexis diagram, where a missed cohort is a stripe.

        Parameters
        ----------
        ax
            Where to draw; by default, a new figure.

        Returns
        -------
        Axes
            The axes drawn on.
        """
        data = self._posterior.problem.data
        return table_plots.residuals(data.grid, self._posterior.residuals()["deviance"], ax)

    def plot_groups(self, ax: Panels = None) -> np.ndarray:
        """Draw each group's three effects: the common ones plus its departures.

        Parameters
        ----------
        ax
            Three axes; by default, a new figure.

        Returns
        -------
        ndarray of Axes
            The panels of age, period and cohort.
        """
        if len(self.table.groups) < 2:
            raise InputError("This table has no groups. Make it with group=.")
        scale = self._posterior.problem.data.family.scale
        for g, group in enumerate(self.table.groups):
            effects = {
                f: Effect.penalised(f, e.classes, self._posterior.group_effects(f, g))
                for f, e in self._effects.items()
            }
            ax = drawn = effect_plots.effects(effects, self.level, scale, ax, group)
        return drawn

    def _departure_tables(self) -> dict[str, Table]:
        return {
            f"{f}_by_group": self._estimates(self.departures(f), f"Departures from the {f} effects")
            for f in self._posterior.problem.terms.by_group
        }

    def _further(self) -> list[Table]:
        effects = self._effect_tables(self._posterior.problem.terms.factors)
        return [*effects.values(), *self._departure_tables().values()]

    def _tables(self) -> dict[str, Table]:
        row = statistics(
            self,
            "name",
            "abic",
            "log_likelihood",
            "h",
            "deviance",
            "overdispersion",
            "dispersion",
            "intervals",
            "converged",
        )
        variances = pd.Series(self.variances, dtype=float).rename_axis("term").to_frame("variance")
        tables = {
            "statistics": Table(row, "The fit", index=False),
            "variances": Table(variances, "Variances of the terms", significant),
            "fixed": self._estimates(self.fixed, "Fixed effects"),
            **self._effect_tables(self._posterior.problem.terms.factors),
            **self._departure_tables(),
        }
        if INTERACTION in self.variances:
            tables[INTERACTION] = self._estimates(self.interaction, "Age × period effects")
        cells = self.fitted.join(self.residuals)
        return tables | {
            "slopes": self._estimates(self.slopes, "Slopes per year"),
            "covariance": Table(self.covariance, "Covariance of the coefficients", significant),
            "cells": Table(cells, "Observed and fitted values, and residuals", significant),
        }

    def _report(self) -> Report:
        return summary.report(self)


def solve(
    table: CohortTable,
    problem: Problem,
    held: dict[str, float],
    level: float,
    intervals: Intervals,
    start: Array | None = None,
) -> Fit:
    """Search for the variances that are not held, or with a ``start`` only find the mode."""
    intervals = arguments.choice(intervals, "intervals", get_args(Intervals))
    try:
        if start is not None:
            model = problem.model
            variances = np.array([held[name] for name in model.names])
            start = np.where(model.membership @ (variances[: len(model.sizes)] == 0), 0.0, start)
            mode = find_mode(model, variances, start)
            posterior = Posterior.at(problem, mode, mode.converged)
        elif problem.terms.automatic and not held:
            posterior = table._overdispersion.fit(problem)
        else:
            posterior = Posterior.search(problem, held)
    except np.linalg.LinAlgError:
        mend = "Fix smaller variances." if held else "Look for wild values, or rescale the data."
        raise InputError(
            f"The model {problem.terms.letters} is numerically singular on this table. {mend}"
        ) from None
    if not posterior.converged:
        message = f"The fit of {problem.terms.letters} {summary.NOT_CONVERGED}"
        warnings.warn(message, ConvergenceWarning, stacklevel=3)
    is_open = problem.terms.automatic and not held and table._overdispersion.is_open
    names = dict.fromkeys([*posterior.variances, *[OVERDISPERSION] * is_open])
    uncertain = tuple(name for name in names if name not in held and intervals == "marginal")
    return Fit(table, level, replace(posterior, uncertain=uncertain), tuple(held))
