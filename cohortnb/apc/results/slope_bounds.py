"""The part of the seesaw that assumptions about slopes allow."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf
from typing import Any, Literal

import numpy as np
import pandas as pd

from cohortnb.apc.cells.classes import FACTORS, Array
from cohortnb.apc.engine.intervals.estimates import Effect
from cohortnb.apc.engine.problem import SEESAW
from cohortnb.apc.plots import effect_plots
from cohortnb.common import arguments
from cohortnb.common.exports.result import Result
from cohortnb.common.plotting import Panels
from cohortnb.common.report import Report, Table
from cohortnb.common.wording import listing, number
from cohortnb.errors import InputError

Assumption = Literal["rising", "falling", "flat"] | tuple[float | None, float | None] | None
_SIGNS = {"rising": (0.0, inf), "falling": (-inf, 0.0), "flat": (0.0, 0.0)}


@dataclass(frozen=True, repr=False, eq=False)
class Bounds(Result):
    """Effects that all fit the data equally well and meet the assumptions.

    Attributes
    ----------
    s
        The interval of tilts per year, counted from the fit: a tilt adds s to the age and cohort
        slopes, and takes s from the period slope.
    """

    s: tuple[float, float]
    _effects: Mapping[str, Effect]
    _assumed: tuple[str, ...]
    _scale: str

    @property
    def slopes(self) -> pd.DataFrame:
        """The lowest and the highest slope per year of each effect."""
        rows = [
            sorted(effect.slope @ effect.values + SEESAW[factor] * s for s in self.s)
            for factor, effect in self._effects.items()
        ]
        return pd.DataFrame(rows, pd.Index(FACTORS, name="factor"), ["lowest", "highest"]) + 0.0

    @property
    def age(self) -> pd.DataFrame:
        """The lowest and the highest effect of each age."""
        return self._range("age")

    @property
    def period(self) -> pd.DataFrame:
        """The lowest and the highest effect of each period."""
        return self._range("period")

    @property
    def cohort(self) -> pd.DataFrame:
        """The lowest and the highest effect of each cohort."""
        return self._range("cohort")

    def _tilted(self, factor: str, s: float) -> Array:
        effect = self._effects[factor]
        tilt = SEESAW[factor] * effect.years * np.where(np.abs(effect.years) < 1e-9, 0.0, s)
        return np.where(effect.known, effect.values + tilt, np.nan)

    def _range(self, factor: str) -> pd.DataFrame:
        ends = np.sort([self._tilted(factor, s) for s in self.s], axis=0)
        return pd.DataFrame(ends.T, self._effects[factor].index, ["lowest", "highest"])

    def plot(self, ax: Panels = None) -> np.ndarray:
        """Draw each effect at the two ends of the interval, and shade what lies between.

        Parameters
        ----------
        ax
            Three axes; by default, a new figure.

        Returns
        -------
        ndarray of Axes
            The panels of age, period and cohort.
        """
        ends: dict[str, list[Array]] = {
            f: [self._tilted(f, s) for s in self.s if abs(s) < inf] for f in FACTORS
        }
        return effect_plots.bounds(self._effects, ends, self._scale, ax)

    def _tables(self) -> dict[str, Table]:
        ranges: dict[str, Table] = {
            f: Table(self._range(f), f"The range of the {f} effects on the {self._scale}")
            for f in FACTORS
        }
        return {"slopes": Table(self.slopes, f"Slopes of the {self._scale}, per year", 4), **ranges}

    def _further(self) -> list[Table]:
        tables = self._tables()
        return [tables[factor] for factor in FACTORS]

    def _report(self) -> Report:
        notes = ["The range is that of the point estimates; it allows nothing for sampling error."]
        if inf in map(abs, self.s):
            notes.append("The assumptions leave the range open. Add one that tilts the other way.")
        parts: list[str | Table] = [
            f"Assumed of the slopes: {listing(self._assumed) or 'nothing'}.",
            f"Counted from the fit, the seesaw can tilt by {number(self.s[0], 4)} to "
            f"{number(self.s[1], 4)} a year.",
            self._tables()["slopes"],
        ]
        return Report("Effects that the assumptions allow", parts, notes)


def bound(effects: Mapping[str, Effect], assumptions: Mapping[str, Any], scale: str) -> Bounds:
    """Each assumption limits s on one or both sides; keep what they all allow."""
    lowest, highest, words = (-inf, ""), (inf, ""), []
    for factor, assumption in assumptions.items():
        if assumption is None:
            continue
        slope = float(effects[factor].slope @ effects[factor].values)
        low, high = sorted(SEESAW[factor] * (end - slope) for end in _limits(factor, assumption))
        words.append(f"{factor} {assumption}")
        lowest, highest = max(lowest, (low, words[-1])), min(highest, (high, words[-1]))
    if lowest[0] > highest[0] + 1e-12:
        raise InputError(
            f"The estimates contradict the assumptions: {lowest[1]} needs a tilt of at least "
            f"{lowest[0]:.4g} a year, but {highest[1]} allows at most {highest[0]:.4g}. Relax one."
        )
    return Bounds((lowest[0] + 0.0, max(lowest[0], highest[0]) + 0.0), effects, tuple(words), scale)


def _limits(factor: str, assumption: Any) -> tuple[float, float]:
    if isinstance(assumption, str):
        return _SIGNS[arguments.choice(assumption, factor, _SIGNS)]
    if isinstance(assumption, tuple | list) and len(assumption) == 2:
        low = -inf if assumption[0] is None else assumption[0]
        high = inf if assumption[1] is None else assumption[1]
        if (
            (arguments.is_number(low) or low == -inf)
            and (arguments.is_number(high) or high == inf)
            and low <= high
        ):
            return float(low), float(high)
    raise InputError(
        f'{factor}= must be "rising", "falling", "flat", or the lowest and highest slope per year, '
        f"such as (0, None); not {assumption!r}."
    )
