"""The furthest point, in one direction, of the region in which G² stays under a ceiling.

That point is the end of a profile interval. As in Venzon and Moolgavkar (1988), Newton's method
goes straight to it: each step replaces G² by a quadratic, whose region is a ball in the right
coordinates, and moves to the far side of the ball. A bounded link cuts the ball off at its walls.
"""

import math

import numpy as np

from cohortnb.askf.engine.likelihood import Likelihood, Point, binding, inverse_root
from cohortnb.askf.engine.search import MAX_WORK, MIN_STARTS, maximise

MAX_STEPS = 200
SHORT = 1e-3  # a step of this many standard errors leaves an error of about its square


def furthest(
    likelihood: Likelihood, axis: np.ndarray, ceiling: float, here: Point, root: np.ndarray
) -> float:
    """The greatest axis'β at which G² is at most ``ceiling``, or ∞ if the search does not end.

    ``root`` is `metric` at the start. It costs far more than a step, so it is kept for as long as
    the steps shrink quickly.
    """
    design, last = likelihood.design, math.inf
    for _ in range(MAX_STEPS):
        gradient = here.score @ design
        step, length, tilt = _step(likelihood, here, gradient, root, axis, ceiling)
        if length > last / 4:
            root = metric(likelihood, here, ceiling)
            step, length, tilt = _step(likelihood, here, gradient, root, axis, ceiling)
        last, is_level = length, abs(here.deviance - ceiling) < 10 * SHORT + likelihood.noise
        at_a_wall = here.deviance < ceiling and abs(step).max() <= 1e-9 * abs(here.beta).max()
        if (is_level and length**2 < SHORT**2 + likelihood.noise) or at_a_wall:
            there = _other_maximum(likelihood, axis, here) if is_level else None
            if there is None:
                return float(axis @ (here.beta + step))
            here, last = there, 0.0
        else:
            here = _along(likelihood, here, step, tilt * axis, ceiling)
    return math.inf


def metric(likelihood: Likelihood, point: Point, ceiling: float) -> np.ndarray:
    """R with RR' = (H + gg')⁻¹. The gradient g keeps steps short where G² is straight or concave.

    It does not slow the last steps, which are at right angles to it.
    """
    rows = np.vstack([likelihood.design, point.score @ likelihood.design])
    curvature = point.curvature + 0.01 / likelihood.link.bound**2  # log L can be flat near a wall
    return inverse_root(rows, np.append(curvature, 1 / max(point.deviance - ceiling, 1)))


def _step(
    likelihood: Likelihood,
    here: Point,
    gradient: np.ndarray,
    root: np.ndarray,
    axis: np.ndarray,
    ceiling: float,
) -> tuple[np.ndarray, float, float]:
    """The step, its length in standard errors, and the Lagrange multiplier of axis'β."""
    centre, size = gradient @ root, np.hypot.reduce(axis @ root)
    ahead, radius = axis @ root / size, math.sqrt(max(ceiling - here.deviance + centre @ centre, 0))
    y, tilt, wall = centre + radius * ahead, radius, likelihood.link.max_eta
    rows, room = np.zeros((0, len(y))), np.zeros(0)
    walled = np.zeros((2, len(here.eta)), dtype=bool)  # only walls that were passed are put up
    while wall < math.inf:
        eta = here.eta + likelihood.design @ (root @ y)
        is_walled = np.where(eta > 0, walled[0], walled[1])
        if not len(passed := np.flatnonzero((abs(eta) > wall) & ~is_walled)):
            break
        worst = passed[np.argsort(-abs(eta[passed]))[: len(y)]]
        side = np.sign(eta[worst])
        walled[(side < 0).astype(int), worst] = True
        rows = np.vstack([rows, side[:, None] * likelihood.design[worst] @ root])
        room = np.append(room, np.maximum(wall - side * here.eta[worst], 0))
        y, tilt = _within_walls(ahead, radius, rows, room - rows @ centre)
        y = y + centre
    return root @ y, float(np.hypot.reduce(y)), tilt / size


def _within_walls(
    ahead: np.ndarray, radius: float, rows: np.ndarray, room: np.ndarray
) -> tuple[np.ndarray, float]:
    """The furthest y ahead with |y| ≤ radius and rows @ y ≤ room.

    It is the nearest point within the walls to tilt × ahead, for the tilt that takes that point to
    the radius. While the same walls bind, the point moves along a straight line.
    """
    lengths = np.hypot.reduce(rows, axis=1)
    rows, room = rows / lengths[:, None], room / lengths
    tilt, low, high = radius, 0.0, math.inf
    for _ in range(30):
        active = binding(rows, room - tilt * rows @ ahead)
        sides = np.column_stack([room, rows @ ahead])[active]
        base, lost = np.linalg.lstsq(rows[active], sides)[0].T
        along = (ahead - lost) * (len(ahead) > active.sum())
        y = base + tilt * along
        wanted = math.sqrt(max(radius**2 - base @ base, 0) / max(along @ along, 1e-12))
        if math.isclose(wanted, tilt, rel_tol=1e-6):
            break
        low, high = (tilt, high) if wanted > tilt else (low, tilt)
        tilt = wanted if low < wanted < high or wanted == 0 == low else (low + high) / 2
    return y, tilt


def _along(
    likelihood: Likelihood, here: Point, step: np.ndarray, pull: np.ndarray, ceiling: float
) -> Point:
    """Halve the step until it raises the Lagrangian, log L + pull'β, and stays near the region."""
    for _ in range(60):
        there = likelihood.at(here.beta + step)
        gain = (here.deviance - there.deviance) / 2 + pull @ step
        if gain >= -likelihood.noise and there.deviance <= max(here.deviance, ceiling + 2):
            return there
        step = step / 2
    return here


def _other_maximum(likelihood: Likelihood, axis: np.ndarray, here: Point) -> Point | None:
    """A better fit with the same axis'β, which a likelihood that is not concave may have."""
    design, link = likelihood.design, likelihood.link
    if math.isinf(link.concave_until) or len(axis) == 1 or MIN_STARTS * design.size > MAX_WORK:
        return None
    across = np.linalg.svd(axis[None])[2][1:].T
    held = Likelihood(likelihood.pairs, design @ across, link, here.eta)
    best = maximise(held, np.zeros(len(axis) - 1)).point
    is_better = best.deviance < here.deviance - 10 * SHORT
    return likelihood.at(here.beta + across @ best.beta) if is_better else None
