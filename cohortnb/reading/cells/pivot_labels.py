"""Labels that a pivot table writes only on the first row of each group."""

import numpy as np

from cohortnb.reading.cells.grid import as_text


def repeat_labels(names: list[str], cells: np.ndarray, notes: list[str]) -> None:
    """Give each row its group's label, where the column to the right proves the grouping.

    Only the leading columns can be such labels. Blanks anywhere else are missing values.
    """
    leading = []
    for column in cells.T:
        filled = np.array([bool(as_text(cell)) for cell in column])
        leading.append(np.flatnonzero(filled))
        if filled.all() or not filled[0]:
            break
    *outer, inner = leading
    if not outer or len(inner) < len(cells):
        return
    for j in reversed(range(len(outer))):
        starts = outer[j]
        if not _starts_again(cells[inner, j + 1], starts, inner):
            return
        cells[:, j] = np.repeat(cells[starts, j], np.diff(starts, append=len(cells)))
        notes.append(
            f"{names[j]!r} is written only on the first row of each group, and was given to the "
            "other rows; fill_labels=False overrides that."
        )
        inner = starts


def _starts_again(labels: np.ndarray, starts: np.ndarray, rows: np.ndarray) -> bool:
    """Whether the labels at ``rows`` run through one list from each start, at most cut short."""
    if len(starts) < 2 or not np.isin(starts, rows).all():
        return False
    runs = [list(run) for run in np.split(labels, np.searchsorted(rows, starts[1:]))]
    longest = max(runs, key=len)
    repeated = sum(len(run) > 1 for run in runs) > 1
    in_step = all(run == longest[: len(run)] for run in runs)
    return repeated and in_step and len(set(longest)) == len(longest)
