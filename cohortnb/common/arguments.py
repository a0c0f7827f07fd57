"""Checks of simple arguments. Each returns the value in its one usual form, so use what it returns.

``name`` is the argument's name, for the message.
"""

import math
from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any, TypeVar

from cohortnb.common.wording import listing
from cohortnb.errors import InputError

T = TypeVar("T")
MAX_SEED = 2**64


def is_number(value: Any) -> bool:
    """Whether this is a finite number, and not a truth value."""
    if isinstance(value, bool) or not isinstance(value, Real):
        return False
    return isinstance(value, Integral) or math.isfinite(value)


def _refusal(name: str, wanted: str, value: Any) -> InputError:
    return InputError(f"{name} must be {wanted}, not {value!r:.60}.")


def number(value: Any, name: str) -> float:
    """A finite number. True and False count as 1 and 0."""
    if not (isinstance(value, bool) or is_number(value)):
        raise _refusal(name, "a finite number", value)
    return float(value)


def width(value: Any, name: str) -> float | None:
    """A number of years above zero, or None."""
    if value is not None and not (is_number(value) and value > 0):
        raise _refusal(name, "a number of years above zero", value)
    return None if value is None else float(value)


def whole_number(value: Any, name: str, least: int, most: int | None, why: str = "") -> int:
    """A whole number in a range, such as 2 or 2.0. ``why`` says where the range comes from."""
    whole = is_number(value) and (isinstance(value, Integral) or value % 1 == 0)
    if not whole or value < least or (most is not None and value > most):
        reach = "up" if most is None else f"to {most:,}"
        raise _refusal(name, f"a whole number from {least:,} {reach}{why}", value)
    return int(value)


def seed(value: Any) -> int:
    """The seed of a random generator."""
    return whole_number(value, "seed", 0, MAX_SEED)


def level(value: Any) -> float:
    """The coverage of an interval."""
    if not (is_number(value) and 0 < value < 1):
        raise InputError(f"level must lie between 0 and 1, such as 0.95, not {value!r:.60}.")
    return float(value)


def choice(value: Any, name: str, options: Iterable[T]) -> T:
    """The option that is meant. Text matches whatever its case and the spaces around it."""
    options = list(options)
    if isinstance(value, str | Real) or getattr(value, "shape", None) == ():  # NumPy's True too
        for option in options:
            if _folded(option) == _folded(value):
                return option
    raise _refusal(name, listing(map(repr, options), len(options), "or"), value)


def _folded(value: Any) -> Any:
    return value.strip().casefold() if isinstance(value, str) else value


def flag(value: Any, name: str) -> bool:
    """True or False."""
    return choice(value, name, (True, False))


def several(value: Any) -> list[Any]:
    """A list, from a list or tuple, from one value, or from None."""
    return list(value) if isinstance(value, list | tuple) else [] if value is None else [value]


def formula(value: Any) -> str | None:
    """A formula of covariates as text, from text or from a list of terms."""
    if isinstance(value, list | tuple) and all(isinstance(term, str) for term in value):
        value = " + ".join(value)
    if value is not None and not isinstance(value, str):
        raise _refusal("covariates", 'a formula, such as "sex + income"', value)
    return value or None
