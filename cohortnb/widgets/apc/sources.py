"""The tables that the cohort explorer can show, each with the Python that makes it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from cohortnb import apc, datasets
from cohortnb.widgets.base.form import Reading
from cohortnb.widgets.base.shown_code import call


@dataclass(frozen=True, eq=False)
class CohortSource:
    """``code`` assigns to ``table`` what ``make`` returns. ``imports`` are from cohortnb."""

    name: str
    make: Callable[[], apc.CohortTable]
    code: str
    imports: tuple[str, ...] = ()
    reading: Reading | None = None

    @cached_property
    def table(self) -> apc.CohortTable:
        """The table, made when it is first needed."""
        return self.make()


def uploaded(reading: Reading) -> CohortSource:
    """The user's files, as the form read them."""
    code = f"table = {reading.code}"
    return CohortSource(reading.name, lambda: reading.data, code, reading.imports, reading)


def given(table: apc.CohortTable) -> CohortSource:
    """A table that the caller made."""
    return CohortSource(
        "Your table", lambda: table, "# `table` is the table given to the explorer."
    )


def _rates(name: str, data_set: datasets.Name, events: str, rows: str = "") -> CohortSource:
    roles: dict[str, Any] = {"events": events, "exposure": "person_years"}
    lines = [f"frame = datasets.load({data_set!r})" + f".query({rows!r})" * bool(rows)]
    lines.append(call("table = apc.CohortTable.from_frame", "frame", **roles))

    def make() -> apc.CohortTable:
        frame = datasets.load(data_set)
        return apc.CohortTable.from_frame(frame.query(rows) if rows else frame, **roles)

    return CohortSource(name, make, "\n".join(lines), ("datasets",))


def _survey(
    name: str, who: str, outcome: str, more: Mapping[str, Any] | None = None
) -> CohortSource:
    roles: dict[str, Any] = {"period": "year", "outcome": outcome, "age_width": 5, **(more or {})}
    lines = [f"people = datasets.load('gss_vocabulary').query({who!r})"]
    if outcome == "degree":
        lines.append("people = people.assign(degree=people.education >= 16)")

    def make() -> apc.CohortTable:
        people = datasets.load("gss_vocabulary").query(who)
        return apc.CohortTable.from_records(people.assign(degree=people.education >= 16), **roles)

    lines.append(call("table = apc.CohortTable.from_records", "people", **roles))
    return CohortSource(name, make, "\n".join(lines), ("datasets",))


def bundled() -> list[CohortSource]:
    """The book's data. Each explorer gets its own list, so that none shares state."""
    adults = "25 <= age <= 74 and education >= 0"
    return [
        _rates("Bladder cancer", "bladder_cancer", "deaths"),
        _rates("Testis cancer", "testis_cancer", "cases"),
        _rates("Danish men", "danish_mortality", "deaths", "sex == 'male'"),
        _survey("Male graduates", f"{adults} and sex == 'male'", "degree"),
        _survey("Graduates by sex", adults, "degree", {"group": "sex"}),
        _survey("Vocabulary", "20 <= age <= 79", "vocabulary"),
    ]
