"""Rows that belong together, such as one patient's under three drugs, and are resampled as one."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from cohortnb.common import arguments
from cohortnb.common.frames.class_labels import fold
from cohortnb.common.frames.column_roles import fit_to_role
from cohortnb.common.frames.columns import determines, factorise, find_column
from cohortnb.common.input_warnings import WarningNote
from cohortnb.common.wording import listing
from cohortnb.errors import InputError
from cohortnb.keystage.inputs.long_format import identify
from cohortnb.keystage.inputs.options import Options
from cohortnb.keystage.inputs.panel import Panel, require_frame

UNLIKELY = 0.001


@dataclass(frozen=True, eq=False)
class Clusters:
    """``codes`` numbers each row's cluster, and ``name`` says which columns made them."""

    codes: np.ndarray
    name: str

    @classmethod
    def of(cls, panel: Panel) -> "Clusters":
        """A cluster for each distinct value of the panel's ``labels``."""
        name = listing(map(repr, panel.labels.columns))
        blank = np.any([_is_blank(column) for _, column in panel.labels.items()], axis=0)
        if blank.any():
            raise InputError(
                f"The cluster, {name}, is missing in {panel.rows(blank)}. Fill it in, or leave "
                "those out."
            )
        clusters = cls(identify(panel.labels, list(panel.labels.columns))[0], name)
        if len(clusters) < 2:
            raise InputError(
                f"The cluster, {name}, is the same for everyone: it cannot be resampled."
            )
        return clusters

    def __len__(self) -> int:
        return len(self._sizes)

    @cached_property
    def _sizes(self) -> np.ndarray:
        return np.bincount(self.codes)

    @cached_property
    def _members(self) -> np.ndarray:
        return np.argsort(self.codes, kind="stable")

    @property
    def effective(self) -> float:
        """The number of equal clusters that would be as informative, at the worst."""
        return float(len(self.codes) ** 2 / (self._sizes**2).sum())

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


def label_columns(
    frame: pd.DataFrame, options: Options, subject: list[Hashable] | None = None
) -> list[Hashable]:
    """The cluster's columns; or without one, those that are named like a subject.

    In long data, they must be steady within a ``subject``.
    """
    require_frame(frame)
    if options.cluster is not None:
        named = [find_column(frame, name, "cluster") for name in arguments.several(options.cluster)]
        return list(dict.fromkeys(named))
    if not options.bootstrap:
        return []
    named = [c for c in frame.columns.drop_duplicates(keep=False) if fit_to_role(c, "subject") > 1]
    return [c for c in named if not subject or c in subject or determines(frame, subject, c)]


def what_was_resampled(panel: Panel, clusters: Clusters | None) -> list[str]:
    """The clusters; or without any, a doubt if rows that share a label are too alike for chance.

    A number that recurs proves nothing, since each clinic may count its patients from 1.
    """
    if clusters is not None:
        return [
            f"The bootstrap resamples {len(clusters):,} clusters, by {clusters.name}.",
            *_twins(panel.labels),
        ]
    for name, column in panel.labels.items():
        codes = factorise(column)[0]
        for stage in (0, -1):
            if correlation := _likeness(codes, panel.values[:, stage]):
                return [
                    WarningNote(
                        f"The intervals take the {panel.noun}s as independent, but those with the "
                        f"same {name!r} correlate at {correlation:.2f} at stage "
                        f"{panel.stages.tolist()[stage]!r}. If they belong together, give "
                        f"cluster={name!r}."
                    )
                ]
    return []


def _likeness(codes: np.ndarray, y: np.ndarray) -> float | None:
    """The intraclass correlation, if a one-way analysis of variance leaves no doubt of it."""
    from scipy.special import fdtrc

    seen = (codes >= 0) & ~np.isnan(y)
    codes, y = pd.factorize(codes[seen])[0], y[seen]
    sizes = np.bincount(codes)
    if not 1 < len(sizes) < len(y) or np.ptp(y) == 0:
        return None
    means = np.bincount(codes, y) / sizes
    df = len(sizes) - 1, len(y) - len(sizes)
    between, within = (
        sizes @ (means - y.mean()) ** 2 / df[0],
        ((y - means[codes]) ** 2).sum() / df[1],
    )
    if within > 0 and fdtrc(*df, between / within) > UNLIKELY:
        return None
    size = (len(y) - sizes @ sizes / len(y)) / df[0]
    return float((between - within) / (between + (size - 1) * within))
