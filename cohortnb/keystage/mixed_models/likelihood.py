"""Maximum likelihood for y_it = mean_it(b) + u_i + e_it, with AR(1) errors e.

Yamamura's equation (5) is of this form, with a mean that is linear in b.

Within a subject, Cov(y_s, y_t) = sigma^2 (ratio + phi^|s - t|). No covariance matrix is formed:
the residuals are whitened in two steps, each linear in the number of measurements.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from cohortnb.errors import InputError
from cohortnb.keystage.mixed_models.mean_functions import Mean

MAX_ROUNDS = 100
TOLERANCE = 1e-7  # in -2 log L
MAX_LOG_RATIO, MAX_ATANH_PHI = 30.0, 8.0  # a search that ends here has found no maximum

Whitener = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True, eq=False)
class Schedule:
    """Who was measured when, sorted by subject (0, 1, ...) and then by time."""

    subject: np.ndarray
    time: np.ndarray

    @cached_property
    def is_first(self) -> np.ndarray:
        """Whether each measurement is its subject's first."""
        return np.diff(self.subject, prepend=-1) > 0

    @cached_property
    def gaps(self) -> np.ndarray:
        """The time between each later measurement and the one before."""
        return np.diff(self.time)[~self.is_first[1:]]

    @cached_property
    def is_discrete(self) -> bool:
        """Whether time moves in whole steps of one, so that phi may be negative."""
        return bool(self.gaps.min() == 1 and (self.gaps % 1 == 0).all())

    @cached_property
    def unit(self) -> float:
        """The gap to which phi refers during the search, whatever the scale of time."""
        return 1.0 if self.is_discrete else float(np.median(self.gaps))

    def whitener(self, ratio: float, phi: float) -> tuple[Whitener, float]:
        """A map that leaves residuals independent with variance sigma^2, and log|V / sigma^2|."""
        lag = np.zeros((len(self.time), 1))
        lag[~self.is_first, 0] = phi ** (self.gaps / self.unit)
        innovation = np.sqrt(1 - lag**2)
        starts = np.flatnonzero(self.is_first)
        # Taking out the AR(1) part turns the intercept's column of ones into u ...
        u = (1 - lag) / innovation
        length = np.add.reduceat(u**2, starts)
        # ... and (E + ratio u u')^(-1/2) = E - shrink u u'.
        shrink = (1 - 1 / np.sqrt(1 + ratio * length)) / length

        def whiten(columns: np.ndarray) -> np.ndarray:
            z = (columns - lag * np.roll(columns, 1, axis=0)) / innovation
            return z - u * (shrink * np.add.reduceat(u * z, starts))[self.subject]

        return whiten, float(2 * np.log(innovation).sum() + np.log1p(ratio * length).sum())


@dataclass(frozen=True, eq=False)
class Maximum:
    """The estimates. ``phi`` is the correlation across one ``Schedule.unit`` of time."""

    coefficients: np.ndarray
    variance: float
    ratio: float
    phi: float
    deviance: float
    converged: bool


def maximise(y: np.ndarray, mean: Mean, schedule: Schedule) -> Maximum:
    """Alternate between the mean's parameters and the errors', until -2 log L stops falling."""
    b, ratio, phi, deviance = mean.start, 0.0, 0.0, np.inf
    for done in range(MAX_ROUNDS):
        whiten, log_determinant = schedule.whitener(ratio, phi)
        b, solved = _least_squares(y, mean, b, whiten)
        residuals, slopes = y - mean.values(b), mean.slopes(b)
        _require_estimable(mean, slopes, residuals, y)
        squares = float(np.sum(whiten(residuals[:, None]) ** 2))
        previous, deviance = deviance, _deviance(squares, log_determinant, len(y))
        settled = abs(previous - deviance) < TOLERANCE + 1e-13 * abs(deviance)
        if settled or not solved or done == MAX_ROUNDS - 1:
            break
        ratio, phi = error_parameters(residuals, slopes, schedule, (ratio, phi))
    variance = squares / len(y)
    inside = np.log1p(ratio) < MAX_LOG_RATIO - 1e-3 and abs(np.arctanh(phi)) < MAX_ATANH_PHI - 1e-3
    return Maximum(b, variance, ratio, phi, deviance, bool(settled and solved and inside))


