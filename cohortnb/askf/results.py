"""The result of fitting ASk[f] to a table."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal, get_args

import numpy as np
import pandas as pd

from cohortnb.askf import conclusions, plots, summaries
from cohortnb.askf.bootstrap import Bootstrap, resample
from cohortnb.askf.divergences.functions import Divergence
from cohortnb.askf.engine.estimation import Estimate, estimate
from cohortnb.askf.engine.pairs import Pairs
from cohortnb.askf.engine.profile_likelihood import profile_limits
from cohortnb.askf.engine.small_counts import divisor
from cohortnb.askf.goodness_of_fit import TableFit, corrected_p
from cohortnb.askf.paper_standard_errors import PaperRoute, paper_route
from cohortnb.askf.tables import SquareTable
from cohortnb.common import arguments
from cohortnb.common.intervals import interval_frame, wald
from cohortnb.common.plotting import Panels
from cohortnb.common.report import Report, Table
from cohortnb.common.wording import significant

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Method = Literal["profile", "wald"]
_COLUMNS = pd.Index(["estimate", "se"])


@dataclass(frozen=True, repr=False, eq=False)
class ASkfFit(TableFit):
    """A fitted ASk[f] model. Its estimates are indexed by h, from 1 to k.

    An infinite estimate is ±inf, and one that the table does not identify is NaN. Neither has
    a standard error, and nor has any estimate on the boundary. The intervals need none.

    Attributes
    ----------
    table
        The data that were fitted.
    divergence
        The function f.
    level
        The coverage of the intervals.
    """

    table: SquareTable
    divergence: Divergence
    level: float
    _estimate: Estimate

    @property
    def k(self) -> int:
        """The degree of the polynomial in the scores."""
        return self._estimate.k

    @property
    def scores(self) -> np.ndarray:
        """The scores u_1 < … < u_r."""
        return self._estimate.scores.copy()

    @property
    def model(self) -> str:
        """The model's usual name, "S", "OQS[f]" or "QS[f]", or else one like "AS2[f]"."""
        return summaries.model_name(self.k, self.table.r)

    @property
    def g2(self) -> float:
        """The likelihood-ratio statistic against the saturated model."""
        return self._estimate.g2

    @property
    def df(self) -> int:
        """The pairs of cells that hold an observation, less the parameters that they identify."""
        return self._estimate.df

    @property
    def p_value(self) -> float:
        """The p-value of G², corrected if the counts are small. NaN if the model is saturated."""
        pairs, fitted = self._estimate.pairs, self._fitted
        by = divisor(fitted[pairs.i, pairs.j], fitted[pairs.j, pairs.i], self.df)
        return corrected_p(self.g2, self.df, pairs, by)

    @property
    def converged(self) -> bool:
        """Whether the search reached a maximum."""
        return self._estimate.maximum.converged

    @property
    def on_boundary(self) -> bool:
        """Whether a bounded link has fitted a cell as exactly zero, at a finite α*."""
        return bool(self._estimate.on_boundary.any())

    @property
    def is_infinite(self) -> bool:
        """Whether the likelihood keeps rising as α* runs off to infinity."""
        return bool(self._estimate.is_separated.any())

    @property
    def is_identified(self) -> bool:
        """Whether the table tells every α*, finite or not, from other values."""
        return not np.isnan(self._newton[0]).any()

    @cached_property
    def status(self) -> pd.Series:
        """Whether each α* is "finite", "boundary", "infinite" or "not identified"."""
        values = self._newton[0]
        cases = [np.isnan(values), np.isinf(values), np.full(self.k, self.on_boundary)]
        words = np.select(cases, ["not identified", "infinite", "boundary"], "finite")
        return pd.Series(words, self._index, name="status")

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """The first two columns of `alpha`, which need no search for the intervals."""
        values, root = self._newton
        cells = np.array([values, np.hypot.reduce(root, axis=1)]).T + 0.0  # no -0.0
        return pd.DataFrame(cells, self._index, _COLUMNS.view(), copy=False)

    @cached_property
    def alpha(self) -> pd.DataFrame:
        """The paper's α*, as estimate, se, and the lower and upper ends of a profile interval."""
        return self._profile(self._centres, self.level)

    @property
    def excludes_zero(self) -> pd.Series:
        """Which of the intervals in `alpha` exclude 0. The summary marks them with a star."""
        return self.intervals()["excludes_zero"]

    @cached_property
    def covariance(self) -> pd.DataFrame:
        """The covariance of α* by h, which is the inverse information and the paper's AΣA'/n."""
        root = self._newton[1]
        return pd.DataFrame(root @ root.T, self._index, self._index)

    @cached_property
    def power_alpha(self) -> pd.DataFrame:
        """The α of the paper's equation (1), which multiply the powers u^h; laid out as `alpha`."""
        return self._profile(np.zeros(self.k), self.level)

    @cached_property
    def conditional(self) -> pd.DataFrame:
        """The fitted π_ij / (π_ij + π_ji). It is ½ on the diagonal, and NaN for an empty pair."""
        return self.table._labelled(self._shares.copy())

    @cached_property
    def lean(self) -> str:
        """Which way the table leans, by McNemar's exact test, and what the fit's own tests show."""
        return conclusions.lean(self)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What was left out or assumed, and what to beware of."""
        return (*self.table.notes, *summaries.cautions(self))

    def intervals(self, method: Method = "profile", *, level: float | None = None) -> pd.DataFrame:
        """α* with its intervals.

        Parameters
        ----------
        method
            A "profile" interval holds the values at which G² rises by less than a χ² quantile that
            allows for small counts. It exists on the boundary too, and has one finite end for an
            infinite estimate. "wald" gives the paper's, which needs large counts.
        level
            The coverage of the intervals; by default, that of the fit.

        Returns
        -------
        DataFrame
            For each h, the estimate, the ends of its interval, and ``excludes_zero``.
        """
        level = self.level if level is None else arguments.level(level)
        method = arguments.choice(method, "method", get_args(Method))
        if method == "wald":
            values, se = self.estimates.to_numpy().T
            frame = wald(values, se, self._index, level)
        else:
            frame = self.alpha if level == self.level else self._profile(self._centres, level)
        return frame.assign(excludes_zero=(frame["lower"] > 0) | (frame["upper"] < 0))

    def profile(self, *, level: float | None = None) -> pd.DataFrame:
        """Short for ``intervals("profile")``.

        Parameters
        ----------
        level
            The coverage of the intervals; by default, that of the fit.

        Returns
        -------
        DataFrame
            For each h, the estimate, the ends of its interval, and ``excludes_zero``.
        """
        return self.intervals("profile", level=level)

    def bootstrap(self, replicates: int = 999, *, seed: int = 0) -> Bootstrap:
        """A p-value for G² from tables drawn from the fitted model, with no appeal to χ².

        Parameters
        ----------
        replicates
            The number of tables to draw and refit.
        seed
            Fixes the random draws.

        Returns
        -------
        Bootstrap
            The p-value, and G² for each drawn table.
        """
        e, link = self._estimate, self.divergence._link
        return resample(
            self, lambda n: estimate(Pairs.observed(n), e.scores, e.k, link), replicates, seed
        )

    def paper_route(self) -> PaperRoute:
        """h(π), Σ and AΣA' at the fitted π, computed as Tahata and Kori do.

        Returns
        -------
        PaperRoute
            The paper's matrices, and the standard errors that follow from them.
        """
        return paper_route(self)

    def plot(self, ax: Panels = None) -> np.ndarray:
        """Draw `plot_table`, `plot_conditional` and `plot_alpha` side by side.

        Parameters
        ----------
        ax
            Three axes; by default, a new figure.

        Returns
        -------
        ndarray of Axes
            The three panels.
        """
        return plots.plot_fit(self, ax)

    def plot_table(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the counts, each shaded by its share of its pair.

        Parameters
        ----------
        ax
            Where to draw; by default, a new figure.

        Returns
        -------
        Axes
            The axes drawn on.
        """
        return self.table.plot(ax)

    def plot_conditional(self, ax: "Axes | None" = None) -> "Axes":
        """Draw observed and fitted conditional probabilities against distance from the diagonal.

        Parameters
        ----------
        ax
            Where to draw; by default, a new figure.

        Returns
        -------
        Axes
            The axes drawn on.
        """
        return plots.plot_conditional(self, ax)

    def plot_alpha(self, ax: "Axes | None" = None, *, method: Method = "profile") -> "Axes":
        """Draw α* with its intervals.

        Parameters
        ----------
        ax
            Where to draw; by default, a new figure.
        method
            The kind of interval: see `intervals`.

        Returns
        -------
        Axes
            The axes drawn on.
        """
        return plots.plot_alpha(self.intervals(method), self.level, ax)

    @cached_property
    def _index(self) -> pd.Index:
        return pd.RangeIndex(1, self.k + 1, name="h")

    @property
    def _centres(self) -> np.ndarray:
        return self._estimate.scores[: self.k]

    @cached_property
    def _newton(self) -> tuple[np.ndarray, np.ndarray]:
        return self._estimate.coefficients(self._centres)

    @cached_property
    def _shares(self) -> np.ndarray:
        pairs, x = self._estimate.pairs, self._estimate.logit
        shares = np.where(np.eye(pairs.r), 0.5, np.nan)
        shares[pairs.i, pairs.j] = np.exp(-np.logaddexp(0, -x))
        shares[pairs.j, pairs.i] = np.exp(-np.logaddexp(0, x))
        return shares

    @cached_property
    def _fitted(self) -> np.ndarray:
        return (self.table.counts + self.table.counts.T) * np.nan_to_num(self._shares)

    def _profile(self, centres: np.ndarray, level: float) -> pd.DataFrame:
        values, root = self._estimate.coefficients(centres)
        ends = profile_limits(self._estimate, self.divergence._link, centres, level)
        return interval_frame([values, np.hypot.reduce(root, axis=1), *ends.T], self._index)

    def _alpha_table(self, intervals: pd.DataFrame, method: str = "profile") -> Table:
        kind = "Wald" if method == "wald" else "profile-likelihood"
        caption = f"α* with {100 * self.level:g}% {kind} intervals"
        return Table(intervals.assign(status=self.status), caption, significant)

    def _tables(self) -> dict[str, Table]:
        scores = pd.DataFrame({"score": self.scores}, self.expected.index)
        return {
            "test": self._test("on_boundary", f=self.divergence.name),
            "alpha": self._alpha_table(self.intervals()),
            "covariance": Table(self.covariance, "Covariance of α*", significant),
            "scores": Table(scores, "Scores of the categories", significant),
            **self._cell_tables(),
            "conditional": Table(self.conditional, "Each cell's fitted share of its pair"),
        }

    def _report(self) -> Report:
        return summaries.report(self)
