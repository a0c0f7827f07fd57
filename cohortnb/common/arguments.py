"""Checks of the simple arguments that several functions share."""

from __future__ import annotations

import math
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

from cohortnb.common.words import listing
from cohortnb.errors import InputError


def is_number(value: Any) -> bool:
    """Whether this is a finite number, and not a truth value."""
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def width(value: Any, name: str) -> float | None:
    """A number of years above zero, or None."""
    if value is not None and not (is_number(value) and value > 0):
        raise InputError(f"{name} must be a number of years above zero, not {value!r}.")
    return None if value is None else float(value)


def whole_number(value: Any, name: str, most: int) -> int:
    """A whole number from 1 to ``most``."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not 1 <= int(value) <= most:
        raise InputError(f"{name} must be a whole number from 1 to {most}, not {value!r}.")
    return int(value)


def level(value: Any) -> float:
    """The coverage of an interval."""
    if not (is_number(value) and 0 < value < 1):
        raise InputError(f"level must lie between 0 and 1, such as 0.95, not {value!r}.")
    return float(value)


def flag(value: Any, name: str) -> bool:
    """True or False."""
    if not np.isscalar(value) or value not in (True, False):
        raise InputError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def formula(value: Any) -> str | None:
    """A formula as text, from text or from a list of terms."""
    if isinstance(value, list | tuple) and all(isinstance(term, str) for term in value):
        value = " + ".join(value)
    if value is not None and not isinstance(value, str):
        raise InputError(f'covariates must be a formula, such as "sex + income", not {value!r}.')
    return value or None


def choice(value: Any, name: str, options: Sequence[str]) -> str:
    """One of the options, in any case."""
    if not isinstance(value, str) or value.strip().lower() not in options:
        offered = listing(map(repr, options), len(options))
        raise InputError(f"{name} cannot be {value!r}. The choices are {offered}.")
    return value.strip().lower()
