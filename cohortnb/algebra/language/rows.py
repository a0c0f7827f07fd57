"""What is made of each statement of a derivation."""

from typing import Any, Literal, NamedTuple

from cohortnb.algebra.language.tokens import UnreadError
from cohortnb.algebra.notation.assumptions import Equality


class Row(NamedTuple):
    """One row of the board. Its formulas are in LaTeX, in pieces between which a line may break.

    A step that goes on from the row above has no ``left``. The ``equality`` of an "assume" row has
    no sides: it holds what must be satisfied together.
    """

    kind: Literal["comment", "rule", "let", "define", "assume", "formula", "step", "unread"]
    line: int
    left: tuple[str, ...] = ()
    right: tuple[str, ...] = ()
    words: str = ""  # what follows the formulas, such as a property
    comment: str = ""
    equality: Equality | None = None
    error: UnreadError | None = None
    excuse: str = ""  # why a step that fails may not be false, which is said in place of that

    @property
    def readings(self) -> tuple[str, ...]:
        """How the names of a step were taken, where the writer might not expect it."""
        return self.equality.readings if self.equality else ()


class Side(NamedTuple):
    """The expression that a chain goes on from."""

    value: Any
    latex: tuple[str, ...]
    source: str
    uses: frozenset[str]  # the keys of the names that it rests on
    name: str = ""  # if it starts its chain, and is one name or the square of one
    line: int = 0  # of the = before it
