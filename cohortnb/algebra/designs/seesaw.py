"""The seesaw: all the ways to split one fitted table into age, period and cohort effects."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias, get_args

import numpy as np
import pandas as pd

from cohortnb import datasets
from cohortnb.algebra.designs.design_matrices import MAX_CELLS, MAX_CLASSES
from cohortnb.algebra.designs.seesaw_plots import plot_seesaw
from cohortnb.common import arguments
from cohortnb.common.exports.result import Result
from cohortnb.common.frames.class_labels import Axis, parse_classes
from cohortnb.common.frames.totals import is_total
from cohortnb.common.plotting import Panels
from cohortnb.common.report import Report, Table
from cohortnb.common.threads import one_thread
from cohortnb.common.wording import listing, number
from cohortnb.errors import InputError

Values: TypeAlias = pd.DataFrame | np.ndarray | Sequence[Sequence[float]]
FACTORS = ("age", "period", "cohort")
SIGNS = (1, -1, 1)  # of s in equation (7)
MAX_RANDOM_TILT = 0.3


def centred_index(size: int) -> np.ndarray:
    """The vector n*."""
    return np.arange(size) - (size - 1) / 2


def slope(effects: np.ndarray) -> float:
    """The regression of some effects on n*."""
    index = centred_index(len(effects))
    return float(index @ effects / (index @ index))


@dataclass(frozen=True, repr=False, eq=False)
class Seesaw(Result):
    """Effects that sum to zero, tilted by ``s``. At s = 0 the period effects have no slope.

    Attributes
    ----------
    s
        The tilt.
    mean
        The grand mean.
    """

    s: float
    mean: float
    _level: tuple[np.ndarray, ...]
    _labels: tuple[pd.Index, ...]

    def tilted(self, s: float) -> "Seesaw":
        """The same fit at another s.

        Parameters
        ----------
        s
            The tilt, counted from 0 and not from the present one.

        Returns
        -------
        Seesaw
            A new result.
        """
        return replace(self, s=arguments.number(s, "s"))

    @cached_property
    def _effects(self) -> list[np.ndarray]:
        pairs = zip(self._level, SIGNS, strict=True)
        return [effects + sign * self.s * centred_index(len(effects)) for effects, sign in pairs]

    @cached_property
    def _cells(self) -> np.ndarray:
        age, period, cohort = self._effects
        i, j = np.indices((len(age), len(period)))
        return self.mean + age[i] + period[j] + cohort[j - i + len(age) - 1]

    @property
    def age(self) -> pd.Series:
        """The age effects, from the youngest."""
        return pd.Series(self._effects[0], self._labels[0], name="age")

    @property
    def period(self) -> pd.Series:
        """The period effects, from the first."""
        return pd.Series(self._effects[1], self._labels[1], name="period")

    @property
    def cohort(self) -> pd.Series:
        """The cohort effects, from the oldest, k = 1."""
        return pd.Series(self._effects[2], self._labels[2], name="cohort")

    @property
    def fitted(self) -> pd.DataFrame:
        """The table that the tilted effects add up to. It is the same for every s."""
        return pd.DataFrame(self._cells, self._labels[0], self._labels[1])

    @property
    def slopes(self) -> dict[str, float]:
        """The slope of each set of effects, per class."""
        return dict(zip(FACTORS, map(slope, self._effects), strict=True))

    @property
    def penalties(self) -> dict[str, float]:
        """The sums of squares of the effects ("hapc") and of their differences ("bapc")."""
        return {
            "hapc": float(sum(effects @ effects for effects in self._effects)),
            "bapc": float(sum(np.diff(effects) @ np.diff(effects) for effects in self._effects)),
        }

    @property
    def best(self) -> dict[str, float]:
        """The s at which each penalty is least, with the three factors weighted equally."""
        level = np.concatenate(self._level)
        tilts = [sign * centred_index(len(x)) for x, sign in zip(self._level, SIGNS, strict=True)]
        tilt = np.concatenate(tilts)
        steps, rises = (np.concatenate([np.diff(x) for x in xs]) for xs in (self._level, tilts))
        return {
            "hapc": float(-(level @ tilt) / (tilt @ tilt)),
            "bapc": float(-(steps @ rises) / (rises @ rises)),
        }

    def _tables(self) -> dict[str, Table]:
        effects = {
            x.name: Table(x.to_frame("effect"), f"{x.name.capitalize()} effects")
            for x in (self.age, self.period, self.cohort)
        }
        return {**effects, "fitted": Table(self.fitted, "The fitted table")}

    def _further(self) -> list[Table]:
        tables = self._tables()
        return [tables[factor] for factor in FACTORS]

    def _report(self, penalties: bool = True) -> Report:
        parts = [Table(pd.DataFrame({"slope": self.slopes}).T, "Slopes, per class")]
        if penalties:
            costs = pd.DataFrame({"penalty": self.penalties, "least at s": self.best})
            parts.append(Table(costs.rename(index=str.upper), "Penalties, with equal variances"))
        return Report(f"The seesaw at s = {number(self.s)}", parts)

    def plot(self, ax: Panels = None) -> np.ndarray:
        """Draw the three sets of effects and the fitted table.

        Parameters
        ----------
        ax
            Four axes; by default, a new figure.

        Returns
        -------
        ndarray of Axes
            The four panels.
        """
        return plot_seesaw(self, ax)


def bladder_log_rates() -> pd.DataFrame:
    """The book's example: log death rates from bladder cancer, ages by periods."""
    frame = datasets.load("bladder_cancer")
    frame["log_rate"] = np.log(frame.deaths / frame.person_years)
    return frame.pivot(index="age", columns="period", values="log_rate")


