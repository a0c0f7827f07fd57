"""A slider for a variance."""

import math

import ipywidgets as w

from cohortnb.apc.results.summary import variance_text
from cohortnb.widgets.base import controls

DECADES, NOTCHES = 7, 20  # the slider's length, and its notches in each decade


class VarianceSlider(w.HBox):
    """Logarithmic, except that the first notch is zero.

    It counts whole notches, and the variance is written beside it. A browser would round a slider
    of floats to its own step and send that back, as if the reader had dragged it.
    """

    def __init__(self, label: str) -> None:
        self.notch = controls.slider(label, 0, 0, DECADES * NOTCHES, width=140)
        self.notch.readout, self.notch.layout.height = False, "48px"
        self._readout = w.Label(layout={"width": "66px"})
        self._least = 0  # the power of ten at the left end
        super().__init__([self.notch, self._readout], layout={"align_items": "flex-end"})

    @property
    def variance(self) -> float:
        """The variance at the handle, to two figures."""
        notch = self.notch.value
        return float(f"{10 ** (self._least + notch / NOTCHES):.2g}") if notch else 0.0

    def place(self, variance: float | None, largest: float) -> None:
        """Move to a variance, on a scale that reaches well past ``largest``. None disables."""
        self._least = math.ceil(math.log10(largest)) + 1 - DECADES
        self.notch.value = round(NOTCHES * (math.log10(variance) - self._least)) if variance else 0
        self.notch.disabled = variance is None

    def write(self, variance: float | None) -> None:
        """Show the variance of the fit on screen."""
        self._readout.value = "–" if variance is None else variance_text(variance)
