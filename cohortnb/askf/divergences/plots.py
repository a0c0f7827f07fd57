"""The picture of a link."""

from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from cohortnb.askf.divergences.functions import NAMED, DivergenceLike, divergence
from cohortnb.common.plotting import PALETTE, finish, panels, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_links(fs: Sequence[DivergenceLike] | None = None, ax: "Axes | None" = None) -> "Axes":
    """Draw the links of several f, each scaled to have the slope of the logit at ½.

    A dot marks the end of a bounded link.

    Parameters
    ----------
    fs
        The functions, as `divergence` takes them; by default Kullback–Leibler, reverse KL, Pearson
        and Hellinger.
    ax
        Where to draw; by default, a new figure.

    Returns
    -------
    Axes
        The axes drawn on.
    """
    (ax,), p = panels(ax), np.linspace(0, 1, 801)
    chosen = NAMED if fs is None else fs if isinstance(fs, list | tuple) else [fs]
    styles = cycle(["-", "--", "-.", ":"])
    for f, colour, style in zip(map(divergence, chosen), cycle(PALETTE), styles):
        curvature = float(f._curves[1](np.ones(1))[0])
        link = f.link(p) / (curvature or 1.0)
        ax.plot(p, link, style, color=colour, label=plain(f.name))
        ax.plot(p[[0, -1]], link[[0, -1]], "o", color=colour, markersize=4)
    ax.set(ylim=(-6, 6), xlabel="conditional probability p", ylabel="G(p) / f″(1)")
    ax.legend(loc="upper center")
    return finish(ax)
