"""Exercises whose answer is a derivation. The board marks each step, and then the whole."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from cohortnb.errors import InputError
from cohortnb.exercises.exercise import Exercise, Feedback, Mistake

if TYPE_CHECKING:
    from cohortnb.algebra import Derivation


def _text_of(answer: Any) -> str:
    """The text itself, or that of a `Derivation` or of a board."""
    text = getattr(getattr(answer, "result", answer), "text", answer)
    if not isinstance(text, str):
        raise InputError("Give the derivation as text, with a step on each line.")
    return text


class Chain(Exercise):
    """Derive ``start = end`` from the lines ``given``, in ``facts`` real steps or more.

    Each of the ``mistakes`` is a chain that goes wrong. A reader has made it if one of their false
    steps arrives where its false step does.
    """

    def __init__(
        self, given: str, start: str, end: str, facts: int, hint: str, mistakes: Sequence[Mistake]
    ) -> None:
        def is_right(board: "Derivation") -> bool:
            from cohortnb.exercises.marking import require_chain

            require_chain(board, given, start, end, facts)
            return True

        def alike(board: "Derivation", other: str) -> bool:
            return bool(_false_ends(board) & _false_ends(self._checked(other)))

        super().__init__(is_right, hint, mistakes, alike)
        self.given, self.start, self.end = given, start, end

    def _checked(self, answer: Any) -> "Derivation":
        """If the reader has left out what is given, it goes before their first line."""
        from cohortnb.algebra import derive

        text = _text_of(answer).lstrip("\n")
        repeated = "let " in text or self.given.partition(";")[0] in text
        return derive(text if repeated else f"{self.given}; {text}")

    def mark(self, answer: Any) -> Feedback:
        """Judge a derivation, and show it with the mark of each step."""
        from cohortnb.algebra.board.html_output import panel

        if answer is None or answer is Ellipsis:
            return super().mark(answer)
        try:
            board = self._checked(answer)
        except InputError as error:
            return Feedback(False, f"Not yet. {error}\nHint: {self.hint}")
        if not board.steps:
            return Feedback(False, "Not attempted yet: add lines that start with =.")
        return replace(super().mark(board), _board=panel(board._shown))


def _false_ends(board: "Derivation") -> set[Any]:
    from cohortnb.exercises.expanded_forms import form

    verdicts = (step.verdict for step in board.steps if step.status == "false")
    return {form(verdict.sides[1]) for verdict in verdicts if verdict is not None}
