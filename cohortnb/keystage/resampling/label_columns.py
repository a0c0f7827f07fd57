"""The columns that may name subjects, clinics or generations, by their headings and values."""

import re
from collections.abc import Hashable, Sequence

import pandas as pd

from cohortnb.common import arguments
from cohortnb.common.frames.column_roles import fit_to_role, words_of
from cohortnb.common.frames.columns import determines, find_column
from cohortnb.keystage.inputs.options import Cluster
from cohortnb.keystage.inputs.panel import require_frame
from cohortnb.keystage.resampling.clusters import MIN_CLUSTERS

NUMBER = re.compile(r"\s*(?:(?<![a-z])(?:id|no|nr|num|number|code|name)|番号|名)$")
KIN = re.compile(r"cluster|litter|family|household|volunteer|proband|(?:patient|subject|person)id")
CLINIC = re.compile(r"clinic|cent(?:re|er)|hospital|施設|病院")
GENERATION = re.compile(r"gen|generation|世代")


def stem(name: Hashable) -> str:
    """A heading without its last word, if that only says that it is a label: "patient ID"."""
    return NUMBER.sub("", words_of(name)) or words_of(name)


def names_subjects(name: Hashable) -> bool:
    """Whether a heading is such as "patient" or "Animal No", and not "patient age"."""
    is_numbered = any(map(str.isdigit, stem(name)))
    return not is_numbered and (
        fit_to_role(stem(name), "subject") > 2 or bool(KIN.fullmatch(stem(name)))
    )


def names_generations(name: Hashable) -> bool:
    """Whether a heading is such as "generation" or "year"."""
    is_numbered = any(map(str.isdigit, stem(name)))
    return not is_numbered and (
        fit_to_role(name, "period") > 2 or bool(GENERATION.fullmatch(stem(name)))
    )


def _is_label(name: Hashable) -> bool:
    return names_subjects(name) or names_generations(name) or bool(CLINIC.fullmatch(stem(name)))


def with_index_labels(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with a column for each level of its index that names subjects or generations."""
    require_frame(frame)
    levels = {
        name: frame.index.get_level_values(i)
        for i, name in enumerate(frame.index.names)
        if isinstance(name, str) and name not in frame and _is_label(name)
    }
    return frame.assign(**levels) if levels else frame


def label_columns(
    frame: pd.DataFrame, cluster: Cluster, subject: Sequence[Hashable] = (), *, search: bool = True
) -> list[Hashable]:
    """The cluster's columns; or without one, those among which to ``search`` for it.

    In long data, they must be steady within a ``subject``.
    """
    require_frame(frame)
    if cluster is False or (cluster is None and not search):
        return []
    if cluster is not None:
        named = [find_column(frame, name, "cluster") for name in arguments.several(cluster)]
        return list(dict.fromkeys(named))
    found = [
        c
        for c in frame.columns.drop_duplicates(keep=False)
        if _is_label(c) or may_be_labels(frame[c])
    ]
    return [c for c in found if not subject or determines(frame, list(subject), c)]


def may_be_labels(column: pd.Series) -> bool:
    """Whether a column has many values that recur, and they are text or whole numbers."""
    kind = pd.api.types.infer_dtype(column)
    is_text = kind in ("string", "categorical")
    is_whole = kind == "integer" or (kind == "floating" and not (column % 1).any())
    if column.hasnans or not (is_text or is_whole):
        return False
    # A measurement has a few ties by chance.
    return MIN_CLUSTERS <= column.nunique() < len(column) * (1 if is_text else 2 / 3)
