"""The mean of a mixed model: a linear formula, or the user's own function."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cohortnb.common import formulas
from cohortnb.errors import InputError

STEP = 1e-5  # for central differences, relative to the parameter's size


@dataclass(frozen=True, eq=False)
class Mean:
    """``values(b)`` is the mean of each measurement, and ``slopes(b)`` its derivatives in b."""

    names: list[str]
    start: np.ndarray
    values: Callable[[np.ndarray], np.ndarray]
    slopes: Callable[[np.ndarray], np.ndarray]
    is_linear: bool


def from_formula(data: pd.DataFrame, formula: formulas.Formula) -> Mean:
    """A linear mean, with an intercept unless the formula has ``0 +`` or ``- 1``."""
    design = formulas.design(data, formula)
    columns = {"Intercept": np.ones(len(data))} if design.intercept else {}
    columns |= design.named_columns()
    if not columns:
        raise InputError(f"The mean {formula!r} has no parameters. Give it at least one term.")
    x = np.column_stack(list(columns.values()))
    return Mean(list(columns), np.zeros(x.shape[1]), lambda b: x @ b, lambda b: x, True)


def from_function(data: pd.DataFrame, function: Callable[..., Any], start: Any) -> Mean:
    """A mean given by ``function(data, **parameters)``, each parameter shaped as in ``start``."""
    shapes = _parameters(function, start)
    names = [
        name if isinstance(value, float) else f"{name}[{label}]"
        for name, value in shapes.items()
        for label in pd.Series(value).index
    ]
    first = np.concatenate([np.ravel(value) for value in shapes.values()])
    least = np.where(first == 0, 1e-2, 1e-2 * np.abs(first))

    def values(b: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            mean = np.asarray(function(data, **_unpack(b, shapes)), dtype=float)
        if mean.shape not in ((), (len(data),)):
            raise InputError(
                f"The mean function must return one number for each of the {len(data):,} rows "
                f"that it is given, but it returned shape {mean.shape}."
            )
        return np.broadcast_to(mean, len(data))

    def slopes(b: np.ndarray) -> np.ndarray:
        steps = STEP * np.maximum(np.abs(b), least)
        found = np.column_stack([values(b + h) - values(b - h) for h in np.diag(steps)])
        if not np.isfinite(found).all():
            at = dict(zip(names, b.round(6).tolist(), strict=True))
            raise InputError(
                f"The mean function is not finite beside {at}. Try other starting values, or "
                "write it so that every value of its parameters is allowed."
            )
        return found / (2 * steps)

    if (bad := ~np.isfinite(values(first))).any():
        raise InputError(
            f"At the starting values, the mean function is not a finite number in row "
            f"{data.index[bad][0]}. Look for missing values there, or change start."
        )
    return Mean(names, first, values, slopes, False)


def _parameters(function: Callable[..., Any], start: Any) -> dict[str, Any]:
    """Each starting value as a float, an array or a Series."""
    example = 'such as start={"size": 1.0, "rate": 0.1} for mean(data, size, rate)'
    if not isinstance(start, Mapping) or not start:
        raise InputError(f"A mean function needs a starting value for each parameter, {example}.")
    try:
        inspect.signature(function).bind(None, **start)
        shapes = {name: _as_floats(value) for name, value in start.items()}
    except (TypeError, ValueError) as error:
        raise InputError(
            f"start does not suit the mean function ({error}). It needs numbers, {example}."
        ) from error
    return shapes


def _as_floats(value: Any) -> Any:
    if isinstance(value, Mapping | pd.Series):
        return pd.Series(value, dtype=float)
    return float(value) if np.ndim(value) == 0 else np.asarray(value, dtype=float).ravel()


def _unpack(b: np.ndarray, shapes: dict[str, Any]) -> dict[str, Any]:
    ends = np.cumsum([np.size(shape) for shape in shapes.values()])
    parameters: dict[str, Any] = {}
    for (name, shape), part in zip(shapes.items(), np.split(b.copy(), ends[:-1]), strict=True):
        if isinstance(shape, pd.Series):
            parameters[name] = pd.Series(part, shape.index)
        else:
            parameters[name] = part[0] if isinstance(shape, float) else part
    return parameters
