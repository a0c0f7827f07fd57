"""Fit the model of fading trends with the engine, and draw futures from it."""

from dataclasses import replace
from itertools import count

import numpy as np
from scipy import linalg

from cohortnb.apc.cells.classes import Array
from cohortnb.apc.cells.families import Family, Gaussian
from cohortnb.apc.cells.grid import LexisGrid
from cohortnb.apc.engine.markov import MarkovHessian, MarkovModel
from cohortnb.apc.engine.terms import Term
from cohortnb.apc.projections.fading_trends_model import (
    TYPICAL,
    TYPICAL_OF_MEANS,
    WEIGHT,
    WEIGHT_OF_MEANS,
    Walk,
    terms,
)
from cohortnb.apc.projections.fading_variances import VariancesOfTrends
from cohortnb.apc.projections.projected_rates import ProjectedRates
from cohortnb.common.progress import progress

_PARTS, _DRAWS = 100, 40  # sets of variances, and futures from each
_HIGHEST = 80  # of a log rate: its exponential is still a finite single-precision number
_ROUGH = 0.3**2  # a variance far above any typical one
_LOGISTIC = np.pi / 3**0.5  # the standard deviation of the variable behind a log odds
_STEP = 5.0  # years: a change between closer periods is mostly noise, so it is spread over these


def fading(past: LexisGrid, family: Family, future: LexisGrid) -> ProjectedRates:
    """Project one group's cells. The futures are the same on every run."""
    if not isinstance(family, Gaussian):
        return _project(past, family, future)
    origin, size = np.average(family.observed, weights=family.size), family.size
    unit = _unit(past, family, origin)
    within = None if family.within is None or not family.scatter else family.within / unit**2
    found = _project(past, Gaussian((family.observed - origin) / unit, size, within), future)
    return replace(
        found,
        fitted=origin + unit * found.fitted,
        estimate=origin + unit * found.estimate,
        futures=origin + unit * found.futures.astype(float),
        details=[{name: unit * sd for name, sd in found.details[0].items()}],
    )


def _unit(past: LexisGrid, family: Gaussian, origin: float) -> float:
    """The priors suit log odds. In this unit, means neither spread further nor move faster."""
    y, size = family.observed - origin, family.size
    spread = ((size @ y**2 + family.scatter) / size.sum()) ** 0.5

    def means(values: Array, classes: Array) -> tuple[Array, Array]:
        at = np.unique(classes, return_inverse=True)[1]
        return np.bincount(at, size * values) / np.bincount(at, size), at

    by_age, age = means(y, past.age)
    years = np.diff(past.periods.midpoints[np.unique(past.period)]).clip(_STEP)
    slopes = np.diff(means(y - by_age[age], past.period)[0]) / years
    return max(spread / _LOGISTIC, np.mean(slopes**2) ** 0.5 / TYPICAL["period"])


def _project(past: LexisGrid, family: Family, future: LexisGrid) -> ProjectedRates:
    walks, rng = terms(past, future), np.random.default_rng(0)
    carried, to_come = zip(*(walk.ahead() for walk in walks.values()), strict=True)
    carry = np.hstack([*carried, np.ones((len(future), 1))])
    model = _model(past, family, walks, np.any(carry, axis=0))
    carry = carry[:, model.kept]

    def expected(theta: Array) -> Array:
        return np.append(model.z.effects(theta[model.b]), theta[model.gamma])[model.kept]

    names = [*walks, "cell", *["residual"] * family.has_dispersion]
    typical, weight = (
        (TYPICAL_OF_MEANS, WEIGHT_OF_MEANS) if family.has_dispersion else (TYPICAL, WEIGHT)
    )
    tick = iter(progress(count(), "Projecting")).__next__
    posterior = VariancesOfTrends(model, np.array([*typical.values()]) ** 2, weight, tick)
    peaks = posterior.peaks(_starts(family, posterior.typical))
    (weights, log_v, modes, enough), peak = posterior.sample(peaks), peaks[0].mode

    highest = np.inf if family.has_dispersion else _HIGHEST
    futures, order = [], log_v[:, names.index("period")].argsort()  # it weighs most on the future
    chosen = order[np.searchsorted(weights[order].cumsum(), (np.arange(_PARTS) + 0.5) / _PARTS)]
    for part, times in zip(*np.unique(chosen, return_counts=True), strict=True):
        mode, sd = posterior.at(log_v[part], peak.theta), np.exp(log_v[part] / 2)
        assert isinstance(mode.hessian, MarkovHessian)
        half = times * _DRAWS // 2
        normal = rng.standard_normal((len(model.kept), half))
        errors = carry @ linalg.solve_triangular(mode.hessian.kept_root(), normal, "T", lower=True)
        errors += sd[len(walks)] * rng.standard_normal(errors.shape)
        for new, size in zip(to_come, sd, strict=False):
            errors += new @ rng.normal(0, size, (new.shape[1], half))
        # Each error comes with both signs, so that their mean is exact.
        eta = carry @ expected(mode.theta) + np.vstack([errors.T, -errors.T])
        futures.append(family.mean(eta.clip(max=highest)).astype(np.float32))
    details = {f"sd of {n}": float(v**0.5) for n, v in zip(names, peak.variances, strict=True)}
    converged = peak.converged and enough
    fitted, estimate = peak.eta - peak.theta[model.u], carry @ expected(weights @ modes)
    return ProjectedRates(
        family.mean(fitted), family.mean(estimate), np.vstack(futures), converged, [details]
    )


def _starts(family: Family, typical: Array) -> list[Array]:
    """A rough table can be put down to the walks, or else to the shocks and the cells' effects."""
    starts = [typical, np.append(typical[:-2], [_ROUGH, _ROUGH])]
    if not isinstance(family, Gaussian):
        return starts
    residual = family.scatter / family.count or family.size.mean() / 10
    return [np.append(start, residual) for start in starts]


def _model(past: LexisGrid, family: Family, walks: dict[str, Walk], needed: Array) -> MarkovModel:
    """An effect is eliminated after the last period that it touches, unless the future needs it."""
    times = []
    for x in (walk.past for walk in walks.values()):
        last, (cell, place) = np.zeros(x.width), np.nonzero(x.share)
        np.maximum.at(last, x.column[cell, place], past.period[cell])
        times.append(np.maximum.accumulate(last))
    return MarkovModel(
        family,
        [Term(name, walk.past, None) for name, walk in walks.items()],
        [walk.r[: walk.past.width, : walk.past.width] for walk in walks.values()],
        np.where(needed, np.inf, np.concatenate([*times, [0]])),
    )
