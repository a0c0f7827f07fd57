"""A fit in words: its name, which way the table leans, and what to beware of."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cohortnb.askf.divergences.functions import written
from cohortnb.askf.goodness import TableFit, upper_tail, written_test
from cohortnb.askf.inputs.categories import are_numbers, key, quoted
from cohortnb.common.report import Report, Table
from cohortnb.common.words import counted, listing, number

if TYPE_CHECKING:
    from cohortnb.askf.results import ASkfFit

NOT_CONVERGED = (
    "The fit did not converge, so G² may be too large. The likely causes are a k that is large "
    "for so sparse a table, very uneven scores, and an f whose second derivative vanishes."
)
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
    frame = pd.DataFrame(rows, [f"α*{h}" for h in intervals.index], [*fit.alpha.columns, ""])
    return Table(frame, f"Estimates with {100 * fit.level:g}% intervals (* excludes 0)")


def lean(fit: "ASkfFit") -> str:
    """Say which side of the diagonal the model favours, and whether chance could explain it."""
    pairs, x = fit._estimate.pairs, fit._estimate.logit
    if not len(pairs):
        return "Nothing lies off the diagonal, so the table leans neither way."
    up, down = pairs.above.sum(), pairs.below.sum()
    tally = f"{up:,.10g} observations lie above the diagonal and {down:,.10g} below"
    rising, falling = pairs.total[x > 1e-7].sum(), pairs.total[x < -1e-7].sum()
    if not rising and not falling:
        return f"The fitted table leans neither way; {tally}."
    if 3 * min(rising, falling) > max(rising, falling):
        sentence = f"The table leans both ways, depending on the pair of categories; {tally}."
    else:
        names, above = fit.table.names, rising > falling
        row, column = names
        if row == "row" or column == "column":
            row, column = "the row", "the column"
        side = f"{'mostly ' if rising and falling else ''}{'above' if above else 'below'}"
        sentence = (
            f"The table leans {side} the diagonal: where they differ, {column} tends to be nearer "
            f"{quoted([fit.table.categories[-1 if above else 0]])} than {row} is."
        )
    gain, rank = pairs.symmetry_g2 - fit.g2, fit._estimate.rank
    doubt = "" if upper_tail(gain, rank) < 1 - fit.level else " Chance could explain that."
    return f"{sentence}{doubt} Against symmetry, {written_test(max(gain, 0), rank)}."


def cautions(fit: "ASkfFit") -> Iterator[str]:
    """The notes that belong to a fit, the gravest first."""
    if not fit.converged:
        yield NOT_CONVERGED
    yield from _degenerate(fit)
    pairs, r = fit._estimate.pairs, fit.table.r
    if empty := r * (r - 1) // 2 - len(pairs):
        yield (
            f"There is no observation in {counted(empty, 'pair')} of opposite cells. Such a pair "
            "carries no information, and is left out of the degrees of freedom."
        )
    if fit.df == 0:
        yield "The model is saturated: no degrees of freedom are left to test it."
    yield from doubtful_approximation(fit)
    if fit.k and fit.divergence._link.concave_until == 0:
        yield "f''(1) is 0, so near symmetry the standard errors and the χ² test do not hold."
    if fit.k > 0 and are_numbers(fit.table.categories):
        gaps = np.diff(np.array([key(label) for label in fit.table.categories]))
        if not np.allclose(gaps, gaps[0]) and (fit.scores == np.arange(1, r + 1)).all():
            yield f"The scores are 1 to {r}, not the labels. To use other scores, set scores=."


def _degenerate(fit: "ASkfFit") -> Iterator[str]:
    found, labels = fit._estimate, fit.table.categories
    pairs, zero = found.pairs, found.at_wall | found.apart
    ends = np.where(pairs.side > 0, [pairs.j, pairs.i], [pairs.i, pairs.j]).T[zero]
    cells = listing(f"({labels[i]}, {labels[j]})" for i, j in ends)
    if fit.on_boundary:
        yield (
            f"The maximum is on the boundary: the fitted count is exactly 0 in {cells}. Wald "
            "intervals do not hold there, so none is given; profile() gives intervals."
        )
    if fit.is_infinite:
        yield (
            "Some changes go in one direction only, so the estimate is infinite: the likelihood "
            f"keeps rising as the fitted count falls to 0 in {cells}. G² and the fitted table are "
            "the limits; profile() gives any finite ends of the intervals."
        )
    if unknown := [f"α*{h}" for h in np.flatnonzero(np.isnan(fit._newton[0])) + 1]:
        yield f"Not identified: {listing(unknown)}. Many values fit equally well; try a smaller k."
    if not np.isfinite(fit._newton[1][np.isfinite(fit._newton[0])]).all() and not fit.on_boundary:
        yield "Some standard errors are too large to compute. Try a smaller k, or other scores."


def doubtful_approximation(fit: TableFit) -> Iterator[str]:
    """Cochran's rule: no fitted count under 1, and at most a fifth of them under 5."""
    n = fit.table.counts
    fitted = fit._fitted[(n + n.T > 0) & ~np.eye(len(n), dtype=bool)]
    small = int((fitted < 5 - 1e-9).sum())
    if fit.df > 0 and (5 * small > len(fitted) or fitted.min(initial=1) < 1 - 1e-9):
        yield (
            f"The χ² approximation is doubtful: {small} of the {len(fitted)} fitted counts off "
            f"the diagonal are under 5, and the least is {number(fitted.min(), 2)}. bootstrap() "
            "gives a p-value that does not rely on it."
        )
