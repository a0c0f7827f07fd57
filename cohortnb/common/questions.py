"""What a reading of a file settles, and what it has to ask.

Each thing to settle has a keyword. The user's answer wins, then the file's evidence; with neither,
it is a question. Python raises the questions, and an explorer shows all of them as a form.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import pandas as pd

from cohortnb.common.frames.columns import find_column
from cohortnb.common.wording import listing
from cohortnb.errors import InputError, Question

Form = Literal["one", "several", "order", "number", "text", "flag"]
YES_OR_NO = (("yes", True), ("no", False))
MAX_LISTED = 30  # choices in a message


@dataclass(frozen=True)
class Field:
    """One thing to settle. ``choices`` pairs each value with the words that a form shows for it.

    ``question`` is asked if nothing settles the field; without one, it may stay empty. ``how``
    tells a Python user how to answer, where listing the choices does not. ``suggestion`` is an
    order that a form offers on a button.
    """

    keyword: str
    label: str
    form: Form = "one"
    choices: tuple[tuple[str, Any], ...] = ()
    question: str = ""
    how: str = ""
    suggestion: Any = None
    value: Any = None

    @property
    def is_open(self) -> bool:
        """Whether it still waits for an answer."""
        return self.value is None and bool(self.question)

    @property
    def offered(self) -> tuple[Any, ...]:
        """The values that the keyword may take."""
        return tuple(value for _, value in self.choices)

    def answered(self, answers: Mapping[str, Any], value: Any) -> dict[str, Any]:
        """The keywords of the call that gives this field ``value``, and the others ``answers``."""
        return {**answers, self.keyword: value}

    def asked(self) -> str:
        """The question, and how to answer it in Python."""
        listed = listing(map(repr, self.offered), MAX_LISTED, "or" if self.form == "one" else "and")
        lead = {"one": "one of", "several": "a list from", "order": "a list, in order, from"}
        how = self.how or f"Give {self.keyword}=, {lead[self.form]} {listed}."
        return f"{self.question} {how}"


def as_choices(values: Iterable[Any]) -> tuple[tuple[str, Any], ...]:
    """Values that a form shows as they are written."""
    return tuple((" ".join(str(value).split()), value) for value in values)


class Interview:
    """One pass through a file, with the user's answers so far."""

    def __init__(self, answers: Mapping[str, Any]) -> None:
        self.answers = {name: value for name, value in answers.items() if value is not None}
        self.fields: list[Field] = []
        self.notes: list[str] = []
        self._used: set[str] = set()

    def given(self, keyword: str) -> Any:
        """The user's answer, or None."""
        self._used.add(keyword)
        return self.answers.get(keyword)

    def record(self, field: Field) -> Any:
        """Add a field whose value is known, or known to be lacking, and return the value."""
        # Two files may raise one question.
        self.fields = [
            x for x in self.fields if (x.keyword, x.label) != (field.keyword, field.label)
        ]
        self.fields.append(field)
        return field.value

    def settle(self, field: Field, evidence: Any = None) -> Any:
        """The user's answer, or else what the file shows, or else None."""
        answer = self.given(field.keyword)
        return self.record(replace(field, value=evidence if answer is None else answer))

    def column(self, field: Field, frame: pd.DataFrame, evidence: Any = None) -> Any:
        """As `settle`, for a column of ``frame``. The answer False stands for no column."""
        if not field.question and not any(choice is False for choice in field.offered):
            field = replace(field, choices=(("(none)", False), *field.choices))
        value = self.settle(field, evidence)
        if value is None or value is False:
            return None
        column = find_column(frame, value, field.keyword)
        self.fields[-1] = replace(field, value=column)
        return column

    def require(self) -> None:
        """Ask the questions that are open, if there are any."""
        if waiting := [field for field in self.fields if field.is_open]:
            choices = {field.keyword: field.offered for field in reversed(waiting)}
            raise Question("\n".join(field.asked() for field in waiting), choices=choices)

    @property
    def needless(self) -> list[str]:
        """The answers to questions that this file never raised."""
        return [keyword for keyword in self.answers if keyword not in self._used]

    def refuse_needless(self, reading: str) -> None:
        """No argument is ignored. ``reading`` says how the file was understood."""
        if self.needless:
            names = listing(f"{keyword}=" for keyword in self.needless)
            raise InputError(f"There is no use for {names} in this reading: {reading}.")
