"""Where the search for the variances starts. The criterion can have several minima."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from cohortnb.apc.cells.classes import FACTORS, Array
from cohortnb.apc.cells.families import Gaussian
from cohortnb.apc.engine.laplace import Mode
from cohortnb.apc.engine.model import Model

Seesaw = Mapping[int, Array]  # for some terms by number, changes in b that leave eta as it is

_WEAK = 12  # a term with fewer effective degrees of freedom may be better left out altogether
_CHEAP = 600  # effects; a larger model is not refitted without each weak term


def first_variances(model: Model) -> Array:
    """Rough guesses, on the scale of the data."""
    family = model.family
    spread = float(family.empirical_eta().var())
    if not isinstance(family, Gaussian):
        return np.full(len(model.names), 0.02 * spread + 0.01)
    residual = (family.scatter + spread * family.size.sum()) / family.count
    return np.append(np.full(len(model.sizes), 0.1 * (spread or residual)), 0.5 * residual)


def tilted(mode: Mode, edf: Array, seesaw: Seesaw, free: Array) -> Iterator[tuple[Array, Array]]:
    """Variances and effects with the seesaw tilted until each effect in turn is level.

    Any two of the three effects can carry the linear trend, and each choice can be a minimum.
    The tilt is the s of Nakamura's equation (7).
    """
    blocks = mode.model.blocks
    for level, direction in seesaw.items():
        s = -(direction @ mode.theta[blocks[level]]) / (direction @ direction)
        theta, variances = mode.theta.copy(), mode.variances.copy()
        for t, tilt in seesaw.items():
            b = theta[blocks[t]]
            b += s * tilt
            if free[t]:
                variances[t] = max(b @ b / max(edf[t], 1), 1e-3 * variances[t])
        if (np.abs(variances - mode.variances) > 0.2 * mode.variances).any():
            yield variances, theta


def other_starts(mode: Mode, edf: Array, first: Array, free: Array) -> Iterator[Array]:
    """Large variances for the factors and small ones for the rest; then without weak factors.

    A pattern can be put down to the factors, or else to noise: the residual, overdispersion or
    the interaction. A search that starts in one account may never find the other.
    """
    model = mode.model
    factor = np.array([name in FACTORS for name in model.names])
    if len(factor) < 2 or not factor.any() or (factor.all() and edf.min() > 1):
        return
    variances = np.where(free, np.where(factor, 100, 0.01) * first, first)
    yield variances
    weak = factor & free & (edf < _WEAK)
    if model.family.has_dispersion and weak.any():
        yield np.where(weak, 1e-8 * first, first)
    if factor.sum() > 1 and model.b.stop <= _CHEAP:
        for t in np.flatnonzero(weak):
            yield np.where(np.arange(len(first)) == t, 1e-8 * first, variances)
