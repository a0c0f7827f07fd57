"""A fit in words: its name, its summary, and what to beware of."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cohortnb.askf.divergences.functions import written
from cohortnb.askf.engine.pairs import Pairs
from cohortnb.askf.goodness_of_fit import TableFit, written_p
from cohortnb.askf.inputs.categories import are_numbers, key
from cohortnb.common.report import Report, Table
from cohortnb.common.wording import counted, listing, number

if TYPE_CHECKING:
    from cohortnb.askf.results import ASkfFit

NOT_CONVERGED = (
    "The fit did not converge, so G² may be too large. The likely causes are a k that is large "
    "for so sparse a table, very uneven scores, and an f whose second derivative vanishes."
)
CORRECTED = "The p-values of G² are corrected for small counts, wherever that matters."
SPELLED_OUT = {"S": "symmetry", "OQS[f]": "ordinal quasi-symmetry", "QS[f]": "quasi-symmetry"}


def model_name(k: int, r: int) -> str:
    """The usual name of ASk[f] in an r × r table."""
    return {1: "OQS[f]", r - 1: "QS[f]", 0: "S"}.get(k, f"AS{k}[f]")


def figures(values: list[float], decimals: int) -> list[str]:
    """One row, with fixed decimals; or with exponents, for the tiny or huge α* of a large k."""
    size = max((abs(x) for x in values if np.isfinite(x)), default=0)
    extreme = 0 < size < 10.0 ** (1 - decimals) / 2 or size > 1e6
    return [
        f"{x:z.{decimals - 2}e}" if extreme and np.isfinite(x) else number(x, decimals)
        for x in values
    ]


def remark(fit: "ASkfFit") -> str:
    """What is unusual about a fit, in a word or two."""
    remarks = {
        "not converged": not fit.converged,
        "boundary": fit.on_boundary,
        "infinite": fit.is_infinite,
        "not identified": fit._estimate.rank < fit.k,
    }
    return ", ".join(words for words, applies in remarks.items() if applies)


def report(fit: "ASkfFit") -> Report:
    """The summary of a fit."""
    title = f"{fit.model} ({SPELLED_OUT[fit.model]})" if fit.model in SPELLED_OUT else fit.model
    parts: list[str | Table] = [fit._statistics()]
    if fit.k:
        scores = listing((f"{u:g}" for u in fit.scores), 12).replace(" and ", ", ")
        title += f": k = {fit.k}, f(t) = {written(fit.divergence.f)}, scores {scores}"
        parts.append(estimates(fit, fit.intervals()))
    return Report(title, [*parts, fit.lean], fit.notes)


def estimates(fit: "ASkfFit", intervals: pd.DataFrame, decimals: int = 5) -> Table:
    """α* as text, with a mark on the intervals that exclude 0."""
    words = ["" if status == "finite" else status for status in fit.status]
    rows = [
        [*figures(values, decimals), "*" if marked else word]
        for (*values, marked), word in zip(intervals.itertuples(False), words, strict=True)
    ]
    frame = pd.DataFrame(rows, [f"α*{h}" for h in intervals.index], [*intervals.columns[:-1], ""])
    return Table(frame, f"Estimates with {100 * fit.level:g}% intervals (* excludes 0)")


def cautions(fit: "ASkfFit") -> Iterator[str]:
    """The notes that belong to a fit, with any failure of it first."""
    if not fit.converged:
        yield NOT_CONVERGED
    yield from _degenerate(fit)
    yield from empty_pairs(fit._estimate.pairs)
    if fit.df == 0:
        yield "The model is saturated: no degrees of freedom are left to test it."
    yield from correction(fit)
    if fit.k and fit.divergence._link.concave_until == 0:
        yield "f''(1) is 0, so near symmetry α* is not normally distributed about its true value."
    if fit.k > 0 and are_numbers(fit.table.categories):
        r, gaps = fit.table.r, np.diff(np.array([key(label) for label in fit.table.categories]))
        if not np.allclose(gaps, gaps[0]) and (fit.scores == np.arange(1, r + 1)).all():
            yield f"The scores are 1 to {r}, not the labels. To use other scores, set scores=."


def empty_pairs(pairs: Pairs) -> Iterator[str]:
    """The note on pairs that hold no observation, if there are any."""
    if empty := pairs.r * (pairs.r - 1) // 2 - len(pairs):
        yield (
            f"There is no observation in {counted(empty, 'pair')} of opposite cells. Such a pair "
            "carries no information, and is left out of the degrees of freedom."
        )


def _degenerate(fit: "ASkfFit") -> Iterator[str]:
    found, labels = fit._estimate, fit.table.categories
    pairs, zero = found.pairs, found.on_boundary | found.is_separated
    ends = np.where(pairs.side > 0, [pairs.j, pairs.i], [pairs.i, pairs.j]).T[zero]
    cells = listing(f"({labels[i]}, {labels[j]})" for i, j in ends)
    if fit.on_boundary:
        yield (
            f"The maximum is on the boundary: the fitted count is exactly 0 in {cells}. There "
            "are no standard errors there, and the intervals need none."
        )
    if fit.is_infinite:
        yield (
            "Some changes go in one direction only, so the estimate is infinite: the likelihood "
            f"keeps rising as the fitted count falls to 0 in {cells}. G² and the fitted table are "
            "the limits, and an infinite estimate has an interval with one finite end."
        )
    if unknown := [f"α*{h}" for h in np.flatnonzero(np.isnan(fit._newton[0])) + 1]:
        yield f"Not identified: {listing(unknown)}. Many values fit equally well; try a smaller k."
    if not np.isfinite(fit._newton[1][np.isfinite(fit._newton[0])]).all() and not fit.on_boundary:
        yield "Some standard errors are too large to compute. Try a smaller k, or other scores."


def correction(fit: TableFit) -> Iterator[str]:
    """That the p-value is not the paper's, if it is not."""
    if fit.df and fit.p_value != fit.chi2_p_value:
        plain = written_p(fit.chi2_p_value)
        yield f"The p-value is corrected for small counts. Without that, χ² gives {plain}."
