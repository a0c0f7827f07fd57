"""Whether anybody chose the order of the categories, and whether all of them are on the scale."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from cohortnb.askf.inputs.categories import are_numbers, key, quoted
from cohortnb.askf.inputs.labelled_counts import ends_in_totals
from cohortnb.common.frames.class_labels import DASHES, fold
from cohortnb.common.frames.value_labels import is_no_answer
from cohortnb.common.input_warnings import WarningNote, codes_among
from cohortnb.common.questions import Field, Interview, as_choices

ROMAN = ("0", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
BOUNDS = re.compile(r"\b(?:to|and|or|over|under|more|less|than|above|below)\b|以[上下]|未満")


def evident_order(labels: Sequence[Any]) -> list[Any] | None:
    """The order that the labels spell out: by numbers, Roman numerals or single letters."""
    ranks: list[Any] = list(map(key, labels)) if are_numbers(labels) else _ranks_in_text(labels)
    if len(set(ranks)) < len(labels):
        return None
    return [labels[i] for i in sorted(range(len(labels)), key=ranks.__getitem__)]


def _ranks_in_text(labels: Sequence[Any]) -> list[Any]:
    """What to sort the labels by; an empty list if they do not say."""
    texts = [DASHES.sub("-", fold(label)) for label in labels]
    words = [text.rpartition(" ") for text in texts]
    marks = [word[2] for word in words] if len({word[0] for word in words}) == 1 else [""]
    if set(marks) <= set(ROMAN):
        return [ROMAN.index(mark) for mark in marks]
    if sorted(marks) == [chr(ord("a") + n) for n in range(len(labels))]:
        return marks
    if not all(found := [re.search(r"\d+(?:\.\d+)?", text) for text in texts]):
        return []
    below = [bool(re.search(r"<|≤|under|less|below|未満|以下", text)) for text in texts]
    ranks = [(float(hit[0]), not low) for hit, low in zip(found, below, strict=True) if hit]
    units = {re.sub(r"[\W\d_]|s\b", "", BOUNDS.sub("", text)) for text in texts}
    numbered = np.ptp([rank[0] for rank in ranks]) == len(ranks) - 1  # "1 none", "2 mild"
    if len(units - {""}) > 1 and not (numbered and all(text[0].isdigit() for text in texts)):
        return []  # "2 weeks", "1 month"
    return ranks


def is_alphabetical(labels: Sequence[Any]) -> bool:
    """Whether a program may have sorted the labels as text. Of two, the order is only a sign."""
    texts = [str(label) for label in labels]
    return len(texts) > 2 and texts in (sorted(texts), sorted(texts, key=str.casefold))


def _counts_up(labels: Sequence[Any]) -> bool:
    """Whether the labels are 1, 2, 3 and so on. That is common, and leaves nothing to doubt."""
    return all(key(label) == n for n, label in enumerate(labels, 1))


def settled_order(labels: list[Any], chosen: bool, interview: Interview) -> list[Any]:
    """The user's order, or the labels' own if it was ``chosen`` or is evident; else a question."""
    evidence = labels if chosen else evident_order(labels) or (labels if len(labels) < 3 else None)
    question = f"What is the order of {quoted(labels, 12)}? The data do not say, and it matters."
    field = Field(
        "order", "Categories in order", "order", as_choices(labels), question, suggestion=labels
    )
    order = interview.settle(field, evidence)
    interview.require()
    return order


def off_the_scale(labels: Sequence[Any], counts: np.ndarray) -> list[Any]:
    """The categories that look like "don't know", like a code for it, or like totals."""
    if ends_in_totals(counts):
        return [labels[-1]]
    if _counts_up(labels):
        return []
    if not are_numbers(labels):
        return [label for label in labels if is_no_answer(label)]
    values = np.array([key(label) for label in labels], dtype=float)
    order = values.argsort()
    codes = codes_among(values[order], (counts.sum(axis=0) + counts.sum(axis=1))[order])
    return [label for label in labels if key(label) in codes]


def doubtful_categories(labels: Sequence[Any], counts: np.ndarray) -> list[WarningNote]:
    """A doubt if a category that has been chosen seems to be no grade."""
    places = [list(labels).index(label) for label in off_the_scale(labels, counts)]
    if not (odd := [labels[n] for n in places if counts[n].any() or counts[:, n].any()]):
        return []
    text = (
        f"{quoted(odd)} counts as a grade of the scale, but looks like no answer or a total. If it "
        f"is, give askf.read leave_out={odd!r}."
    )
    return [WarningNote(text)]
