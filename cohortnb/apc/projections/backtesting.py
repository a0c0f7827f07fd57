"""Test a projection on the latest periods, which it does not see."""

from typing import Literal

from cohortnb.apc.engine.problem import ModelName, Prior
from cohortnb.apc.fitting import Automatic
from cohortnb.apc.projections.backtest_result import Backtest
from cohortnb.apc.projections.held_back import FORECAST, TESTED, HeldBack
from cohortnb.apc.results.result import Intervals
from cohortnb.apc.table import CohortTable, observations
from cohortnb.common import arguments
from cohortnb.errors import InputError


def backtest(
    table: CohortTable,
    model: ModelName | None = None,
    *,
    holdout: int = 1,
    method: Literal["fading", "nordpred", "forecast"] | None = None,
    drift: bool | None = None,
    prior: Prior | None = None,
    interaction: bool | None = None,
    overdispersion: Automatic | None = None,
    by_group: bool | str | None = None,
    covariates: bool | str | None = None,
    variances: dict[str, float] | None = None,
    level: float = 0.95,
    intervals: Intervals | None = None,
) -> Backtest:
    """Hold back the last periods, project them from the others, and compare.

    The result describes `project`'s default method, and its ``methods`` compares that with Nordpred
    and with `Fit.forecast`. Every option but ``holdout``, ``method`` and ``level`` belongs to
    `Fit.forecast`, so giving one makes that the method described. Those that are not given have
    their defaults in `fit`. In that forecast, held-back cells keep their own covariates.

    Parameters
    ----------
    table
        The data.
    model
        The factors in the model, by their initials.
    holdout
        The number of periods to hold back.
    method
        The method to show in full: one of `project`'s, or "forecast" for `Fit.forecast`.
    drift
        Whether each walk goes on at its average slope so far. Otherwise it forecasts no trend.
    prior
        "bapc" makes each effect a random walk, and "hapc" makes its classes independent.
    interaction
        Whether to add age × period effects.
    overdispersion
        Whether to add an effect for each cell.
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
    Backtest
        The forecasts beside the observations.
    """
    count = len(observations(table).grid.periods)
    if count < 3:
        raise InputError("A back-test needs at least 3 periods: two to fit and one to forecast.")
    known = count - arguments.whole_number(holdout, "holdout", 1, count - 2)
    of_the_fit = {
        "model": model,
        "drift": None if drift is None else arguments.flag(drift, "drift"),
        "prior": prior,
        "interaction": interaction,
        "overdispersion": overdispersion,
        "by_group": by_group,
        "covariates": covariates,
        "variances": variances,
        "intervals": intervals,
    }
    options = {name: value for name, value in of_the_fit.items() if value is not None}
    default = FORECAST if options else TESTED[0]
    shown = default if method is None else arguments.choice(method, "method", TESTED)
    held = HeldBack(table, known, arguments.level(level), options)
    # The other methods wait until they are asked for, but a bad option is refused at once.
    made = {
        name: held.test(name) for name in TESTED if name == shown or name == FORECAST == default
    }
    return Backtest(shown, held, made)
