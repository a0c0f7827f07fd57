"""The registries' curves, as a result."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import linalg

from cohortnb.apc.cells.classes import FACTORS, Classes
from cohortnb.apc.results.drifts import drift_sentence
from cohortnb.apc.standardisation.standardised_rates import PER
from cohortnb.apc.table import CohortTable
from cohortnb.apc.trends import curve_tables, plots
from cohortnb.apc.trends.contrasts import Reference
from cohortnb.apc.trends.curve_tables import GroupCurves
from cohortnb.apc.trends.estimators import GroupFit
from cohortnb.common.exports.result import Result
from cohortnb.common.plotting import Panels
from cohortnb.common.report import Report, Table
from cohortnb.common.wording import listing, significant
from cohortnb.errors import InputError

_WEIGHTING = (
    "The net drift weights each cohort by its number of cells, as the NCI's web tool does. "
    "apc.classical weights the cohorts equally, so its figure differs."
)


@dataclass(frozen=True, repr=False, eq=False)
class Curves(Result):
    """The estimable functions of the APC model. None depends on how the linear trend is split.

    Rates are per 100,000. For a table of trials, read odds, per 1, wherever it says rates. With
    groups, every table's index starts with the group, and ``curves["male"]`` is one group's result.

    Attributes
    ----------
    table
        The data that were fitted.
    estimator
        "poisson" or "nci".
    level
        The coverage of the intervals.
    groups
        The groups that have curves of their own here; empty if there is only one set of curves.
    """

    table: CohortTable
    estimator: str
    level: float
    groups: tuple[str, ...]
    _fits: dict[str, GroupFit]
    _reference: Reference
    _notes: tuple[str, ...]

    def __getitem__(self, group: str) -> "Curves":
        if (name := str(group)) not in self.groups:
            known = listing(map(repr, self.groups), 10) or "none"
            raise InputError(f"There is no group {group!r} in these curves. They have {known}.")
        return replace(self, groups=(), _fits={name: self._fits[name]})

    def __iter__(self) -> Iterator[str]:
        return iter(self.groups)

    @cached_property
    def _each(self) -> dict[str, GroupCurves]:
        level = curve_tables.nci_level(self.level) if self.estimator == "nci" else self.level
        per = PER if self.table.family == "poisson" else 1
        return {g: GroupCurves(fit, self._reference, level, per) for g, fit in self._fits.items()}

    @property
    def _classes(self) -> dict[str, Classes]:
        return next(iter(self._fits.values())).contrasts.layout.classes

    def _stacked(self, part: Callable[[GroupCurves], pd.DataFrame]) -> pd.DataFrame:
        frames = {group: part(curves) for group, curves in self._each.items()}
        return pd.concat(frames, names=["group"]) if self.groups else frames.popitem()[1]

    def _frame(self, name: str) -> pd.DataFrame:
        return self._stacked(lambda curves: curves.frame(name))

    @property
    def net_drift(self) -> pd.Series | pd.DataFrame:
        """The trend in per cent a year: estimate, se, lower, upper. With groups, a row for each.

        It is the period slope plus the cohort slope, both fitted over the cells.
        """
        frame = self._frame("net_drift")
        return frame.droplevel(-1) if self.groups else frame.iloc[0]

    @property
    def local_drift(self) -> pd.DataFrame:
        """For each age, the slope over periods of its fitted rates, in per cent a year."""
        return self._frame("local_drift")

    @property
    def longitudinal_age(self) -> pd.DataFrame:
        """The rates by age in the reference cohort, without the period deviations."""
        return self._frame("longitudinal_age")

    @property
    def cross_sectional_age(self) -> pd.DataFrame:
        """The rates by age in the reference period, without the cohort deviations."""
        return self._frame("cross_sectional_age")

    @property
    def age_curve_ratio(self) -> pd.DataFrame:
        """The longitudinal age curve over the cross-sectional one."""
        return self._frame("age_curve_ratio")

    @property
    def temporal_trend(self) -> pd.DataFrame:
        """The rates by period at the reference age, without the cohort deviations."""
        return self._frame("temporal_trend")

    @property
    def period_rr(self) -> pd.DataFrame:
        """Rate ratios to the reference period. They carry the whole net drift."""
        return self._frame("period_rr")

    @property
    def cohort_rr(self) -> pd.DataFrame:
        """Rate ratios to the reference cohort. They too carry the whole net drift."""
        return self._frame("cohort_rr")

    @property
    def age_deviations(self) -> pd.DataFrame:
        """The age effects less their line over the cells, on the log scale."""
        return self._frame("age_deviations")

    @property
    def period_deviations(self) -> pd.DataFrame:
        """The period effects less their line over the cells, on the log scale."""
        return self._frame("period_deviations")

    @property
    def cohort_deviations(self) -> pd.DataFrame:
        """The cohort effects less their line over the cells, on the log scale."""
        return self._frame("cohort_deviations")

    @property
    def coefficients(self) -> pd.DataFrame:
        """The intercept, LAT, net drift and CAT, on the log scale and for one person-year.

        LAT and CAT are the longitudinal and the cross-sectional age trend, per year.
        """
        return self._frame("coefficients")

    @property
    def covariance(self) -> pd.DataFrame:
        """The covariance of the coefficients. Those of different groups are independent."""
        index = self.coefficients.index
        blocks = linalg.block_diag(*(curves.covariance for curves in self._each.values()))
        return pd.DataFrame(blocks, index, index)

    @property
    def tests(self) -> pd.DataFrame:
        """The seven Wald tests: chi2, df and p_value.

        If the default estimator estimated the dispersion, ``p_value`` refers chi2 / df to F.
        """
        return self._stacked(lambda curves: curves.tests.copy())

    @property
    def dispersion(self) -> float | pd.Series:
        """What the variances were multiplied by. With groups, a value for each."""
        values = [float(fit.dispersion.value) for fit in self._fits.values()]
        index = pd.Index(self.groups, name="group")
        return pd.Series(values, index, name="dispersion") if self.groups else values[0]

    @property
    def reference(self) -> dict[str, str]:
        """The labels of the reference age, period and cohort."""
        places = zip(FACTORS, self._reference, strict=True)
        return {factor: self._classes[factor].labels[at] for factor, at in places}

    @property
    def converged(self) -> bool:
        """Whether every group's fit converged."""
        return all(fit.converged for fit in self._fits.values())

    @property
    def notes(self) -> tuple[str, ...]:
        """What the reader should know, about the table and about the fits."""
        own = (self._of(g, note) for g, curves in self._each.items() for note in curves.notes)
        return (*self.table.notes, *self._notes, *own, _WEIGHTING)

    def _of(self, group: str, sentence: str) -> str:
        return f"Group {group}. {sentence}" if self.groups else sentence

    @property
    def _quantity(self) -> str:
        return "rate" if self.table.family == "poisson" else "odds"

    def plot(self, ax: Panels = None) -> np.ndarray:
        """Draw the local drifts, the longitudinal age curve, and the period and cohort ratios.

        The net drift is a dashed line, and the reference a ring. Groups are overlaid. A band that
        is very wide runs off its panel.

        Parameters
        ----------
        ax
            Four axes; by default, a new figure of two rows.

        Returns
        -------
        ndarray of Axes
            The four panels, in that order.
        """
        groups = {group: curves.frame for group, curves in self._each.items()}
        return plots.four_panels(groups, self._classes, self._reference, self._quantity, ax)

    def _tables(self) -> dict[str, Table]:
        fits = [(fit.dispersion.value, fit.converged) for fit in self._fits.values()]
        index = pd.Index(list(self._fits), name="group")
        facts = pd.DataFrame(fits, index, ["dispersion", "converged"])
        facts = facts.assign(**{f"reference {f}": x for f, x in self.reference.items()})
        return {
            **{name: self._table(name) for name in curve_tables.OUTPUTS},
            "tests": curve_tables.tests_table(self.tests, self._fits.values()),
            "statistics": Table(facts, "The fit", index=bool(self.groups)),
            "covariance": Table(self.covariance, "Covariance of the coefficients", significant),
        }

    def _table(self, name: str) -> Table:
        frame = self.net_drift if name == "net_drift" and self.groups else self._frame(name)
        return curve_tables.captioned(name, frame, self._quantity, self.level)

    def _further(self) -> list[Table]:
        return [self._table(name) for name in curve_tables.OUTPUTS if name != "net_drift"]

    def _report(self) -> Report:
        method = "the NCI's estimator" if self.estimator == "nci" else "maximum likelihood"
        whose = "" if self.groups else "".join(f" in group {g}" for g in self._fits if g)
        parts: list[str | Table] = []
        for group, curves in self._each.items():
            drift = drift_sentence(curves.frame("net_drift").iloc[0], self.level)
            parts.append(self._of(group, f"{drift} {curves.fit.dispersion.sentence}"))
        parts.append(f"Reference: {listing(f'{f} {x}' for f, x in self.reference.items())}.")
        parts.append(curve_tables.tests_table(self.tests, self._fits.values()))
        title = f"Estimable functions of the {self._quantity}{whose}, by {method}"
        return Report(title, parts, self.notes)
