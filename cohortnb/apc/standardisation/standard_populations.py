"""Standard populations, and the weights that one gives to a table's age classes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from cohortnb import datasets
from cohortnb.apc.cells.classes import Array, span_label
from cohortnb.common import arguments
from cohortnb.common.frames.class_labels import fold, parse_classes, read_labels
from cohortnb.common.wording import listing
from cohortnb.errors import InputError

StandardLike: TypeAlias = str | pd.Series | pd.DataFrame | Mapping[Any, float]
GREAT_AGE = 100  # classes that go past it are taken to hold everyone older too


@dataclass(frozen=True, eq=False)
class Standard:
    """Classes [lower, upper) with no gaps, and weights that sum to 1. An open class ends at ∞."""

    lower: Array
    upper: Array
    labels: Array
    weights: Array


class Strata(NamedTuple):
    """The stratum that each age class is added into, and the strata's weights, which sum to 1."""

    pooling: Array
    weights: Array
    notes: tuple[str, ...]


def read_standard(standard: StandardLike | Standard) -> Standard:
    """A bundled standard by its name, or the user's own weights by age."""
    if isinstance(standard, Standard):
        return standard
    if isinstance(standard, str):
        return _bundled()[arguments.choice(standard, "standard", _bundled())]
    if isinstance(standard, pd.DataFrame):
        standard = _weights_in(standard)
    if not isinstance(standard, pd.Series | Mapping) or not len(standard):
        raise InputError(
            f"The standard must be a name ({listing(map(repr, _bundled()), 9, 'or')}), or weights "
            "by age: a Series, a dict, or a DataFrame with the columns age and weight."
        )
    ages, given = zip(*standard.items(), strict=True)
    weights = _checked_weights(ages, given)
    try:
        classes = parse_classes(ages, "age")
    except InputError as error:
        raise InputError(f"The standard's ages cannot be read. {error}") from None
    order = sorted(range(len(classes)), key=classes.__getitem__)
    lower, upper, labels = map(
        np.array, zip(*((c.lower, c.upper, c.label) for c in sorted(classes)), strict=True)
    )
    if (twice := np.diff(lower) == 0).any():
        raise InputError(
            f"The standard has more than one weight for age {listing(labels[1:][twice])}. Give "
            "one standard, with one weight for each class."
        )
    if (gaps := lower[1:] > upper[:-1] + 1e-9).any():
        raise InputError(
            f"The standard has a gap after age {listing(labels[:-1][gaps])}. Give those ages a "
            "weight, which may be 0."
        )
    return Standard(*true_bounds(lower, upper, labels), labels, weights[order] / weights.sum())


@cache
def _bundled() -> dict[str, Standard]:
    frames = datasets.load("standard_populations").groupby("standard", sort=False)
    return {str(name): read_standard(frame) for name, frame in frames}


def _weights_in(frame: pd.DataFrame) -> pd.Series:
    names = [fold(name) for name in frame.columns]
    if names.count("age") == 1:
        at = names.index("age")
        frame = frame.set_index(frame.columns[at])
        del names[at]
    elif frame.index.equals(pd.RangeIndex(len(frame))) and frame.index.name is None:
        names = []
    if len(names) != 1 and names.count("weight") != 1:
        raise InputError("A standard in a DataFrame needs the columns age and weight. Rename them.")
    return frame.iloc[:, names.index("weight") if len(names) > 1 else 0]


def _checked_weights(ages: Sequence[Any], given: Sequence[Any]) -> Array:
    pairs = zip(ages, given, strict=True)
    if bad := [f"{w!r:.20} at age {a}" for a, w in pairs if not arguments.is_number(w) or w < 0]:
        raise InputError(f"A standard's weights must be numbers, 0 or above, not {listing(bad)}.")
    if not any(given):
        raise InputError("The standard's weights are all 0. Give some ages a weight above that.")
    return np.array(given, dtype=float) / max(given)


