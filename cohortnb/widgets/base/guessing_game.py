"""A guessing game for an explorer: hide a truth, let the reader guess, and reveal it."""

from collections.abc import Callable
from typing import Generic, TypeVar

import ipywidgets as w
import numpy as np

from cohortnb.common import arguments
from cohortnb.common.wording import escape
from cohortnb.widgets.base import controls

Truth = TypeVar("Truth")
HIDE, REVEAL, LEAVE = "Hide a truth", "Reveal", "Leave the game"


class Game(Generic[Truth]):
    """The state of the game, its ``buttons``, and a ``note`` that says what to do or what it was.

    ``draw`` makes a truth from a random generator. Each button changes the state, and then calls
    ``follow``; both happen inside ``run``, the explorer's way of doing a piece of work.

    Attributes
    ----------
    truth
        What was drawn; None outside the game.
    revealed
        Whether the reader may see it.
    """

    def __init__(
        self,
        draw: Callable[[np.random.Generator], Truth],
        run: Callable[[Callable[[], object]], None],
        follow: Callable[[], None],
        *,
        hidden: bool,
        seed: int | None,
    ) -> None:
        self._run, self._follow = run, follow
        self._rng = np.random.default_rng(None if seed is None else arguments.seed(seed))
        self.truth = draw(self._rng) if arguments.flag(hidden, "hidden") else None
        self.revealed = False
        self._reveal = controls.button(REVEAL, lambda: self._move(lambda: self.truth, True))
        self._leave = controls.button(LEAVE, lambda: self._move(lambda: None))
        hide = controls.button(HIDE, lambda: self._move(lambda: draw(self._rng)))
        self._reveal.button_style = "primary"
        self.buttons = controls.row(hide, self._reveal, self._leave)
        self.note = w.HTML().add_class("cohortnb-game")

    @property
    def is_on(self) -> bool:
        """Whether there is a truth, hidden or revealed."""
        return self.truth is not None

    def _move(self, truth: Callable[[], Truth | None], reveal: bool = False) -> None:
        def action() -> None:
            if reveal and self._reveal.disabled:  # the second click of a double one
                return
            self.truth, self.revealed = truth(), reveal
            self._follow()

        self._run(action)

    def show(self, note: str, has_guess: bool = True) -> None:
        """Offer the buttons that make sense now. Nothing is revealed before there is a guess."""
        self.note.value = f"<p>{escape(note)}</p>" if self.is_on else ""
        self._reveal.disabled = not (self.is_on and has_guess) or self.revealed
        for widget in (self.note, self._reveal, self._leave):
            controls.show(widget, self.is_on)
