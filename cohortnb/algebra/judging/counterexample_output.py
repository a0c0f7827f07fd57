"""A counterexample written out, with the entries that differ marked."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import sympy

from cohortnb.algebra.notation.latex_names import lettered
from cohortnb.algebra.notation.printing import LINE, entry_latex, width

if TYPE_CHECKING:
    from cohortnb.algebra.judging.verdict import Verdict

_MAX_SHOWN = 12  # the most rows or columns of a matrix that is printed whole
Grid = list[list[str]]


def sizes_text(values: dict[str, Any]) -> str:
    """Values of symbols, as ``I = 2, J = 3``."""
    return ", ".join(f"{name} = {value}" for name, value in values.items())


def _marked(verdict: "Verdict", plain: Callable[[Any], str], mark: str) -> list[Grid]:
    """Both sides as rows of text; none if they are large."""
    if verdict.matrices is None or max(verdict.matrices[0].shape) > _MAX_SHOWN:
        return []
    return [
        [
            [
                (mark if (r, c) in verdict.differences else "%s") % plain(value)
                for c, value in enumerate(row, 1)
            ]
            for r, row in enumerate(side.tolist(), 1)
        ]
        for side in verdict.matrices
    ]


def _small(verdict: "Verdict") -> dict[str, sympy.ImmutableMatrix]:
    return {name: x for name, x in verdict.instance.items() if max(x.shape) <= _MAX_SHOWN}


def as_text(verdict: "Verdict") -> list[str]:
    """The matrices of the instance, and then the two sides, as lines."""
    lines = [f"{name} = {matrix.tolist()}" for name, matrix in _small(verdict).items()]
    for name, rows in zip(("left", "right"), _marked(verdict, str, "<%s>"), strict=False):
        room = max(len(cell) for row in rows for cell in row)
        lines.append(f"{name}:")
        lines += ["  " + " ".join(cell.center(room) for cell in row).rstrip() for row in rows]
    return lines


def _matrix(rows: Grid) -> str:
    if len(rows) == len(rows[0]) == 1:
        return rows[0][0]
    body = r" \\ ".join(map(" & ".join, rows))
    return rf"\begin{{bmatrix}}{body}\end{{bmatrix}}"


def _name(name: str) -> str:
    """A(2) is the second of the family A."""
    stem, *members = [name] if name.endswith("}") else name.replace(")", "").split("(")
    return lettered(stem, members, bold=True)


def instance_latex(verdict: "Verdict") -> list[str]:
    """Each matrix of the instance, with its name."""
    return [
        f"{_name(name)} = " + _matrix([[str(value) for value in row] for row in matrix.tolist()])
        for name, matrix in _small(verdict).items()
    ]


def sides_latex(verdict: "Verdict") -> list[str]:
    """The two sides, or one difference if their entries are too long for a line."""
    marked = _marked(verdict, str if verdict.instance else entry_latex, r"\boxed{%s}")
    if verdict.matrices is None or not marked:
        return []
    if sum(max(width("&".join(row)) for row in rows) for rows in marked) > 1.5 * LINE:
        (r, c), (left, right) = verdict.differences[0], verdict.matrices
        gap = entry_latex(sympy.factor_terms(left[r - 1, c - 1] - right[r - 1, c - 1]))
        return [rf"(\text{{left}} - \text{{right}})_{{{r},{c}}} = {gap}"]
    return [r" \neq ".join(map(_matrix, marked))]


def as_latex(verdict: "Verdict") -> list[str]:
    """The instance on one line, and the two sides on another."""
    return [*filter(None, [r",\quad ".join(instance_latex(verdict))]), *sides_latex(verdict)]
