"""The cohort explorer's analyses of trends and projections, each with its controls."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from cohortnb import apc, datasets
from cohortnb.apc.projections.methods import NAMES
from cohortnb.apc.table import observations
from cohortnb.common.report import Report, Table
from cohortnb.common.wording import listing, number, significant
from cohortnb.widgets.apc.analysis import Analysis
from cohortnb.widgets.base import controls
from cohortnb.widgets.base.picture import Picture
from cohortnb.widgets.base.shown_code import call

BY_AGE = "None: by age"
MAX_YEARS = 20  # that the slider can project


def _standards() -> list[str]:
    return list(datasets.load("standard_populations")["standard"].unique())


def _periods_in(years: float, table: apc.CohortTable) -> int:
    return max(int(years / observations(table).grid.periods.gap), 1)


def _with_limits(row: pd.Series, write: Any) -> str:
    limits = f" ({write(row['lower'])} to {write(row['upper'])})" * bool(
        row["lower"] <= row["upper"]
    )
    return write(row["estimate"]) + limits


def _latest(rates: pd.DataFrame) -> str:
    """The standardised figures of the last period."""
    period = rates.index.get_level_values("period")[-1]
    rows = rates.loc[[period]].iterrows()
    figures = (
        _with_limits(row, significant) + (f" for {key[1]}" if isinstance(key, tuple) else "")
        for key, row in rows
    )
    unit = f" per {rates.attrs['per']:,.0f}" * (rates.attrs["per"] != 1)
    return f"standardised{unit} in {period}: {listing(figures, 2)}"


def _captioned(rates: pd.DataFrame) -> Table:
    return Table(rates, f"Standardised, per {rates.attrs['per']:,.0f}", significant)


class _Plotted(Analysis):
    """An analysis with one plot, of so many ``panels``."""

    panels = 1

    def plot(self, table: apc.CohortTable, result: Any, axes: list[Any]) -> None:
        """Call the package's plot."""
        raise NotImplementedError

    def draw(self, picture: Picture, table: apc.CohortTable, result: Any) -> None:
        self.plot(table, result, picture.panels(self.panels, type(self).__name__))
        picture.show()


class Trends(_Plotted):
    """The registries' four panels."""

    panels = 4

    def __init__(self) -> None:
        estimators = [("Quasi-Poisson", "poisson"), ("NCI's tool", "nci")]
        self._estimator = controls.dropdown("Estimator", estimators, width=130)
        self._age = controls.dropdown("Reference age", [], width=110)
        self._period = controls.dropdown("Reference period", [], width=125)
        self.controls = [self._estimator, self._age, self._period]

    def suit(self, table: apc.CohortTable) -> None:
        for control, labels in [(self._age, table.ages), (self._period, table.periods)]:
            controls.offer(control, [("Middle", None), *zip(labels, labels, strict=True)], None)
        self._estimator.disabled = table.family != "poisson"
        if self._estimator.disabled:
            self._estimator.value = "poisson"

    @property
    def _options(self) -> dict[str, Any]:
        reference = self._age.value, self._period.value
        chosen = {"reference": reference} if any(reference) else {}
        return {"estimator": self._estimator.value, **chosen}

    def compute(self, table: apc.CohortTable) -> apc.Curves:
        return apc.estimable(table, **self._options)

    def plot(self, table: apc.CohortTable, result: apc.Curves, axes: list[Any]) -> None:
        result.plot(axes)

    def headline(self, result: apc.Curves) -> str:
        each = {f" for {g}": result[g] for g in result.groups} or {"": result}
        drifts = (_with_limits(c.net_drift, lambda x: number(x, 2)) + g for g, c in each.items())
        return f"net drift in per cent a year: {listing(drifts, 3)}"

    def code(self, result: Any) -> list[str]:
        return [call("result = apc.estimable", "table", **self._options), "axes = result.plot()"]


class Standardised(_Plotted):
    """The observed rates, standardised for age."""

    def __init__(self) -> None:
        self._standard = controls.dropdown("Standard", _standards())
        self.controls = [self._standard]

    def compute(self, table: apc.CohortTable) -> pd.DataFrame:
        return table.standardised(self._standard.value)

    def plot(self, table: apc.CohortTable, result: pd.DataFrame, axes: list[Any]) -> None:
        table.plot_standardised(self._standard.value, axes[0])

    def headline(self, result: pd.DataFrame) -> str:
        return _latest(result)

    def code(self, result: Any) -> list[str]:
        name = repr(self._standard.value)
        return [f"result = table.standardised({name})", f"ax = table.plot_standardised({name})"]

    def doubts(self, result: pd.DataFrame) -> Sequence[str]:
        return result.attrs["notes"]

    def tables(self, result: pd.DataFrame) -> Mapping[str, Table]:
        return {"standardised": _captioned(result)}

    def about(self, result: pd.DataFrame) -> Report:
        return Report("Standardised for age", [_captioned(result)], result.attrs["notes"])

    def details(self, result: pd.DataFrame) -> str:
        return self.about(result).html()


