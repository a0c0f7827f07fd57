"""The parametric bootstrap of G²."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cohortnb.askf.goodness_of_fit import P_VALUES, TableFit
from cohortnb.askf.plots import plot_bootstrap
from cohortnb.common import arguments
from cohortnb.common.exports.result import Result, statistics
from cohortnb.common.progress import progress
from cohortnb.common.report import Report, Table
from cohortnb.common.threads import one_thread
from cohortnb.common.wording import number, p_value
from cohortnb.errors import ConvergenceWarning

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_REPLICATES = 1_000_000


@dataclass(frozen=True, repr=False, eq=False)
class Bootstrap(Result):
    """The G² of a table beside the G² of tables drawn from its fitted model.

    Attributes
    ----------
    g2
        The observed statistic.
    df
        Its degrees of freedom.
    replicates
        G² for each drawn table.
    seed
        The seed, with which the same tables are drawn again.
    notes
        How many refits did not converge, if any.
    """

    g2: float
    df: int
    replicates: np.ndarray
    seed: int
    notes: tuple[str, ...] = ()

    @property
    def p_value(self) -> float:
        """The share of the tables, the observed one among them, whose G² is at least as large."""
        ties_too = self.g2 - 1e-7 * (1 + self.g2)
        return float((1 + (self.replicates >= ties_too).sum()) / (1 + len(self.replicates)))

    @property
    def se(self) -> float:
        """The Monte Carlo standard error of the p-value."""
        return math.sqrt(self.p_value * (1 - self.p_value) / len(self.replicates))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the replicates against the χ² density, with the observed G².

        Parameters
        ----------
        ax
            Where to draw; by default, a new figure.

        Returns
        -------
        Axes
            The axes drawn on.
        """
        return plot_bootstrap(self, ax)

    def _tables(self) -> dict[str, Table]:
        row = statistics(
            self, "g2", "df", "p_value", "se", tables=len(self.replicates), seed=str(self.seed)
        )
        drawn = pd.DataFrame({"g2": self.replicates})
        return {
            "test": Table(row, "The bootstrap test", {**P_VALUES, "se": 4}, index=False),
            "replicates": Table(drawn, "G² of each table drawn", index=False),
        }

    def _report(self) -> Report:
        title = f"Parametric bootstrap of G² = {number(self.g2)}"
        line = (
            f"p = {p_value(self.p_value)} from {len(self.replicates):,} tables with seed "
            f"{self.seed}; Monte Carlo standard error {number(self.se, 4)}."
        )
        return Report(title, [line.replace("= <", "<")], self.notes)


@one_thread()
def resample(
    fit: TableFit, refit: Callable[[np.ndarray], Any], replicates: int, seed: int
) -> Bootstrap:
    """Draw multinomial tables of the observed size from a fit, and refit each one."""
    replicates = arguments.whole_number(replicates, "replicates", 1, MAX_REPLICATES)
    seed = arguments.seed(seed)
    rng, fitted = np.random.default_rng(seed), fit._fitted
    # The diagonal is drawn as one cell, and the counts are rounded: a change in the last digit
    # of a probability must not send a seeded generator down another path on another machine.
    off = ~np.eye(len(fitted), dtype=bool)
    weights = np.append(fitted[off], np.trace(fitted)).round(6)
    values, failed = np.empty(replicates), 0
    for b in progress(range(replicates), "Bootstrap"):
        counts = np.zeros(fitted.shape)
        counts[off] = rng.multinomial(round(fit.table.n), weights / weights.sum())[:-1]
        again = refit(counts)
        values[b], failed = again.g2, failed + (not again.maximum.converged)
    notes = [f"{failed} of the refits did not converge, so p may be too large."] * bool(failed)
    for note in notes:
        warnings.warn(note, ConvergenceWarning, stacklevel=4)
    return Bootstrap(fit.g2, fit.df, values, seed, tuple(notes))
