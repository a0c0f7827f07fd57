"""Notes on input that is possible but implausible. Each is also given as a warning."""

import contextlib
import sys
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from cohortnb.common.wording import counted, listing
from cohortnb.errors import InputWarning

# What surveys write for "don't know", "refused" and "not asked".
HIGH_CODES = frozenset({7, 8, 9, 66, 77, 88, 96, 97, 98, 99, 777, 888, 997, 998, 999, 9998, 9999})
LOW_CODES = frozenset({*range(-9, 0), -77, -88, -97, -98, -99, -999, -9999})
_NOT_THE_USERS = (str(Path(__file__).parents[1]), contextlib.__file__)  # the second, by decorators


class WarningNote(str):
    """A note that names a likely mistake."""


def announce(notes: Iterable[str]) -> tuple[str, ...]:
    """Warn of each `WarningNote`, at the user's own line, and return the notes as plain text."""
    notes = list(dict.fromkeys(notes))
    for note in notes:
        if isinstance(note, WarningNote):
            frame, level = sys._getframe(), 1
            while frame.f_back and frame.f_code.co_filename.startswith(_NOT_THE_USERS):
                frame, level = frame.f_back, level + 1
            warnings.warn(str(note), InputWarning, stacklevel=level)
    return tuple(map(str, notes))


def codes_among(found: np.ndarray, counts: np.ndarray) -> list[float]:
    """Of distinct values in order, those that look like codes for no answer and stand apart."""
    low = int((found < 0).sum()) if LOW_CODES.issuperset(found[found < 0]) else 0
    high = len(found)
    for cut in range(len(found) - 1, low + 1, -1):
        if found[cut] not in HIGH_CODES or found[-1] == 7:  # 7 is a code only beside 8 or 9
            break
        gap, spread = found[cut] - found[cut - 1], found[cut - 1] - found[low]
        # A scale stops short at its last point, while a tail of counts thins out.
        abrupt = gap >= 2 and counts[cut - 1] >= 20
        far = gap > max(2, spread / 2) and counts[low:cut].sum() >= 2 * (cut - low)
        if (abrupt or far) and gap > np.diff(found[low:cut]).max():
            high = cut
    rest = found[low:high]
    if low and len(rest) > 1:
        apart = rest[0] - found[low - 1] > max(1, np.diff(rest).max())
        lone = (
            low == 1 and (rest % 1 == 0).all() and (len(rest) > 5 or 20 * counts[0] < counts.sum())
        )
        low = low if apart or lone else 0
    else:
        low = 0
    return [*found[:low].tolist(), *found[high:].tolist()]


def coded_values(values: np.ndarray, what: str, ends: Any = None) -> list[WarningNote]:
    """A doubt if ``values``, which are called ``what``, hold such codes. NaN is allowed.

    ``ends`` are the least and the greatest value, if they are known.
    """
    if ends is None:
        ends = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
    if ends[0] not in LOW_CODES and ends[1] not in HIGH_CODES:  # which spares most data a sort
        return []
    if not (codes := codes_among(*np.unique(values[~np.isnan(values)], return_counts=True))):
        return []
    times = counted(np.isin(values, codes).sum(), "time")
    return [
        WarningNote(
            f"{what} holds {listing(f'{code:g}' for code in codes)} ({times}), far from the other "
            "values. If that is a code for no answer, make it missing: read_table takes "
            "missing={column: codes}."
        )
    ]