class Projected(_Plotted):
    """The projected rates, by age or standardised."""

    def __init__(self) -> None:
        methods = [("Fading trends", "fading"), ("Nordpred", "nordpred")]
        self._method = controls.dropdown("Method", methods, width=125)
        self._horizon = controls.slider("Periods ahead", 3, 1, 4, live=False, width=115)
        self._standard = controls.dropdown("Standardise to", [BY_AGE, *_standards()], width=138)
        self._group = controls.dropdown("Group shown", [], width=90)
        self._complete = controls.checkbox("Accept a sharp fall at the end")
        self.controls = [self._method, self._horizon, self._standard, self._group, self._complete]
        self._kept: tuple[Any, apc.Projection] | None = None
        self._drawn: dict[str, Table] = {}  # the standardised rates, if they are in the picture

    def suit(self, table: apc.CohortTable) -> None:
        self._horizon.max = max(_periods_in(MAX_YEARS, table), 2)
        self._horizon.value = _periods_in(15, table)
        self._complete.value = False
        controls.offer(self._group, table.groups, next(iter(table.groups), None))

    @property
    def _options(self) -> dict[str, Any]:
        complete = {"last_period_complete": True} if self._complete.value else {}
        return {"method": self._method.value, **complete}

    def compute(self, table: apc.CohortTable) -> apc.Projection:
        wanted = table, self._horizon.value, self._options
        if not self._kept or self._kept[0] != wanted:
            self._kept = wanted, apc.project(table, self._horizon.value, **self._options)
        return self._kept[1]

    def plot(self, table: apc.CohortTable, result: apc.Projection, axes: list[Any]) -> None:
        self._group.disabled = self._standard.value != BY_AGE
        if self._standard.value == BY_AGE:
            result.plot(axes[0], group=self._group.value)
            self._drawn = {}
        else:
            result.plot_standardised(self._standard.value, axes[0])
            self._drawn = {"standardised": _captioned(result.standardised(self._standard.value))}

    def headline(self, result: apc.Projection) -> str:
        line = f"projected by {NAMES[result.method]}" + " (did not converge)" * (
            not result.converged
        )
        if self._standard.value == BY_AGE:
            return f"{line} to {result.table.index[-1][1]}"
        return f"{line}; {_latest(result.standardised(self._standard.value))}"

    def code(self, result: Any) -> list[str]:
        horizon, standard, group = self._horizon.value, self._standard.value, self._group.value
        by_age = call("ax = result.plot", **({"group": group} if group else {}))
        return [
            call("result = apc.project", "table", str(horizon), **self._options),
            by_age if standard == BY_AGE else f"ax = result.plot_standardised({standard!r})",
        ]

    def doubts(self, result: apc.Projection) -> Sequence[str]:
        standardised = [note for x in self._drawn.values() for note in x.frame.attrs["notes"]]
        return [*result._projected.notes, *standardised]

    def about(self, result: apc.Projection) -> Report:
        notes = dict.fromkeys([*result.notes, *self.doubts(result)])
        return replace(result._report(), notes=list(notes))

    def tables(self, result: apc.Projection) -> Mapping[str, Table]:
        return self._drawn | result._tables()

    def details(self, result: apc.Projection) -> str:
        return Report("", list(self._drawn.values())).html() + result._repr_html_()


class Backtested(_Plotted):
    """Every method on the table's last periods."""

    panels = 2

    def __init__(self) -> None:
        self._holdout = controls.slider("Periods held back", 1, 1, 2, live=False, width=160)
        self.controls = [self._holdout]

    def suit(self, table: apc.CohortTable) -> None:
        count = len(table.periods)
        self._holdout.max = max(min(count - 2, _periods_in(MAX_YEARS, table)), 1)
        self._holdout.value = min(_periods_in(10, table), max(count // 3, 1))

    def compute(self, table: apc.CohortTable) -> apc.Backtest:
        return apc.backtest(table, holdout=self._holdout.value)

    def plot(self, table: apc.CohortTable, result: apc.Backtest, axes: list[Any]) -> None:
        result.plot_methods(axes)

    def headline(self, result: apc.Backtest) -> str:
        each = result.methods["deviance"].items()
        deviances = ", ".join(f"{name} {number(x, 1)}" for name, x in each)
        return (
            f"fitted up to {result._held.past.periods[-1]}; {NAMES[result.method]} covered "
            f"{result.coverage:.0%} of the cells; deviance (the less, the better): {deviances}"
        )

    def code(self, result: Any) -> list[str]:
        lines = call("result = apc.backtest", "table", holdout=self._holdout.value)
        return [lines, "axes = result.plot_methods()"]

    def doubts(self, result: apc.Backtest) -> Sequence[str]:
        return [note for note in result.notes if note not in result._held.table.notes]


def analyses() -> dict[str, Analysis]:
    """A new set, by their names in the list of plots."""
    kinds = {
        "Trends": Trends,
        "Standardised": Standardised,
        "Projection": Projected,
        "Back-test": Backtested,
    }
    return {name: kind() for name, kind in kinds.items()}
