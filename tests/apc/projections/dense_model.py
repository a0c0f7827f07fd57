"""The model of fading trends from its definition in the manual, as covariances between cells.

For five-year classes. It shares no code with the package, which works with sparse precisions.
"""

import numpy as np

TYPICAL = np.array([0.06, 0.02, 0.01, 0.01, 0.01, 0.01])  # age, period, cohort, local, shock, cell


def walk(index, memory):
    """The covariance of a start plus five-year steps, whose slopes are an AR(1) series."""
    steps = np.arange(index.max())
    taken = 5.0 * (steps < index[:, None])
    return memory**2 + taken @ np.exp(-5 * abs(steps[:, None] - steps) / memory) @ taken.T


def covariances(ages, periods):
    """One matrix for each term, at a standard deviation of 1. Cells run by period, then age."""
    j, i = np.indices((periods, ages)).reshape(2, -1)
    d = np.sqrt(3) * 5 * abs(i[:, None] - i) / 20
    local = walk(j, 10) * (1 + d) * np.exp(-d)
    shock, cell = (j[:, None] == j) / 5, np.eye(len(i))
    return np.array([walk(i, 50), walk(j, 50), walk(j - i + ages - 1, 10), local, shock, cell])


def kriged(parts, sd, z, noise):
    """The log likelihood of z, and the mean and covariance of the cells that follow."""
    n, k = len(z), np.tensordot(sd**2, parts, 1) + 1e3  # and a level that is all but unknown
    v = k[:n, :n] + np.diag(noise)
    weights = np.linalg.solve(v, k[:n, n:]).T
    log = -(z @ np.linalg.solve(v, z) + np.linalg.slogdet(v)[1]) / 2
    return log, weights @ z, k[n:, n:] - weights @ k[:n, n:]


def log_prior(sd):
    """Of log sd, where (typical / sd)² is a standard exponential variable."""
    return (-2 * np.log(sd) - (TYPICAL / sd) ** 2).sum()
