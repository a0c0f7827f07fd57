"""What an exercise is, and how an answer is marked."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from cohortnb.common.wording import escape
from cohortnb.errors import InputError
from cohortnb.exercises.folded_solutions import HIDDEN_WHILE_FOLDED

WRONG_KIND = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError)


@dataclass(frozen=True, repr=False)
class Feedback:
    """The mark for one answer.

    Attributes
    ----------
    correct
        Whether the answer is right.
    message
        The verdict in words. For a wrong answer it names the mistake, if that is a known one, and
        gives a hint.
    """

    correct: bool
    message: str
    _board: str = ""  # a derivation, typeset with the mark of each step

    def __bool__(self) -> bool:
        return self.correct

    def __repr__(self) -> str:
        return self.message

    def _repr_html_(self) -> str | None:
        words = "".join(f"<p>{escape(line)}</p>" for line in self.message.splitlines())
        return f"{HIDDEN_WHILE_FOLDED}{self._board}<div>{words}</div>" if self._board else None


class Mistake(NamedTuple):
    """A likely wrong answer, and what to tell a reader who gives it.

    ``is_made`` recognises it, if likeness to ``answer`` is not enough.
    """

    answer: Any
    told: str
    is_made: Callable[[Any], object] | None = None


def close(answer: Any, expected: Any, tolerance: float) -> bool:
    """Whether a number, or an array of the same size, is within ``tolerance`` of ``expected``."""
    given, wanted = (np.squeeze(np.asarray(value, dtype=float)) for value in (answer, expected))
    return given.shape == wanted.shape and bool(np.all(np.abs(given - wanted) <= tolerance))


def same_numbers(answer: Any, other: Any) -> bool:
    """Whether an answer is these numbers: exactly if they are whole, or else to three figures."""
    numbers = np.asarray(other)
    return close(answer, numbers, 0 if numbers.dtype.kind == "i" else 0.004 * abs(numbers).max())


@dataclass
class Exercise:
    """``is_right`` judges an answer, and may raise an `InputError` that says what is wrong.

    ``alike`` says whether an answer is that of one of the ``mistakes``.
    """

    is_right: Callable[[Any], object]
    hint: str
    mistakes: Sequence[Mistake]
    alike: Callable[[Any, Any], object] = same_numbers

    def mark(self, answer: Any) -> Feedback:
        """Judge an answer. One of the wrong kind is a wrong answer, not a crash."""
        if answer is None or answer is Ellipsis:
            return Feedback(False, "Not attempted yet: put your answer in place of None.")
        try:
            if self.is_right(answer):
                return Feedback(True, "Correct.")
            reasons = []
        except InputError as error:
            reasons = [str(error)]
        except WRONG_KIND:
            reasons = ["This is not the kind of answer that the exercise asks for."]
            if isinstance(answer, str) and isinstance(self.mistakes[0].answer, int | float):
                reasons.append("Give a number, with no quotation marks.")
        made = [mistake.told for mistake in self.mistakes if self._shows(answer, mistake)]
        return Feedback(False, " ".join(["Not yet.", *reasons, *made[:1]]) + f"\nHint: {self.hint}")

    def _shows(self, answer: Any, mistake: Mistake) -> bool:
        try:
            if mistake.is_made:
                return bool(mistake.is_made(answer))
            return bool(self.alike(answer, mistake.answer))
        except (InputError, *WRONG_KIND):
            return False
