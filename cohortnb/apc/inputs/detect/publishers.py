"""The layouts of the Global Burden of Disease study and of the NCI's age-period-cohort web tool."""

import re
from typing import Any

import numpy as np
import pandas as pd

from cohortnb.apc.cells.classes import Classes
from cohortnb.apc.inputs.build.column_blocks import UNHEADED, start_of
from cohortnb.apc.inputs.detect.reshaping import sheet_of, side_by_side
from cohortnb.apc.inputs.detect.sheets import Sheet, without_rows
from cohortnb.apc.inputs.detect.year_labels import numbered_classes
from cohortnb.common.frames.class_labels import fold
from cohortnb.common.frames.columns import holds_numbers
from cohortnb.common.questions import Interview
from cohortnb.common.wording import counted
from cohortnb.errors import InputError

NUMBER, RATE = "Number", "Rate"
METRICS = {
    NUMBER: ("1", "number", "número", "nombre", "数量", "数"),
    RATE: ("3", "rate", "taxa", "tasa", "taux", "率"),
}
# What the study's identifiers stand for, where a download has no names.
IDENTIFIERS: dict[str, dict[int, str]] = {
    "age": {1: "<5", 5: "1-4", 21: "80+", 22: "All ages", 27: "Age-standardized", 28: "<1"}
    | {n: f"{5 * n - 25}-{5 * n - 21}" for n in range(6, 21)}
    | {30: "80-84", 31: "85-89", 32: "90-94", 235: "95+"},
    "sex": {1: "Male", 2: "Female", 3: "Both"},
    "measure": {1: "Deaths", 2: "DALYs", 3: "YLDs", 4: "YLLs", 5: "Prevalence", 6: "Incidence"}
    | {44: "Population"},
}
NCI_TITLE = re.compile(r"(start year|start age|interval)[^:]*: *(\d+(?:\.\d+)?)")


def recognised(frame: pd.DataFrame, interview: Interview) -> Sheet:
    """A file as a long table, by its publisher's layout if it has a known one."""
    stems = {_stem(column) for column in frame.columns}
    by_hand = "val" in map(fold, map(interview.answers.get, ("events", "rate", "mean")))
    if stems >= {"age", "year", "val"} and stems & {"metric", "measure", "upper"} and not by_hand:
        return _burden_of_disease(frame, interview.notes)
    unheaded = all(UNHEADED.fullmatch(fold(column)) for column in frame.columns)
    if unheaded and _are_pairs(frame):
        return _web_tool(frame, interview)
    if (
        len(_stated(frame)) == 3
        and 2 * sum(start_of(c) is not None for c in frame) > frame.shape[1] > 1
        and frame.shape[1] % 2 == 0
    ):
        raise InputError("The first row of counts was taken for a header. Give header_rows=0.")
    return sheet_of(frame, interview.notes)


def _stem(column: Any) -> str:
    return re.sub(r"(?<=^age)_group", "", re.sub(r"_(?:id|name)$", "", fold(column)))


def _burden_of_disease(frame: pd.DataFrame, notes: list[str]) -> Sheet:
    """Each dimension once, by name, and the Number and Rate rows side by side."""
    columns: dict[str, pd.Series] = {}
    for name in sorted(frame.columns, key=lambda name: fold(name).endswith("_id")):
        if (stem := _stem(name)) not in ("upper", "lower"):
            columns.setdefault(stem, frame[name])
    metric = frame.get("metric_id", columns.pop("metric", pd.Series(NUMBER, frame.index)))
    for stem, names in IDENTIFIERS.items():
        if stem in columns and columns[stem].dtype.kind in "iu" and _are_identifiers(columns):
            columns[stem] = columns[stem].map(lambda n, names=names: names.get(n, f"id {n}"))
    keys = [name for name in dict.fromkeys(map(_stem, frame.columns)) if name in columns]
    keys = [name for name in keys if name != "val" and columns[name].dtype.kind != "f"]
    for name in (c for c in frame if fold(c).endswith("_id") and _stem(c) in keys):
        if _stem(name) not in ("age", "year"):  # so that where= may use either
            columns[name], keys = frame[name], [*keys, name]
    metric = metric.map({value: fold(value) for value in metric.unique()})
    parts = {name: rows for name, words in METRICS.items() if (rows := metric.isin(words)).any()}
    if not parts:
        raise InputError("This GBD file has no Number or Rate rows. Download those two metrics.")
    if others := len(frame) - sum(rows.sum() for rows in parts.values()):
        notes.append(f"Left out {counted(others, 'row')} of percentages and other metrics.")
    long = side_by_side(pd.DataFrame(columns), [*dict.fromkeys([*keys, "year"])], "val", parts)
    long["age"] = long["age"].replace("12-23 months", "1 year")
    why = "of totals, standardised rates, and ages that are not in years"
    long = without_rows(long, "age", lambda label: start_of(label) is None, why, notes)
    if long.empty:
        raise InputError("This GBD file has no age groups. Download the five-year ones.")
    measures = set(map(fold, long["measure"].unique())) if "measure" in long else {"population"}
    is_population = measures == {"population"} and "cause" not in long
    if not is_population:
        notes.append(
            "The GBD's counts are modelled estimates, not observed ones. They are fitted as if "
            "counted, so the intervals leave out the study's own uncertainty."
        )
    known = {"age": "age", "year": "period", NUMBER: "exposure" if is_population else "events"}
    known = {column: role for column, role in (known | {RATE: "rate"}).items() if column in long}
    return Sheet(long, "GBD", known, tuple(parts), 100_000, is_estimated=True)


def _are_identifiers(columns: dict[str, pd.Series]) -> bool:
    return "sex" in columns and "location" in columns and columns["location"].dtype.kind in "iu"


def _are_pairs(frame: pd.DataFrame) -> bool:
    """Whether the columns are counts and populations by turns."""
    if frame.shape[1] % 2 or frame.shape[1] < 4 or not all(holds_numbers(frame[c]) for c in frame):
        return False
    sums = frame.sum(numeric_only=True).to_numpy()
    return bool(_stated(frame)) or (len(sums) == frame.shape[1] and all(sums[::2] < sums[1::2] / 2))


def _stated(frame: pd.DataFrame) -> dict[str, float]:
    found = NCI_TITLE.findall(fold("\n".join(frame.attrs.get("titles", ()))))
    return {name: float(number) for name, number in found}


def _web_tool(frame: pd.DataFrame, interview: Interview) -> Sheet:
    """A row for each age, a pair of columns for each period, and the labels in the titles."""
    stated, periods = _stated(frame), frame.shape[1] // 2
    why = "The file has pairs of counts and populations, but no labels."
    step = stated.get("interval")
    first_age, age_step = numbered_classes(interview, "age", why, stated.get("start age"), step)
    first, step = numbered_classes(interview, "period", why, stated.get("start year"), step)
    interview.require()
    ages = Classes.of_width(first_age + age_step * np.arange(len(frame)), age_step).labels
    years = Classes.of_width(first + step * np.arange(periods), step).labels
    pieces = [
        frame.iloc[:, 2 * j : 2 * j + 2]
        .set_axis(["events", "population"], axis=1)
        .assign(age=ages, period=label)
        for j, label in enumerate(years)
    ]
    known = {"age": "age", "period": "period", "events": "events", "population": "exposure"}
    return Sheet(pd.concat(pieces), "", known, ("events", "population"))
