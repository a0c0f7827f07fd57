"""Key-factor/key-stage analysis: which factor shapes a final outcome, and at which stage.

Repeated measurements enter, wide or long; a table of contributions, or a mixed model, leaves.
To read it, start at ``decomposition``, then ``analysis``.
"""

from cohortnb.keystage.analysis import fit, fit_long, life_table, stage_split
from cohortnb.keystage.inputs.measurements import Measurements
from cohortnb.keystage.mixed_models.fitting import MixedResult, fit_mixed
from cohortnb.keystage.mixed_models.paper_models import fit_model5, fit_model8
from cohortnb.keystage.plots import plot_trajectories
from cohortnb.keystage.reader import read
from cohortnb.keystage.result import KeyStageResult
from cohortnb.keystage.simulation import simulate_life_table, simulate_trial

__all__ = [
    "KeyStageResult",
    "Measurements",
    "MixedResult",
    "fit",
    "fit_long",
    "fit_mixed",
    "fit_model5",
    "fit_model8",
    "life_table",
    "plot_trajectories",
    "read",
    "simulate_life_table",
    "simulate_trial",
    "stage_split",
]