def true_bounds(lower: Array, upper: Array, labels: Any) -> tuple[Array, Array]:
    """The ages that classes hold: "85+" has no end and "<15" starts at 0, whatever their widths."""
    which, distinct = pd.factorize(np.asarray(labels, dtype=object))
    written = np.array([(c.lower, c.upper) for c in read_labels(list(distinct), "age")])[which]
    return (
        np.where(written[:, 0] == -np.inf, 0.0, np.round(lower, 9)),
        np.where(written[:, 1] == np.inf, np.inf, np.round(upper, 9)),
    )


def reaching_the_end(standard: Standard, upper: Array) -> Array:
    """The same ends, but with the last one open if it is past a great age, in an open class."""
    last = upper.max()
    is_open = standard.upper[-1] == np.inf and last > max(GREAT_AGE, standard.lower[-1])
    return np.where(is_open & (upper == last), np.inf, upper)


def standard_weights(
    standard: StandardLike | Standard, lower: Array, upper: Array, labels: Sequence[str]
) -> Strata:
    """Match the age classes of one period, in any order, to a standard.

    A stratum is one class that is a union of the standard's, or several that together fill one of
    the standard's. Anything else cuts across the standard, and is refused.
    """
    standard, names = read_standard(standard), np.asarray(labels, dtype=object)
    lower, written = true_bounds(lower, upper, names)
    upper = reaching_the_end(standard, written)
    if (outside := (lower < standard.lower[0]) | (upper > standard.upper[-1])).any():
        raise InputError(
            f"The standard runs from age {standard.labels[0]} to {standard.labels[-1]}, so it does "
            f"not cover the table's {listing(names[outside])}. Give those ages a weight, which may "
            'be 0, or leave them out of the table. An open class is written like "85+".'
        )
    first = np.searchsorted(standard.upper, lower, side="right")
    last = np.searchsorted(standard.lower, upper, side="left") - 1
    is_union = (lower == standard.lower[first]) & (upper == standard.upper[last])
    if (across := (first < last) & ~is_union).any():
        cut = standard.labels[np.where(lower > standard.lower[first], first, last)[across]]
        raise InputError(
            f"The table's age class {listing(names[across])} cuts across the standard's "
            f"{listing(dict.fromkeys(cut))}. Use classes that start and end where the standard's "
            "do, or give your own standard, in the table's classes."
        )
    starts, one, pooling = np.unique(first, return_index=True, return_inverse=True)
    for stratum, at in enumerate(starts):
        if not is_union[(own := pooling == stratum)].all():
            _check_filled(standard, at, lower[own], upper[own])
    spans = zip(starts, last[one], strict=True)
    weights = np.array([standard.weights[a : b + 1].sum() for a, b in spans])
    if not (share := weights.sum()) > 0:
        raise InputError("The standard gives no weight to any of the table's ages.")
    notes = []
    if share < 1 - 1e-12:
        notes.append(
            f"The standard is truncated to the table's ages ({_ages(lower, upper)}), which hold "
            f"{100 * share:.5g}% of its weight. Compare only with figures for the same ages."
        )
    if len(starts) < len(lower):
        notes.append("Age classes finer than the standard's were added up into its classes.")
    if (upper != written).any():
        notes.append(f"Classes that go past age {GREAT_AGE} were taken to leave out no one older.")
    return Strata(pooling, weights / share, tuple(notes))


def _check_filled(standard: Standard, at: int, lower: Array, upper: Array) -> None:
    starts, ends = np.append(np.sort(lower), standard.upper[at]), np.sort(upper)
    if np.array_equal(starts, np.append(standard.lower[at], ends)):
        return
    mend = "Leave those ages out of the table, or give your own standard, in the table's classes."
    if ends[-1] < standard.upper[at] == np.inf:
        mend += f' If the last class holds everyone older too, label it "{lower.max():g}+".'
    raise InputError(
        f"The table cuts across the standard's age class {standard.labels[at]}: it has only "
        f"{_ages(lower, upper)}. {mend}"
    )


def _ages(lower: Array, upper: Array) -> str:
    """The runs of ages that classes cover, in words."""
    runs = zip(np.setdiff1d(lower, upper), np.setdiff1d(upper, lower), strict=False)
    return listing(f"{a:g}+" if b == np.inf else span_label(a, b - a) for a, b in runs)
