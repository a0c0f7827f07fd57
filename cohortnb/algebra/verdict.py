"""The outcome of checking an identity."""

import html
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import sympy

from cohortnb.algebra.notation.expression import Expression
from cohortnb.algebra.notation.printing import LINE, chain_latex, entry_latex, width
from cohortnb.common.plotting import Panels
from cohortnb.common.words import escape, listing

_MAX_SHOWN = 12  # the most rows or columns of a counterexample that is printed whole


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
    """

    status: Literal["proved", "false", "grid"]
    sides: tuple[Expression, ...]
    range: str
    counterexample: dict[str, int] | None = None
    matrices: tuple[sympy.ImmutableMatrix, sympy.ImmutableMatrix] | None = None
    differences: tuple[tuple[int, int], ...] = ()
    notes: tuple[str, ...] = ()
    _assumed: tuple[Any, ...] = ()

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
        return ", ".join([" == ".join(map(str, self.sides)), *bounds])

    @property
    def latex(self) -> str:
        """The identity in LaTeX, rendered from the formulas that were checked."""
        return chain_latex(self.sides)

    @property
    def summary(self) -> str:
        """The verdict in a sentence or two."""
        if self.status == "proved":
            return f"Proved for all sizes with {self.range}." if self.range else "Proved."
        if self.status == "grid":
            if not self.range:
                return "Exact at the sizes given."
            return f"Exact on a grid only: {self.range}. Not proved for all sizes."
        places = listing((f"({r}, {c})" for r, c in self.differences), most=6)
        where = f" at {sizes_text(self.counterexample)}" if self.counterexample else ""
        return f"False{where}." + (f" The sides differ at {places}." if places else "")

    def _marked(self, plain: Any, mark: str) -> list[list[list[str]]]:
        """Both sides as rows of text, with the differing entries marked; none if large."""
        if self.matrices is None or max(self.matrices[0].shape) > _MAX_SHOWN:
            return []
        return [
            [
                [
                    (mark if (r, c) in self.differences else "%s") % plain(value)
                    for c, value in enumerate(row, 1)
                ]
                for r, row in enumerate(side.tolist(), 1)
            ]
            for side in self.matrices
        ]

    def __repr__(self) -> str:
        lines = [self.statement, self.summary]
        for name, rows in zip(("left", "right"), self._marked(str, "<%s>"), strict=False):
            width = max(len(cell) for row in rows for cell in row)
            lines.append(f"{name}:")
            lines += ["  " + " ".join(cell.center(width) for cell in row).rstrip() for row in rows]
        return "\n".join([*lines, *(f"Note: {note}" for note in self.notes)])

    def _evidence(self) -> list[str]:
        """The two sides in LaTeX, or one difference if their entries are too long for a line."""
        marked = self._marked(entry_latex, r"\boxed{%s}")
        if self.matrices is None or not marked:
            return []
        if sum(max(width("&".join(row)) for row in rows) for rows in marked) > 1.5 * LINE:
            (r, c), (left, right) = self.differences[0], self.matrices
            gap = entry_latex(sympy.factor_terms(left[r - 1, c - 1] - right[r - 1, c - 1]))
            return [rf"(\text{{left}} - \text{{right}})_{{{r},{c}}} = {gap}"]
        bodies = [r" \\ ".join(map(" & ".join, rows)) for rows in marked]
        return [r" \neq ".join(rf"\begin{{bmatrix}}{body}\end{{bmatrix}}" for body in bodies)]

    def _repr_html_(self) -> str:
        return self._html(summary=True)

    def _html(self, summary: bool) -> str:
        parts = [maths(self.latex)]
        parts += [f"<p><strong>{escape(self.summary)}</strong></p>"] if summary else []
        parts += map(maths, self._evidence())
        parts += [f"<p>Note: {escape(note)}</p>" for note in self.notes]
        return f'<div class="cohortnb-report">{"".join(parts)}</div>'

    def plot(self, ax: Panels = None) -> np.ndarray:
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
        from cohortnb.algebra.plots import plot_verdict

        return plot_verdict(self, ax)


def sizes_text(values: dict[str, int]) -> str:
    """Values of symbols, as ``I = 2, J = 3``."""
    return ", ".join(f"{name} = {value}" for name, value in values.items())


def maths(latex: str) -> str:
    """Display mathematics inside HTML, for JupyterLab and for the static site."""
    return (
        f'<div class="math" style="overflow-x:auto">\\[{html.escape(latex, quote=False)}\\]</div>'
    )
