"""Find the rows that are one subject's, and ask where the data leave that open."""

from collections.abc import Hashable
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from cohortnb.common.frames.columns import determines, factorise
from cohortnb.common.wording import listing
from cohortnb.errors import Question
from cohortnb.keystage.inputs.panel import Panel
from cohortnb.keystage.resampling.clusters import MIN_CLUSTERS
from cohortnb.keystage.resampling.label_columns import CLINIC, may_be_labels, names_subjects, stem

UNLIKELY = 0.001


def open_labels(panel: Panel) -> list[Any]:
    """The labels that vary. A factor with a few levels is no cluster, since it is in the model."""
    return [
        name
        for name, column in panel.labels.items()
        if column.nunique() >= (MIN_CLUSTERS if name in panel.factors else 2)
        and name not in panel.stages
    ]


def find_cluster(panel: Panel) -> list[Any]:
    """The columns that name a subject with several rows; none if each row is another subject.

    Keeping rows together is safe, whether or not they are alike, so that needs no test.
    """
    labels, names = panel.labels.reset_index(drop=True), open_labels(panel)
    shared = [c for c in names if labels[c].nunique() < labels[c].count()]
    subjects = [c for c in shared if names_subjects(c)]
    widest = [c for c in subjects if all(determines(labels, [other], c) for other in subjects)]
    if subjects and not widest:
        ask(
            f"Rows share a value of {listing(map(repr, subjects))}. Which belong together?",
            subjects,
        )
    if widest:
        return _within_clinics(panel, widest[0])
    for name in shared:
        if name not in panel.factors and may_be_labels(labels[name]) and are_alike(panel, [name]):
            ask(f"Rows with the same {name!r} are alike. Do they belong together?", [name])
    return []


def _within_clinics(panel: Panel, subject: Hashable) -> list[Any]:
    """Each clinic may count its patients from 1, so that a number names several people."""
    labels = panel.labels.reset_index(drop=True)
    for clinic in labels:
        if CLINIC.fullmatch(stem(clinic)) and not determines(labels, [subject], clinic):
            both = [clinic, subject]
            recur = labels.duplicated(both).any()
            if are_alike(panel, both):
                ask(
                    f"Rows with the same {subject!r} are alike, though their {clinic!r} differs. "
                    "Are they one individual's?",
                    [subject, *[both] * bool(recur)],
                )
            return both if recur else []
    return [subject]


def are_alike(panel: Panel, columns: list[Any]) -> bool:
    """Whether an analysis of variance by the last column leaves no doubt, at either end stage.

    With two columns, it is of the means of the rows that agree in both. Rows of one age are alike
    too, but so are those of the next, so a smooth trend in a column of numbers does not count.
    """
    from scipy.special import fdtrc

    keys = [factorise(panel.labels[column])[0] for column in columns]
    for values in panel.values.T[[0, -1]]:
        if not names_subjects(columns[-1]):
            values = _without_trend(values, panel.labels[columns[-1]])
        y = pd.Series(values, pd.MultiIndex.from_arrays(keys)).dropna()
        y = y.groupby(level=[0, 1]).mean() if len(keys) > 1 else y
        groups = y.groupby(level=len(keys) - 1)
        df, means = (groups.ngroups - 1, len(y) - groups.ngroups), groups.transform("mean")
        between, within = ((means - y.mean()) ** 2).sum(), ((y - means) ** 2).sum()
        if min(df) < 1 or y.nunique() < 2:
            continue
        if within == 0 or fdtrc(*df, between * df[1] / (within * df[0])) < UNLIKELY:
            return True
    return False


def _without_trend(y: np.ndarray, column: pd.Series) -> np.ndarray:
    """What a polynomial in the column's ranks leaves of the ranks of ``y``."""
    if column.dtype.kind not in "iuf":
        return y
    y, seen = pd.Series(y).rank(pct=True).to_numpy(), ~np.isnan(y)
    powers = np.vander(column.rank(pct=True), 6)
    return np.round(y - powers @ np.linalg.lstsq(powers[seen], y[seen])[0], 9)


def ask(question: str, clusters: list[Any]) -> NoReturn:
    """Raise a `~cohortnb.Question` that ``cluster=`` answers."""
    answers = listing((f"cluster={cluster!r}" for cluster in clusters), 12, "or")
    how = f"Give {answers} to keep them together, or cluster=False if the rows are independent."
    raise Question(f"{question} {how}", choices={"cluster": (*clusters, False)})
