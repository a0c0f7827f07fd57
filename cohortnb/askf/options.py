"""Check the scores and k against the table."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from cohortnb.askf.inputs.categories import key, quoted
from cohortnb.askf.tables import SquareTable
from cohortnb.common import arguments
from cohortnb.common.frames.class_labels import fold
from cohortnb.errors import InputError

Scores: TypeAlias = Sequence[float] | Mapping[Any, float] | pd.Series | np.ndarray | str | None
MIN_GAP = 1e-9  # as a share of the range of the scores


def checked_scores(scores: Any, table: SquareTable) -> np.ndarray:
    """Scores as an array: from a sequence, from text, or from a mapping of the categories."""
    if scores is None:
        return np.arange(1.0, table.r + 1)
    if isinstance(scores, str):
        scores = re.findall(r"[^\s,;、\[\]()]+", fold(scores).replace("−", "-"))
    elif isinstance(scores, Mapping) or _is_labelled(scores, table):
        given = {key(label): score for label, score in scores.items()}
        if missing := [label for label in table.categories if key(label) not in given]:
            raise InputError(f"scores has no score for {quoted(missing)}.")
        scores = [given[key(label)] for label in table.categories]
    try:
        u = np.array(scores, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"scores must be numbers, such as 1, 2, 4, not {scores!r:.60}.") from None
    if u.shape != (table.r,):
        raise InputError(
            f"The table has {table.r} categories, so it needs {table.r} scores in a flat list; "
            f"there are {u.size}."
        )
    if not (abs(u) < 1e100).all():
        raise InputError("scores must be finite numbers below 1e100, with none missing.")
    gaps = np.diff(u)
    if gaps.min() <= max(MIN_GAP * np.ptp(u), 1e-100):
        n = int(gaps.argmin())
        cause = "must increase" if gaps[n] <= 0 else "are too close to tell apart"
        raise InputError(
            f"The scores {cause}: {quoted(table.categories[n : n + 2])} have {u[n]:.12g} and "
            f"{u[n + 1]:.12g}. To change the order of the categories, use order=."
        )
    return u


def _is_labelled(scores: Any, table: SquareTable) -> bool:
    return isinstance(scores, pd.Series) and (
        scores.index.dtype.kind not in "iu"
        or set(map(key, scores.index)) == set(map(key, table.categories))
    )


def checked_k(k: Any, table: SquareTable) -> int:
    """k, which runs from 0 to r − 1."""
    return arguments.whole_number(k, "k", 0, table.r - 1, f" for a table of {table.r} categories")
