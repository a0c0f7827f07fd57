"""Plots of square tables and their fits. Red is above the diagonal's share, blue below."""

from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cohortnb.common.plotting import (
    DIVERGING,
    GREY,
    MARKERS,
    PALETTE,
    Panels,
    finish,
    panels,
    plain,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from cohortnb.askf.bootstrap import Bootstrap
    from cohortnb.askf.classical_models import Classical
    from cohortnb.askf.comparison import Comparison
    from cohortnb.askf.moments import MomentFit, Separation
    from cohortnb.askf.results import ASkfFit
    from cohortnb.askf.tables import SquareTable

MAX_NUMBERED = 10  # larger tables are shaded without their counts
BLUE, ORANGE, GREEN = PALETTE[:3]


def plot_fit(fit: "ASkfFit", ax: Panels = None) -> np.ndarray:
    """The table, the conditional probabilities and α*, side by side."""
    axes = panels(ax, 3)
    plot_table(fit.table, axes[0])
    plot_conditional(fit, axes[1])
    plot_alpha(fit.alpha, fit.level, axes[2])
    return np.array(axes)


def plot_table(table: "SquareTable", ax: Panels = None) -> "Axes":
    """Shade each cell by its share of its pair: red over a half, blue under, grey if none."""
    (ax,), n, r = panels(ax, size=(4.8, 4.0)), table.counts, table.r
    informative = (n + n.T > 0) & ~np.eye(r, dtype=bool)
    share = np.ma.array(n / np.where(informative, n + n.T, 1), mask=~informative)
    reach = max(float(abs(share.filled(0.5) - 0.5).max()), 0.1) * 1.3
    edges = np.arange(r + 1) - 0.5
    ax.pcolormesh(edges, edges, share, cmap=DIVERGING, vmin=0.5 - reach, vmax=0.5 + reach)
    ax.set_facecolor("0.82")
    if r <= MAX_NUMBERED:
        width = ax.get_position().width * ax.figure.bbox.width * 72 / ax.figure.dpi / r
        size = min(10, 1.35 * width / len(f"{n.max():.0f}"), width / 2)
        for (i, j), count in np.ndenumerate(n):
            dark = informative[i, j] and abs(share[i, j] - 0.5) > 0.6 * reach
            colour = "white" if dark else "black"
            ax.text(j, i, f"{count:.12g}", ha="center", va="center", size=size, color=colour)
    ticks, labels = _category_ticks(table)
    slanted = sum(map(len, labels)) > 16
    ax.set_xticks(ticks, labels, size=8, rotation=30 * slanted, ha="right" if slanted else "center")
    ax.set_yticks(ticks, labels, size=8)
    ax.set(xlim=(-0.5, r - 0.5), ylim=(r - 0.5, -0.5))
    ax.set(ylabel=plain(table.names[0]), xlabel=plain(table.names[1]))
    ax.set_title("Red: more than the opposite cell", size=9)
    return finish(ax)


def _category_ticks(table: "SquareTable") -> tuple[range, list[str]]:
    ticks = range(0, table.r, -(-table.r // MAX_NUMBERED))
    texts = [str(table.categories[n]) for n in ticks]
    return ticks, [plain(text if len(text) <= 16 else f"{text[:15]}…") for text in texts]


def plot_conditional(fit: "ASkfFit", ax: Panels = None) -> "Axes":
    """For each pair, the share above the diagonal against the gap between its two scores."""
    (ax,), pairs, u = panels(ax), fit._estimate.pairs, fit.scores
    distance, fitted = u[pairs.j] - u[pairs.i], fit._shares[pairs.i, pairs.j]
    observed = pairs.n_ij / pairs.total
    if fit.k > 1:  # pairs at one distance differ, so set them a little apart, in row order
        distance = distance + 0.5 * np.diff(u).min() * ((pairs.i + pairs.j) / (pairs.r - 1) - 1) / 2
        ax.vlines(distance, observed, fitted, color="0.75", linewidth=0.8)
    order = np.argsort(distance)
    area = (6 + 90 * pairs.total / pairs.total.max(initial=1)) * min(1, 10 / pairs.r)
    ax.axhline(0.5, color=GREY, linewidth=0.8, linestyle=":")
    ax.scatter(distance, observed, area, BLUE, alpha=0.6, linewidths=0, label="observed")
    style = "D" if fit.k > 1 else "D-"
    ax.plot(distance[order], fitted[order], style, color=ORANGE, markersize=3, label="fitted")
    if len(pairs):
        _constant(ax, pairs.n_ij.sum() / pairs.total.sum())
    ax.locator_params(nbins=4)
    return _by_distance(ax, "distance from the diagonal")


def plot_distances(models: "Classical", fit: "ASkfFit | None", ax: Panels = None) -> "Axes":
    """The share at each distance with its interval, beside those that CS and ASk[f] give it."""
    (ax,), shares = panels(ax), models.shares.dropna()
    steps = shares.index.to_numpy()
    ax.axhline(0.5, color=GREY, linewidth=0.8, linestyle=":")
    ax.vlines(steps, shares["lower"], shares["upper"], color=BLUE, linewidth=1)
    label = f"observed and DPS, {100 * models.level:g}% interval"
    size = 6 if len(steps) <= MAX_NUMBERED else 3
    ax.plot(steps, shares["estimate"], "o", color=BLUE, markersize=size, label=label)
    if len(steps):
        _constant(ax, models.share["estimate"])
    if fit is not None:
        fitted = [fit._fitted.trace(d) for d in steps] / (shares["above"] + shares["below"])
        ax.plot(steps, fitted, "D-", color=ORANGE, markersize=3, label=fit.model)
    ax.set_xlim(0.5, models.square.r - 0.5)
    ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    ax.locator_params(axis="y", nbins=4)
    return _by_distance(ax, "steps from the diagonal")


def _constant(ax: "Axes", share: float) -> None:
    ax.axhline(share, color=GREEN, linewidth=1.2, linestyle="--", label="CS")


def _by_distance(ax: "Axes", xlabel: str) -> "Axes":
    ax.set(xlabel=xlabel, ylabel="share above the diagonal")
    place: dict[str, Any] = {
        "loc": "lower center",
        "bbox_to_anchor": (0.5, 0.98),
        "borderaxespad": 0,
    }
    ax.legend(ncols=3, fontsize=9, handletextpad=0.3, columnspacing=0.8, handlelength=1.4, **place)
    return finish(ax)


def plot_alpha(alpha: pd.DataFrame, level: float, ax: Panels = None) -> "Axes":
    """α* with intervals. A point is filled if its interval excludes 0."""
    (ax,), h = panels(ax), alpha.index.to_numpy()
    value, lower, upper = (alpha[name].to_numpy() for name in ("estimate", "lower", "upper"))
    numbers = np.concatenate([[0], value, lower, upper])
    low, high = numbers[np.isfinite(numbers)].min(), numbers[np.isfinite(numbers)].max()
    margin = 0.1 * (high - low) or 1.0
    low, high = low - margin, high + margin
    ax.axhline(0, color=GREY, linewidth=0.8, linestyle=":")
    ax.vlines(h, lower.clip(low, high), upper.clip(low, high), color=BLUE)
    marked = (lower > 0) | (upper < 0)
    for chosen, face in ((marked, BLUE), (~marked, "white")):
        ax.plot(h[chosen], value[chosen], "o", color=BLUE, markerfacecolor=face)
    for place, odd in zip(h[~np.isfinite(value)], value[~np.isfinite(value)], strict=True):
        words = "not identified" if np.isnan(odd) else "+∞" if odd > 0 else "−∞"
        height = 0.5 if np.isnan(odd) else 0.9 if odd > 0 else 0.1
        where: dict[str, Any] = {"transform": ax.get_xaxis_transform(), "ha": "center"}
        ax.text(place, height, words, rotation=90 * np.isnan(odd), size=9, va="center", **where)
    ax.set(xlim=(0.5, max(len(h), 1) + 0.5), ylim=(low, high), xlabel="h", ylabel="α*")
    ax.set_xticks(h[:: -(-len(h) // MAX_NUMBERED) or 1])
    ax.locator_params(axis="y", nbins=4)
    title = "No Wald intervals" if np.isnan(lower).all() else f"{100 * level:g}% intervals"
    ax.set_title(title if len(h) else "Symmetry has no α*", size=9)
    return finish(ax)


def plot_comparison(comparison: "Comparison", ax: Panels = None) -> "Axes":
    """AIC against k."""
    (ax,), groups = panels(ax), comparison.table["aic"].groupby(level="f", sort=False)
    for (name, aic), colour, marker in zip(groups, cycle(PALETTE), cycle(MARKERS)):
        ax.plot(aic.to_numpy(), color=colour, marker=marker, fillstyle="none", label=plain(name))
    ax.set(xlabel="k", ylabel="AIC (G² − 2 df)")
    ax.locator_params(axis="x", integer=True)
    ax.legend()
    return finish(ax)


def plot_bootstrap(bootstrap: "Bootstrap", ax: Panels = None) -> "Axes":
    """The bootstrap's G² values against the χ² density."""
    from scipy.special import chdtr

    (ax,) = panels(ax)
    edges = np.linspace(0, 1.05 * max(bootstrap.replicates.max(), bootstrap.g2, 1), 41)
    ax.hist(bootstrap.replicates, list(edges), density=True, color="0.75", label="bootstrap")
    if bootstrap.df:
        density = np.diff(chdtr(bootstrap.df, edges)) / np.diff(edges)
        ax.plot((edges[1:] + edges[:-1]) / 2, density, color=BLUE, label=f"χ² on {bootstrap.df} df")
    ax.axvline(bootstrap.g2, color=ORANGE, linestyle="--", label="observed")
    ax.set(xlabel="G²", ylabel="density")
    ax.legend()
    return finish(ax)


def plot_margins(fit: "MomentFit", ax: Panels = None) -> "Axes":
    """The row and column margins: observed as points, fitted as lines."""
    (ax,) = panels(ax)
    for axis, name, colour, marker in zip((1, 0), fit.table.names, PALETTE, MARKERS, strict=False):
        observed, label = fit.table.counts.sum(axis=axis), plain(name)
        ax.plot(observed, marker, color=colour, fillstyle="none", label=f"{label}, observed")
        ax.plot(fit._fitted.sum(axis=axis), color=colour, label=f"{label}, fitted")
    ax.set_xticks(*_category_ticks(fit.table))
    ax.set(ylabel="count")
    ax.legend()
    return finish(ax)


def plot_separation(separation: "Separation", ax: Panels = None) -> "Axes":
    """G² of symmetry above those of its two parts, laid end to end."""
    (ax,), g2 = panels(ax, size=(6.4, 2.0)), separation.table["g2"]
    bars = ax.barh([0, 0, 1], g2, left=[0, g2.iloc[0], 0], color=[BLUE, ORANGE, GREY])
    ax.legend(bars, g2.index, loc="center left", bbox_to_anchor=(1, 0.5))
    ax.set_yticks([0, 1], ["its two parts", "symmetry"])
    ax.set(xlabel="G²")
    return finish(ax)
