"""The book's one look for plots. Matplotlib is imported only when something is drawn."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from cohortnb.common.fonts import choose_fonts
from cohortnb.common.wording import counted
from cohortnb.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Panels: TypeAlias = "Axes | Sequence[Axes] | np.ndarray | None"

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
AGE, PERIOD, COHORT = "#0072B2", "#D55E00", "#009E73"
GREY = "#666666"
PALETTE = (AGE, PERIOD, COHORT, "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
DIVERGING, SEQUENTIAL = "RdBu_r", "viridis"


def panels(
    ax: Panels,
    count: int = 1,
    size: tuple[float, float] | None = None,
) -> "list[Axes]":
    """Return ``count`` axes as a list: the caller's, or those of a new pyplot figure."""
    if ax is None:
        import matplotlib.pyplot as plt

        size = size or ((6.4, 3.6) if count == 1 else (9.0, 3.2))
        ax = plt.subplots(1, count, figsize=size, layout="constrained")[1]
    axes = list(np.ravel(np.asarray(ax, dtype=object)))
    if len(axes) != count:
        raise InputError(f"This plot has {counted(count, 'panel')}, but ax holds {len(axes)} axes.")
    return axes


def plain(label: Any) -> str:
    """Keep a user's label as typed: ``$`` starts no formula, and ``_`` hides no legend entry."""
    text = str(label).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def finish(ax: "Axes") -> "Axes":
    """Apply the house style, and give Japanese text a font that has it. Returns ``ax``."""
    ax.spines[["top", "right"]].set_visible(False)
    if legend := ax.get_legend():
        legend.set_frame_on(False)
    choose_fonts(ax)
    return ax
