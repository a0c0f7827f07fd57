"""What the classical analysis and the registries' curves share: drifts, and how they are shown."""

from typing import Any

import numpy as np
import pandas as pd

from cohortnb.common import arguments
from cohortnb.common.wording import number
from cohortnb.errors import InputError


def checked_dispersion(value: Any) -> float | None:
    """The dispersion that the user fixed, or None to have it estimated."""
    if value is not None and not (arguments.is_number(value) and value > 0):
        raise InputError(f"dispersion must be None or a number above zero, not {value!r:.60}.")
    return value


def per_cent(slopes: pd.DataFrame) -> pd.DataFrame:
    """Slopes of a logarithm, as changes in per cent. The errors are by the delta method."""
    with np.errstate(over="ignore"):
        changes = 100 * np.expm1(slopes)
    return changes.assign(se=slopes["se"] * (100 + changes["estimate"]))


def drift_sentence(drift: pd.Series, level: float, unit: str = "%") -> str:
    """The net drift and its interval, in words."""
    places = 2 if unit else 4
    estimate, lower, upper = (number(drift[c], places) for c in ("estimate", "lower", "upper"))
    return f"Net drift: {estimate}{unit} a year ({100 * level:g}% interval {lower} to {upper})."
