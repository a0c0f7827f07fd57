"""A Matplotlib figure shown in an Image widget, and redrawn with as little work as possible."""

import io
import warnings
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any

import ipywidgets as w
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import TightLayoutEngine
from PIL import Image

DPI = 100
MAX_VIEWS = 8
FIRST_MARGINS = {"left": 0.08, "right": 0.98, "bottom": 0.17, "top": 0.9, "wspace": 0.2}


@dataclass
class _View:
    """A figure that is kept between redraws, with the margins that it has needed so far."""

    canvas: FigureCanvasAgg
    axes: list[Axes]
    margins: dict[Hashable, dict[str, float]] = field(default_factory=dict)

    def set_margins(self) -> None:
        """Measuring the labels is slow, so it is done once for labels of each size."""
        figure = self.canvas.figure
        figure.subplots_adjust(**FIRST_MARGINS)  # the same start, whatever was drawn before
        for _ in range(2):  # new margins may bring other ticks, with longer labels
            sizes = tuple(_label_sizes(ax) for ax in figure.axes)
            if sizes not in self.margins:
                with warnings.catch_warnings(action="ignore"):  # labels too long to fit are cut
                    TightLayoutEngine(pad=0.8).execute(figure)
                self.margins[sizes] = {k: getattr(figure.subplotpars, k) for k in FIRST_MARGINS}
            figure.subplots_adjust(**self.margins[sizes])


class Picture:
    """Draw on ``panels(...)``, then ``show()``. For a drag, change artists and ``redraw()``.

    The figures are not pyplot's, so they go when the explorer does. They are white in either
    theme, which keeps the colours as they were chosen.
    """

    def __init__(self, width: float = 8.4, height: float = 3.0) -> None:
        self.widget = w.Image(
            format="png", layout={"max_width": "100%", "align_self": "flex-start"}
        )
        self._size = (width, height)
        self._views: dict[Hashable, _View] = {}
        self._moving: list[Artist] = []
        self._background: Any = None
        self.is_shown = False  # whether the figure is the one on screen, and not half drawn

    @property
    def figure(self) -> Figure:
        """The figure that was last drawn on."""
        return self._view.canvas.figure

    @property
    def png(self) -> bytes:
        """The picture now shown."""
        return bytes(self.widget.value)

    def panels(self, count: int = 1, view: Hashable = None, **options: Any) -> list[Axes]:
        """Return ``count`` empty axes in a row; ``options`` are those of ``Figure.subplots``.

        Making axes and their ticks costs more than drawing them, so each kind of plot, named by
        ``view``, keeps its own. Put a colour bar in ``ax.inset_axes`` to benefit from that.
        """
        key = (count, view, repr(options))
        kept = self._views.pop(key, None)
        if kept and kept.canvas.figure.axes == kept.axes:
            _wipe(kept.canvas.figure)
        else:
            figure = Figure(self._size, DPI, facecolor="white")
            figure.set_layout_engine("none")
            axes = figure.subplots(1, count, squeeze=False, **options)[0]
            kept = _View(FigureCanvasAgg(figure), list(axes))
        self._view = self._views[key] = kept
        if len(self._views) > MAX_VIEWS:
            del self._views[next(iter(self._views))]
        self._moving, self.is_shown = [], False
        return kept.axes

    def show(self, moving: Iterable[Artist] = ()) -> None:
        """Draw everything. ``moving`` lists the artists that ``redraw`` will draw again."""
        view = self._view
        view.set_margins()
        self._moving = sorted(moving, key=Artist.get_zorder)
        for artist in self._moving:
            artist.set_animated(True)
        view.canvas.draw()
        for artist in self._moving:
            artist.set_animated(False)
        self._background = view.canvas.copy_from_bbox(self.figure.bbox) if self._moving else None
        self.redraw()

    def redraw(self) -> None:
        """Draw the moving artists alone, over the saved background. Axis limits stay."""
        canvas = self._view.canvas
        if self._moving:
            canvas.restore_region(self._background)
        for artist in self._moving:
            canvas.figure.draw_artist(artist)
        file = io.BytesIO()
        image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        image.save(file, "png", compress_level=1)
        self.widget.value, self.is_shown = file.getvalue(), True

    def export(self, form: str) -> bytes:
        """The figure as a file for print: "png" or "svg"."""
        file = io.BytesIO()
        self.figure.savefig(file, format=form, dpi=2 * DPI, bbox_inches="tight")
        return file.getvalue()


def _wipe(figure: Figure) -> None:
    """Take away what was plotted, and keep the axes and their ticks."""
    for artist in [*figure.legends, *figure.texts]:
        artist.remove()
    for ax in figure.axes:
        plotted = [*ax.lines, *ax.collections, *ax.patches, *ax.texts, *ax.images, *ax.artists]
        for artist in filter(None, [*plotted, *ax.child_axes, ax.get_legend()]):
            artist.remove()
        ax.containers.clear()
        ax.set_prop_cycle(None)
        for side in ("left", "center", "right"):
            if ax.get_title(side):
                ax.set_title("", loc=side)
        ax.set(xlabel="", ylabel="", xscale="linear", yscale="linear")  # and the default ticks
        ax.relim()
        ax.set_xlim(0, 1, auto=True)
        ax.set_ylim(0, 1, auto=True)


def _label_sizes(ax: Axes) -> Hashable:
    """What the margins depend on. While it stays the same, they need not be measured again."""
    axes = (ax.xaxis, ax.yaxis)
    ticks = [axis.get_major_formatter().format_ticks(list(axis.get_ticklocs())) for axis in axes]
    legend = ax.get_legend()
    titles = [ax.get_title(side) for side in ("left", "center", "right")]
    return (
        tuple(max(map(len, labels), default=0) for labels in ticks),
        tuple(len(text.splitlines()) for text in [*titles, ax.get_xlabel(), ax.get_ylabel()]),
        max((len(text.get_text()) for text in legend.get_texts()), default=0) if legend else 0,
        len(ax.child_axes),
    )
