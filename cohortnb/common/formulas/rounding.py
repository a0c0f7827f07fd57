"""Terms that look aliased only because a column, such as a calendar year, lies far from zero."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from cohortnb.common.formulas.matrices import Formula, columns_in, design
from cohortnb.common.formulas.terms import quote
from cohortnb.common.input_warnings import WarningNote
from cohortnb.errors import InputError

FAR = 20  # standard deviations from zero
SAMPLE = 5000  # distinct rows


def lost_to_rounding(
    frame: pd.DataFrame, formula: Formula, aliased: Sequence[str]
) -> list[WarningNote]:
    """A doubt for each of the ``aliased`` terms that is not aliased once its columns are moved."""
    rows = frame[columns_in(frame, formula)].drop_duplicates().head(SAMPLE)
    numbers = rows.select_dtypes("number").astype(float)
    far = [name for name, x in numbers.items() if 0 < FAR * x.std() < abs(x.mean())]
    if not far:
        return []
    moved = rows.copy()
    moved[far] = numbers[far] - numbers[far].min() + numbers[far].std()  # logarithms still exist
    try:
        before, after = design(rows, formula), design(moved, formula)
    except InputError:
        return []
    matrix = after.matrix()
    matrix /= np.maximum(np.linalg.norm(matrix, axis=0), 1e-300)
    doubts = []
    for term, old in zip(after.terms, before.terms, strict=False):
        own = after.blocks[term.blocks[-1]]
        used = [name for name in far if name in columns_in(frame, term.label)]
        if old.label in aliased and used and any(v.levels is None for v in term.variables):
            ranks = [np.linalg.matrix_rank(matrix[:, :n], 1e-9) for n in (own.start, own.stop)]
            if ranks[1] - ranks[0] == len(own) > 0:
                centre = f"({quote(used[0])} - {numbers[used[0]].mean():.0f})"
                doubts.append(
                    WarningNote(
                        f"{term.label!r} is aliased only through rounding: {used[0]!r} is so far "
                        f"from zero that its powers are alike. Centre it, as in I({centre}^2)."
                    )
                )
    return doubts
