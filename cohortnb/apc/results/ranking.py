"""Fits of one table, ranked by ABIC."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from cohortnb.apc.plots import effect_plots
from cohortnb.apc.results.result import Fit
from cohortnb.apc.results.summary import FROM_THE_PRIOR, misfit, overdispersion
from cohortnb.common.exports.result import Result
from cohortnb.common.report import Report, Table
from cohortnb.common.wording import listing, number
from cohortnb.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _place(fit: Fit) -> tuple[bool, float]:
    return not fit.converged, round(fit.abic, 5)


@dataclass(frozen=True, repr=False, eq=False)
class Ranking(Result):
    """Several fits of the same data. ``ranking["AC"]`` is one of them."""

    _fits: dict[str, Fit]

    @property
    def fits(self) -> dict[str, Fit]:
        """The fits by name, from the best. Any that did not converge come last."""
        return dict(sorted(self._fits.items(), key=lambda item: _place(item[1])))

    def __getitem__(self, name: str) -> Fit:
        if not isinstance(name, str) or name not in self._fits:
            names = listing(map(repr, self._fits), 8)
            raise InputError(f"There is no fit {name!r} in this ranking. It has {names}.")
        return self._fits[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.fits)

    @property
    def best(self) -> Fit:
        """The fit with the smallest ABIC, among those that converged."""
        return next(iter(self.fits.values()))

    @property
    def table(self) -> pd.DataFrame:
        """A row for each fit, from the best: abic, its excess over the best (delta), and h."""
        fits = self.fits
        least = self.best.abic
        rows = [
            (fit.abic, max(fit.abic - least, 0.0) if fit.converged else float("nan"), fit.h)
            for fit in fits.values()
        ]
        return pd.DataFrame(rows, pd.Index(list(fits), name="model"), ["abic", "delta", "h"])

    @property
    def converged(self) -> bool:
        """Whether every fit converged."""
        return all(fit.converged for fit in self._fits.values())

    @property
    def notes(self) -> tuple[str, ...]:
        """What the reader should know, about the table and about the ranking."""
        notes = list(self.best.table.notes)
        if failed := [name for name, fit in self.fits.items() if not fit.converged]:
            notes.append(f"{listing(failed, 8)} did not converge, and so cannot be ranked.")
        notes += overdispersion(self.best)
        notes += [note.replace("The fit", "The best fit") for note in misfit(self.best)]
        if self.best.model == "APC":
            notes.append(FROM_THE_PRIOR)
        return tuple(notes)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw how far each model's ABIC is above the best.

        Parameters
        ----------
        ax
            Where to draw; by default, a new figure.

        Returns
        -------
        Axes
            The axes drawn on.
        """
        return effect_plots.ranking(self.table, ax)

    def _tables(self) -> dict[str, Table]:
        return {"ranking": Table(self.table, "The models, ranked by ABIC")}

    def _report(self) -> Report:
        table, best = self.table, self.best
        verdict = f"The best is {best.name}, with ABIC {number(best.abic)}."
        if close := [str(name) for name in table.index[1:] if table["delta"][name] < 1.999]:
            verdict += f" Within 2 of it: {listing(close, 8)}."
        return Report("Cohort models ranked by ABIC", [verdict, Table(table)], self.notes)
