"""The key-factor/key-stage graph, and individuals' trajectories."""

from collections.abc import Hashable
from textwrap import fill
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np
import pandas as pd

from cohortnb.common import arguments
from cohortnb.common.formulas import design, quote
from cohortnb.common.plotting import GREY, MARKERS, PALETTE, Panels, finish, panels, plain
from cohortnb.errors import InputError
from cohortnb.keystage.inputs.panel import Stages, from_wide

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_GROUPS = 8
MAX_LINES = 60  # trajectories of a group
MAX_TICKS = 12

Residual = Literal["with", "apart", "hide"]


def plot_graph(
    table: pd.DataFrame,
    terms: int,
    intervals: pd.DataFrame | None,
    label: str,
    residual: str,
    ax: Panels,
    lacking: str = "",
) -> "Axes | np.ndarray":
    """Draw a table whose first ``terms`` rows are terms, and whose other row is the residual.

    ``lacking`` says why some rows have no interval.
    """
    residual = arguments.choice(residual, "residual", get_args(Residual))
    factors, rest = list(range(terms)), list(range(terms, len(table)))
    if residual == "hide" and not factors:
        raise InputError("There are no factors, so only the residual can be drawn.")
    layout = {"with": [factors + rest], "apart": [factors, rest], "hide": [factors]}[residual]
    axes = panels(ax, len(layout))
    legend_is_outside = sum(map(len, layout)) > 2  # inside, it would cover some line
    for panel, rows in zip(axes, layout, strict=True):
        panel.axhline(0, color="#BBBBBB", linewidth=0.8)
        for row in rows:
            _draw_row(panel, table, row, row == terms, intervals)
        _label_stages(panel, table.columns, 1.6 if legend_is_outside else 0)
        panel.set_ylabel(label)
        if not rows:
            panel.set_title("Nothing to draw here", fontsize="small", color=GREY)
        elif not legend_is_outside:
            panel.legend(fontsize="small")
    if lacking:
        axes[0].set_title(fill(plain(lacking), 50), fontsize="small", color=GREY)
    if legend_is_outside:
        lines = [line for panel in axes for line in panel.get_legend_handles_labels()[0]]
        axes[-1].legend(
            handles=lines,
            fontsize="small",
            loc="upper left",
            bbox_to_anchor=(1, 1),
            ncols=1 + len(lines) // 14,
        )
    return _finished(axes)


def _finished(axes: "list[Axes]") -> "Axes | np.ndarray":
    for ax in axes:
        finish(ax)
    return axes[0] if len(axes) == 1 else np.array(axes)


def _draw_row(
    ax: "Axes", table: pd.DataFrame, row: int, is_residual: bool, intervals: pd.DataFrame | None
) -> None:
    x = np.arange(table.shape[1])
    colour = GREY if is_residual else PALETTE[row % len(PALETTE)]
    ax.plot(
        x,
        table.to_numpy()[row],
        color=colour,
        marker=MARKERS[row % len(MARKERS)] if not is_residual else "o",
        markersize=4.5,
        markerfacecolor="white" if is_residual else colour,
        linestyle="--" if is_residual else "-",
        label=plain(table.index[row]),
    )
    if intervals is not None:
        lower, upper = intervals[["lower", "upper"]].to_numpy().T.reshape(2, *table.shape)[:, row]
        ax.fill_between(x, lower, upper, color=colour, alpha=0.15, linewidth=0)


