"""Words that put occasions in order of time."""

import re
from collections.abc import Sequence
from typing import Any

from cohortnb.common.frames.class_labels import natural_key
from cohortnb.common.frames.column_roles import words_of

OCCASIONS = (
    "base ?line|bl|pre(?:test|treatment)?|before|initial",
    "mid|during",
    "post(?:test|treatment)?|after",
    "follow ?-?up|fup?",
)
LIFE_STAGES = ("eggs?|卵数?", "larvae?|nymphs?|instar|幼虫数?", "pupae?|蛹数?", "adults?|成虫数?")


def named_order(labels: Sequence[Any]) -> list[int] | None:
    """Positions in order of time, for words such as "pre" and "post", or "egg" and "larva"."""
    for scale in (OCCASIONS, LIFE_STAGES):
        ranks = [rank_in(scale, label) for label in labels]
        if None not in ranks:
            keys = [
                (rank, natural_key(label)[1::2]) for rank, label in zip(ranks, labels, strict=True)
            ]
            if len(set(keys)) == len(keys):
                return sorted(range(len(keys)), key=keys.__getitem__)
    return None


def rank_in(scale: Sequence[str], label: Any) -> int | None:
    """The first step of a scale whose word is in the label."""
    words = re.sub(r"(?<=[a-z])(?=\d)", " ", words_of(label))
    found = (n for n, step in enumerate(scale) if re.search(rf"\b(?:{step})\b", words))
    return next(found, None)
