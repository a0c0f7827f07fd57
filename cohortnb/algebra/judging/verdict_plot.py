"""The picture of a verdict's two sides."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from cohortnb.algebra.judging.counterexample_output import sizes_text
from cohortnb.algebra.notation.explicit_matrices import Sparse, Writer
from cohortnb.algebra.notation.matrix_plots import EMPTY, draw_entries, draw_tiles, rgb
from cohortnb.algebra.notation.work_limits import MAX_GRID_STEPS
from cohortnb.algebra.provers.entrywise.grid import corner, differing
from cohortnb.algebra.provers.entrywise.size_ranges import range_of
from cohortnb.common.plotting import Panels, finish, panels, plain
from cohortnb.errors import InputError

if TYPE_CHECKING:
    from cohortnb.algebra.judging.verdict import Verdict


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
            draw_entries(panel, side, plain(f"{name} side{where}"), most=9)
            if places := differing(*sides[link : link + 2]):
                rows, columns = np.transpose(places)
                area = np.clip((110 / max(side.rows, side.columns)) ** 2, 25, 500)
                rings: Any = {"facecolors": "none", "edgecolors": "#E69F00", "linewidths": 2}
                panel.scatter(columns, rows, area, clip_on=False, **rings)
            panel.set_aspect("equal")
    except InputError:
        for panel in axes:
            draw_tiles(panel, rgb(EMPTY).reshape(1, 1, 3), "Not drawn")
    return np.array([finish(panel) for panel in axes], dtype=object)
