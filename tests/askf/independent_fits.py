"""Random sparse tables, and fits by a general constrained optimiser that shares no package code."""

import warnings

import numpy as np
from scipy.optimize import minimize
from scipy.special import xlogy

# F and F', written out.
DERIVATIVES = {
    "kl": (np.log, lambda t: 1 / t),
    "reverse kl": (lambda t: -1 / t, lambda t: t**-2),
    "hellinger": (lambda t: -(t**-0.5), lambda t: t**-1.5 / 2),
    "pearson": (lambda t: 2 * t, lambda t: 2 + 0 * t),
    "cressie-read(2/3)": (lambda t: 1.5 * t ** (2 / 3), lambda t: t ** (-1 / 3)),
    "cressie-read(2)": (lambda t: t**2 / 2, lambda t: t),
    "cressie-read(-2)": (lambda t: -(t**-2) / 2, lambda t: t**-3),
}


def sparse_table(seed, sizes=(3, 4, 5)):
    """Counts with many zeros and some lean, and scores that are even or not."""
    rng = np.random.default_rng(seed)
    r = rng.choice(sizes)
    i, j = np.indices((r, r))
    log_mean = rng.normal(0, 1.3) + rng.normal(0, 0.6) * (i - j) - 0.3 * abs(i - j) + 0.5
    counts = rng.poisson(np.exp(log_mean + rng.normal(0, rng.uniform(0, 2), (r, r)))) + (i == j)
    return counts, np.cumsum(rng.choice([1, 2, 5], r) if seed % 2 else np.ones(r))


def banded_table(r, mean):
    """Counts that thin out away from the diagonal, and lean a little above it."""
    gap = np.subtract.outer(range(r), range(r)) / r
    return np.random.default_rng(r).poisson(mean * np.exp(-3 * abs(gap) - gap))


def link(f, p, q):
    """G(p), with q = 1 − p given apart to keep its digits."""
    F = DERIVATIVES[f][0]
    return F(2 * p) - F(2 * q)


def newton_design(scores, k):
    """z_ij of the paper, as an r × r × k array."""
    products = np.cumprod(np.subtract.outer(scores, scores[:k]), axis=1)
    return products[:, None] - products[None, :]


def deviance(counts, fitted):
    return 2 * (xlogy(counts, counts) - xlogy(counts, fitted)).sum()


def _least(objective, constraint, jacobian, starts, bounds):
    best = np.inf
    for start in starts:
        with warnings.catch_warnings(action="ignore"):
            found = minimize(
                objective,
                start,
                jac=True,
                method="SLSQP",
                bounds=bounds,
                constraints={"type": "eq", "fun": constraint, "jac": jacobian},
                options={"ftol": 1e-12, "maxiter": 300},
            )
        if abs(constraint(found.x)).max() < 1e-9:
            best = min(best, found.fun)
    return best


def asymmetry_g2(counts, scores, f, k, starts=2, held=None):
    """The least G² over the conditional probabilities and α* together, with G(p) = z'α*.

    ``held`` is (h, value), which fixes one α*, counting from 0.
    """
    i, j = np.nonzero(np.triu(counts + counts.T, 1))
    a, b, m = counts[i, j], counts[j, i], len(i)
    z, offset = newton_design(np.asarray(scores, float), k)[i, j], 0
    if held:
        z, offset = np.delete(z, held[0], axis=1), z[:, held[0]] * held[1]
    axes, sizes, _ = np.linalg.svd(z / np.maximum(abs(z).max(axis=0), 1e-9), full_matrices=False)
    z, slope = axes[:, sizes > 1e-9], DERIVATIVES[f][1]
    free = z.shape[1]

    def split(x):
        return 1 / (1 + np.exp(-x[:m])), 1 / (1 + np.exp(x[:m]))

    def objective(x):
        p, q = split(x)
        value = deviance(np.append(a, b), np.append((a + b) * p, (a + b) * q))
        return value, np.append(2 * (b * p - a * q), np.zeros(free))

    def constraint(x):  # on a scale that heavy tails do not stretch
        return np.arcsinh(link(f, *split(x))) - np.arcsinh(offset + z @ x[m:])

    def jacobian(x):
        p, q = split(x)
        rate = 2 * (slope(2 * p) + slope(2 * q)) * p * q / np.hypot(1, link(f, p, q))
        return np.hstack([np.diag(rate), -z / np.hypot(1, offset + z @ x[m:])[:, None]])

    rng = np.random.default_rng(0)
    points = [rng.normal(0, n, m + free) for n in range(starts)]
    return _least(objective, constraint, jacobian, points, [(-35, 35)] * m + [(None, None)] * free)


def moment_g2(counts, scores, k):
    """The least G² over all r² cell probabilities whose margins share k moments."""
    n, u = counts.ravel(), (scores - scores.mean()) / np.ptp(scores)
    powers = np.linalg.qr(np.vander(u, k + 1, increasing=True))[0][:, 1:]
    rows = np.vstack([(powers[:, None] - powers[None, :]).reshape(-1, k).T, np.ones(len(n))])
    target = np.append(np.zeros(k), n.sum())
    return _least(
        lambda m: (deviance(n, m), -2 * n / np.where(n > 0, m, 1)),
        lambda m: rows @ m - target,
        lambda _: rows,
        [(counts + counts.T).ravel() / 2],
        [(1e-9 if count else 0, None) for count in n],
    )
