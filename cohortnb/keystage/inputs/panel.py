"""Repeated measurements as the analysis needs them: a row an individual, a column a stage."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from cohortnb.common.formulas import Formula, columns_in
from cohortnb.common.frames.columns import find_column, notes_of, numeric_column
from cohortnb.common.frames.value_labels import as_codes
from cohortnb.common.wording import listing, plural
from cohortnb.errors import InputError
from cohortnb.keystage.decomposition import CHUNK
from cohortnb.keystage.inputs.summary_rows import mean_rows, total_rows

MAX_STAGES = 2_000

Stages = str | Sequence[Hashable]


@dataclass(frozen=True, eq=False)
class Panel:
    """``values`` is individuals by stages, NaN where missing.

    ``factors`` has the same rows, and so has ``labels``, with other columns that were asked for.
    """

    values: np.ndarray
    stages: pd.Index
    factors: pd.DataFrame
    labels: pd.DataFrame
    noun: str = "row"  # what messages call an entry of the index
    notes: tuple[str, ...] = ()

    def noting(self, *notes: str) -> "Panel":
        """The same data with more notes."""
        return replace(self, notes=(*self.notes, *notes))

    def keeping(self, rows: np.ndarray) -> "Panel":
        """Only the rows where ``rows`` is true."""
        return replace(
            self, values=self.values[rows], factors=self.factors[rows], labels=self.labels[rows]
        )

    def rows(self, mask: np.ndarray) -> str:
        """Name some rows for a message: "rows 3, 5 and 8"."""
        labels = self.factors.index[mask]
        return f"{plural(len(labels), self.noun)} {listing(labels)}"

    def refuse_cells(self, bad: np.ndarray, fault: str, mend: str) -> None:
        """Raise, naming the first stage that has a bad cell and its rows, if there is one."""
        if bad.any():
            stage = int(bad.any(axis=0).argmax())
            others = int(bad.sum() - bad[:, stage].sum())
            elsewhere = f" (and in {others:,} more at other stages)" if others else ""
            raise InputError(
                f"Stage {self.stages.tolist()[stage]!r} {fault} in {self.rows(bad[:, stage])}"
                f"{elsewhere}. {mend}"
            )

    def frame(self) -> pd.DataFrame:
        """The values with their labels."""
        return pd.DataFrame(self.values, self.factors.index, self.stages, copy=False)


def from_wide(
    frame: pd.DataFrame, stages: Stages, factors: Formula, also: Sequence[Hashable] = ()
) -> Panel:
    """Take the stages and the factors' columns, and ``also`` some labels, out of wide data."""
    require_frame(frame)
    names = names_in(stages, frame.columns, "stages")
    columns = [find_column(frame, name, "stages") for name in names]
    require_stages(columns)
    frame, coded = as_codes(frame, columns)
    notes = (*notes_of(frame), *coded)
    for kind, find in (("a total", total_rows), ("a mean or a spread", mean_rows)):
        if rows := find(frame):
            notes += (f"Left out as {kind}: row {listing(frame.index[rows])}.",)
            frame = frame.iloc[np.delete(np.arange(len(frame)), rows)]
    values = np.empty((len(frame), len(columns)), order="F")
    numbers = [numeric_column(frame, column) for column in columns]
    for start in range(0, len(frame), CHUNK):  # a frame may keep each row together in memory
        chunk = slice(start, start + CHUNK)
        np.stack([column[chunk] for column in numbers], out=values[chunk].T)
    labels = pd.Index(columns, name="stage", tupleize_cols=False)
    noun = frame.attrs.get("individual", "row")
    return Panel(values, labels, frame[columns_in(frame, factors)], frame[list(also)], noun, notes)


def names_in(names: Any, known: Iterable[Hashable], argument: str) -> list[Any]:
    """A list of names as it is; text is one known name, or names between commas."""
    if isinstance(names, str):
        return [names] if names in known else [name.strip() for name in names.split(",")]
    if not isinstance(names, Iterable) or isinstance(names, set | frozenset | pd.DataFrame):
        raise InputError(
            f"{argument} must be a list of names in order, not {type(names).__name__}."
        )
    return list(names)


def require_frame(frame: Any) -> None:
    """Refuse anything but a DataFrame with rows."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"The data must be a pandas DataFrame, not a {type(frame).__name__}. "
            "To read a file, use cohortnb.read_table."
        )
    if frame.empty:
        raise InputError("The data have no rows or no columns.")


def require_stages(stages: Sequence[Any]) -> None:
    """Refuse too few stages, too many, or one named twice."""
    if len(stages) < 2:
        raise InputError(f"At least two stages are needed, but there are {len(stages)}.")
    if len(stages) > MAX_STAGES:
        raise InputError(
            f"There are {len(stages):,} stages, and the limit is {MAX_STAGES:,}. "
            "Group the times into fewer stages."
        )
    if repeated := [stage for i, stage in enumerate(stages) if stage in stages[:i]]:
        raise InputError(f"Stage {repeated[0]!r} is listed twice. Name each stage once.")
