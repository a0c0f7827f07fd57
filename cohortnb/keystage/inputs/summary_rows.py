"""Rows of a spreadsheet that sum up the individuals, and must not count as more of them."""

import re
from typing import Any

import numpy as np
import pandas as pd

from cohortnb.common.frames.class_labels import fold
from cohortnb.common.frames.totals import is_total

MEAN = re.compile(r"(?:group )?(?:means?|average|avg|mittelwert|moyenne)\.?|平均値?")
SPREAD = re.compile(r"s\.?[de]\.?(?:m\.?)?|std?\.? ?dev\.?|std|n|median|min|max|標準(?:偏|誤)差")
LAST_ROWS = 8


def _labels(frame: pd.DataFrame) -> list[Any]:
    return [frame.index, *(c.array for _, c in frame.items() if c.dtype.kind == "O")]


def total_rows(frame: pd.DataFrame) -> list[int]:
    """The first or last row, if it is labelled as a total and no other row has that label.

    A label that recurs is a level: an operation can be "total" or "partial".
    """
    return [
        end
        for end in sorted({0, len(frame) - 1})
        if any(is_total(c[end]) and c.isin([c[end]]).sum() == 1 for c in _labels(frame))
    ]


def mean_rows(frame: pd.DataFrame) -> list[int]:
    """Rows such as "Mean" and then "SD" among the individuals' names, if the table ends with one.

    Among a few recurring labels "average" is a level, and without a mean "SD" may be a state.
    """
    for column in _labels(frame):
        if not any(MEAN.fullmatch(fold(label)) for label in column[-LAST_ROWS:]):
            continue
        names = pd.Series(map(fold, column))
        means, spreads = names.str.fullmatch(MEAN), names.str.fullmatch(SPREAD)
        follows_a_mean = means.astype(float).mask(spreads).ffill() == 1
        found = (means | (spreads & follows_a_mean)).to_numpy()
        others = names[~found].value_counts()
        are_names = len(others) > 2 * means.sum() and others.max() <= means.sum()
        is_plain = means.sum() == 1 and (found.sum() > 1 or names[means].iloc[0] != "average")
        if found[-1] and (are_names or is_plain):
            return np.flatnonzero(found).tolist()
    return []
