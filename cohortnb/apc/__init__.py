"""Age-period-cohort analysis: Nakamura's Bayesian cohort model (BAPC) and the hierarchical one.

Make a ``CohortTable``, then ``fit`` one model or ``compare`` the eight. ``classical`` gives what
the data say without a prior, and ``backtest`` tries a forecast on held-back periods.

To read the engine, start at ``terms`` (what each model is), then ``model``, ``laplace`` (the
marginal likelihood), ``derivatives`` and ``search``.
"""

from cohortnb.apc.backtests import Backtest, backtest
from cohortnb.apc.bounds import Bounds
from cohortnb.apc.fitting import compare, fit, rank
from cohortnb.apc.forecasts import Forecast
from cohortnb.apc.problem import MODELS
from cohortnb.apc.ranking import Ranking
from cohortnb.apc.result import Fit
from cohortnb.apc.table import CohortTable
from cohortnb.apc.unpenalised import Classical, classical

__all__ = [
    "MODELS",
    "Backtest",
    "Bounds",
    "Classical",
    "CohortTable",
    "Fit",
    "Forecast",
    "Ranking",
    "backtest",
    "classical",
    "compare",
    "fit",
    "rank",
]
