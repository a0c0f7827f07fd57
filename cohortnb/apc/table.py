"""The checked cohort table that every analysis starts from."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, get_args

import numpy as np
import pandas as pd

from cohortnb.apc.cells.classes import Factor
from cohortnb.apc.cells.families import Gaussian, Poisson
from cohortnb.apc.cells.grid import Observations, check_factor
from cohortnb.apc.engine.overdispersion import Overdispersion, find_overdispersion
from cohortnb.apc.engine.wide_cells import with_weighted_parts
from cohortnb.apc.inputs.build.binning import Binning
from cohortnb.apc.inputs.build.changing_ages import CHANGE
from cohortnb.apc.inputs.build.class_labels import in_natural_order
from cohortnb.apc.inputs.build.constructors import FromFrames
from cohortnb.apc.inputs.build.description import describe
from cohortnb.apc.inputs.build.regrouping import LeftOver, regroup
from cohortnb.apc.plots import standardised_plots, table_plots
from cohortnb.apc.standardisation.standard_populations import StandardLike
from cohortnb.apc.standardisation.standardised_rates import standardise
from cohortnb.common import arguments
from cohortnb.common.plotting import Panels
from cohortnb.common.report import Report, Reported
from cohortnb.common.threads import one_thread
from cohortnb.common.wording import counted, listing
from cohortnb.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class CohortTable(FromFrames, Reported):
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

    @cached_property
    def _weighted(self) -> Observations:
        with one_thread():
            return with_weighted_parts(self._data)

    @cached_property
    def _overdispersion(self) -> Overdispersion:
        return find_overdispersion(observations(self))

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

    def standardised(
        self, standard: StandardLike, *, per: float | None = None, level: float = 0.95
    ) -> pd.DataFrame:
        """The rate or proportion of each period, directly standardised for age.

        The standard is cut down to the table's ages. Classes that cut across its own are refused.
        Each interval is for that period's own rate, and not for a smooth trend through the periods.

        Parameters
        ----------
        standard
            A name in the data set "standard_populations", such as "who_2000_2025"; or your own
            weights by age, as a Series, a dict, or a DataFrame with the columns age and weight.
        per
            The person-years that the rates are per; by default 100,000, or 1 for proportions.
        level
            The coverage of the intervals.

        Returns
        -------
        DataFrame
            Estimate, lower and upper, by period and group. ``attrs["notes"]`` has any notes.
        """
        return standardise(self._data, standard, per, level)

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

    def plot_standardised(self, standard: StandardLike, ax: "Axes | None" = None) -> "Axes":
        """Draw the standardised rates of each group, with their 95% intervals.

        Parameters
        ----------
        standard
            A name, or your own weights by age, as for `standardised`.
        ax
            Where to draw; by default, a new figure.

        Returns
        -------
        Axes
            The axes drawn on.
        """
        past = self._data.grid, self.standardised(standard)
        return standardised_plots.series(self._data.family, past, None, ax)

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
    """The data in a table, as the models take them. Anything that is not a table is refused."""
    if not isinstance(table, CohortTable):
        raise InputError(
            f"The table must be a CohortTable, not a {type(table).__name__}. Make one with "
            "apc.read, CohortTable.from_frame, from_wide, from_pair or from_records."
        )
    return table._weighted
