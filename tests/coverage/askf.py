"""Square tables drawn from ASk[f]: the intervals of α*, of α, and of the shares by distance."""

from functools import partial

import numpy as np
from scipy.optimize import brentq

from cohortnb import askf, datasets
from cohortnb.askf.summaries import DOUBTFUL_PROFILE, DOUBTFUL_WALD
from tests.askf.independent_fits import link, newton_design
from tests.coverage.harness import Study, outcome

NAMES = {
    "kl": "Kullback–Leibler",
    "pearson": "Pearson",
    "reverse kl": "reverse KL",
    "hellinger": "Hellinger",
}
SHAPE = np.array([-1, 0.3])  # α*, but for a factor


def banded(r):
    """Pair totals that halve with each step from the diagonal."""
    return 0.5 ** abs(np.subtract.outer(np.arange(r), np.arange(r)))


def population(f, k, totals, largest):
    """α* and the cells' probabilities, when the most lopsided pair has the share ``largest``."""
    design = newton_design(np.arange(1.0, len(totals) + 1), k)
    alpha = SHAPE[:k] * link(f, largest, 1 - largest) / abs(design @ SHAPE[:k]).max()
    inverse = np.vectorize(lambda eta: brentq(lambda p: link(f, p, 1 - p) - eta, 1e-9, 1 - 1e-9))
    cells = totals * inverse(design @ alpha)
    return alpha, cells / cells.sum()


def trial(f, alpha, cells, n, rng):
    counts = rng.multinomial(n, cells.ravel()).reshape(cells.shape)
    fit, models = askf.fit(counts, f, len(alpha)), askf.classical(counts)
    wald, profile = DOUBTFUL_WALD in fit.notes, DOUBTFUL_PROFILE in fit.notes
    powers = [alpha[0] - 3 * alpha[1], alpha[1]] if len(alpha) == 2 else alpha  # (u − 1)(u − 2)
    above, below = (np.array([x.trace(d) for d in range(1, len(x))]) for x in (cells, cells.T))
    return {  # the Wald intervals come last, since some tables have none
        "α*, profile": outcome(fit.profile(), alpha),
        "share": outcome(models.share.to_frame().T, above.sum() / (above + below).sum()),
        "shares by distance": outcome(models.shares, above / (above + below)),
        "α*, Wald": outcome(fit.alpha, alpha),
        "α, Wald": outcome(fit.power_alpha, powers),
    }


def studies():
    vision = datasets.load("vision").to_numpy()
    for f, k, totals, n, largest, trials, quick in [
        ("pearson", 1, vision + vision.T, 7477, 0.58, 1000, 0),
        ("kl", 2, vision + vision.T, 7477, 0.58, 400, 0),
        ("kl", 1, banded(4), 150, 0.9, 1000, 60),
        ("kl", 2, banded(4), 30, 0.9, 600, 0),
        ("kl", 1, banded(2), 10, 0.5, 1000, 0),
        ("pearson", 2, banded(4), 150, 0.98, 400, 0),
        ("pearson", 1, banded(2), 1000, 0.98, 1000, 0),
        ("reverse kl", 1, banded(4), 30, 0.98, 1000, 40),
        ("reverse kl", 2, banded(4), 150, 0.9, 250, 0),
        ("hellinger", 1, banded(4), 30, 0.98, 1000, 0),
    ]:
        r = len(totals)
        setting = f"{NAMES[f]}, k = {k}, {r} × {r}, n = {n:,}, shares up to {largest}"
        draw = partial(trial, f, *population(f, k, totals, largest), n)
        yield Study(setting, draw, trials, quick=quick)
