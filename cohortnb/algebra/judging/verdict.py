"""The outcome of checking an identity."""

import html
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import sympy

from cohortnb.algebra.judging import counterexample_output
from cohortnb.algebra.notation.expression import Expression
from cohortnb.algebra.notation.printing import chain_latex
from cohortnb.algebra.provers.noncommutative.certificate import Certificate
from cohortnb.common.wording import escape, listing, plural

if TYPE_CHECKING:
    import numpy as np

    from cohortnb.common.plotting import Panels


@dataclass(frozen=True, repr=False, eq=False)
class Verdict:
    """What `check` found. It is true in an ``assert`` when the identity holds.

    Attributes
    ----------
    status
        "proved" for all sizes, "false", or "grid": exact on the stated sizes only.
    sides
        The formulas that were compared.
    range
        The conditions assumed, or for "grid" the sizes tried.
    counterexample
        For "false", the smallest values of the symbols at which it fails.
    matrices
        The two sides at the counterexample, unless they are too large to write out.
    differences
        The (row, column) places at which they differ, counted from 1.
    notes
        Why there is no proof, and anything else that qualifies the verdict.
    conditions
        What it rests on besides the sizes, in words: the inverses that must exist, and the
        assumptions that the proof used or that the matrices tried satisfy.
    instance
        For "false", the value of each arbitrary matrix, where numbers were needed.
    certificates
        For a proof by the algebra of words, its steps. ``verify()`` checks each again.
    """

    status: Literal["proved", "false", "grid"]
    sides: tuple[Expression, ...]
    range: str
    counterexample: dict[str, Any] | None = None
    matrices: tuple[sympy.ImmutableMatrix, sympy.ImmutableMatrix] | None = None
    differences: tuple[tuple[int, int], ...] = ()
    notes: tuple[str, ...] = ()
    _assumed: tuple[Any, ...] = ()
    conditions: tuple[str, ...] = ()
    instance: Mapping[str, sympy.ImmutableMatrix] = field(default_factory=dict)
    certificates: tuple[Certificate, ...] = ()
    _written: tuple[str, str] = ("", "")  # as text and in LaTeX, if not as the formulas print
    _example: tuple[Any, ...] = ()  # sizes and two sides to draw, if only numbers can give them

    @property
    def holds(self) -> bool:
        """Whether no counterexample was found."""
        return self.status != "false"

    @property
    def for_all_sizes(self) -> bool:
        """Whether it was proved for every size in the range."""
        return self.status == "proved"

    def __bool__(self) -> bool:
        return self.holds

    @property
    def statement(self) -> str:
        """The identity and its assumptions, as text that `check` reads."""
        assumed = [part for x in self._assumed for part in sympy.And.make_args(x)]
        bounds = sorted(str(x) for x in assumed if x is not sympy.true)
        return self._written[0] or ", ".join([" == ".join(map(str, self.sides)), *bounds])

    @property
    def latex(self) -> str:
        """The identity in LaTeX, as it was read."""
        return self._written[1] or chain_latex(self.sides)

    @property
    def summary(self) -> str:
        """The verdict in a sentence or two."""
        given = f", if {conditions_text(self.conditions)}" if self.conditions else ""
        if self.status == "proved":
            return (
                f"Proved for all sizes with {self.range}{given}."
                if self.range
                else f"Proved{given}."
            )
        if self.status == "grid":
            if not self.range:
                return f"Exact at the sizes given{given}."
            if self._example:
                return f"Neither proved nor refuted. It held exactly in {self.range}."
            return f"Exact on a grid only: {self.range}. Not proved for all sizes."
        places = listing((f"({r}, {c})" for r, c in self.differences), most=6)
        where = (
            f" at {counterexample_output.sizes_text(self.counterexample)}"
            if self.counterexample
            else ""
        )
        return f"False{where}." + (f" The sides differ at {places}." if places else "")

    def __repr__(self) -> str:
        notes = (f"Note: {note}" for note in self.notes)
        return "\n".join(
            [self.statement, self.summary, *counterexample_output.as_text(self), *notes]
        )

    def _repr_html_(self) -> str:
        parts = [maths(self.latex), f"<p><strong>{escape(self.summary)}</strong></p>"]
        parts += map(maths, counterexample_output.as_latex(self))
        parts += [f"<p>Note: {escape(note)}</p>" for note in self.notes]
        return f'<div class="cohortnb-report">{"".join(parts)}</div>'

    def plot(self, ax: "Panels" = None) -> "np.ndarray":
        """Draw two sides, at the counterexample or at small sizes.

        Parameters
        ----------
        ax
            Two axes; by default, a new figure.

        Returns
        -------
        ndarray of Axes
            The two panels.
        """
        from cohortnb.algebra.judging.verdict_plot import plot_verdict

        return plot_verdict(self, ax)


def conditions_text(conditions: Sequence[str]) -> str:
    """Conditions as one phrase, with all the inverses together at its end."""
    ending = " is invertible"
    matrices = [x.removesuffix(ending) for x in conditions if x.endswith(ending)]
    others = listing((x for x in conditions if not x.endswith(ending)), most=len(conditions))
    inverses = f"{listing(matrices, len(matrices))} {plural(len(matrices), 'is', 'are')} invertible"
    return ", and ".join(filter(None, [others, inverses * bool(matrices)]))


def maths(latex: str) -> str:
    """Display mathematics inside HTML, for JupyterLab and for the static site."""
    return (
        f'<div class="math" style="overflow-x:auto">\\[{html.escape(latex, quote=False)}\\]</div>'
    )
