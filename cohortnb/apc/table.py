"""The checked cohort table that every analysis starts from."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, get_args

import numpy as np
import pandas as pd

from cohortnb.apc.cells.classes import Factor
from cohortnb.apc.cells.families import Gaussian, Poisson
from cohortnb.apc.cells.grid import Observations, check_factor
from cohortnb.apc.inputs import frames, records
from cohortnb.apc.inputs.assembly import value_roles
from cohortnb.apc.inputs.binning import Binning
from cohortnb.apc.inputs.changing import CHANGE
from cohortnb.apc.inputs.labelling import in_natural_order
from cohortnb.apc.inputs.records import FamilyName
from cohortnb.apc.inputs.regrouping import LeftOver, regroup
from cohortnb.apc.inputs.totals import describe
from cohortnb.apc.inputs.wide import locate_wide
from cohortnb.apc.plots import table_plots
from cohortnb.common import arguments
from cohortnb.common.doubts import announce
from cohortnb.common.plotting import Panels
from cohortnb.common.report import Report, Reported
from cohortnb.common.words import counted, listing
from cohortnb.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class CohortTable(Reported):
    """An outcome by age and period. Make one with `cohortnb.apc.read` or a ``from_...`` method.

    Attributes
    ----------
    notes
        What was left out or assumed on the way.

    Examples
    --------
    >>> from cohortnb import datasets
    >>> frame = datasets.load("bladder_cancer")
    >>> table = CohortTable.from_frame(frame, events="deaths", exposure="person_years")
    >>> table.shape, table.family, table.cohorts[0]
    ((11, 5), 'poisson', '1878-1882')
    """

    _data: Observations
    notes: tuple[str, ...] = ()

    @classmethod
    def from_frame(
        cls,
        frame: pd.DataFrame,
        *,
        age: Hashable = "age",
        period: Hashable = "period",
        events: Hashable = None,
        exposure: Hashable = None,
        trials: Hashable = None,
        mean: Hashable = None,
        size: Hashable = None,
        sd: Hashable = None,
        rate: Hashable = None,
        per: float | None = None,
        group: Hashable = None,
        covariates: str | None = None,
        cohort_width: float | None = None,
    ) -> "CohortTable":
        """Read a long table, with a row for each cell.

        Give ``events`` with ``exposure`` (Poisson) or ``trials`` (binomial), or give ``mean``
        (Gaussian). A wide sheet with headings such as "Deaths 1955" and "Population 1955" is read
        too: name its blocks, "Deaths" and "Population", as if they were columns. The age classes
        may change between periods, but must not overlap within one.

        Parameters
        ----------
        frame
            The data.
        age, period
            The columns that label each cell's age class and period.
        events
            The column of counts, such as deaths.
        exposure
            The column of person-years or population.
        trials
            The column of the numbers who could have had the event.
        mean
            The column of cell means.
        size
            The column of the numbers behind the means, which weights them.
        sd
            The column of standard deviations. With it and ``size``, the likelihood is that of the
            individuals.
        rate
            The column of rates, in place of ``exposure`` or of ``events``.
        per
            The person-years that the rates are per, such as 100_000.
        group
            A column that splits the data into groups, such as sex.
        covariates
            A formula in other columns, such as ``"income + C(region, ref='North')"``.
        cohort_width
            The width of a cohort in years; by default, the commonest width of the age classes.

        Returns
        -------
        CohortTable
            The checked table. Its ``notes`` say what was left out or assumed.
        """
        names = {"age": age, "period": period, "group": group, "events": events}
        names |= {"exposure": exposure, "trials": trials, "mean": mean, "size": size, "sd": sd}
        names |= {"rate": rate}
        notes: list[str] = []
        formula = arguments.formula(covariates)
        return cls._of(frames.read_long(frame, names, per, formula, cohort_width, notes), notes)

    @classmethod
    def from_wide(
        cls,
        *,
        events: pd.DataFrame | None = None,
        exposure: pd.DataFrame | None = None,
        trials: pd.DataFrame | None = None,
        mean: pd.DataFrame | None = None,
        size: pd.DataFrame | None = None,
        sd: pd.DataFrame | None = None,
        rate: pd.DataFrame | None = None,
        per: float | None = None,
        cohort_width: float | None = None,
    ) -> "CohortTable":
        """Read wide tables, with a row for each age and a column for each period.

        The ages may be in the index or in the first column. Totals are left out. If the age
        classes change, leave each period blank in those that it does not use.

        Parameters
        ----------
        events
            The counts. Give them with ``exposure`` or ``trials``.
        exposure
            Person-years or population, for a Poisson model.
        trials
            The numbers who could have had the event, for a binomial model.
        mean
            Cell means, for a Gaussian model.
        size
            The numbers behind the means.
        sd
            The standard deviations within the cells.
        rate
            Rates, in place of ``exposure`` or of ``events``.
        per
            The person-years that the rates are per, such as 100_000.
        cohort_width
            The width of a cohort in years; by default, the commonest width of the age classes.

        Returns
        -------
        CohortTable
            The checked table. Its ``notes`` say what was left out or assumed.
        """
        given = {"events": events, "exposure": exposure, "trials": trials}
        given |= {"mean": mean, "size": size, "sd": sd, "rate": rate}
        roles = value_roles([role for role, frame in given.items() if frame is not None])
        notes: list[str] = []
        parts = {role: locate_wide(given[role], role, notes) for role in roles}
        return cls._of(frames.join(parts, per, None, cohort_width, notes), notes)

    @classmethod
    def from_pair(
        cls,
        numerators: pd.DataFrame,
        denominators: pd.DataFrame,
        *,
        age: Hashable = "age",
        period: Hashable = "period",
        events: Hashable = None,
        exposure: Hashable = None,
        trials: Hashable = None,
        mean: Hashable = None,
        size: Hashable = None,
        rate: Hashable = None,
        per: float | None = None,
        group: Hashable = None,
        cohort_width: float | None = None,
    ) -> "CohortTable":
        """Read two long tables, such as a file of deaths and a file of exposures.

        Parameters
        ----------
        numerators
            The table that holds ``events`` or ``mean``.
        denominators
            The table that holds ``exposure``, ``trials`` or ``size``.
        age, period
            The columns, in both tables, that label each cell's age class and period.
        events
            The column of counts.
        exposure
            The column of person-years or population, for a Poisson model.
        trials
            The column of the numbers who could have had the event, for a binomial model.
        mean
            The column of cell means, for a Gaussian model.
        size
            The column of the numbers behind the means.
        rate
            The column of rates, in place of ``exposure`` or of ``events``.
        per
            The person-years that the rates are per, such as 100_000.
        group
            A column of both tables that splits the data into groups.
        cohort_width
            The width of a cohort in years; by default, the commonest width of the age classes.

        Returns
        -------
        CohortTable
            The checked table. Its ``notes`` say what was left out or assumed.
        """
        given = {"events": events, "exposure": exposure, "trials": trials}
        given |= {"mean": mean, "size": size, "rate": rate}
        roles = value_roles([role for role, name in given.items() if name is not None])
        if len(roles) != 2:
            raise InputError("Name the column of the denominators too, with size=.")
        keys = {"age": age, "period": period, "group": group}
        notes: list[str] = []
        parts = {
            role: frames.locate_values(frame, keys | {role: given[role]}, role, notes)
            for role, frame in zip(roles, [numerators, denominators], strict=True)
        }
        data = frames.join(parts, per, events, cohort_width, notes)
        return cls._of(replace(data, group_name="group" if group is None else str(group)), notes)

    @classmethod
    def from_records(
        cls,
        frame: pd.DataFrame,
        *,
        age: Hashable = "age",
        period: Hashable = "period",
        outcome: Hashable = None,
        age_width: float | None = None,
        age_start: float | None = None,
        age_top: float | None = None,
        period_width: float | None = None,
        period_start: float | None = None,
        cohort_width: float | None = None,
        group: Hashable = None,
        covariates: str | None = None,
        weights: Hashable = None,
        exposure: Hashable = None,
        family: FamilyName | None = None,
    ) -> "CohortTable":
        """Collapse individual records, with a row for each person, to a table.

        Records with a missing value are left out, with a note.

        Parameters
        ----------
        frame
            The records.
        age, period
            The columns of each person's age and of the survey year.
        outcome
            The column to analyse.
        age_width
            The width of the age classes, in years.
        age_start
            Where the first age class starts; by default, at a multiple of the width.
        age_top
            Ages from this one up make one open class.
        period_width
            The width of the periods, in years. Without it each survey year is a period.
        period_start
            Where the first period starts; by default, at a multiple of the width.
        cohort_width
            The width of a cohort in years; by default, the commonest width of the age classes.
        group
            A column that splits the data into groups, such as sex.
        covariates
            A formula in other columns, such as ``"sex + education"``.
        weights
            A column of survey weights.
        exposure
            A column of each person's time at risk.
        family
            By default a 0/1 outcome is binomial, a count with ``exposure`` is Poisson, and any
            other is Gaussian.

        Returns
        -------
        CohortTable
            The checked table. Its ``notes`` say what was left out or assumed.
        """
        names = {"age": age, "period": period, "outcome": outcome, "group": group}
        names |= {"weight": weights, "exposure": exposure}
        bins = (
            Binning("age", age_width, age_start, age_top),
            Binning("period", period_width, period_start),
        )
        notes: list[str] = []
        formula = arguments.formula(covariates)
        data = records.read_records(frame, names, bins, family, formula, cohort_width, notes)
        return cls._of(data, notes)

    @classmethod
    def _of(cls, data: Observations, notes: list[str]) -> "CohortTable":
        return cls(data, announce(notes))

    def regrouped(
        self,
        age_width: float | None = None,
        period_width: float | None = None,
        *,
        age_start: float | None = None,
        period_start: float | None = None,
        left_over: LeftOver = "drop",
        cohort_width: float | None = None,
    ) -> "CohortTable":
        """Add the cells up into wider classes.

        If the age classes change, each must fit inside a new one, and the open classes become one.

        Parameters
        ----------
        age_width, period_width
            The new widths, in years. Without one, those classes stay as they are.
        age_start
            Where the first age class starts; by default, at a multiple of the width.
        period_start
            Where the first period starts; by default, at the table's first year.
        left_over
            What becomes of years at either end that do not fill a class: "drop" leaves them out,
            and "keep" makes them a narrower class. A note names them.
        cohort_width
            The width of a cohort in years; by default, the commonest width of the age classes.

        Returns
        -------
        CohortTable
            A new table.

        Examples
        --------
        >>> from cohortnb import datasets
        >>> frame = datasets.load("testis_cancer")
        >>> table = CohortTable.from_frame(frame, events="cases", exposure="person_years")
        >>> table.regrouped(age_width=5, period_width=5).periods[-1]
        '1988-1992'
        """
        bins = Binning("age", age_width, age_start), Binning("period", period_width, period_start)
        keep = arguments.choice(left_over, "left_over", get_args(LeftOver)) == "keep"
        notes: list[str] = []
        data = regroup(self._data, bins, keep, cohort_width, notes)
        stale = (CHANGE, "The open age class") if age_width else (CHANGE,)
        earlier = [note for note in self.notes if not note.startswith(stale)]
        return self._of(data, [*earlier, *notes])

    @property
    def description(self) -> str:
        """What the table holds, in one sentence with its totals."""
        return describe(self._data)

    @property
    def family(self) -> str:
        """The likelihood: "poisson", "binomial" or "gaussian"."""
        return self._data.family.name.lower()

    @property
    def ages(self) -> tuple[str, ...]:
        """The labels of the age classes, from the youngest; if they change, of the finest ones."""
        return self._data.grid.ages.labels

    @property
    def periods(self) -> tuple[str, ...]:
        """The labels of the periods, from the first."""
        return self._data.grid.periods.labels

    @property
    def cohorts(self) -> tuple[str, ...]:
        """The labels of the cohorts, from the oldest, by year of birth (period minus age)."""
        return self._data.grid.cohorts.labels

    @property
    def groups(self) -> tuple[str, ...]:
        """The labels of the groups, in order; empty if there are none."""
        return self._data.grid.groups

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of ages and periods."""
        return len(self.ages), len(self.periods)

    @property
    def is_standard(self) -> bool:
        """Whether the age classes are all as wide as the gap between periods."""
        return self._data.grid.is_standard

    def to_frame(self) -> pd.DataFrame:
        """The table in long form.

        Returns
        -------
        DataFrame
            A row for each cell, with columns named as `from_frame` names its arguments.
        """
        data, cells = self._data, self._data.cell_family
        frame = data.grid.labels().to_frame(index=False)
        if self.groups != in_natural_order(self.groups):
            frame["group"] = pd.Categorical(frame["group"], self.groups, ordered=True)
        if not isinstance(data.family, Gaussian):
            size = "exposure" if isinstance(cells, Poisson) else "trials"
            return frame.assign(events=cells.total.round(9), **{size: cells.size})
        frame = frame.assign(mean=cells.observed, size=cells.size)
        if data.family.within is not None:
            between = (data.family.observed - cells.observed[data.cell]) ** 2
            squares = data.by_cell(data.family.within / data.family.size + between) * cells.size
            frame["sd"] = (squares / (frame["size"] - 1).where(cells.size > 1)) ** 0.5
        return frame

    def to_wide(self) -> pd.DataFrame:
        """The observed rates, proportions or means, with groups pooled.

        Returns
        -------
        DataFrame
            A row for each age and a column for each period. If the age classes change, a period is
            blank in those that it does not use.
        """
        data = self._data
        values = data.rows.spread(data.family.observed, data.family.size)
        ages = pd.Index(data.grid.spans.labels, name="age")
        return pd.DataFrame(values, ages, pd.Index(self.periods, name="period"))

    def design_matrix(self, factor: Factor) -> pd.DataFrame:
        """The design matrix X_A, X_P or X_C.

        Parameters
        ----------
        factor
            Which of the three effects.

        Returns
        -------
        DataFrame
            The rows of `to_frame`, and a column for each class. A row holds the cell's share in
            each class.
        """
        grid, factor = self._data.grid, check_factor(factor)
        columns = pd.Index(grid.classes(factor).labels, name=factor)
        return pd.DataFrame(grid.incidence(factor).dense(), grid.labels(), columns)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the table as a Lexis heat map, with the cohorts' diagonals.

        Rates are coloured on a logarithmic scale, on which zero has the darkest colour.

        Parameters
        ----------
        ax
            Where to draw; by default, a new figure.

        Returns
        -------
        Axes
            The axes drawn on.
        """
        return table_plots.lexis(self._data, ax)

    def plot_rates(self, ax: Panels = None) -> np.ndarray:
        """Draw the observed values against age, period and cohort, in three panels.

        Each panel has at most 12 lines, evenly chosen. A rate of zero leaves a gap.

        Parameters
        ----------
        ax
            Three axes; by default, a new figure.

        Returns
        -------
        ndarray of Axes
            The panels of age, period and cohort.
        """
        return table_plots.rates(self._data, ax)

    def _report(self) -> Report:
        data, grid = self._data, self._data.grid
        kind = "Standard" if self.is_standard else "General"
        spans = [
            f"{counted(len(labels), noun)} ({labels[0]} to {labels[-1]})"
            for noun, labels in [
                ("age", self.ages),
                ("period", self.periods),
                ("cohort", self.cohorts),
            ]
        ]
        absent = f", and {missing:,} missing" if (missing := len(grid.absent())) else ""
        parts = [f"{listing(spans)}.", f"{counted(len(grid), 'cell')} with data{absent}."]
        if self.groups:
            parts.append(f"Groups ({data.group_name}): {listing(self.groups, 10)}.")
        if data.covariates is not None:
            parts.append(f"Covariates: {data.formula}, in {counted(len(data.cell), 'pattern')}.")
        return Report(
            f"{kind} cohort table of {data.outcome} ({data.family.name})", parts, self.notes
        )


def observations(table: Any) -> Observations:
    """The data in a table. Anything that is not a table is refused."""
    if not isinstance(table, CohortTable):
        raise InputError(
            f"The table must be a CohortTable, not a {type(table).__name__}. Make one with "
            "apc.read, CohortTable.from_frame, from_wide, from_pair or from_records."
        )
    return table._data
