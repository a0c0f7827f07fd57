"""Bring a file of no known publisher to a row for each cell."""

import re
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import pandas as pd

from cohortnb.apc.inputs.build.column_blocks import (
    A_YEAR,
    UNHEADED,
    VALUE,
    axis_across,
    headed_blocks,
    stacked,
)
from cohortnb.apc.inputs.detect.sheets import Sheet, role_of_title, roles_named
from cohortnb.common.frames.class_labels import fold
from cohortnb.common.frames.column_roles import fit_to_role, is_rate, words_of
from cohortnb.common.frames.columns import complete_sums, holds_numbers, only
from cohortnb.common.frames.row_numbers import without_row_numbers
from cohortnb.common.frames.selection import level_key
from cohortnb.common.frames.totals import is_everyone, is_total, sex_of
from cohortnb.common.wording import counted, listing
from cohortnb.errors import InputError
from cohortnb.reading.cells.pivot_labels import repeat_labels

SEX = "sex"
EPI = {"d": "events", "y": "exposure"}  # beside A and P, as R's Epi package names them


def sheet_of(frame: pd.DataFrame, notes: list[str]) -> Sheet:
    """A file of no known publisher, with its classes and sexes down the rows."""
    titles = " ".join(frame.attrs.get("titles", ())[:3])
    name = PurePath(frame.attrs.get("file", "")).stem
    is_hmd = "last modified" in fold(titles) or list(frame)[:3] == ["Year", "Age", "Female"]
    said = ["".join(frame.attrs.get("sheets", ())[:1]), titles, name]
    title = " ".join(said[: next((n for n, x in enumerate(said, 1) if role_of_title(x)), None)])
    levels = [n for n in frame.index.names if n is not None and n not in frame.columns]
    if levels or frame.index.dtype.kind not in "iu":
        frame = frame.reset_index(levels or None)
    sheet = Sheet(without_row_numbers(frame), title, per=1 if is_hmd else None, is_estimated=is_hmd)
    for step in (
        _without_subtotals,
        _without_triangles,
        _epi,
        _classes_down,
        _from_birth,
        _sexes_down,
        _measures_across,
    ):
        sheet = step(sheet, notes)
    return sheet


def _without_subtotals(sheet: Sheet, notes: list[str]) -> Sheet:
    """CDC WONDER marks them in a column that is otherwise empty."""
    for _, column in sheet.frame.items():
        marks = column.dropna() if column.dtype.kind == "O" else []
        if 0 < len(marks) < len(column) and all(map(is_total, set(marks))):
            notes.append(f"Left out {counted(len(marks), 'row')} of totals.")
            return replace(sheet, frame=sheet.frame[column.isna()])
    return sheet


def _epi(sheet: Sheet, _: list[str]) -> Sheet:
    letters = {fold(c).rstrip("0123456789"): c for c in reversed(sheet.frame.columns)}
    roles = {"a": "age", "p": "period"} if letters.keys() >= {"a", "p"} else {}
    if "d" in letters and (roles or "y" in letters):
        roles |= EPI
    return replace(sheet, known={letters[x]: role for x, role in roles.items() if x in letters})


def _without_triangles(sheet: Sheet, notes: list[str]) -> Sheet:
    """The mortality and fertility databases split each cell between its two years of birth."""
    frame, keys = sheet.frame, ["Year", "Age"]
    if not sheet.is_estimated or list(frame)[:3] != [*keys, "Cohort"] or is_rate(sheet.title):
        return sheet
    groups = frame.drop(columns="Cohort").groupby(keys, sort=False, dropna=False)
    if groups.size().max() != 2 or any(x.kind not in "iuf" for x in frame.dtypes.iloc[3:]):
        return sheet
    notes.append("The two Lexis triangles of each cell were added up.")
    sums = complete_sums(groups)
    return replace(sheet, frame=sums.reset_index())


def _from_birth(sheet: Sheet, notes: list[str]) -> Sheet:
    """A year of birth and either of age and period give the other."""
    frame = sheet.frame
    named = {
        role: [c for c in frame if fit_to_role(c, role)] for role in ("birth", "age", "period")
    }
    birth, other = only(named["birth"]), only(named["age"] + named["period"])
    if (
        sheet.known
        or None in (birth, other)
        or any(frame[c].dtype.kind not in "iuf" for c in (birth, other))
    ):
        return sheet
    born, years = frame[birth], frame[other]
    if not A_YEAR < born.min() <= born.max() < 2300 or (years.min() > A_YEAR) != bool(
        named["period"]
    ):
        return sheet
    role, values, sign = (
        ("age", years - born, "−") if named["period"] else ("period", years + born, "+")
    )
    notes.append(f"The {role} was worked out as {other!r} {sign} {birth!r}.")
    return replace(sheet, frame=frame.assign(**{role: values}))


def _classes_down(sheet: Sheet, notes: list[str]) -> Sheet:
    frame = _with_numbered_ages(sheet.frame)
    if not (headed := headed_blocks(frame)):
        return sheet
    across = axis_across(frame, headed)
    beside = [c for i, c in enumerate(frame.columns) if i not in headed.values()]
    labels = [c for c in beside if not is_total(c) and not _is_amount(frame[c])]
    is_long = all(any(fit_to_role(c, axis) for c in labels) for axis in ("age", "period"))
    filled = frame.iloc[:, list(headed.values())].notna().any(axis=1).to_numpy()
    footer = int(filled[::-1].argmax())
    body = _with_labels_repeated(frame.iloc[:-footer], beside, notes) if footer else frame
    if is_long or (long := stacked(body)) is None:
        return sheet
    if footer:
        notes.append(f"Left out the last {counted(footer, 'row')}, with no numbers.")
    unused = [c for c in beside if is_total(c) or (len(beside) > 1 and _is_amount(frame[c]))]
    if unused:
        notes.append(f"Left out the columns that are no {across}: {listing(map(repr, unused))}.")
    long = long.drop(columns=unused, errors="ignore")
    blocks = tuple(dict.fromkeys(name for name, _ in headed))
    return replace(sheet, frame=long, known={across: across}, blocks=blocks)


