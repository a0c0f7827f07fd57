"""Square tables drawn from ASk[f]: the intervals of α*, α and the shares, and the tests."""

from functools import partial

import numpy as np
from numpy.polynomial import Polynomial
from scipy.optimize import brentq

from cohortnb import askf, datasets
from tests.askf.independent_fits import link, newton_design
from tests.coverage.harness import Outcome, Study, outcome

NAMES = {
    "kl": "Kullback–Leibler",
    "pearson": "Pearson",
    "reverse kl": "reverse KL",
    "hellinger": "Hellinger",
    "cressie-read(2/3)": "Cressie–Read 2/3",
    "cressie-read(2)": "Cressie–Read 2",
    "cressie-read(-2)": "Cressie–Read −2",
}
SHAPE = np.array([-1, 0.2, 0.06])  # α*, but for a factor


def banded(r, decay):
    """Pair totals that shrink by a factor with each step from the diagonal."""
    return decay ** abs(np.subtract.outer(np.arange(r), np.arange(r)))


def population(f, k, totals, largest):
    """α* and the cells' probabilities, when the most lopsided pair has the share ``largest``."""
    design = newton_design(np.arange(1.0, len(totals) + 1), k)
    alpha = SHAPE[:k] * link(f, largest, 1 - largest) / abs(design @ SHAPE[:k]).max()
    inverse = np.vectorize(lambda eta: brentq(lambda p: link(f, p, 1 - p) - eta, 1e-9, 1 - 1e-9))
    cells = totals * inverse(design @ alpha)
    return alpha, cells / cells.sum()


def draw(cells, n, rng):
    return rng.multinomial(n, cells.ravel()).reshape(cells.shape)


def upheld(p_value):
    """A true model is covered if its 5% test does not reject it. A saturated one has no test."""
    return Outcome(int(p_value >= 0.05), int(not np.isnan(p_value)))


def trial(f, alpha, cells, n, rng):
    counts, k = draw(cells, n, rng), len(alpha)
    fit, models = askf.fit(counts, f, k), askf.classical(counts)
    theta = sum(a * Polynomial.fromroots(np.arange(1, h + 2)) for h, a in enumerate(alpha))
    powers = np.append(theta.coef[1:], np.zeros(k))[:k]
    above, below = (np.array([x.trace(d) for d in range(1, len(x))]) for x in (cells, cells.T))
    seen = models.shares["estimate"].notna().to_numpy()  # a distance with no pair has no share
    return {
        "α*": outcome(fit.alpha, alpha),
        "α": outcome(fit.power_alpha, powers),
        "share": outcome(models.share.to_frame().T, above.sum() / (above + below).sum()),
        "shares by distance": outcome(models.shares[seen], (above / (above + below))[seen]),
        "test of fit": upheld(fit.p_value),
    }


def the_papers(f, alpha, cells, n, rng):
    fit = askf.fit(draw(cells, n, rng), f, len(alpha))
    return {"α*": outcome(fit.intervals("wald"), alpha), "test of fit": upheld(fit.chi2_p_value)}


def symmetric(cells, n, rng):
    """Every classical model holds."""
    models = askf.classical(draw(cells / cells.sum(), n, rng))
    tests = models.table["p_value"].to_dict() | models.nested["p_value"].to_dict()
    return {name: upheld(p) for name, p in tests.items()}


def study(kind, f, k, totals, n, largest, trials, **options):
    r, whose = len(totals), "The paper's Wald limits and χ²: " * (kind is the_papers)
    setting = f"{whose}{NAMES[f]}, k = {k}, {r} × {r}, n = {n:,}, shares up to {largest}"
    return Study(
        setting, partial(kind, f, *population(f, k, totals, largest), n), trials, **options
    )


def studies():
    mobility = datasets.load("occupational_status").to_numpy()
    yield study(trial, "pearson", 2, mobility + mobility.T, 3000, 0.7, 400)
    yield study(trial, "pearson", 1, banded(4, 0.65), 42, 0.96, 800)
    yield study(trial, "pearson", 2, banded(5, 0.55), 170, 0.99, 400)
    yield study(trial, "pearson", 3, banded(4, 0.85), 38, 0.72, 500)
    yield study(trial, "kl", 1, banded(3, 0.75), 19, 0.66, 800, quick=60)
    yield study(trial, "kl", 2, banded(4, 0.7), 33, 0.92, 600)
    yield study(trial, "kl", 3, banded(16, 0.75), 420, 0.86, 400)
    yield study(trial, "reverse kl", 1, banded(4, 0.55), 34, 0.975, 800, quick=40)
    yield study(trial, "reverse kl", 3, banded(6, 0.65), 140, 0.91, 300)
    yield study(trial, "hellinger", 1, banded(4, 0.45), 26, 0.97, 800)
    yield study(trial, "hellinger", 2, banded(7, 0.7), 110, 0.94, 300)
    yield study(trial, "cressie-read(2/3)", 1, banded(6, 0.5), 65, 0.89, 500)
    yield study(trial, "cressie-read(2)", 2, banded(4, 0.8), 75, 0.9, 400)
    yield study(trial, "cressie-read(-2)", 2, banded(5, 0.75), 58, 0.87, 300)
    yield study(trial, "kl", 1, banded(2, 0.7), 13, 0.6, 1000)
    yield study(trial, "pearson", 1, banded(2, 0.6), 700, 0.99, 1000)
    yield study(trial, "reverse kl", 1, banded(2, 0.9), 48, 0.88, 1000)
    yield study(the_papers, "reverse kl", 1, banded(4, 0.55), 34, 0.975, 800, target=None)
    yield study(the_papers, "kl", 3, banded(16, 0.75), 420, 0.86, 400, target=None)
    for r, decay, n in [(3, 0.8, 26), (4, 0.6, 48), (9, 0.85, 105), (18, 0.9, 600)]:
        setting = f"Symmetry, {r} × {r}, n = {n:,}"
        yield Study(setting, partial(symmetric, banded(r, decay), n), 600)
