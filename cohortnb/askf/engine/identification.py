"""Decide from the pattern of zeros, before any fitting, what a table can estimate.

Adding a polynomial to θ leaves the likelihood as it is if the polynomial is flat across every
pair: what it changes is not identified. It raises the likelihood for ever if it moves only
pairs seen on one side, each towards that side: what it changes is infinite.
"""

from fractions import Fraction

import numpy as np

from cohortnb.askf.engine.pairs import Pairs
from cohortnb.askf.engine.polynomials import coefficients, orthonormal

PRIME = 2**31 - 1


def pinned(scores: np.ndarray, groups: np.ndarray, centres: np.ndarray) -> tuple[int, np.ndarray]:
    """The rank of the design, and which coefficients about ``centres`` it determines.

    At large k no threshold tells a small singular value from zero, so the rows are reduced in
    whole numbers, modulo a large prime.
    """
    k = len(centres)
    if np.bincount(groups).max() > k:  # a polynomial flat on k + 1 points is constant
        return k, np.ones(k, dtype=bool)
    u, products = _residues(scores), np.ones((len(scores), k + 1), dtype=np.int64)
    for h, centre in enumerate(_residues(centres)):
        products[:, h + 1] = products[:, h] * ((u - centre) % PRIME) % PRIME
    rows = (products - products[groups])[:, 1:] % PRIME
    rank = 0
    for h in range(k):
        if rows[rank:, h].any():
            pivot = rank + rows[rank:, h].argmax()
            row = rows[pivot] * pow(int(rows[pivot, h]), -1, PRIME) % PRIME
            rows[pivot] = rows[rank]
            rows = (rows - np.outer(rows[:, h], row)) % PRIME
            rows[rank] = row
            rank += 1
    return rank, rows[np.count_nonzero(rows, axis=1) == 1].any(axis=0)


def _residues(values: np.ndarray) -> np.ndarray:
    """Read 0.1 and 1/3 as the fractions that they stand for, so that equal gaps stay equal."""
    residues = []
    for value in values.tolist():
        simple = Fraction(value).limit_denominator(10**6)
        top, bottom = (
            simple if abs(simple - value) <= 1e-14 * abs(value) else value
        ).as_integer_ratio()
        residues.append(top * pow(bottom, -1, PRIME) % PRIME)
    return np.array(residues, dtype=np.int64)


def flat_polynomials(
    scores: np.ndarray, k: int, groups: np.ndarray, pairs: Pairs
) -> tuple[np.ndarray, np.ndarray]:
    """A basis of the polynomials that are flat on each group, as values at the scores.

    Also returns a row for each pair: how each polynomial moves it towards its observed side.
    """
    free = k - pinned(scores, groups, scores[:k])[0]
    if free == 0:
        return np.zeros((len(scores), 0)), np.zeros((len(pairs), 0))
    roots = scores[groups == np.bincount(groups).argmax()]
    vanishing = np.prod(np.subtract.outer(scores, roots) / np.ptp(scores), axis=1)
    basis = orthonormal(scores, k + 1 - len(roots), vanishing / abs(vanishing).max())
    values = basis @ np.linalg.svd(_unit(basis - basis[groups]))[2][-free:].T
    moves = pairs.side[:, None] * (values[pairs.i] - values[pairs.j])
    size = np.linalg.norm(basis, axis=1)
    moves[np.linalg.norm(moves, axis=1) <= 1e-9 * (size[pairs.i] + size[pairs.j])] = 0
    return values, _unit(moves)


def _unit(rows: np.ndarray) -> np.ndarray:
    rows = rows / np.maximum(abs(rows).max(axis=1, keepdims=True, initial=0), 1e-300)
    return rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1)


def separated(
    pairs: Pairs, scores: np.ndarray, k: int, held: tuple[np.ndarray, int] | None = None
) -> np.ndarray:
    """Mark the pairs that an unbounded link fits perfectly, in the limit.

    ``held`` gives the centres and the position of a coefficient that may not move, as in a profile
    likelihood.
    """
    # A polynomial that is flat on k + 1 categories is constant. One category's pairs may show it.
    partners = np.bincount(pairs.i, pairs.side == 0, pairs.r)
    if partners.max() >= k or np.bincount(pairs.two_way_groups).max() > k:
        return np.zeros(len(pairs), dtype=bool)
    groups = pairs.two_way_groups
    crossing = groups[pairs.i] != groups[pairs.j]
    if not crossing.any() or (held is None and k >= len(np.union1d(pairs.i, pairs.j)) - 1):
        return crossing
    values, moves = flat_polynomials(scores, k, groups, pairs)
    if held is not None and not pinned(scores, groups, held[0])[1][held[1]]:
        row = _unit(coefficients(scores, values, held[0])[[held[1]]])
        moves = np.vstack([moves, row, -row])
    return _movable(moves)[: len(pairs)]


def _movable(moves: np.ndarray) -> np.ndarray:
    """Which rows can be made positive while none is negative? Each round finds at least one."""
    from scipy.optimize import linprog

    found = np.zeros(len(moves), dtype=bool)
    while (left := ~found & moves.any(axis=1)).any():
        rows = moves[left]
        if rows.shape[1] == 1:
            direction = np.sign(rows.sum(axis=0)) * (rows.min() * rows.max() > 0)
        else:
            direction = linprog(
                -rows.sum(axis=0),
                -rows,
                np.zeros(len(rows)),
                bounds=(-1, 1),
                options={"primal_feasibility_tolerance": 1e-10},
            ).x
        if direction is None or (rows @ direction).max() < 1e-6:
            break
        found[left] = rows @ direction >= 1e-6
    return found


def limits(
    pairs: Pairs, is_separated: np.ndarray, scores: np.ndarray, centres: np.ndarray
) -> np.ndarray:
    """For each coefficient: 0 if it is finite, ±∞, or NaN if the table does not identify it."""
    groups = pairs.where(~is_separated).groups
    finite = pinned(scores, groups, centres)[1]
    verdict = np.where(finite, 0.0, np.nan)
    if is_separated.any():
        from scipy.optimize import nnls

        values, moves = flat_polynomials(scores, len(centres), groups, pairs.where(is_separated))
        rows = _unit(np.nan_to_num(coefficients(scores, values, centres)))
        # Farkas: a coefficient must grow if it is a positive mix of the η that must grow.
        for h in np.flatnonzero(~finite & rows.any(axis=1)):
            for sign in (1, -1):
                if nnls(moves.T, sign * rows[h], maxiter=100 * len(moves))[1] < 1e-7:
                    verdict[h] = sign * np.inf
    return verdict
