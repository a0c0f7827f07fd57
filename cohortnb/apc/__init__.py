"""Age-period-cohort analysis: Nakamura's Bayesian cohort model (BAPC) and the hierarchical one.

``read`` makes a ``CohortTable`` of a file, and immutable results leave. ``fit`` one model or
``compare`` the eight. ``classical`` and ``estimable`` give what the data say without a prior.
``project`` looks ahead, and ``backtest`` tries that on held-back periods.
"""

from cohortnb.apc.classical_analysis import Classical, classical
from cohortnb.apc.engine.problem import MODELS
from cohortnb.apc.fitting import compare, fit, rank
from cohortnb.apc.projections.backtest_result import Backtest
from cohortnb.apc.projections.backtesting import backtest
from cohortnb.apc.projections.project import project
from cohortnb.apc.projections.result import Projection
from cohortnb.apc.reader import read
from cohortnb.apc.results.forecasts import Forecast
from cohortnb.apc.results.ranking import Ranking
from cohortnb.apc.results.result import Fit
from cohortnb.apc.results.slope_bounds import Bounds
from cohortnb.apc.table import CohortTable
from cohortnb.apc.trends.curves import Curves
from cohortnb.apc.trends.estimable_functions import estimable

__all__ = [
    "MODELS",
    "Backtest",
    "Bounds",
    "Classical",
    "CohortTable",
    "Curves",
    "Fit",
    "Forecast",
    "Projection",
    "Ranking",
    "backtest",
    "classical",
    "compare",
    "estimable",
    "fit",
    "project",
    "rank",
    "read",
]