def _label_stages(ax: "Axes", stages: pd.Index, legend_inches: float = 0) -> None:
    """Label at most a dozen stages, at a slant if they would otherwise touch."""
    shown = range(0, len(stages), -(-len(stages) // MAX_TICKS))
    labels = [plain(stage) for stage in stages[shown].astype(str)]
    grid = ax.get_gridspec()
    inches = (ax.figure.bbox.width / ax.figure.dpi - legend_inches) / (grid.ncols if grid else 1)
    widest = max(sum(1 + (ord(letter) > 0x2E80) for letter in label) for label in labels)
    crowded = 0.085 * len(labels) * (widest + 0.5) > inches - 0.7
    angle, side = (35, "right") if crowded else (0, "center")
    ax.set_xticks(shown, labels, rotation=angle, ha=side, rotation_mode="anchor")
    ax.set_xlabel("Stage")


def plot_trajectories(
    frame: pd.DataFrame, stages: Stages, *, by: Hashable | None = None, ax: Panels = None
) -> "Axes | np.ndarray":
    """Draw each individual's measurements.

    The thick line is the mean of the values observed at each stage. At most 60 individuals of
    a group are drawn, evenly spaced through the data.

    Parameters
    ----------
    frame
        One row for each individual.
    stages
        The columns of measurements, in order: a list, or names between commas.
    by
        A column, each of whose levels gets a panel.
    ax
        Axes for the panels, or one that the groups share; by default, a new figure.

    Returns
    -------
    Axes or ndarray of Axes
        The panel, or the panels if there are several.
    """
    panel = from_wide(frame, stages, None if by is None else quote(by))
    return plot_series(panel.frame(), None if by is None else panel.factors.iloc[:, 0], ax)


def plot_series(values: pd.DataFrame, groups: pd.Series | None, ax: Panels) -> "Axes | np.ndarray":
    """Draw the rows of ``values`` on one scale: a panel a group, unless ``ax`` is one Axes."""
    members = _members(groups, len(values))
    axes = panels(ax, 1 if ax is not None and np.array(ax).size == 1 else len(members))
    for i, (name, rows) in enumerate(members.items()):
        _draw_group(axes[i % len(axes)], values.iloc[rows], name, PALETTE[i % len(PALETTE)])
    limits = np.array([panel.get_ylim() for panel in axes])
    low, high = limits.min(), limits.max()
    axes[0].set_ylabel("Measurement")
    for panel in axes:
        if len(axes) == len(members):
            panel.set_ylim(low, high)
            panel.set_title(str(panel.lines[-1].get_label()), fontsize="medium")
        else:
            panel.set_ylim(low, high + 0.1 * len(members) * (high - low))  # room for the legend
            panel.legend(fontsize="small", loc="upper left", borderaxespad=0)
        _label_stages(panel, values.columns)
    return _finished(axes)


def _draw_group(ax: "Axes", values: pd.DataFrame, name: Any, colour: str) -> None:
    x, size = np.arange(values.shape[1]), len(values)
    shown = np.linspace(0, size - 1, min(size, MAX_LINES)).astype(int)
    # One line, broken by a NaN after each individual, draws much faster than many.
    broken = np.column_stack([values.to_numpy()[shown], np.full(len(shown), np.nan)])
    across = np.tile(np.append(x, np.nan), len(shown))
    ax.plot(across, broken.ravel(), color=colour, alpha=0.3, linewidth=0.7)
    count = f"{len(shown)} of {size:,}" if len(shown) < size else f"n = {size}"
    label = f"{plain(name)} ({count})"
    ax.plot(x, values.mean().to_numpy(), color=colour, linewidth=2.5, label=label, zorder=3)


def _members(groups: pd.Series | None, individuals: int) -> dict[Any, np.ndarray]:
    if groups is None:
        return {"All individuals": np.arange(individuals)}
    (variable,) = design(groups.to_frame(), f"C({quote(groups.name)})").variables
    assert variable.levels is not None
    if len(variable.levels) > MAX_GROUPS:
        raise InputError(
            f"{groups.name!r} has {len(variable.levels)} levels, and there is room for "
            f"{MAX_GROUPS} panels. Group the individuals by another column."
        )
    return {
        level if isinstance(level, str) else f"{groups.name} = {level}": np.flatnonzero(
            variable.values == i
        )
        for i, level in enumerate(variable.levels)
    }


def plot_means(
    time: pd.Series, value: pd.Series, fitted: np.ndarray, groups: pd.Series | None, ax: Panels
) -> "Axes":
    """Draw each group's observed means as points, and the means of its fitted values as a line."""
    (panel,) = panels(ax)
    both = pd.DataFrame({"observed": value.to_numpy(), "fitted": fitted}, time.to_numpy())
    for i, (name, rows) in enumerate(_members(groups, len(both)).items()):
        means = both.iloc[rows].groupby(level=0).mean()
        colour, marker = PALETTE[i % len(PALETTE)], MARKERS[i % len(MARKERS)]
        panel.plot(means.index, means.fitted, color=colour)
        panel.plot(means.index, means.observed, marker, color=colour, label=plain(name))
    panel.set(xlabel=plain(time.name), ylabel=f"Mean of {plain(value.name)}")
    panel.set_title("Observed (points) and fitted (lines)", fontsize="medium")
    panel.legend(fontsize="small")
    return finish(panel)
