"""Pictures of matrices, with a tile for each entry."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import sympy

from cohortnb.algebra.notation.banded_matrices import Named
from cohortnb.algebra.notation.block_matrices import kron
from cohortnb.algebra.notation.explicit_matrices import Sparse, Writer
from cohortnb.algebra.notation.expression import (
    Add,
    Expression,
    Power,
    Product,
    Transposed,
    matrix_of,
)
from cohortnb.algebra.notation.polynomial import Poly
from cohortnb.algebra.notation.scalars import Operand
from cohortnb.algebra.notation.work_limits import MAX_GRID_STEPS
from cohortnb.common.plotting import GREY, Panels, finish, panels
from cohortnb.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

EMPTY, _POSITIVE, _NEGATIVE = "#F1F1F1", "#3B4A5A", "#CC79A7"
_MAX_DRAWN = 400  # rows or columns of a matrix that is drawn


def rgb(colour: str, strength: float = 1.0) -> np.ndarray:
    full = np.array([int(colour[k : k + 2], 16) for k in (1, 3, 5)]) / 255
    return 1 - strength * (1 - full)


def draw_tiles(ax: "Axes", colours: np.ndarray, title: str) -> None:
    """One tile for each entry, with rows and columns counted from 1."""
    rows, columns = colours.shape[:2]
    x, y = np.arange(columns + 1) + 0.5, np.arange(rows + 1) + 0.5
    ax.pcolormesh(x, y, colours, edgecolors="white", linewidth=0.6 * (max(rows, columns) <= 70))
    ax.set(xlim=(0.5, columns + 0.5), ylim=(rows + 0.5, 0.5), xticks=[], yticks=[])
    ax.set_title(title, fontsize=10)
    ax.tick_params(length=0, labelsize=9)
    ax.spines[:].set_visible(False)


def draw_entries(ax: "Axes", matrix: Sparse, title: str, most: int = 12) -> None:
    """Dark for a positive entry, pink for a negative one, and the number if there is room."""
    if max(matrix.rows, matrix.columns) > _MAX_DRAWN or not matrix.rows * matrix.columns:
        raise InputError(f"A {matrix.rows} × {matrix.columns} matrix cannot be drawn.")
    colours = np.tile(rgb(EMPTY), (matrix.rows, matrix.columns, 1))
    for (r, c), value in matrix.cells.items():
        symbolic = isinstance(value, Poly)
        colours[r, c] = rgb(GREY, 0.6) if symbolic else rgb(_POSITIVE if value > 0 else _NEGATIVE)
        if max(matrix.rows, matrix.columns) <= most and not symbolic and len(str(value)) <= 5:
            ink = "white" if value > 0 else "black"
            ax.text(c + 1, r + 1, str(value), ha="center", va="center", color=ink, fontsize=8)
    draw_tiles(ax, colours, title)


def plot_matrices(
    *matrices: Operand | np.ndarray, ax: Panels = None, titles: Sequence[str] | None = None
) -> np.ndarray:
    """Draw matrices side by side, as patterns of entries.

    Parameters
    ----------
    *matrices
        Matrices of fixed size.
    ax
        Axes, one for each matrix; by default, a new figure.
    titles
        A title for each.

    Returns
    -------
    ndarray of Axes
        The panels.
    """
    if not matrices:
        raise InputError("Give at least one matrix, as in plot_matrices(N(5), U(5)).")
    formulas = [matrix_of(matrix) for matrix in matrices]
    titles = [_title(formula) for formula in formulas] if titles is None else titles
    if len(titles) != len(formulas):
        raise InputError(f"titles has {len(titles)} items, for {len(formulas)} matrices.")
    written = [Writer(MAX_GRID_STEPS).matrix(formula, {}) for formula in formulas]
    tall = max(matrix.rows for matrix in written) > 8
    axes = panels(
        ax, len(written), (min(8.4, len(written) * (3.2 if tall else 2)), 3.2 if tall else 1.9)
    )
    for panel, title, matrix in zip(axes, titles, written, strict=True):
        draw_entries(panel, matrix, title)
        finish(panel).set_aspect("equal")
    return np.array(axes, dtype=object)


def _title(formula: Expression) -> str:
    """The formula, if it is short and Matplotlib can typeset it."""
    parts = (x for x in sympy.preorder_traversal(formula) if isinstance(x, Expression))
    simple = all(isinstance(x, Named | Product | Power | Transposed | Add | kron) for x in parts)
    latex = sympy.latex(formula).replace(r"\check{\mathbf{E}}", r"\mathbf{Ě}")  # or it slips aside
    return f"${latex}$" if simple and len(str(formula)) <= 50 else ""