def _deviance(squares: float, log_determinant: float, count: int) -> float:
    """-2 log L, with sigma^2 at its maximum, squares / count."""
    return float(count * (np.log(2 * np.pi * squares / count) + 1) + log_determinant)


def _least_squares(
    y: np.ndarray, mean: Mean, b: np.ndarray, whiten: Whitener
) -> tuple[np.ndarray, bool]:
    from scipy.optimize import least_squares

    if mean.is_linear:
        white = whiten(np.column_stack([mean.slopes(b), y - mean.values(b)]))
        size = _lengths(white[:, :-1])
        return b + np.linalg.lstsq(white[:, :-1] / size, white[:, -1])[0] / size, True
    with np.errstate(all="ignore"):  # a trial step may overflow, and is then shortened
        found = least_squares(
            lambda b: whiten((mean.values(b) - y)[:, None])[:, 0],
            b,
            jac=lambda b: whiten(mean.slopes(b)),
            x_scale="jac",
            ftol=1e-13,
            xtol=1e-13,
            gtol=None,
        )
    return found.x, bool(found.success)


def profile(
    point: np.ndarray, columns: np.ndarray, schedule: Schedule, *, restricted: bool
) -> tuple[float, np.ndarray]:
    """-2 log L at (log(1 + ratio), atanh(phi)), and the triangle of the whitened ``columns``.

    Those are the mean's slopes and then the residuals. The ``restricted`` likelihood is REML's.
    """
    whiten, log_determinant = schedule.whitener(np.expm1(point[0]), np.tanh(point[1]))
    triangle, count = np.asarray(np.linalg.qr(whiten(columns), mode="r")), len(columns)
    if restricted:
        log_determinant += 2 * np.log(np.abs(triangle.diagonal()[:-1])).sum()
        count -= len(triangle) - 1
    return _deviance(triangle[-1, -1] ** 2, log_determinant, count), triangle


def error_parameters(
    residuals: np.ndarray,
    slopes: np.ndarray,
    schedule: Schedule,
    current: tuple[float, float],
    *,
    restricted: bool = False,
) -> tuple[float, float]:
    """The best ratio and phi for the mean linearised about its present parameters."""
    from scipy.optimize import minimize

    columns = np.column_stack([np.linalg.qr(slopes)[0], residuals])

    def deviance(point: np.ndarray) -> float:
        return profile(point, columns, schedule, restricted=restricted)[0]

    # A large intercept and a phi near one look alike, so the first search starts at both.
    lowest = -MAX_ATANH_PHI if schedule.is_discrete else 0.0
    starts = [np.array([np.log1p(current[0]), np.arctanh(current[1])])]
    if current == (0.0, 0.0):
        grid = map(np.array, product([0.3, 1.0, 2.5, 5.0], [max(lowest, -0.6), 0.1, 0.6, 1.5]))
        starts = [min(grid, key=deviance), np.array([0.0, 1.5])]
    bounds = [(0.0, MAX_LOG_RATIO), (lowest, MAX_ATANH_PHI)]
    options = {"ftol": 1e-14, "gtol": 1e-6}
    searches = [
        minimize(deviance, s, jac="3-point", bounds=bounds, options=options) for s in starts
    ]
    best = min(searches, key=lambda search: search.fun).x
    return float(np.expm1(best[0])), float(np.tanh(best[1]))


def _lengths(columns: np.ndarray) -> np.ndarray:
    lengths = np.linalg.norm(columns, axis=0)
    return np.where(lengths > 0, lengths, 1.0)


def _require_estimable(
    mean: Mean, slopes: np.ndarray, residuals: np.ndarray, y: np.ndarray
) -> None:
    left = np.abs(np.diagonal(np.linalg.qr(slopes / _lengths(slopes), mode="r")))
    if (left < 1e-7).any():
        other = "" if mean.is_linear else ", or try other starting values"
        raise InputError(
            f"{mean.names[int(np.argmax(left < 1e-7))]!r} is aliased: it does nothing to the mean "
            f"that the parameters before it cannot do. Take it out{other}."
        )
    if np.linalg.norm(residuals) <= 1e-12 * np.linalg.norm(y):
        raise InputError(
            "The mean fits every value exactly (is the outcome constant?), so there are no "
            "errors to model."
        )
