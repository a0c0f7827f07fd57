"""`derive`: the verdict on each step of a derivation."""

from collections.abc import Mapping
from dataclasses import dataclass

from cohortnb.algebra.board import html_output, latex_output
from cohortnb.algebra.board.steps import MARKS, Shown, Step, on_lines
from cohortnb.algebra.board.worksheet import Outcome, Worksheet
from cohortnb.algebra.notation.assumptions import Equality
from cohortnb.common import arguments
from cohortnb.common.wording import counted
from cohortnb.errors import InputError


@dataclass(frozen=True, repr=False, eq=False)
class Derivation:
    """What `derive` found. It is true in an ``assert`` when it holds.

    Attributes
    ----------
    text
        The derivation as it was given.
    steps
        A `Step` for each equality and for each line that could not be read, in order.
    warnings
        By line, the assumptions that nothing was found to satisfy.
    checked
        The lines that were checked in this call, and not taken from ``previous``.
    """

    text: str
    steps: tuple[Step, ...]
    warnings: Mapping[int, str]
    checked: tuple[int, ...]
    _shown: tuple[Shown, ...]
    _outcomes: Mapping[Equality, Outcome]

    @property
    def holds(self) -> bool:
        """Whether it has steps, none of them false or unread, and no warning."""
        sound = all(step.status in ("proved", "grid") for step in self.steps)
        return bool(self.steps) and sound and not self.warnings

    @property
    def for_all_sizes(self) -> bool:
        """Whether it holds, and every step is proved."""
        return self.holds and all(step.status == "proved" for step in self.steps)

    def __bool__(self) -> bool:
        return self.holds

    @property
    def summary(self) -> str:
        """How many steps have each verdict, and where those are that need a look."""
        parts = []
        for key, mark in MARKS.items():
            if lines := [step.line for step in self.steps if step._mark == key]:
                where = f" ({on_lines(lines)})" * (key not in ("proved", "exact"))
                parts.append(f"{len(lines):,} {mark.word}{where}")
        told = f"{counted(len(self.steps), 'step')}: {', '.join(parts)}." if parts else "No steps."
        unmet = f" Nothing was found to satisfy {on_lines(self.warnings)}."
        return told + unmet * bool(self.warnings)

    def __repr__(self) -> str:
        found = [(step.line, repr(step)) for step in self.steps]
        found += [(line, f"line {line}: {warning}") for line, warning in self.warnings.items()]
        return "\n".join([*(told for _, told in sorted(found, key=lambda x: x[0])), self.summary])

    def _repr_html_(self) -> str:
        return html_output.panel(self._shown, self.summary)

    def to_latex(self, document: bool = False) -> str:
        """The derivation as it was read, with each step's mark and what it rests on.

        Parameters
        ----------
        document
            Whether to give a whole document, and not the body of one that loads amsmath.

        Returns
        -------
        str
            The LaTeX source.
        """
        body = latex_output.body(self._shown, self.summary)
        return latex_output.whole(body) if arguments.flag(document, "document") else body


def started(text: str, previous: Derivation | None) -> Worksheet:
    """A text that has been read, with the verdicts that still stand from before."""
    if not isinstance(text, str):
        raise InputError(
            f"A derivation is text, not a {type(text).__name__}. For a file, read it first."
        )
    if previous is not None and not isinstance(previous, Derivation):
        raise InputError("previous must be a Derivation that derive has returned.")
    return Worksheet(text, {} if previous is None else previous._outcomes)


def finished(text: str, sheet: Worksheet) -> Derivation:
    """The result, once all that is open on a worksheet has been judged."""
    for _ in sheet.work():
        pass
    return Derivation(
        text,
        tuple(shown.step for shown in sheet.shown if shown.step),
        {shown.row.line: shown.warning for shown in sheet.shown if shown.warning},
        tuple(dict.fromkeys(sheet.checked)),
        tuple(sheet.shown),
        sheet.outcomes,
    )


def derive(text: str, *, previous: Derivation | None = None) -> Derivation:
    """Check a derivation, line by line.

    Each equality is judged alone: proved for all sizes, refuted by exact matrices, or neither. A
    line that cannot be read gets a message, and the lines after it are still checked.

    Parameters
    ----------
    text
        Declarations (``let X: n x p``), definitions (``H := ...``), assumptions (``assume ...``)
        and claims, one to a line. A line that starts with ``=`` goes on from the last expression.
    previous
        The result for an earlier version of the text. Only the steps that have changed, or that
        depend on a line that has, are checked again.

    Returns
    -------
    Derivation
        The steps with their verdicts. A notebook shows it typeset.

    Examples
    --------
    >>> board = derive('''let X: n x p
    ... H := X (X'X)^-1 X'
    ... H H = H
    ... H = I''')
    >>> [(step.line, step.status) for step in board.steps]
    [(3, 'proved'), (4, 'false')]
    >>> board.steps[0].message
    "Proved for all sizes with n ≥ 1, p ≥ 1, if X'X is invertible."
    """
    return finished(text, started(text, previous))
