"""What can be read from three estimated effects, however they were fitted."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from cohortnb.apc.cells.classes import FACTORS, Factor
from cohortnb.apc.cells.grid import check_factor
from cohortnb.apc.engine.intervals.estimates import Effect
from cohortnb.apc.engine.intervals.normal_mixtures import Joint, Margins
from cohortnb.apc.plots import effect_plots
from cohortnb.apc.results.slope_bounds import Assumption, Bounds, bound
from cohortnb.apc.table import CohortTable, observations
from cohortnb.common.exports.result import Result
from cohortnb.common.intervals import decimals_for
from cohortnb.common.plotting import Panels
from cohortnb.common.report import Table
from cohortnb.errors import InputError


class ThreeEffects(Result):
    """The methods that penalised and unpenalised fits share."""

    table: CohortTable
    level: float

    @property
    def _effects(self) -> dict[str, Effect]:
        raise NotImplementedError

    @property
    def _joint(self) -> tuple[list[str], Joint]:
        """The names of all the coefficients, and their estimates."""
        raise NotImplementedError

    @property
    def _conditional(self) -> "ThreeEffects":
        """The same estimates, for what needs no errors and so should not wait for them."""
        return self

    def _effect(self, factor: str) -> Effect:
        return self._effects[check_factor(factor)]

    @property
    def age(self) -> pd.DataFrame:
        """The age effects, from the youngest: estimate, se, lower, upper."""
        return self._effect("age").frame(self.level)

    @property
    def period(self) -> pd.DataFrame:
        """The period effects, from the first: estimate, se, lower, upper."""
        return self._effect("period").frame(self.level)

    @property
    def cohort(self) -> pd.DataFrame:
        """The cohort effects, from the oldest: estimate, se, lower, upper."""
        return self._effect("cohort").frame(self.level)

    @property
    def coefficients(self) -> pd.DataFrame:
        """The fixed effects and those of the model's classes together: estimate, se, lower, upper.

        The labels are like "intercept" and "age[25-29]". The effects of the interaction and of
        overdispersion, which has one for each cell, are not among them.
        """
        names, joint = self._joint
        return joint.margins.frame(pd.Index(names, name="term"), self.level)

    @property
    def covariance(self) -> pd.DataFrame:
        """The joint covariance of `coefficients`, with their labels on both sides."""
        names, joint = self._joint
        index, covariance = pd.Index(names, name="term"), joint.covariance
        return pd.DataFrame((covariance + covariance.T) / 2, index, index)

    @property
    def slopes(self) -> pd.DataFrame:
        """The slope per year of each effect's linear part.

        With three effects, the data fix only age + period and period + cohort.
        """
        slopes = [e.combine(e.slope[None], identified=False) for e in map(self._effect, FACTORS)]
        return Margins.joined(slopes).frame(pd.Index(FACTORS, name="factor"), self.level)

    def parts(self, factor: Factor) -> pd.DataFrame:
        """Split an effect into its linear and curved parts. The data identify the curved one.

        Parameters
        ----------
        factor
            Which of the three effects.

        Returns
        -------
        DataFrame
            For each class: ``estimate``, ``linear``, ``curved`` and ``curved_se``.
        """
        effect = self._effect(factor)
        curved = effect.combine(effect.curved(), identified=True)
        frame = effect.frame(self.level)[["estimate"]]
        linear = effect.years * (effect.slope @ effect.values) + 0.0
        return frame.assign(linear=linear, curved=curved.values, curved_se=curved.se)

    def second_differences(self, factor: Factor) -> pd.DataFrame:
        """The change of slope at each inner class, with its interval. The data identify it.

        Where classes are unevenly spaced, slopes are per median gap.

        Parameters
        ----------
        factor
            Which of the three effects.

        Returns
        -------
        DataFrame
            For each class but the first and last: ``estimate``, ``se``, ``lower`` and ``upper``.
        """
        effect = self._effect(factor)
        bends = effect.combine(effect.second_differences(), identified=True)
        return bends.frame(effect.index[1:-1], self.level)

    def ratios(self, factor: Factor, reference: str | float | None = None) -> pd.DataFrame:
        """Rate or odds ratios against a reference class.

        A Gaussian outcome gives differences. Ratios depend on how the linear trend was split.

        Parameters
        ----------
        factor
            Which of the three effects.
        reference
            A label, or an age or year inside the class; by default, the middle class.

        Returns
        -------
        DataFrame
            For each class: ``estimate``, ``lower`` and ``upper``.
        """
        effect = self._effect(factor)
        weights = np.eye(len(effect.classes))
        at = len(weights) // 2 if reference is None else effect.position(reference)
        weights[:, at] -= 1
        gaps = effect.combine(weights, identified=False)
        frame = gaps.frame(effect.index, self.level).drop(columns="se")
        return frame if self.table.family == "gaussian" else frame.apply(np.exp)

    def bounds(
        self, *, age: Assumption = None, period: Assumption = None, cohort: Assumption = None
    ) -> Bounds:
        """The range of effects that fit equally well, given assumptions about their slopes.

        Parameters
        ----------
        age, period, cohort
            What is assumed of that effect: "rising" (the linear part does not fall), "falling",
            "flat", or a pair of limits on the slope per year, either of which may be None.

        Returns
        -------
        Bounds
            The lowest and highest effects that meet all the assumptions.
        """
        if min(self.table.shape) < 2:
            raise InputError("Bounds need at least 2 age classes and 2 periods.")
        assumptions = {"age": age, "period": period, "cohort": cohort}
        return bound(self._conditional._effects, assumptions, observations(self.table).family.scale)

    def plot(
        self, ax: Panels = None, *, label: str | None = None, common_scale: bool = True
    ) -> np.ndarray:
        """Draw the three effects with their intervals, in three panels.

        Parameters
        ----------
        ax
            Three axes; by default, a new figure. Pass those of an earlier plot to draw another fit
            beside it.
        label
            This fit's name in the legend.
        common_scale
            Whether the panels share one vertical scale.

        Returns
        -------
        ndarray of Axes
            The panels of age, period and cohort.
        """
        scale = observations(self.table).family.scale
        return effect_plots.effects(
            self._effects, self.level, scale, ax, label, common=common_scale
        )

    def _estimates(self, frame: pd.DataFrame, what: str) -> Table:
        """A table of estimates on the scale of the link, with a caption that says so."""
        scale = observations(self.table).family.scale
        caption = f"{what} on the {scale}, with {100 * self.level:g}% intervals"
        return Table(frame, caption, decimals_for(frame["se"]))

    def _effect_tables(self, factors: Iterable[str]) -> dict[str, Table]:
        return {
            f: self._estimates(self._effect(f).frame(self.level), f"{f.capitalize()} effects")
            for f in factors
        }


def coefficient_names(fixed: Iterable[str], classes: list[str]) -> list[str]:
    """The two lists as one. A covariate that is named like a class is marked, to stay apart."""
    taken = set(classes)
    return [*(f"fixed:{name}" if name in taken else name for name in fixed), *classes]
