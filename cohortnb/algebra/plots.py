"""Pictures of matrices, of a design and of the seesaw."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import sympy

from cohortnb.algebra.designs.design_matrices import Design
from cohortnb.algebra.designs.seesaw import FACTORS, Seesaw
from cohortnb.algebra.judging.verdict import Verdict, sizes_text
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
from cohortnb.algebra.provers.entrywise.grid import corner, differing
from cohortnb.algebra.provers.entrywise.size_ranges import range_of
from cohortnb.common.plotting import AGE, COHORT, GREY, PERIOD, Panels, finish, panels, plain
from cohortnb.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DESIGN_WIDTHS = (1.1, 2.2, 0.9)
_EMPTY, _LIT, _POSITIVE, _NEGATIVE = "#F1F1F1", "#FBE9A6", "#3B4A5A", "#CC79A7"
_MAX_DRAWN = 400  # rows or columns of a matrix that is drawn


def _rgb(colour: str, strength: float = 1.0) -> np.ndarray:
    full = np.array([int(colour[k : k + 2], 16) for k in (1, 3, 5)]) / 255
    return 1 - strength * (1 - full)


def _tiles(ax: "Axes", colours: np.ndarray, title: str) -> None:
    """One tile for each entry, with rows and columns counted from 1."""
    rows, columns = colours.shape[:2]
    x, y = np.arange(columns + 1) + 0.5, np.arange(rows + 1) + 0.5
    ax.pcolormesh(x, y, colours, edgecolors="white", linewidth=0.6 * (max(rows, columns) <= 70))
    ax.set(xlim=(0.5, columns + 0.5), ylim=(rows + 0.5, 0.5), xticks=[], yticks=[])
    ax.set_title(title, fontsize=10)
    ax.tick_params(length=0, labelsize=9)
    ax.spines[:].set_visible(False)


def _entries(ax: "Axes", matrix: Sparse, title: str, most: int = 12) -> None:
    """Dark for a positive entry, pink for a negative one, and the number if there is room."""
    if max(matrix.rows, matrix.columns) > _MAX_DRAWN or not matrix.rows * matrix.columns:
        raise InputError(f"A {matrix.rows} × {matrix.columns} matrix cannot be drawn.")
    colours = np.tile(_rgb(_EMPTY), (matrix.rows, matrix.columns, 1))
    for (r, c), value in matrix.cells.items():
        symbolic = isinstance(value, Poly)
        colours[r, c] = _rgb(GREY, 0.6) if symbolic else _rgb(_POSITIVE if value > 0 else _NEGATIVE)
        if max(matrix.rows, matrix.columns) <= most and not symbolic and len(str(value)) <= 5:
            ink = "white" if value > 0 else "black"
            ax.text(c + 1, r + 1, str(value), ha="center", va="center", color=ink, fontsize=8)
    _tiles(ax, colours, title)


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
        _entries(panel, matrix, title)
        finish(panel).set_aspect("equal")
    return np.array(axes, dtype=object)


def _title(formula: Expression) -> str:
    """The formula, if it is short and Matplotlib can typeset it."""
    parts = (x for x in sympy.preorder_traversal(formula) if isinstance(x, Expression))
    simple = all(isinstance(x, Named | Product | Power | Transposed | Add | kron) for x in parts)
    latex = sympy.latex(formula).replace(r"\check{\mathbf{E}}", r"\mathbf{Ě}")  # or it slips aside
    return f"${latex}$" if simple and len(str(formula)) <= 50 else ""


def _example(verdict: Verdict) -> dict[str, int]:
    """Sizes that are small, but large enough to show a pattern."""
    if verdict.counterexample is not None:
        return verdict.counterexample
    sizes = range_of(verdict.sides, verdict._assumed)
    start = corner(sizes)
    goal = 5 if len(sizes.sizes) == 1 else 3
    step = max(0, goal - min((start[name] for name in sizes.sizes), default=goal))
    larger = {name: value + step * (name in sizes.sizes) for name, value in start.items()}
    return larger if sizes.holds_at(larger) else start


def _written_out(verdict: Verdict) -> tuple[dict[str, int], list[Sparse]]:
    values, writer = _example(verdict), Writer(MAX_GRID_STEPS // 5)
    return values, [writer.matrix(side, values) for side in verdict.sides]


def plot_verdict(verdict: Verdict, ax: Panels) -> np.ndarray:
    """Two sides of an identity, with a ring round each entry that differs."""
    axes = panels(ax, 2, (5.2, 2.6))
    try:
        values, sides = verdict._example or _written_out(verdict)
        link = next((k for k in range(len(sides) - 1) if differing(*sides[k : k + 2])), 0)
        where = f"\n{sizes_text(values)}" if 0 < len(values) <= 3 else ""
        for panel, side, name in zip(axes, sides[link:], ("Left", "Right"), strict=False):
            _entries(panel, side, plain(f"{name} side{where}"), most=9)
            if places := differing(*sides[link : link + 2]):
                rows, columns = np.transpose(places)
                area = np.clip((110 / max(side.rows, side.columns)) ** 2, 25, 500)
                rings: Any = {"facecolors": "none", "edgecolors": "#E69F00", "linewidths": 2}
                panel.scatter(columns, rows, area, clip_on=False, **rings)
            panel.set_aspect("equal")
    except InputError:
        for panel in axes:
            _tiles(panel, _rgb(_EMPTY).reshape(1, 1, 3), "Not drawn")
    return np.array([finish(panel) for panel in axes], dtype=object)


def _ticks(count: int, most: int = 12) -> list[int]:
    return list(range(1, count + 1, -(-count // most)))


def _table(ax: "Axes", design: Design, lit: pd.DataFrame) -> None:
    k = design.cohorts.to_numpy()
    colours = np.tile(_rgb(_EMPTY), (*k.shape, 1))
    colours[np.isin(k, lit.k)] = _rgb(COHORT, 0.25)
    colours[lit.i - 1, lit.j - 1] = _rgb(_LIT)
    _tiles(ax, colours, "The table: cohort k")
    if max(k.shape) <= 12:
        for (i, j), value in np.ndenumerate(k):
            ax.text(j + 1, i + 1, value, ha="center", va="center", fontsize=min(9, 72 / design.J))
    ax.set(xticks=_ticks(design.J, 9), yticks=_ticks(design.I), xlabel="period j", ylabel="age i")


def _design_matrix(ax: "Axes", design: Design, lit: pd.DataFrame) -> None:
    I, J, K = design.I, design.J, design.K
    X = np.zeros(design.X.shape, dtype=bool)
    X[tuple(np.array(list(design.X.todok()), dtype=int).T)] = True
    hues = np.repeat([_rgb(colour) for colour in (GREY, AGE, PERIOD, COHORT)], [1, I, J, K], axis=0)
    chosen = np.isin(np.arange(1, I * J + 1), lit.index)[:, None]
    used = (X & chosen).any(axis=0) & (np.arange(X.shape[1]) > 0)
    colours = np.where(used[:, None], 1 - 0.16 * (1 - hues), _rgb(_EMPTY))
    colours = np.where(chosen[..., None], _rgb(_LIT), colours)
    strength = np.where(chosen | lit.empty, 1, 0.45)[..., None]
    colours = np.where(X[..., None], 1 - strength * (1 - hues), colours)
    _tiles(ax, colours, f"X is {I * J} × {X.shape[1]}, of rank {design.rank}")
    starts = np.cumsum([1, 1, I, J, K])
    ax.vlines(starts[1:-1] - 0.5, 0.5, I * J + 0.5, color="black", linewidth=0.7)
    ax.set_xticks((starts[:-1] + starts[1:] - 1) / 2, labels=["1", "$X_A$", "$X_P$", "$X_C$"])
    periods = _ticks(J)
    ax.set_yticks([(j - 0.5) * I + 0.5 for j in periods], labels=[f"j = {j}" for j in periods])
    if J <= 12:
        ax.hlines(np.arange(1, J) * I + 0.5, 0.5, X.shape[1] + 0.5, color=GREY, linewidth=0.5)


def _null_vectors(ax: "Axes", design: Design) -> None:
    V = design.null_vectors
    cells = {place: float(x) if x.q > 1 else int(x) for place, x in V.todok().items()}
    title = "Null vectors" if design.shortfall == 4 else f"4 of {design.shortfall} null vectors"
    _entries(ax, Sparse(V.rows, V.cols, cells), title, most=24)
    starts = np.cumsum([1, 1, design.I, design.J, design.K])
    ax.hlines(starts[1:-1] - 0.5, 0.5, 4.5, color="black", linewidth=0.7)
    ax.set_yticks((starts[:-1] + starts[1:] - 1) / 2, labels=["mean", *FACTORS])
    ax.set_xticks([2, 4], labels=["levels", "tilt"])


def plot_design(design: Design, lit: pd.DataFrame, ax: Panels) -> np.ndarray:
    """The table, X with the rows of the cells in ``lit`` lit up, and the null vectors."""
    axes = panels(ax, 3, (8.4, 3.4))
    if ax is None:
        axes[0].get_gridspec().set_width_ratios(DESIGN_WIDTHS)  # type: ignore[union-attr]
    _table(axes[0], design, lit)
    _design_matrix(axes[1], design, lit)
    _null_vectors(axes[2], design)
    return np.array([finish(panel) for panel in axes], dtype=object)


def seesaw_curves(result: Seesaw) -> list[np.ndarray]:
    """The heights of the four lines of `plot_seesaw`. The last has a gap between periods."""
    cells = result._cells
    return [*result._effects, np.vstack([cells, np.full(cells.shape[1], np.nan)]).ravel("F")]


def room_for(*curves: np.ndarray) -> tuple[float, float]:
    """Limits about zero that hold these effects, and do not magnify rounding error."""
    reach = 1.08 * float(np.abs(curves).max())
    return (-reach, reach) if reach > 1e-9 else (-1, 1)


def plot_seesaw(result: Seesaw, ax: Panels) -> np.ndarray:
    """The effects, each on its own scale and over those at s = 0, and the fitted table by age."""
    axes = panels(ax, 4, (8.4, 2.7))
    *effects, table = seesaw_curves(result)
    looks = zip(axes, FACTORS, "ijk", (AGE, PERIOD, COHORT), strict=False)
    for (panel, name, index, colour), heights, level in zip(
        looks, effects, result._level, strict=True
    ):
        places = np.arange(1, len(heights) + 1)
        panel.plot(places, level, color=GREY, linestyle=":", linewidth=1)
        panel.plot(places, heights, color=colour, marker="o", markersize=3)
        panel.set(title=name.capitalize(), xlabel=f"{name} {index}", ylim=room_for(heights, level))
        panel.locator_params("y", nbins=7, steps=[1, 2, 5, 10])
    I, J = result._cells.shape
    axes[3].plot(np.tile(np.arange(1, I + 2), J), table, color="black", linewidth=0.8)
    axes[3].set(title="Fitted table", xlabel="age i; a line a period")
    axes[0].set_ylabel("effect (dotted: s = 0)")
    for panel, count in zip(axes, (I, J, I + J - 1, I), strict=True):
        panel.set_xticks(sorted({1, (count + 1) // 2, count}))
    return np.array([finish(panel) for panel in axes], dtype=object)


def overlay_truth(truth: Seesaw, axes: "Sequence[Axes]") -> list[Any]:
    """Draw the true effects over those of `plot_seesaw`, and return the new lines."""
    look: Any = {"linestyle": "--", "linewidth": 1.2, "marker": "x", "markersize": 5, "zorder": 3}
    lines = [
        panel.plot(np.arange(1, len(heights) + 1), heights, color="black", **look)[0]
        for panel, heights in zip(axes, truth._effects, strict=False)
    ]
    names = ["your tilt", "the truth"]
    axes[0].legend(axes[0].lines[-2:], names, fontsize="small", loc="upper center", frameon=False)
    return lines
