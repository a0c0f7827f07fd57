"""Fit one model, or the eight."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from cohortnb.apc.cells.classes import FACTORS
from cohortnb.apc.engine.fixed_effects import fixed_effects
from cohortnb.apc.engine.model import OVERDISPERSION
from cohortnb.apc.engine.problem import MODELS, PRIORS, ModelName, Prior, Problem, Terms, factors_in
from cohortnb.apc.results.ranking import Ranking
from cohortnb.apc.results.result import Fit, Intervals, solve
from cohortnb.apc.table import CohortTable, observations
from cohortnb.common import arguments
from cohortnb.common.progress import progress
from cohortnb.common.threads import one_thread
from cohortnb.errors import InputError

Automatic = bool | Literal["auto"]


def fit(
    table: CohortTable,
    model: ModelName = "APC",
    *,
    prior: Prior = "bapc",
    interaction: bool = False,
    overdispersion: Automatic = "auto",
    by_group: bool | str = False,
    covariates: bool | str = True,
    variances: Mapping[str, float] | None = None,
    level: float = 0.95,
    intervals: Intervals = "marginal",
) -> Fit:
    """Fit a cohort model, choosing its variances by marginal likelihood.

    Parameters
    ----------
    table
        The data.
    model
        The factors in the model, by their initials. "G" is the grand mean alone.
    prior
        "bapc" makes each effect a random walk, and "hapc" makes its classes independent.
    interaction
        Whether to add age × period effects.
    overdispersion
        Whether to add an effect for each cell. "auto" does so if it lowers the ABIC of the table's
        Bayesian APC model. False gives the paper's model.
    by_group
        Which effects may differ between the table's groups: True for every factor in the model, or
        letters such as "AC".
    covariates
        True for the table's formula, False for none, or another formula in the same columns.
    variances
        Variances to hold fixed, by name, such as ``{"cohort": 0.01}``. The others are estimated.
    level
        The coverage of the intervals.
    intervals
        "marginal" allows for the variances being estimated. "conditional" takes them as known, as
        the paper does.

    Returns
    -------
    Fit
        The effects, the variances and ABIC.

    Examples
    --------
    >>> from cohortnb import datasets
    >>> frame = datasets.load("bladder_cancer")
    >>> table = CohortTable.from_frame(frame, events="deaths", exposure="person_years")
    >>> result = fit(table, "APC")
    >>> round(result.abic, 3), round(result.variances["cohort"], 3)
    (584.657, 0.023)
    """
    with one_thread():
        problem = pose(table, model, prior, interaction, False, by_group, covariates)
        level = arguments.level(level)
        problem = allowing_for(overdispersion, table, problem, variances)
        held = problem.held({} if variances is None else variances)
        return solve(table, problem, held, level, intervals)


def compare(
    table: CohortTable,
    *,
    prior: Prior = "bapc",
    models: Iterable[ModelName] = MODELS,
    interaction: bool = False,
    overdispersion: Automatic = "auto",
    by_group: bool | str = False,
    covariates: bool | str = True,
    level: float = 0.95,
    intervals: Intervals = "marginal",
) -> Ranking:
    """Fit the eight models, or some of them, and rank them by ABIC.

    Every model is fitted with the same options.

    Parameters
    ----------
    table
        The data.
    prior
        "bapc" makes each effect a random walk, and "hapc" makes its classes independent.
    models
        The models to fit.
    interaction
        Whether to add age × period effects.
    overdispersion
        Whether to add an effect for each cell. "auto" does so if it lowers the ABIC of the table's
        Bayesian APC model. False gives the paper's model.
    by_group
        Which effects may differ between the table's groups: True for every factor in the model, or
        letters such as "AC".
    covariates
        True for the table's formula, False for none, or another formula in the same columns.
    level
        The coverage of the intervals.
    intervals
        "marginal" allows for the variances being estimated. "conditional" takes them as known, as
        the paper does.

    Returns
    -------
    Ranking
        The fits, with the best in ``best``.

    Examples
    --------
    >>> from cohortnb import datasets
    >>> frame = datasets.load("bladder_cancer")
    >>> table = CohortTable.from_frame(frame, events="deaths", exposure="person_years")
    >>> ranking = compare(table)
    >>> ranking.best.model, ranking.table["abic"].round(2).head(3).to_dict()
    ('APC', {'APC': 584.66, 'AC': 584.78, 'AP': 1015.69})
    """
    if isinstance(models, str) or not isinstance(models, Iterable) or not (models := list(models)):
        raise InputError('models must be a list of one or more names, such as ["AC", "APC"].')
    options = prior, interaction, False, by_group, covariates
    level = arguments.level(level)
    with one_thread():
        problems = [pose(table, model, *options) for model in models]  # refuses before any fit
        problems = [allowing_for(overdispersion, table, problem) for problem in problems]
        fits = {
            problem.terms.letters: solve(table, problem, {}, level, intervals)
            for problem in progress(problems, "Models")
        }
    return Ranking(fits)


def rank(fits: Iterable[Fit] | Mapping[str, Fit]) -> Ranking:
    """Rank any fits of one table by ABIC: other priors, extra terms, other covariates.

    Parameters
    ----------
    fits
        A list of fits, or a dict that names them.

    Returns
    -------
    Ranking
        The fits, with the best in ``best``.
    """
    if not isinstance(fits, Iterable):
        raise InputError("Give rank a list of fits, or a dict of named fits.")
    results = list(fits.values() if isinstance(fits, Mapping) else fits)
    if not results or not all(isinstance(result, Fit) for result in results):
        raise InputError("rank needs one or more results of apc.fit.")
    if not all(_same_data(results[0].table, result.table) for result in results):
        raise InputError("ABIC compares fits of the same data, and these are of different tables.")
    names = list(fits) if isinstance(fits, Mapping) else [result.name for result in results]
    if len(set(names)) < len(names):
        raise InputError("Two of the fits have the same name. Give rank a dict that names them.")
    return Ranking(dict(zip(map(str, names), results, strict=True)))


def _same_data(one: CohortTable, other: CohortTable) -> bool:
    a, b = observations(one).family, observations(other).family
    if type(a) is not type(b) or a.size.shape != b.size.shape:
        return False
    pairs: list[Any] = [
        (a.observed, b.observed),
        (a.size, b.size),
        (a.saturated(1), b.saturated(1)),
    ]
    return all(np.allclose(x, y, rtol=1e-9, atol=0) for x, y in pairs)


def pose(
    table: CohortTable,
    model: Any,
    prior: Any = "bapc",
    interaction: Any = False,
    overdispersion: Any = False,
    by_group: Any = False,
    covariates: Any = True,
) -> Problem:
    """Check the options of ``fit``, and pair them with the table's data."""
    data, factors = observations(table), factors_in(model, "model")
    if isinstance(by_group, str):
        word = by_group.strip().lower()
        by_group = (word,) if word in FACTORS else factors_in(by_group, "by_group")
    elif isinstance(by_group, bool | np.bool_):
        by_group = factors if by_group else ()
    else:
        raise InputError(f'by_group must be True, False or letters such as "AC", not {by_group!r}.')
    if isinstance(covariates, bool | np.bool_):
        covariates = data.formula if covariates else None
    terms = Terms(
        factors,
        arguments.choice(prior, "prior", PRIORS),
        arguments.flag(interaction, "interaction"),
        False,
        by_group,
        arguments.formula(covariates),
    )
    problem = Problem(data, terms, fixed_effects(data, terms.covariates))
    return allowing_for(overdispersion, table, problem)


def allowing_for(option: Any, table: CohortTable, problem: Problem, held: Any = None) -> Problem:
    """The problem with the overdispersion that ``option``, or a held variance, asks for."""
    if not (automatic := isinstance(option, str) and option == "auto"):
        if not isinstance(option, bool | np.bool_):
            raise InputError(f'overdispersion must be "auto", True or False, not {option!r:.60}.')
        if not option:
            return problem
    automatic = automatic and not (hasattr(held, "items") and OVERDISPERSION in held)
    has_patterns = len(problem.data.cell) > len(problem.data.grid)
    terms = replace(
        problem.terms,
        overdispersion=not automatic or table._overdispersion.gain > 0,
        dispersion=table._overdispersion.within if has_patterns else 1.0,
        automatic=automatic,
    )
    return replace(problem, terms=terms)
