"""Checks for the book's exercises. A reader's answer enters, and feedback leaves.

The answers live here and not in the chapters, so that a check gives nothing away. Exercises are
found by name, which stays the same when chapters are renumbered.
"""

from importlib import import_module
from typing import Any

from cohortnb.errors import InputError
from cohortnb.exercises.exercise import Exercise, Feedback
from cohortnb.exercises.folded_solutions import keep_folded

__all__ = ["Feedback", "check", "keep_folded"]

_SUBJECTS = (
    "algebra",
    "apc",
    "askf",
    "derivations",
    "designs",
    "intervals",
    "keystage",
    "own_data",
    "surveys",
    "trends",
)


def _find(name: str) -> Exercise:
    for subject in _SUBJECTS:
        exercises = import_module(f"{__name__}.{subject}").EXERCISES
        if name in exercises:
            return exercises[name]
    raise InputError(f"There is no exercise named {name!r}.")


def check(name: str, answer: Any = None) -> Feedback:
    """Say whether an answer solves an exercise, with a hint if it does not.

    Parameters
    ----------
    name
        The exercise's name, as its chapter gives it.
    answer
        Whatever the exercise asks for: numbers, a formula, a function, or a derivation as text or
        on a board. None means "not attempted yet".

    Returns
    -------
    Feedback
        A message, which is true only for a right answer.
    """
    return _find(name).mark(answer)