def random_seesaw(rng: np.random.Generator, I: int = 7, J: int = 6) -> Seesaw:
    """True effects for a guessing game: a wave and a slope for each factor. ``fitted`` is the data.

    The tilt is drawn independently of all that makes the table, so nothing that can be computed
    from the table says anything about the true s.
    """
    age, s, cohort = rng.uniform((0.1, -MAX_RANDOM_TILT, -0.1), (0.3, MAX_RANDOM_TILT, 0.1))
    level = []
    for size, rise in zip((I, J, I + J - 1), (age, 0.0, cohort), strict=True):
        index = centred_index(size)
        height, turns, phase = rng.uniform((0.2, 0.7, 0), (0.4, 1.4, 1))
        wave = height * np.sin(2 * np.pi * (turns * index / size + phase))
        level.append(wave - wave.mean() + (rise - slope(wave)) * index)
    labels = pd.RangeIndex(1, I + 1), pd.RangeIndex(1, J + 1), pd.RangeIndex(1, I + J, name="k")
    return Seesaw(round(float(s), 2), 0.0, tuple(level), labels)


def _numbered(cells: np.ndarray) -> pd.DataFrame:
    I, J = cells.shape
    return pd.DataFrame(cells, pd.RangeIndex(1, I + 1), pd.RangeIndex(1, J + 1))


def _values(table: Any) -> pd.DataFrame:
    try:
        frame = table if isinstance(table, pd.DataFrame) else _numbered(np.asarray(table))
    except ValueError:
        raise InputError(
            "table must have a row for each age and a column for each period."
        ) from None
    I, J = frame.shape
    if min(I, J) < 2 or max(I, J) > MAX_CLASSES or I * J > MAX_CELLS:
        raise InputError(
            f"table is {I} × {J}. It needs 2 to {MAX_CLASSES} ages (rows) and periods (columns), "
            f"and at most {MAX_CELLS:,} cells."
        )
    values = frame.apply(pd.to_numeric, errors="coerce").astype(float)
    for i, j in np.argwhere(~np.isfinite(values.to_numpy())):
        raise InputError(
            f"The cell in row {frame.index[i]}, column {frame.columns[j]} is {frame.iat[i, j]}. "
            "The seesaw needs a finite number in every cell; for counts with zeros, use apc.fit."
        )
    return values


def _require_standard(frame: pd.DataFrame) -> None:
    """Where the labels tell, make sure that a cohort moves one row for each column."""
    steps: set[float] = set()
    for labels, what in zip(frame.axes, get_args(Axis), strict=True):
        for total in filter(is_total, labels):
            raise InputError(f"table has a margin, {total!r}. Drop it.")
        if isinstance(labels, pd.RangeIndex) and labels.start in (0, 1) and labels.step == 1:
            continue  # these only number the classes
        try:
            starts = [interval.lower for interval in parse_classes(labels, what)]
        except InputError:
            continue
        steps |= set(np.diff(starts).round(6).tolist())
    if len(steps) > 1 or min(steps, default=1) <= 0:
        found = listing(f"{step:g}" for step in sorted(steps))
        raise InputError(
            f"table is not a standard cohort table: its labels step by {found} years. "
            "Ages and periods must rise by one common step. For other tables, use apc.fit."
        )


def seesaw(table: Values, *, s: float = 0.0) -> Seesaw:
    """Fit age, period and cohort effects to a standard table by least squares, and tilt them.

    Parameters
    ----------
    table
        Values such as log rates: a row for each age from the youngest, and a column for each period
        from the first.
    s
        The tilt. At 0 the period effects have no slope.

    Returns
    -------
    Seesaw
        The effects. Their fitted values are the same at every s.

    Examples
    --------
    >>> level = seesaw([[1, 2, 4], [2, 3, 3], [5, 4, 6]])
    >>> steep = level.tilted(0.5)
    >>> round(steep.slopes["period"], 3), np.allclose(steep.fitted, level.fitted)
    (-0.5, True)
    """
    values = _values(table)
    _require_standard(values)
    I, J = values.shape
    i, j = (index.ravel() for index in np.indices((I, J)))
    X = np.hstack([np.eye(I)[i], np.eye(J)[j], np.eye(I + J - 1)[j - i + I - 1]])
    with one_thread():
        solution = np.linalg.lstsq(X, values.to_numpy().ravel(), rcond=1e-9)[0]
    parts = np.split(solution, [I, I + J])
    labels = values.index, values.columns, pd.RangeIndex(1, I + J, name="k")
    mean = float(sum(part.mean() for part in parts))
    found = Seesaw(0.0, mean, tuple(part - part.mean() for part in parts), labels)
    level = found.tilted(slope(parts[1]))._effects
    return replace(found, _level=tuple(level)).tilted(s)
