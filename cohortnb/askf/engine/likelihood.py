"""The binomial likelihood of the pairs, and Newton's method for its maximum.

Given n_ij + n_ji, the count n_ij is binomial with probability p = π_ij^c. Tahata and Kori's
equation (1) for (i, j), less the same for (j, i), removes γ_ij and leaves

    G(p) = F(2p) − F(2(1 − p)) = Σ_h (u_i^h − u_j^h) α_h = η.

Here η = z'β, where β is α in a better conditioned basis. Where G is bounded, a pair seen on one
side only adds a linear constraint: η may not pass G(1).
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cohortnb.askf.divergences.links import Link
from cohortnb.askf.engine.pairs import Pairs

MAX_STEPS = 300
MAX_IDLE_STEPS = 12  # steps that gain nothing measurable


class Point(NamedTuple):
    """The likelihood at one β. The arrays after ``beta`` have an entry for each pair."""

    beta: np.ndarray
    eta: np.ndarray
    logit: np.ndarray
    deviance: float
    score: np.ndarray  # d log L / dη
    fisher: np.ndarray  # the expected −d² log L / dη²
    curvature: np.ndarray  # the observed one


class Maximum(NamedTuple):
    """Where Newton's method ended."""

    point: Point
    converged: bool


@dataclass(frozen=True, eq=False)
class Likelihood:
    """η = offset + design @ β. ``extra_constraints`` are further rows w with w'β ≤ G(1)."""

    pairs: Pairs
    design: np.ndarray
    link: Link
    offset: np.ndarray | float = 0.0
    extra_constraints: np.ndarray | None = None

    @cached_property
    def noise(self) -> float:
        """A change in the deviance that is too small to matter, or to measure."""
        return 1e-10 - 1e-13 * self.pairs.saturated + 1e-14 * float(self.pairs.total.sum())

    @cached_property
    def constraints(self) -> tuple[np.ndarray, np.ndarray] | None:
        """Rows W and limits c of the constraints Wβ ≤ c, if there are any."""
        if math.isinf(self.link.bound):
            return None
        side = self.pairs.side
        rows = (side[:, None] * self.design)[side != 0]
        limits = (self.link.max_eta - side * self.offset)[side != 0]
        if self.extra_constraints is not None:
            rows = np.vstack([rows, self.extra_constraints])
            limits = np.append(limits, np.full(len(self.extra_constraints), self.link.max_eta))
        return (rows, limits) if len(rows) else None

    def at(self, beta: np.ndarray) -> Point:
        """Evaluate the deviance G² and its derivatives."""
        n_ij, n_ji, n = self.pairs.n_ij, self.pairs.n_ji, self.pairs.total
        eta = self.offset + self.design @ beta
        x, slope, bend = self.link.logit(eta)
        log_p, log_q = -np.logaddexp(0, -x), -np.logaddexp(0, x)
        p, q = np.exp(log_p), np.exp(log_q)
        deviance = 2 * (self.pairs.saturated - float(n_ij @ log_p + n_ji @ log_q))
        if self.link.reach < math.inf and abs(eta).max(initial=0) >= self.link.reach:
            impossible = (abs(eta) >= self.link.reach) & (np.sign(eta) != self.pairs.side)
            deviance = math.inf if impossible.any() else deviance
        score, fisher = (n_ij * q - n_ji * p) * slope, n * p * q * slope**2
        return Point(beta, eta, x, deviance, score, fisher, fisher + score * (bend * slope))

    def approximate(self, betas: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each row of ``betas``, to a few digits: G², and the pairs' scores and weights."""
        pairs, eta = self.pairs, self.offset + betas @ self.design.T
        x, slope = self.link.approximate_logit(eta)
        log_p = np.minimum(x, 0) - np.log1p(np.exp(-abs(x)))
        deviance = 2 * (pairs.saturated - log_p @ pairs.total + x @ pairs.n_ji)
        deviance[abs(eta).max(axis=1) >= self.link.max_eta] = np.inf
        p = np.exp(log_p)
        residual = pairs.n_ij - pairs.total * p
        return deviance, residual * slope, (pairs.total * p * (1 - p) + abs(residual)) * slope**2

    def newton(self, beta: np.ndarray) -> Maximum:
        """Newton's method with step halving, from a β that meets the constraints."""
        here = self.at(beta)
        if not len(beta) or math.isinf(here.deviance):
            return Maximum(here, math.isfinite(here.deviance))
        idle = 0
        for _ in range(MAX_STEPS):
            step = self._step(here)
            gain = float(here.score @ (self.design @ step))
            there = self._along(here, step, gain)
            if there is None or idle > MAX_IDLE_STEPS:
                return Maximum(here, gain < 1e4 * self.noise)
            if there.deviance > here.deviance - 2 * self.noise and _has_settled(here, there):
                if gain < self.noise:
                    return Maximum(self._to_the_boundary(there, step), True)
                idle += 1
            here = there
        return Maximum(here, gain < self.noise)

    def _step(self, here: Point) -> np.ndarray:
        """Maximise the quadratic approximation of log L, within the constraints."""
        design, curvature = self.design, here.curvature
        if (
            self.extra_constraints is not None
        ):  # log L may be flat in a direction that only they close
            damping = np.full(len(self.extra_constraints), 1e-7 * curvature.min(initial=1))
            design, curvature = (
                np.vstack([design, self.extra_constraints]),
                np.append(curvature, damping),
            )
        root = inverse_root(design, curvature)
        step = root @ (here.score @ self.design @ root)
        if self.constraints is not None:
            rows, limits = self.constraints
            excess = rows @ step - np.maximum(limits - rows @ here.beta, 0)
            if excess.max() > 0:
                step = step + root @ _shortest(rows @ root, -excess)
        return step

    def _share_allowed(self, beta: np.ndarray, step: np.ndarray, most: float = 1.0) -> float:
        """How much of a step meets the constraints, but for rounding error."""
        assert self.constraints is not None
        rows, limits = self.constraints
        pace, room = rows @ step, np.maximum(limits - rows @ beta, 0)
        beyond = most * pace > room + 1e-11 * self.link.bound
        return float((room[beyond] / pace[beyond]).min(initial=most))

    def _along(self, here: Point, step: np.ndarray, gain: float) -> Point | None:
        share = 1.0 if self.constraints is None else self._share_allowed(here.beta, step)
        for _ in range(60):
            there = self.at(here.beta + share * step)
            if there.deviance <= here.deviance - 0.1 * share * gain + self.noise / 10:
                return there
            share /= 2
        return None

    def _to_the_boundary(self, here: Point, step: np.ndarray) -> Point:
        """The likelihood can be so flat near the boundary that Newton's method stops short."""
        if self.constraints is None or abs(here.logit).max(initial=0) < 15:
            return here
        there = self.at(here.beta + step * self._share_allowed(here.beta, step, most=1e4))
        return there if there.deviance <= here.deviance else here


def _has_settled(here: Point, there: Point) -> bool:
    """A pair on its way off the boundary, or out into a tail, can hold back a large gain."""
    moved = abs(here.logit - there.logit)
    return bool(moved.max(initial=0, where=abs(here.logit) < 100) < 0.1)


def inverse_root(design: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """R with RR' = H⁻¹ for H = Z'WZ. Where log L is not concave, |H| stands in for H."""
    hessian = design.T @ (weights[:, None] * design)
    if len(hessian) == 1:
        return np.maximum(abs(hessian), 1e-200) ** -0.5
    values, vectors = np.linalg.eigh(hessian)
    if abs(values).min() > 1e-10 * abs(values).max():
        return vectors / np.sqrt(abs(values))
    # Forming H has squared the condition number: factor √W Z itself.
    padded = np.vstack([np.sqrt(abs(weights))[:, None] * design, 1e-30 * np.eye(len(hessian))])
    q, r = np.linalg.qr(padded)
    values, vectors = np.linalg.eigh(q.T * np.append(np.sign(weights), np.ones(len(r))) @ q)
    return np.linalg.solve(r, vectors / np.sqrt(np.maximum(abs(values), 1e-10)))


def _shortest(rows: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """The shortest y with rows @ y ≤ limits."""
    lengths = np.maximum(np.linalg.norm(rows, axis=1), 1e-100)
    rows, limits = rows / lengths[:, None], limits / lengths
    active = binding(rows, limits)
    return np.linalg.lstsq(rows[active], limits[active])[0]


def binding(rows: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """Which rows, of unit length, bind that y: Lawson and Hanson's reduction to least squares."""
    from scipy.optimize import nnls

    if limits.min() >= 0:
        return np.zeros(len(rows), dtype=bool)
    system = -np.vstack([rows.T, limits / -limits.min()])
    target = np.zeros(len(system))
    target[-1] = 1
    return nnls(system, target, maxiter=100 * len(rows))[0] > 0
