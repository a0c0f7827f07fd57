"""Exercises whose answer is a function. It is tried on inputs that the chapter does not show."""

import reprlib
from collections.abc import Callable, Sequence
from copy import deepcopy
from typing import Any

import numpy as np

from cohortnb.errors import InputError
from cohortnb.exercises.exercise import Exercise, Feedback, Mistake, close

Function = Callable[..., Any]


def _brief(value: Any) -> str:
    if isinstance(value, list | tuple) and all(isinstance(x, float | np.number) for x in value):
        value = np.array(value)
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "biuf":
        value = (value.round(4) if value.dtype.kind == "f" else value).tolist()
    return reprlib.repr(value)


def _called(case: Sequence[Any]) -> str:
    return f"Called with ({', '.join(map(_brief, case))}), your function"


def _result(function: Function, case: Sequence[Any]) -> Any:
    try:
        return function(*deepcopy(case))
    except Exception as error:
        raise InputError(f"{_called(case)} raised {type(error).__name__}: {error}") from None


class Algorithm(Exercise):
    """A function to write. It must agree with ``model`` on each tuple of arguments in ``cases``."""

    def __init__(
        self,
        model: Function,
        cases: Callable[[], Sequence[tuple[Any, ...]]],
        hint: str,
        mistakes: Sequence[Mistake],
        tolerance: float = 1e-6,
    ) -> None:
        def agrees(answer: Any, other: Function) -> bool:
            if not callable(answer):
                raise InputError("Give the function itself: its name, with no brackets after it.")
            for case in cases():
                given, wanted = _result(answer, case), other(*case)
                if not close(given, wanted, tolerance):
                    raise InputError(f"{_called(case)} gave {_brief(given)}, which is not right.")
            return True

        super().__init__(lambda answer: agrees(answer, model), hint, mistakes, agrees)
        self.cases = cases

    def mark(self, answer: Any) -> Feedback:
        """Judge a function. One that returns None is the chapter's empty outline."""
        try:
            is_outline = callable(answer) and _result(answer, self.cases()[0]) is None
        except InputError:
            is_outline = False
        if is_outline:
            return Feedback(False, "Not attempted yet: your function returns None.")
        return super().mark(answer)
