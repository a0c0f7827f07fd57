"""Multiple imputation by chained equations, with predictive mean matching.

Each stage in turn is regressed on the factors and the other stages, and a missing value is
copied from one of the five individuals whose predictions are nearest. All the chains advance
together: the first axis of every array counts them.
"""

import numpy as np

DONORS = 5
RIDGE = 1e-8  # on standardised columns; it matters only where predictors are aliased
JITTER = 1e-9  # breaks ties between equal predictions at random


def impute(x: np.ndarray, y: np.ndarray, sweeps: int, rng: np.random.Generator) -> np.ndarray:
    """Return ``y`` (chains, individuals, stages) with each NaN replaced by an observed value.

    ``x`` (chains, individuals, columns) is the design matrix, intercept first.
    """
    y = np.moveaxis(y, -1, 0).copy()
    observed = ~np.isnan(y)
    for values, seen in zip(y, observed, strict=True):
        _start_at_random(values, seen, rng)
    chain = _Chain(x, y, rng)
    incomplete = np.flatnonzero(~observed.all(axis=(1, 2)))
    blank = ~observed.any(axis=0)
    if (~observed & ~blank).any():
        for stage in np.tile(incomplete, sweeps):
            chain.redraw(stage, observed[stage], others=np.arange(len(y)) != stage)
    # With no value to anchor them, wholly missing individuals would need very many sweeps to
    # forget their random start. Drawing each stage given the earlier ones needs one.
    if blank.any():
        for stage in range(len(y)):
            chain.redraw(stage, ~blank, others=np.arange(len(y)) < stage)
    return np.moveaxis(y, 0, -1)


def _start_at_random(values: np.ndarray, seen: np.ndarray, rng: np.random.Generator) -> None:
    counts = seen.sum(axis=1)
    chains = np.nonzero(~seen)[0]
    first = np.cumsum(counts) - counts
    values[~seen] = values[seen][first[chains] + rng.integers(counts[chains])]


class _Chain:
    """The current values (stages, chains, individuals), and a standardised copy to regress on."""

    def __init__(self, x: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> None:
        self._y, self._rng, self._width = y, rng, x.shape[-1]
        z = np.concatenate([x.transpose(0, 2, 1), y.transpose(1, 0, 2)], axis=1)
        z[:, 1:] -= z[:, 1:].mean(axis=2, keepdims=True)
        size = np.sqrt(np.einsum("cvi,cvi->cv", z, z) / z.shape[2])
        z /= np.where(size > 0, size, 1.0)[..., None]
        self._z = z

    def redraw(self, stage: int, known: np.ndarray, others: np.ndarray) -> None:
        """Draw a stage again, where it is not known, given the factors and some other stages."""
        target = self._z[:, self._width + stage]
        predictors = self._z[:, np.r_[np.ones(self._width, dtype=bool), others]]
        takers, givers = _match(self._predict(predictors, target, known), known, self._rng)
        for values in (target, self._y[stage]):
            values[takers] = values[givers]

    def _predict(self, z: np.ndarray, target: np.ndarray, known: np.ndarray) -> np.ndarray:
        """Predictions from the estimate b where known, and from a posterior draw b* elsewhere.

        Regressing standard normal noise gives a vector of covariance (Z'Z)^-1, so that
        b* = b + sigma* times that vector.
        """
        counts, size = known.sum(axis=1), z.shape[1]
        zt = z * known[:, None, :]
        gram = zt @ z.transpose(0, 2, 1) + RIDGE * z.shape[2] * np.eye(size)
        sides = np.stack([target, self._rng.standard_normal(target.shape)], axis=-1)
        fitted, noise = np.moveaxis(np.linalg.solve(gram, zt @ sides).transpose(0, 2, 1) @ z, 1, 0)
        squares = (known * (target - fitted) ** 2).sum(axis=1)
        sigma = np.sqrt(squares / self._rng.chisquare(np.maximum(counts - size, 1)))
        return fitted + ~known * sigma[:, None] * noise


def _match(
    predicted: np.ndarray, known: np.ndarray, rng: np.random.Generator
) -> tuple[tuple[np.ndarray, ...], tuple[np.ndarray, ...]]:
    """Pair each unknown value with one of its nearest donors in the same chain.

    In order of prediction the nearest donors are neighbours, so a window slides to them.
    """
    chains, individuals = known.shape
    predicted = predicted + JITTER * rng.random(predicted.shape)
    order = (predicted.argsort(axis=1) + individuals * np.arange(chains)[:, None]).ravel()
    is_donor = known.ravel()[order]
    places = np.flatnonzero(~is_donor)
    donors, takers = order[is_donor], order[places]
    offered, wanted = predicted.ravel()[donors], predicted.ravel()[takers]

    chain, counts = takers // individuals, known.sum(axis=1)
    width, end = np.minimum(DONORS, counts)[chain], np.cumsum(counts)[chain]
    below = places - np.arange(len(places))  # the donors that sort before each taker
    start = np.clip(below - width, end - counts[chain], end - width)
    for _ in range(DONORS):
        beyond = np.minimum(start + width, end - 1)
        start += (start + width < end) & (offered[beyond] - wanted < wanted - offered[start])
    givers = donors[start + rng.integers(width)]
    return (chain, takers - chain * individuals), (chain, givers - chain * individuals)
