"""Rows that belong together, such as one patient's under three drugs, and are resampled as one."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import isqrt

import numpy as np
import pandas as pd

from cohortnb.common.frames.class_labels import fold
from cohortnb.common.frames.columns import factorise
from cohortnb.common.input_warnings import WarningNote
from cohortnb.common.wording import counted, listing
from cohortnb.errors import InputError
from cohortnb.keystage.inputs.long_format import identify
from cohortnb.keystage.inputs.panel import Panel

MIN_CLUSTERS = 12  # for an interval
MIN_BLOCKS = 8


@dataclass(frozen=True, eq=False)
class Clusters:
    """``codes`` numbers each row's cluster, and ``description`` says what the clusters are.

    The sample has ``units`` of what ``noun`` names. A block holds several generations.
    """

    codes: np.ndarray
    description: str
    units: int
    noun: str = "cluster"
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, panel: Panel, columns: list) -> "Clusters":
        """A cluster for each distinct value of some of the panel's ``labels``."""
        labels, name = panel.labels[columns], listing(map(repr, columns))
        blank = np.any([_is_blank(column) for _, column in labels.items()], axis=0)
        if blank.any():
            raise InputError(
                f"The cluster, {name}, is missing in {panel.rows(blank)}. Fill it in, leave "
                "those out, or give cluster=False if all are independent."
            )
        codes, found = identify(labels, columns)
        if len(found) < 2:
            raise InputError(
                f"The cluster, {name}, is the same for everyone: it cannot be resampled."
            )
        description = f"{len(found):,} clusters, by {name}"
        return cls(codes, description, len(found), notes=tuple(_twins(labels)))

    @classmethod
    def blocks(cls, times: np.ndarray, order: str) -> "Clusters":
        """Runs of successive generations (Carlstein 1986). ``times`` numbers them from 0.

        A longer series has both more blocks and longer ones.
        """
        generations = int(times.max()) + 1
        count = max(1, min(generations // 2, max(MIN_BLOCKS, isqrt(generations))))
        description = (
            f"{counted(count, 'block')} of successive generations, in the order of {order}"
        )
        return cls(times * count // generations, description, generations, "generation")

    def __len__(self) -> int:
        return len(self._sizes)

    @cached_property
    def _sizes(self) -> np.ndarray:
        return np.bincount(self.codes)

    @cached_property
    def _members(self) -> np.ndarray:
        return np.argsort(self.codes, kind="stable")

    def resample(self, count: int, rng: np.random.Generator) -> list[np.ndarray]:
        """``count`` lists of rows, from clusters drawn with replacement. Their lengths can vary."""
        drawn = rng.integers(len(self), size=(count, len(self)))
        sizes = self._sizes[drawn].ravel()
        ends = sizes.cumsum()
        shift = self._sizes.cumsum()[drawn].ravel() - ends
        rows = self._members[np.arange(ends[-1]) + np.repeat(shift, sizes)]
        return np.split(rows, ends[len(self) - 1 : -1 : len(self)])


def _is_blank(column: pd.Series) -> np.ndarray:
    codes, labels = factorise(column)
    return np.array([*(not str(label).strip() for label in labels), True])[codes]


def _twins(labels: pd.DataFrame) -> Iterator[WarningNote]:
    """Labels that may be one, typed in two ways. They stay apart: "Aa" and "aa" can differ."""
    for name, column in labels.select_dtypes(exclude="number").items():
        first: dict[str, object] = {}
        for label in column.unique().tolist():
            if (twin := first.setdefault(fold(label), label)) is not label:
                yield WarningNote(f"In {name!r}, {twin!r} and {label!r} count as two clusters.")
                break
