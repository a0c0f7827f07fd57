"""A future population, matched to the cells that are projected."""

import re
from typing import Any

import numpy as np
import pandas as pd

from cohortnb.apc.cells.classes import Array
from cohortnb.apc.cells.grid import LexisGrid, Observations
from cohortnb.apc.inputs.build.long_tables import Located, locate_values
from cohortnb.apc.inputs.build.wide_tables import locate_wide
from cohortnb.apc.standardisation.standard_populations import true_bounds
from cohortnb.common.frames.class_labels import fold
from cohortnb.common.input_warnings import WarningNote
from cohortnb.common.wording import counted, listing
from cohortnb.errors import InputError, Question

_SIZES = ("exposure", "trials", "person_years", "population")
_NO_ONE = 1000  # an age that no one reaches
_RARE = 100  # an age from which a population may well be 0
_JUMP = 1.8  # times the latest exposure: more than a population changes, less than a slip of units


def future_sizes(frame: Any, data: Observations, cells: LexisGrid, notes: list[str]) -> Array:
    """The exposure or trials of each future cell. Finer classes are added up."""
    if data.family.has_dispersion:
        raise InputError("population= is for counting cases, and this table holds means.")
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            "population= must be a DataFrame with the columns age, period and exposure, not a "
            f"{type(frame).__name__}. To read a file, use cohortnb.read_table."
        )
    said: list[str] = []
    try:
        rows, values = _located(frame, data, said)
    except InputError as error:
        # The advice for a table's repeated rows names an argument that project does not have.
        cause = re.sub(r"give group=(.*)\.$", r"project a table that has the group \1.", str(error))
        raise InputError(f"The population cannot be read. {cause}") from None
    notes.extend(f"Population: {note}" for note in said if not note.startswith("The open age"))
    cell, share = _places(rows, cells)
    if (wrong := (cell >= 0) & ((values < 0) | np.isinf(values))).any():
        raise InputError(f"The population is negative or infinite in {rows.named(wrong)}.")
    used = (cell >= 0) & ~np.isnan(values)
    filled = np.bincount(cell[used], share[used], len(cells))
    if (short := np.abs(filled - 1) > 1e-6).any():
        raise InputError(
            f"The population lacks all or part of {cells.named(short)}. It must hold every age of "
            f"the table in the periods {listing(cells.periods.labels)}, with a row for each class "
            f"or for each of its years.{_open_end(rows, cells)}"
        )
    if (empty := used & (values == 0) & (rows.age_bounds[0] < _RARE)).any():
        notes.append(
            WarningNote(f"The population is 0 in {rows.named(empty)}, which adds no cases.")
        )
    if (cell < 0).any():
        left = counted((cell < 0).sum(), "row")
        notes.append(f"Left out {left} of the population, for cells that are not projected.")
    if used.sum() > len(cells):
        notes.append("The population's finer classes were added up into the table's.")
    return np.bincount(cell[used], values[used], len(cells))


def _located(frame: pd.DataFrame, data: Observations, notes: list[str]) -> Located:
    headings = [*frame.index.names, *frame.columns]
    found = {fold(name).replace(" ", "_").replace("-", "_"): name for name in headings}

    def column(*names: str) -> Any:
        return next((found[name] for name in names if name in found), names[0])

    sizes = [name for name in _SIZES if name in found]
    is_long = {"period", "year"} & set(found) and "age" in found
    if not (sizes or data.grid.groups or is_long):
        return locate_wide(frame, "population", notes)
    names = {"age": column("age"), "period": column("period", "year"), "exposure": column(*_SIZES)}
    if data.grid.groups:
        names["group"] = column(fold(data.group_name).replace(" ", "_"), "group")
    if len(sizes) > 1:
        notes.append(f"Of {listing(map(repr, sizes))}, the column {sizes[0]!r} was used.")
    return locate_values(frame, names, "exposure", notes)


def _places(rows: LexisGrid, cells: LexisGrid) -> tuple[Array, Array]:
    """The cell that each row lies in, or -1, and the share of that cell which it fills."""
    cell, share = np.full(len(rows), -1), np.zeros(len(rows))
    theirs, ours = _boxes(rows), _boxes(cells)
    group = _own_groups(rows.groups, cells.groups)[rows.group]
    for own in cells.by_slot():
        start, end = ours[:, 1, own[0]]
        same = group == (cells.groups or [""])[cells.group[own[0]]]
        near = np.flatnonzero(same & (theirs[0, 1] < end) & (theirs[1, 1] > start))
        (low, high), (lower, upper) = theirs[:, :, near, None], ours[:, :, None, own]
        touches = ((low < upper) & (high > lower)).all(axis=0)
        if (across := touches & ~((low >= lower) & (high <= upper)).all(axis=0)).any():
            row, at = np.argwhere(across)[0]
            raise InputError(
                f"The population's {rows.named(np.arange(len(rows)) == near[row])} cuts across "
                f"the table's {cells.named(np.arange(len(cells)) == own[at])}. Give it in the "
                "table's classes, or in finer ones."
            )
        row, at = np.nonzero(touches)
        cell[near[row]] = own[at]
        share[near[row]] = ((high - low)[:, row, 0] / (upper - lower)[:, 0, at]).prod(axis=0)
    return cell, share


def _own_groups(theirs: tuple[str, ...], ours: tuple[str, ...]) -> Array:
    """The population's groups as the table spells them, where only the case differs."""
    spelt = {fold(group): group for group in ours if group not in theirs}
    groups = [group if group in ours else spelt.pop(fold(group), group) for group in theirs]
    if lacking := [group for group in ours if group not in groups]:
        raise InputError(
            f"The population has no group {listing(map(repr, lacking))}. Its groups are "
            f"{listing(map(repr, theirs))}: give them the table's labels."
        )
    return np.array(groups or [""])


def _open_end(rows: LexisGrid, cells: LexisGrid) -> str:
    """Advice for a population whose ages stop, where the table's go on."""
    if not _boxes(rows)[1, 0].max() < _NO_ONE == _boxes(cells)[1, 0].max():
        return ""
    return f' If its last age holds everyone older too, label it "{rows.spans.lower[-1]:g}+".'


def _boxes(grid: LexisGrid) -> Array:
    """Where each cell starts and ends, in age and in time. An open class ends past any life."""
    ages = true_bounds(*grid.age_bounds, grid.labels().get_level_values("age"))
    years = grid.periods.lower[grid.period], grid.periods.upper[grid.period]
    return np.stack([np.minimum(ages, _NO_ONE), np.round(years, 9)], axis=1)


def check_units(data: Observations, cells: LexisGrid, sizes: Array) -> None:
    """A population in thousands, or for one year of five, jumps from the latest exposure."""
    latest = data.grid.period == len(data.grid.periods) - 1
    if data.family.quantity != "rate":
        return
    longer = cells.periods.widths[0] / data.grid.periods.widths[-1]
    ratio = sizes[cells.period == 0].mean() / data.cell_sizes[latest].mean() / longer
    if not 1 / _JUMP < ratio < _JUMP:
        raise Question(
            f"The population in {cells.periods.labels[0]} is {ratio:.3g} times the table's latest "
            "exposure, year for year. Are both in the same units? Give person-years over the whole "
            "period, and not thousands, nor the people of a single year. If it really is a "
            "population of another size, give other_population=True.",
            choices={"other_population": (True,)},
        )
