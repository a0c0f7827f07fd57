"""Pictures of a standard cohort table, its design matrix and the null vectors."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cohortnb.algebra.notation.explicit_matrices import Sparse
from cohortnb.algebra.notation.matrix_plots import EMPTY, draw_entries, draw_tiles, rgb
from cohortnb.common.plotting import AGE, COHORT, GREY, PERIOD, Panels, finish, panels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from cohortnb.algebra.designs.design_matrices import Design

DESIGN_WIDTHS = (1.1, 2.2, 0.9)
_LIT = "#FBE9A6"


def _ticks(count: int, most: int = 12) -> list[int]:
    return list(range(1, count + 1, -(-count // most)))


def _table(ax: Axes, design: Design, lit: pd.DataFrame) -> None:
    k = design.cohorts.to_numpy()
    colours = np.tile(rgb(EMPTY), (*k.shape, 1))
    colours[np.isin(k, lit.k)] = rgb(COHORT, 0.25)
    colours[lit.i - 1, lit.j - 1] = rgb(_LIT)
    draw_tiles(ax, colours, "The table: cohort k")
    if max(k.shape) <= 12:
        for (i, j), value in np.ndenumerate(k):
            ax.text(j + 1, i + 1, value, ha="center", va="center", fontsize=min(9, 72 / design.J))
    ax.set(xticks=_ticks(design.J, 9), yticks=_ticks(design.I), xlabel="period j", ylabel="age i")


def _design_matrix(ax: Axes, design: Design, lit: pd.DataFrame) -> None:
    I, J, K = design.I, design.J, design.K
    X = np.zeros(design.X.shape, dtype=bool)
    X[tuple(np.array(list(design.X.todok()), dtype=int).T)] = True
    hues = np.repeat([rgb(colour) for colour in (GREY, AGE, PERIOD, COHORT)], [1, I, J, K], axis=0)
    chosen = np.isin(np.arange(1, I * J + 1), lit.index)[:, None]
    used = (X & chosen).any(axis=0) & (np.arange(X.shape[1]) > 0)
    colours = np.where(used[:, None], 1 - 0.16 * (1 - hues), rgb(EMPTY))
    colours = np.where(chosen[..., None], rgb(_LIT), colours)
    strength = np.where(chosen | lit.empty, 1, 0.45)[..., None]
    colours = np.where(X[..., None], 1 - strength * (1 - hues), colours)
    draw_tiles(ax, colours, f"X is {I * J} × {X.shape[1]}, of rank {design.rank}")
    starts = np.cumsum([1, 1, I, J, K])
    ax.vlines(starts[1:-1] - 0.5, 0.5, I * J + 0.5, color="black", linewidth=0.7)
    ax.set_xticks((starts[:-1] + starts[1:] - 1) / 2, labels=["1", "$X_A$", "$X_P$", "$X_C$"])
    periods = _ticks(J)
    ax.set_yticks([(j - 0.5) * I + 0.5 for j in periods], labels=[f"j = {j}" for j in periods])
    if J <= 12:
        ax.hlines(np.arange(1, J) * I + 0.5, 0.5, X.shape[1] + 0.5, color=GREY, linewidth=0.5)


def _null_vectors(ax: Axes, design: Design) -> None:
    V = design.null_vectors
    cells = {place: float(x) if x.q > 1 else int(x) for place, x in V.todok().items()}
    title = "Null vectors" if design.shortfall == 4 else f"4 of {design.shortfall} null vectors"
    draw_entries(ax, Sparse(V.rows, V.cols, cells), title, most=24)
    starts = np.cumsum([1, 1, design.I, design.J, design.K])
    ax.hlines(starts[1:-1] - 0.5, 0.5, 4.5, color="black", linewidth=0.7)
    ax.set_yticks((starts[:-1] + starts[1:] - 1) / 2, labels=["mean", "age", "period", "cohort"])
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
