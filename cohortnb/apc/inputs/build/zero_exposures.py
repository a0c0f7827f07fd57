"""The exposure of cells with no events, which neither an absent row nor a zero rate gives."""

from collections.abc import Callable
from typing import Any

import numpy as np

from cohortnb.apc.cells.classes import Array
from cohortnb.apc.cells.grid import LexisGrid
from cohortnb.apc.inputs.build.rates import without_rates
from cohortnb.common.wording import counted


def with_denominators(
    rows: Callable[[], LexisGrid], values: dict[str, Array], per: Any, zeros: bool, notes: list[str]
) -> dict[str, Array]:
    """The values with no rates, and with a denominator for each cell that has no events.

    ``zeros`` says that absent counts were made zeros. Otherwise a blank denominator is missing.
    """
    rate = values.get("rate") if "events" in values else None
    values = without_rates(values, per, notes)
    if rate is None and not zeros:
        return values
    role = "trials" if "trials" in values else "exposure"
    wanted = np.isnan(values[role]) & ((values["events"] == 0) | (rate == 0))
    if not wanted.any():
        return values
    return values | {role: _interpolated(rows(), values[role], wanted, role, notes)}


def _interpolated(
    rows: LexisGrid, sizes: Array, wanted: Array, role: str, notes: list[str]
) -> Array:
    """The denominators, with those that are ``wanted`` taken from the cells around.

    They come from the same age in other periods or, if it has none, from the ages on each side.
    """
    area = rows.spans.widths[rows.age] * rows.periods.widths[rows.period]
    density = np.where(sizes > 0, sizes, np.nan) / area
    for line, place in [
        (rows.group * len(rows.spans) + rows.age, rows.periods.midpoints[rows.period]),
        (rows.slots(), rows.spans.midpoints[rows.age]),
    ]:
        blank, order = np.isnan(density), place.argsort()
        for each in np.unique(line[wanted & blank]):
            gaps, known = wanted & blank & (line == each), order[(~blank & (line == each))[order]]
            if len(known):
                logs = _along_trend(place[gaps], place[known], np.log(density[known]))
                density[gaps] = np.exp(logs)
    if filled := int((wanted & ~np.isnan(density)).sum()):
        notes.append(
            f"The {role} of {counted(filled, 'cell')} with a count or a rate of zero is not in the "
            "data, and was interpolated from the cells around. The populations give it exactly."
        )
    return np.where(wanted, density * area, sizes)


def _along_trend(wanted: Array, x: Array, y: Array) -> Array:
    """Interpolate. Beyond the ends, follow the trend. The slope of a short stretch is shrunk."""
    centred = x - x.mean()
    slope = centred @ y / (centred @ centred + np.mean((wanted - x.mean()) ** 2) + 1e-12)
    return np.interp(wanted, x, y - slope * x) + slope * wanted
