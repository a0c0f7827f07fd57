"""The ways to make a cohort table of frames: long, wide, in a pair, or as records."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Self

import pandas as pd

from cohortnb.apc.cells.grid import Observations
from cohortnb.apc.inputs.build import long_tables, records
from cohortnb.apc.inputs.build.assembly import value_roles
from cohortnb.apc.inputs.build.binning import Binning
from cohortnb.apc.inputs.build.records import FamilyName
from cohortnb.apc.inputs.build.wide_tables import locate_wide
from cohortnb.apc.inputs.build.zero_cells import Absent
from cohortnb.common import arguments
from cohortnb.common.input_warnings import announce
from cohortnb.common.questions import Interview
from cohortnb.errors import InputError


@dataclass(frozen=True, repr=False, eq=False)
class FromFrames:
    """Checked data and the notes on them. `CohortTable` adds what can be done with those."""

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
        absent: Absent | None = None,
    ) -> Self:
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
        absent
            Whether cells with no count are "zero" or "missing". If they may be zeros, a
            `~cohortnb.Question` asks.

        Returns
        -------
        CohortTable
            The checked table. Its ``notes`` say what was left out or assumed.
        """
        names = {"age": age, "period": period, "group": group, "events": events}
        names |= {"exposure": exposure, "trials": trials, "mean": mean, "size": size, "sd": sd}
        names |= {"rate": rate}
        interview = Interview({"absent": absent})
        notes = interview.notes
        formula = arguments.formula(covariates)
        return cls._of(
            long_tables.read_long(frame, names, per, formula, cohort_width, interview), notes
        )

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
        absent: Absent | None = None,
    ) -> Self:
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
        absent
            Whether cells with no count are "zero" or "missing". If they may be zeros, a
            `~cohortnb.Question` asks.

        Returns
        -------
        CohortTable
            The checked table. Its ``notes`` say what was left out or assumed.
        """
        given = {"events": events, "exposure": exposure, "trials": trials}
        given |= {"mean": mean, "size": size, "sd": sd, "rate": rate}
        roles = value_roles([role for role, frame in given.items() if frame is not None])
        interview = Interview({"absent": absent})
        notes = interview.notes
        parts = {role: locate_wide(given[role], role, notes) for role in roles}
        return cls._of(long_tables.join(parts, per, None, cohort_width, interview), notes)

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
        absent: Absent | None = None,
    ) -> Self:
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
        absent
            Whether cells with no count are "zero" or "missing". If they may be zeros, a
            `~cohortnb.Question` asks.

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
        interview = Interview({"absent": absent})
        notes = interview.notes
        parts = {
            role: long_tables.locate_values(frame, keys | {role: given[role]}, role, notes)
            for role, frame in zip(roles, [numerators, denominators], strict=True)
        }
        data = long_tables.join(parts, per, events, cohort_width, interview)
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
    ) -> Self:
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
    def _of(cls, data: Observations, notes: list[str]) -> Self:
        return cls(data, announce(notes))
