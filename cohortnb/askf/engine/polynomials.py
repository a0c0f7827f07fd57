"""Polynomials in the scores.

The right-hand side of equation (1), for (i, j) less (j, i), is θ(u_i) − θ(u_j) for a polynomial θ
of degree k. The paper's α are its coefficients on the plain powers, and the α* of equation (2)
those in Newton's basis. Both bases are ill-conditioned at large k, so θ is fitted in an orthonormal
one and converted afterwards.
"""

import numpy as np


def orthonormal(
    nodes: np.ndarray, count: int, first: np.ndarray | None = None, weights: np.ndarray | float = 1
) -> np.ndarray:
    """Columns that span first × (1, u, u², …), orthonormal with ``weights`` (Arnoldi's method)."""
    u = (nodes - nodes[len(nodes) // 2]) / (nodes[-1] - nodes[0])
    basis = np.empty((count, len(nodes)))
    vector = np.ones(len(nodes)) if first is None else first
    for h in range(count):
        for _ in range(2 if h else 0):  # a second pass removes the rounding error of the first
            vector = vector - basis[:h] @ (weights * vector) @ basis[:h]
        basis[h] = vector / (vector @ (weights * vector)) ** 0.5
        vector = u * basis[h]
    return basis.T


def newton_coefficients(nodes: np.ndarray, values: np.ndarray, degree: int) -> np.ndarray:
    """The divided differences of orders 1 to ``degree``, for each column of ``values``."""
    rows = np.zeros((degree, values.shape[1]))
    for h in range(1, min(degree, len(nodes) - 1) + 1):
        values = (values[1:] - values[:-1]) / (nodes[h:] - nodes[:-h])[:, None]
        rows[h - 1] = values[0]
    return rows


def recentre(source: np.ndarray, target: np.ndarray) -> np.ndarray:
    """Map coefficients of Π(u − source_s) to those of Π(u − target_s), constants aside.

    Centres that are all zero give the plain powers.
    """
    k = len(source)
    columns = np.eye(k + 1)
    for h in range(k):
        columns[:, h + 1] = np.roll(columns[:, h], 1)
        columns[:k, h + 1] += (target - source[h]) * columns[:k, h]
    return columns[1:, 1:]


def coefficients(nodes: np.ndarray, values: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """Coefficients about ``centres`` of the polynomials that take ``values`` at the nodes."""
    k = len(centres)
    with np.errstate(all="ignore"):  # extreme scores at large k: the result says so
        newton = newton_coefficients(nodes, values, k)
        if nodes[:k].tolist() == centres[: len(nodes)].tolist():
            return newton
        return recentre(np.append(nodes[:k], centres[len(nodes) :]), centres) @ newton
