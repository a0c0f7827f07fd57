"""What an exercise is, and how an answer is marked."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from cohortnb.errors import InputError


@dataclass(frozen=True, repr=False)
class Feedback:
    """The mark for one answer.

    Attributes
    ----------
    correct
        Whether the answer is right.
    message
        The verdict in words, with a hint for a wrong answer.
    """

    correct: bool
    message: str

    def __bool__(self) -> bool:
        return self.correct

    def __repr__(self) -> str:
        return self.message


@dataclass(frozen=True)
class Exercise:
    """``is_right`` judges an answer; ``near_miss`` is a likely wrong one, which must fail."""

    is_right: Callable[[Any], object]
    hint: str
    near_miss: Any

    def mark(self, answer: Any) -> Feedback:
        """Judge an answer. One of the wrong kind is a wrong answer, not a crash."""
        if answer is None or answer is Ellipsis:
            return Feedback(False, "Not attempted yet: put your answer in place of None.")
        try:
            if self.is_right(answer):
                return Feedback(True, "Correct.")
            reason = "Not yet."
        except InputError as error:
            reason = f"Not yet. {error}"
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
            reason = "Not yet: this is not the kind of answer that the exercise asks for."
        return Feedback(False, f"{reason}\nHint: {self.hint}")


def close(answer: Any, expected: Any, tolerance: float) -> bool:
    """Whether a number, or an array of the same size, is within ``tolerance`` of ``expected``."""
    given, wanted = (np.squeeze(np.asarray(value, dtype=float)) for value in (answer, expected))
    return given.shape == wanted.shape and bool(np.all(np.abs(given - wanted) <= tolerance))
