"""One step of a derivation, and one row of the board."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple
from unicodedata import combining, east_asian_width

from cohortnb.algebra.judging import counterexample_output
from cohortnb.algebra.judging.verdict import Verdict
from cohortnb.algebra.language.rows import Row
from cohortnb.common.wording import listing, plural


class Mark(NamedTuple):
    """How a verdict is shown: by a sign, a word and a colour."""

    sign: str
    word: str
    colour: str


GREEN, RED, AMBER, GREY = "#00805e", "#d13b00", "#a86e00", "#767676"
MARKS = {
    "proved": Mark("✓", "proved", GREEN),
    "exact": Mark("✓", "exact at fixed sizes", GREEN),
    "false": Mark("✗", "false", RED),
    "undecided": Mark("?", "undecided", AMBER),
    "unread": Mark("!", "not read", RED),
    "unjudged": Mark("!", "not judged", RED),
}


@dataclass(frozen=True, repr=False, eq=False)
class Step:
    """One equality of a derivation, or a line that could not be judged.

    Attributes
    ----------
    line
        Its line, counted from 1. A line with several equalities has several steps.
    status
        "proved", "false", "grid" (neither, or exact at fixed sizes) or "unread".
    message
        The verdict in words, or why there is none.
    verdict
        The `Verdict`, as `check` gives it; None if unread.
    text
        The line as it was typed.
    columns
        If it is unread, the first and the last column of the fault, counted from 1.
    """

    line: int
    status: Literal["proved", "false", "grid", "unread"]
    message: str
    verdict: Verdict | None = None
    text: str = ""
    columns: tuple[int, int] | None = None

    @property
    def _mark(self) -> str:
        """Its key in `MARKS`, which are finer than the statuses."""
        if self.verdict is not None and self.status == "grid":
            return "undecided" if self.verdict.range else "exact"
        return "unread" if self.columns else "unjudged" if self.status == "unread" else self.status

    @property
    def _parts(self) -> tuple[str, str, str]:
        """The text before the fault, the fault, and the text after it."""
        first, last = self.columns or (1, 0)
        return self.text[: first - 1], self.text[first - 1 : last], self.text[last:]

    def __repr__(self) -> str:
        label, typed = f"line {self.line}: ", self.text.replace("\t", " ")
        lines = [label + typed.strip(), f"  {self.message}"]
        if self.columns:
            before, fault, _ = self._parts
            lines.insert(
                1, " " * (len(label) + _columns(before.lstrip())) + "^" * max(_columns(fault), 1)
            )
        elif self.verdict is not None and self.status == "false":
            lines += [f"  {line}" for line in counterexample_output.as_text(self.verdict)]
        return "\n".join(lines)


def on_lines(lines: Iterable[int]) -> str:
    """Some lines by number: "line 3", "lines 3 and 5"."""
    numbers = list(dict.fromkeys(lines))
    return f"{plural(len(numbers), 'line')} {listing(numbers)}"


def _columns(text: str) -> int:
    """How wide a text is in a terminal."""
    return sum(0 if combining(x) else 1 + (east_asian_width(x) in "WF") for x in text)


class Shown(NamedTuple):
    """A row with what checking it found: a step, a warning, or as yet nothing."""

    row: Row
    step: Step | None = None
    warning: str = ""

    @property
    def sign(self) -> str:
        """What stands between its two sides, in LaTeX."""
        if self.row.kind == "define":
            return ":="
        mark = self.step._mark if self.step else "undecided"
        return {"proved": "=", "exact": "=", "false": r"\neq"}.get(mark, r"\overset{?}{=}")