def _with_labels_repeated(frame: pd.DataFrame, beside: list[Any], notes: list[str]) -> pd.DataFrame:
    """Rows of footnotes can hide from `read_table` that a label stands once for its group."""
    if len(beside) < 2 or frame[beside[0]].notna().all():
        return frame
    cells = frame[beside].astype(object).fillna("").to_numpy(copy=True)
    repeat_labels(list(map(str, beside)), cells, notes)
    frame = frame.copy()
    frame[beside] = pd.DataFrame(cells, frame.index, beside).replace("", None).infer_objects()
    return frame


def _with_numbered_ages(frame: pd.DataFrame) -> pd.DataFrame:
    """A matrix with no header and years down its side has an age in each further column."""
    years = frame.iloc[:, 0]
    unheaded = frame.shape[1] > 5 and all(UNHEADED.fullmatch(fold(c)) for c in frame.columns)
    if unheaded and years.dtype.kind == "i" and years.is_unique and years.between(1500, 2300).all():
        return frame.set_axis(["year", *range(1, frame.shape[1])], axis=1)
    return frame


def _is_amount(column: pd.Series) -> bool:
    """Whether a column beside the classes is a figure, such as a crude rate, and not a label."""
    if any(fit_to_role(column.name, axis) for axis in ("age", "period")):
        return bool(re.search(r"unk|不詳|adjusted|standard", fold(column.name)))
    fractional = column.dtype.kind == "f" and (column.dropna() % 1).any()
    return holds_numbers(column) and bool(fractional or roles_named(column.name))


def _sexes_down(sheet: Sheet, _: list[str]) -> Sheet:
    """Columns "Female", "Male" and "Total", or "Deaths Female" and so on, become rows."""
    frame, parts = sheet.frame, {}
    for column in sheet.blocks or frame.columns:
        words = re.findall(r"[^\W_]+", str(column))
        sexes = [word for word in words if sex_of(word) or is_everyone(word)]
        if len(sexes) == 1 and frame[column].dtype.kind in "iuf":
            parts[" ".join(w for w in words if w != sexes[0]) or VALUE, sexes[0]] = column
    split = {name for name, sex in parts if sex_of(sex) in ("male", "female")}
    parts = {part: column for part, column in parts.items() if part[0] in split}
    beside = frame.drop(columns=list(parts.values()))
    sexes = list(dict.fromkeys(sex for _, sex in parts))
    blocks = tuple(dict.fromkeys(name for name, _ in parts))
    shared = any(roles_named(c) and holds_numbers(beside[c]) for c in beside)  # one population
    if len(sexes) < 2 or shared or {SEX, *blocks} & set(beside.columns):
        return sheet
    pieces = [
        beside.assign(**{SEX: sex}, **{n: frame[c] for (n, s), c in parts.items() if s == sex})
        for sex in sexes
        if any(frame[c].notna().any() for (_, s), c in parts.items() if s == sex)
    ]
    return replace(sheet, frame=pd.concat(pieces), blocks=blocks) if pieces else sheet


def _measures_across(sheet: Sheet, _: list[str]) -> Sheet:
    """A column that says "Deaths" or "Population" of the one value becomes a column for each."""
    frame = sheet.frame
    values = sheet.blocks or [c for c in sheet.values if fold(c) in ("value", "obs_value", "val")]
    for name, column in frame.items() if len(values) == 1 else ():
        measures = column.unique() if column.dtype.kind == "O" else []
        roles = [next(iter(roles_named(m)), "") for m in measures[:9]]
        if "events" in roles and {"exposure", "rate"} & set(roles) and len(measures) < 9:
            others = [
                c for c in frame if c != name and c not in values and not _is_amount(frame[c])
            ]
            long = side_by_side(frame, others, values[0], {m: column == m for m in measures})
            return replace(sheet, frame=long, blocks=tuple(measures))
    return sheet


def side_by_side(frame: pd.DataFrame, keys: list[Any], value: Any, parts: Any) -> pd.DataFrame:
    """One row for each of ``keys``, and a column for each part: a name, and a mask of its rows."""
    joined = None
    for name, rows in parts.items():
        part = frame.loc[rows, [*keys, value]].rename(columns={value: name})
        if part.duplicated(keys).any():
            cell = part.loc[part.duplicated(keys), keys].iloc[0].astype(str)
            raise InputError(f"{name} is given twice for {', '.join(cell)}. Remove the repeats.")
        joined = part if joined is None else joined.merge(part, "outer", keys, sort=False)
    return joined


def named_alike(sheets: list[Sheet]) -> list[Sheet]:
    """The second file's columns of labels, under the names that the first has for them."""
    if len(sheets) < 2:
        return sheets
    first, second = (
        {
            _label_key(sheet.frame[c]): c
            for c in sheet.frame
            if c not in (*sheet.known, *sheet.values)
        }
        for sheet in sheets
    )
    names = {second[k]: first[k] for k in first.keys() & second if first[k] not in sheets[1].frame}
    return [sheets[0], replace(sheets[1], frame=sheets[1].frame.rename(columns=names))]


def _label_key(column: pd.Series) -> str:
    values = set(map(level_key, column.dropna().unique()[:9]))
    is_sex = values & {"male", "female"} and values <= {"male", "female", "both"}
    return SEX if is_sex else re.sub(r" name$", "", words_of(column.name))
