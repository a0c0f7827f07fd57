"""A statement of a paper, the verdict recorded for it, and how it is checked again."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from cohortnb.algebra.board import html_output
from cohortnb.algebra.board.derivation import derive
from cohortnb.algebra.claims.ledger_html import folded
from cohortnb.algebra.judging.checking import check
from cohortnb.algebra.judging.patterned_matrices import decide
from cohortnb.algebra.judging.verdict import Verdict
from cohortnb.algebra.notation.block_matrices import hstack
from cohortnb.algebra.notation.expression import matrix_of, shape_text
from cohortnb.algebra.notation.work_limits import ShapeError
from cohortnb.algebra.provers.entrywise.size_ranges import range_of
from cohortnb.common.exports.result import Summary
from cohortnb.common.wording import escape
from cohortnb.errors import InputError

Sides = Sequence[Any]


@dataclass(frozen=True, eq=False)
class Claim:
    """One row of the ledger, before it is checked."""

    equation: str
    about: str
    expected: str  # "proved", "false", "grid" or "definition"
    sides: Sides = ()
    assuming: Sequence[Any] = ()
    note: str = ""
    correction: Sides = ()
    cases: Mapping[str, Sides] = field(default_factory=dict)  # more sizes, one by one
    derivation: str = ""  # in place of ``sides``: lines that end in the claim

    def run(self, paper: str) -> "Entry":
        """Check the claim, and its correction if it has one."""
        if self.derivation:
            board = derive(self.derivation)
            if (found := board.steps[0].verdict) is None:
                raise InputError(f"{self.equation} cannot be checked: {board.steps[0].message}")
            shown = html_output.panel(board._shown)
            return Entry(
                paper, self.equation, self.about, self.expected, found, None, self.note, shown
            )
        verdict = self._verdict() if self.sides else None
        mended = check(*self.correction, assuming=self.assuming) if self.correction else None
        return Entry(paper, self.equation, self.about, self.expected, verdict, mended, self.note)

    def _verdict(self) -> Verdict:
        try:
            verdict = check(*self.sides, assuming=self.assuming)
        except ShapeError:
            return _misshapen(self.sides)
        for label, sides in self.cases.items():
            if not (case := check(*sides)):
                return replace(case, notes=(*case.notes, f"This is the case {label}."))
        if self.cases and verdict:
            return replace(verdict, status="grid", range="; ".join(self.cases))
        return verdict


def _misshapen(given: Sides) -> Verdict:
    """Two sides of different shapes: the counterexample is where the shapes first differ."""
    left, right = map(matrix_of, given)
    sizes = range_of([left, right])
    shapes = decide((hstack(*left.shape), hstack(*right.shape)), sizes)
    found = {name: x for name, x in (shapes.counterexample or {}).items() if name in sizes.sizes}
    note = f"The left side is {shape_text(left)} and the right side is {shape_text(right)}."
    return Verdict("false", (left, right), shapes.range, found, notes=(note,))


@dataclass(frozen=True, repr=False, eq=False)
class Entry:
    """A claim and what checking it found.

    Attributes
    ----------
    paper
        The paper that makes the claim.
    equation
        Its number there.
    about
        What it says, in words.
    expected
        The recorded status.
    verdict
        The `Verdict`; None for a definition.
    correction
        The verdict on a corrected form, if there is one.
    note
        Anything else to know.
    """

    paper: str
    equation: str
    about: str
    expected: str
    verdict: Verdict | None
    correction: Verdict | None
    note: str
    _board: str = ""  # its derivation, typeset

    @property
    def status(self) -> str:
        """One of "proved", "false", "grid" and "definition"."""
        return "definition" if self.verdict is None else self.verdict.status

    @property
    def surprise(self) -> bool:
        """Whether the verdict is not the recorded one, or a false claim lacks a proved mend."""
        mended = self.correction is not None and self.correction.for_all_sizes
        return self.status != self.expected or (self.status == "false" and not mended)

    def __repr__(self) -> str:
        lines = [f"{self.equation} {self.about}"]
        lines += ["A definition." if self.verdict is None else repr(self.verdict)]
        lines += [f"Note: {self.note}"] if self.note else []
        return "\n".join(
            lines + ([] if self.correction is None else [f"Corrected: {self.correction!r}"])
        )

    def _repr_html_(self) -> str:
        kind = " <em>A definition.</em>" if self.verdict is None else ""
        return f"<p>{self._title()}{kind}</p>{self._body()}"

    def _title(self) -> str:
        return f"<strong>{escape(self.equation)}</strong> {escape(self.about)}"

    def _body(self) -> str:
        parts = [] if self.verdict is None else [self._board or self.verdict._repr_html_()]
        parts += [f"<p>{escape(self.note)}</p>"] if self.note else []
        if self.correction is not None:
            parts += ["<p>Corrected:</p>", self.correction._repr_html_()]
        return "".join(parts)


class Equations(tuple[Entry, ...]):
    """Checked claims, in order. It is true when all of them hold."""

    def __bool__(self) -> bool:
        return len(self) > 0 and all(entry.status != "false" for entry in self)

    def __repr__(self) -> str:
        return "\n\n".join(map(repr, self))

    def _repr_html_(self) -> str:
        return "<hr>".join(entry._repr_html_() for entry in self)

    def folded(self) -> Summary:
        """The claims in sections by paper and verdict, which unfold even without a kernel.

        Returns
        -------
        Summary
            In a notebook, a line for each claim, which opens on its formula and verdict. As text,
            the lines alone.
        """
        return folded(self)


def proved(equation: str, about: str, *sides: Any, assuming: Any = (), note: str = "") -> Claim:
    """An identity that holds for all sizes."""
    return Claim(equation, about, "proved", sides, assuming, note)


def derived(equation: str, about: str, *lines: str, note: str = "") -> Claim:
    """An identity that holds for all sizes, after its declarations, definitions and assumptions."""
    return Claim(equation, about, "proved", note=note, derivation="\n".join(lines))


def false(
    equation: str, about: str, *sides: Any, correction: Sides, note: str, assuming: Any = ()
) -> Claim:
    """An identity that is false as transcribed, and its corrected form."""
    return Claim(equation, about, "false", sides, assuming, note, correction)


def exact(equation: str, about: str, *sides: Any, cases: Any = None, note: str = "") -> Claim:
    """An identity at fixed sizes: the one shown, and any further ``cases``."""
    return Claim(equation, about, "grid", sides, note=note, cases=cases or {})


def definition(equation: str, about: str, note: str = "") -> Claim:
    """An equation that defines something, and so cannot be true or false."""
    return Claim(equation, about, "definition", note=note)
