"""The link G(p) = F(2p) − F(2(1 − p)), and its inverse.

The inverse is given as the logit x of p, which keeps both p and 1 − p accurate near the ends.
"""

import math
from collections.abc import Callable

import numpy as np

from cohortnb.errors import InputError

Curve = Callable[[np.ndarray], np.ndarray]

LOGITS = 1e-4 * np.sinh(np.linspace(0, np.arcsinh(600 / 1e-4), 12_000))
MARGIN = 1e-10  # the search stays this share short of a finite G(1)


class Link:
    """What the likelihood needs to know of a link."""

    bound = math.inf  # G(1)
    reach = math.inf  # from here on, 1 − p is zero as far as floats can tell
    concave_until = math.inf  # up to this |η|, log p and log(1 − p) are concave in η

    @property
    def max_eta(self) -> float:
        """The largest |η| that a search may visit."""
        return self.bound * (1 - MARGIN)

    def eta(self, x: np.ndarray) -> np.ndarray:
        """G at the probabilities whose logits are x."""
        raise NotImplementedError

    def approximate_logit(self, eta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """x and dx/dη to a few digits, for searching a likelihood that is not concave."""
        raise NotImplementedError

    def logit(self, eta: np.ndarray) -> tuple[np.ndarray, np.ndarray | float, np.ndarray | float]:
        """Solve G(p) = η. Returns x = logit p, dx/dη, and (d²η/dx²) / (dη/dx)."""
        raise NotImplementedError


class Logit(Link):
    """The link of t log t, which needs no solving."""

    def eta(self, x: np.ndarray) -> np.ndarray:
        return x

    def logit(self, eta: np.ndarray) -> tuple[np.ndarray, float, float]:
        return eta, 1.0, 0.0


class TabulatedLink(Link):
    """Any other link: a table gives a first guess, and Newton's method makes it exact."""

    def __init__(self, F: Curve, slope: Curve) -> None:
        self._F, self._slope = F, slope
        with np.errstate(all="ignore"):
            self.bound = _bound(F)
            eta, rate = self._forward(LOGITS)
            keep = (eta < 1e150) & (rate < 1e150) & (eta < self.bound * (1 - MARGIN / 2))
            keep[1:] &= (eta[1:] > np.fmax.accumulate(eta)[:-1]) & (rate[1:] > 0)
        if keep.sum() < 100:
            raise InputError("The link of this f is lost in rounding error. Write f more simply.")
        self._x, self._eta, rate = LOGITS[keep], eta[keep], rate[keep]
        self._floor = rate[rate > 0].min() / 2  # f''(1) may be zero
        self.reach = min(self._eta[-1], self.max_eta)
        rate, (p, q) = np.maximum(rate, self._floor), _split(self._x)
        self._coarse = self._eta[::8], (self._x + 1j / rate)[::8]  # one look-up gives both parts
        self._bend = np.gradient(np.log(rate / (p * q)), self._x)
        bend = self._bend - (p - q)
        convex = np.minimum(q - bend, p + bend) < -1e-4
        self.concave_until = self._eta[convex][0] if convex.any() else math.inf

    def _forward(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """G, and its derivative with respect to the logit."""
        t = 2 / (1 + np.exp(np.multiply.outer((-1.0, 1.0), x)))  # 2p and 2(1 − p)
        F, slope = self._F(t), self._slope(t)
        return F[0] - F[1], (slope[0] + slope[1]) * t[0] * t[1] / 2

    def eta(self, x: np.ndarray) -> np.ndarray:
        return np.copysign(np.interp(abs(x), self._x, self._eta), x)

    def approximate_logit(self, eta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        both = np.interp(abs(eta), *self._coarse)
        return np.copysign(both.real, eta), both.imag

    def logit(self, eta: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        size = np.minimum(abs(eta), self.reach)
        x = np.interp(size, self._eta, self._x)
        for _ in range(5):
            value, rate = self._forward(x)
            rate = np.maximum(rate, self._floor)
            step = (size - value) / rate
            x += step
            if abs(step).max(initial=0) < 1e-5:
                break
        bend = np.interp(x, self._x, self._bend) - np.tanh(x / 2)
        sign = np.sign(eta)
        return sign * x, 1 / (rate * (1 + bend * step)), sign * bend


def _split(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return 1 / (1 + np.exp(-x)), 1 / (1 + np.exp(x))


def _bound(F: Curve) -> float:
    """G(1) = F(2) − F(0). SymPy's `limit` can get its sign wrong, so it is found in floats."""
    top, near, nearer, end = F(np.array([2.0, 1e-75, 1e-150, 0.0]))
    if np.isnan(end) and abs(nearer - near) <= 1e-12 * (top - near):  # 0 × ∞, as in t log t
        end = nearer
    return float(top - end) if np.isfinite(end) else math.inf
