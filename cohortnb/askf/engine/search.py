"""Find the highest maximum of a likelihood that need not be concave.

The links of reverse KL and Hellinger have heavy tails: giving up on one pair to fit the others
costs only a logarithm. On sparse or ill-fitting tables that makes several local maxima. Many
starts are improved at once, approximately, to find where else to run Newton's method.
"""

import math
from collections.abc import Callable, Iterable

import numpy as np

from cohortnb.askf.engine.likelihood import Likelihood, Maximum, Point, inverse_root

MIN_STARTS, MAX_STARTS = 4, 64
MAX_WORK = 40_000  # starts × pairs × parameters: a large table gets fewer starts
SWEEPS = 16
MAX_RESTARTS = 3
LINE = np.geomspace(0.2, 20, 20)  # logits of the most extreme pair, when there is one parameter


def maximise(
    likelihood: Likelihood,
    start: np.ndarray,
    hints: Callable[[], Iterable[np.ndarray]] = tuple,
) -> Maximum:
    """Search from ``start`` and, unless that settles the matter, from other points too.

    ``hints`` gives further starts. It is called only if they are needed.
    """
    best = likelihood.newton(start)
    concave = math.isinf(likelihood.link.concave_until)
    if not len(start) or (best.converged and (concave or _well_determined(likelihood, best.point))):
        return best
    find_starts = _scan_line if len(start) == 1 else _multistart
    for beta in [*hints(), *([] if concave else find_starts(likelihood, best.point))]:
        other = likelihood.newton(beta)
        gain = best.point.deviance - other.point.deviance
        if gain > 10 * likelihood.noise or (gain > -likelihood.noise and not best.converged):
            best = other
    return best


def _well_determined(likelihood: Likelihood, point: Point) -> bool:
    """Whether the misfit is small for the sample, and every η is sure to be moderate."""
    design, link = likelihood.design, likelihood.link
    if point.deviance > 0.1 * likelihood.pairs.total.sum():
        return False
    spread = design @ inverse_root(design, point.fisher)
    furthest = (abs(point.eta) + 3 * np.sqrt((spread * spread).sum(axis=1))).max()
    return bool(furthest < 2 * link.concave_until)


def _scan_line(likelihood: Likelihood, point: Point) -> list[np.ndarray]:
    """The dips of G² along the one parameter, apart from the dip that was found."""
    reach = likelihood.link.eta(LINE) / abs(likelihood.design).max()
    betas = np.sort(np.concatenate([-reach, point.beta, reach]))
    values = likelihood.approximate(betas[:, None])[0]
    padded = np.concatenate([[np.inf], values, [np.inf]])
    dips = (values < padded[:-2]) & (values <= padded[2:]) & (betas != point.beta)
    return list(betas[dips, None])


def _multistart(likelihood: Likelihood, point: Point) -> list[np.ndarray]:
    """Improve many starts side by side, and return the best that lead somewhere new."""
    count = min(MAX_STARTS, MAX_WORK // likelihood.design.size)
    if count < MIN_STARTS:
        return []
    betas, pace = _starts(likelihood, count), np.ones(count)
    values, score, weights = likelihood.approximate(betas)
    for _ in range(SWEEPS):
        trial = betas + pace[:, None] * _solve(likelihood.design, weights, score)
        new_values, new_score, new_weights = likelihood.approximate(trial)
        better = new_values < values
        betas[better], values[better] = trial[better], new_values[better]
        score[better], weights[better] = new_score[better], new_weights[better]
        pace = np.where(better, np.minimum(1.6 * pace, 2), pace / 3)
    chosen: list[np.ndarray] = []
    seen = [point.logit]
    for n in np.argsort(values):
        if values[n] > point.deviance + 2 or len(chosen) == MAX_RESTARTS:
            break
        logit = likelihood.link.approximate_logit(likelihood.offset + likelihood.design @ betas[n])[
            0
        ]
        if all(abs(logit - other).max() > 0.5 for other in seen):
            chosen.append(betas[n])
            seen.append(logit)
    return chosen


def _starts(likelihood: Likelihood, count: int) -> np.ndarray:
    """Each start fits a few pairs closely, chosen at random but alike in every run."""
    pairs, design, link = likelihood.pairs, likelihood.design, likelihood.link
    rng = np.random.default_rng(0)
    prior = rng.choice([0.5, 0.1, 0.01], (count, 1))
    observed = link.eta(np.log((pairs.n_ij + prior) / (pairs.n_ji + prior)))
    weights = (rng.exponential(size=observed.shape) * pairs.total ** rng.random((count, 1))) ** 4
    betas = _solve(design, weights, weights * (observed - likelihood.offset))
    extent = abs(betas @ design.T).max(axis=1, keepdims=True)
    return betas / np.maximum(1, 1.05 * extent / link.max_eta)


def _solve(design: np.ndarray, weights: np.ndarray, right: np.ndarray) -> np.ndarray:
    """(Z'WZ)⁻¹ Z'r for each row of weights and of ``right``."""
    gram = (design.T * weights[:, None, :]) @ design
    ridge = 1e-13 * np.trace(gram, axis1=1, axis2=2) + 1e-200
    gram += ridge[:, None, None] * np.eye(design.shape[1])
    return np.linalg.solve(gram, (right @ design)[..., None])[..., 0]
