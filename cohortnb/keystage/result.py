"""The result of a key-factor/key-stage analysis."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cohortnb.common.exports.result import Result
from cohortnb.common.frames.columns import find_column
from cohortnb.common.intervals import interval_frame
from cohortnb.common.plotting import Panels
from cohortnb.common.report import Report, Table
from cohortnb.common.wording import number
from cohortnb.errors import InputError
from cohortnb.keystage.inputs.options import Options
from cohortnb.keystage.plots import Residual, plot_graph, plot_series
from cohortnb.keystage.resampling.intervals import Resampled

if TYPE_CHECKING:
    from matplotlib.axes import Axes

RESIDUALS = "Residuals"
TOTAL = "Total"


@dataclass(frozen=True, repr=False, eq=False)
class KeyStageResult(Result):
    """Contributions to the outcome's sum of squares, by term and by stage.

    Attributes
    ----------
    table
        A row for each term, then ``Residuals``; a column for each stage, holding the contribution
        of the change that leads to it. The first column is that of the first measurement.
    df
        The degrees of freedom of each row.
    individuals
        The number analysed, with any that were added for balance.
    aliased
        The terms that lost some or all of their degrees of freedom.
    imputation_sd
        The standard deviation of each contribution between imputations, if there were any.
    measurements
        The values analysed, after any logarithm and before any imputation.
    notes
        What was left out, imputed or assumed.
    """

    table: pd.DataFrame
    df: pd.Series
    individuals: int
    aliased: tuple[str, ...]
    imputation_sd: pd.DataFrame | None
    measurements: pd.DataFrame
    notes: tuple[str, ...]
    _factors: pd.DataFrame
    _options: Options
    _resampled: Resampled | None

    @property
    def ss_type(self) -> int:
        """1 or 2."""
        return self._options.ss_type

    @property
    def _counted(self) -> slice:
        """The rows that are shared out: Type II leaves out the residual."""
        return slice(-1) if self.ss_type == 2 and len(self.table) > 1 else slice(None)

    @cached_property
    def by_factor(self) -> pd.Series:
        """The sum of each row: the sums of squares in the outcome's analysis of variance."""
        return self.table.sum(axis=1).rename("contribution")

    @cached_property
    def by_stage(self) -> pd.Series:
        """The sum of each column; for Type II, without the residual."""
        return self.table.iloc[self._counted].sum().rename("contribution")

    @cached_property
    def total(self) -> float:
        """What counts as 100%: the outcome's sum of squares, or for Type II that of the terms."""
        return float(self.by_stage.sum())

    def _as_percentages(self, tables: np.ndarray) -> np.ndarray:
        counted = tables[..., self._counted, :]
        total = counted.sum(axis=(-2, -1), keepdims=True)
        rounding = 1e-20 * np.abs(tables).sum(axis=(-2, -1), keepdims=True)
        return 100 * counted / np.where(total > rounding, total, np.nan)

    @cached_property
    def percentages(self) -> pd.DataFrame:
        """The table as percentages of ``total``; for Type II, without the residual."""
        shares = self._as_percentages(self.table.to_numpy())
        return pd.DataFrame(shares, self.table.index[self._counted], self.table.columns)

    def with_margins(self, *, percent: bool = False) -> pd.DataFrame:
        """The table with a ``Total`` row and column. A Type II residual comes after the total.

        Parameters
        ----------
        percent
            Whether to give each contribution as a percentage of the total.

        Returns
        -------
        DataFrame
            A row for each term and a column for each stage, with the totals.
        """
        table = self.percentages if percent else self.table
        values, end = table.to_numpy(), len(self.percentages)
        values = np.insert(values, end, values[:end].sum(axis=0), axis=0)
        return pd.DataFrame(
            np.column_stack([values, values.sum(axis=1)]),
            table.index.insert(end, TOTAL),
            pd.Index([*table.columns, TOTAL], name="stage", dtype=object),
        )

    @cached_property
    def key_factor(self) -> str | None:
        """The term with the largest total, the residual aside; None if no term has any."""
        if len(self.table) == 1 or not self.percentages.iloc[: len(self.table) - 1].any(axis=None):
            return None
        return self.by_factor.iloc[:-1].idxmax()

    @cached_property
    def key_stage(self) -> Hashable:
        """The stage with the largest total."""
        return self.table.columns.tolist()[self.by_stage.argmax()]

    @cached_property
    def intervals(self) -> pd.DataFrame | None:
        """Estimate, se, lower and upper by term and stage. NaN if the sample is too small.

        The limits are for the population's contribution, times the number of individuals. The
        estimate is the table's, which for a term is too large on average.
        """
        return None if self._resampled is None else _summarise(self.table, self._resampled)

    @cached_property
    def percentage_intervals(self) -> pd.DataFrame | None:
        """As ``intervals``, for the population's percentages."""
        if self._resampled is None:
            return None
        shares = self._resampled.as_percentages(self._as_percentages, self._counted)
        return _summarise(self.percentages, shares)

    @cached_property
    def k_values(self) -> pd.DataFrame:
        """For a life table, each row's fall in log count on the way to each stage."""
        if not self._options.log:
            raise InputError("k-values are falls in log count: use life_table, or pass log=10.")
        return -self.measurements.diff(axis=1).iloc[:, 1:]

    def plot(
        self,
        ax: Panels = None,
        *,
        percent: bool = False,
        residual: Residual = "with",
        bands: bool = True,
    ) -> "Axes | np.ndarray":
        """Draw the key-factor/key-stage graph, with a line for each row of the table.

        Parameters
        ----------
        ax
            Where to draw, which is two axes for ``residual="apart"``; by default, a new figure.
        percent
            Whether to give each contribution as a percentage of the total.
        residual
            A large residual flattens the factors' lines. "apart" gives it a panel and a scale of
            its own, and "hide" leaves it out.
        bands
            Whether to shade the bootstrap intervals, if there are any.

        Returns
        -------
        Axes or ndarray of Axes
            The panel, or the two panels.
        """
        table = self.percentages if percent else self.table
        intervals = self.percentage_intervals if percent else self.intervals
        label = "Contribution (%)" if percent else "Contribution"
        terms = len(self.table) - 1
        if not bands or self._resampled is None:
            return plot_graph(table, terms, None, label, residual, ax)
        return plot_graph(table, terms, intervals, label, residual, ax, self._resampled.lacking)

    def plot_trajectories(
        self, ax: Panels = None, *, by: Hashable | None = None
    ) -> "Axes | np.ndarray":
        """Draw each individual's measurements.

        Parameters
        ----------
        ax
            Axes for the panels, or one that the groups share; by default, a new figure.
        by
            A factor, each of whose levels gets a panel.

        Returns
        -------
        Axes or ndarray of Axes
            The panel, or the panels if there are several.
        """
        groups = None if by is None else self._factors[find_column(self._factors, by, "by")]
        return plot_series(self.measurements, groups, ax)

    def headline(self) -> str:
        """Name the key factor and the key stage, each with its share.

        Returns
        -------
        str
            The finding in a line.
        """
        shares = self.percentages
        if shares.isna().all(axis=None):
            return "No term explains any of the outcome, so there is no key factor or key stage."
        stage = f"Key stage: {self.key_stage} ({number(shares.sum().max(), 1)}%)."
        if self.key_factor is None:
            return stage
        row = shares.iloc[self.by_factor.iloc[:-1].argmax()]
        share = f"{number(row.sum(), 1)}%, largest at {row.idxmax()}"
        return f"Key factor: {self.key_factor} ({share}). {stage}"

    def _tables(self) -> dict[str, Table]:
        largest = np.abs(self.table.to_numpy()).max()
        decimals = int(np.clip(4 - np.floor(np.log10(largest or 1.0)), 1, 9))
        shared = "Percentages" if self.ss_type == 1 else "Percentages of the terms' total"
        tables = {
            "contributions": Table(self.with_margins(), "Contributions", decimals),
            "percentages": Table(self.with_margins(percent=True), shared, 1),
            "df": Table(self.df.to_frame(), "Degrees of freedom"),
            "intervals": Table(self.intervals, f"Each contribution's {self._interval}", decimals),
            "percentage_intervals": Table(
                self.percentage_intervals, f"Each percentage's {self._interval}", 1
            ),
            "imputation_sd": Table(self.imputation_sd, "Spread between imputations (sd)", decimals),
        }
        return {name: table for name, table in tables.items() if table.frame is not None}

    @property
    def _interval(self) -> str:
        return f"{100 * self._options.level:g}% interval ({self._options.bootstrap:,} resamples)"

    def _report(self) -> Report:
        tables, stages = self._tables(), self.measurements.columns
        outcome = f"{stages[-1]}" + (f" minus {stages[0]}" * (self._options.outcome == "change"))
        parts: list[str | Table] = [
            f"{self.individuals:,} individuals; the outcome is {outcome}. {self.headline()}",
            *(tables[x] for x in ("contributions", "percentages", "imputation_sd") if x in tables),
        ]
        if (intervals := tables.get("intervals")) and intervals.frame.lower.notna().any():
            for end in ("lower", "upper"):
                values = intervals.frame[end].to_numpy().reshape(self.table.shape)
                bound = pd.DataFrame(values, self.table.index, self.table.columns)
                caption = f"{end.capitalize()} end of the {self._interval}"
                parts.append(Table(bound, caption, intervals.decimals))
        scale = " of log values" if self._options.log else ""
        title = f"Key-factor/key-stage analysis{scale}, Type {'I' * self.ss_type}"
        return Report(title, parts, self.notes)


def _summarise(table: pd.DataFrame, resampled: Resampled) -> pd.DataFrame:
    columns = [table.to_numpy(), *resampled.limits()]
    index = pd.MultiIndex.from_product([table.index, table.columns])
    return interval_frame([column.ravel() for column in columns], index)
