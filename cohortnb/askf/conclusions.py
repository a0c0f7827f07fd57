"""What the tests of a square table show, in sentences that claim no more than was tested."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from cohortnb.askf.engine.closed_forms import exact_mcnemar
from cohortnb.askf.engine.pairs import Pairs
from cohortnb.askf.goodness_of_fit import nested_p, written_p, written_test
from cohortnb.askf.inputs.categories import quoted
from cohortnb.askf.tables import SquareTable
from cohortnb.common.wording import listing, plural

if TYPE_CHECKING:
    from cohortnb.askf.results import ASkfFit

NO_CHANGE = "Nothing lies off the diagonal, so there is no lean to test."


def direction(table: SquareTable, pairs: Pairs, level: float) -> str:
    """Whether one side of the diagonal holds more than the other. The test needs no model."""
    up, down, p = pairs.n_ij.sum(), pairs.n_ji.sum(), exact_mcnemar(pairs)
    tally = f"{up:,.12g} above, {down:,.12g} below; McNemar's exact {written_p(p)}"
    if p >= 1 - level:
        return f"Chance could explain the split between the two sides of the diagonal ({tally})."
    row, column = table.names
    if row == "row" or column == "column":
        row, column = "the row", "the column"
    side, end = ("above", -1) if up > down else ("below", 0)
    return (
        f"The table leans {side} the diagonal: where they differ, {column} tends to be nearer "
        f"{quoted([table.categories[end]])} than {row} is ({tally})."
    )


def lean(fit: "ASkfFit") -> str:
    """The direction of the table, and then what the fit adds to it."""
    pairs = fit._estimate.pairs
    if not len(pairs):
        return NO_CHANGE
    return " ".join([direction(fit.table, pairs, fit.level), *_about_the_model(fit)])


def _about_the_model(fit: "ASkfFit") -> Iterator[str]:
    if not fit.converged:
        return
    pairs, rank, x = fit._estimate.pairs, fit._estimate.rank, fit._estimate.logit
    if fit.df:
        subject = "The model" if fit.k else "Symmetry"
        verdict = "is rejected" if fit.p_value < 1 - fit.level else "is not rejected"
        so = ", so α* may mislead" * (fit.k > 0 and fit.p_value < 1 - fit.level)
        yield f"{subject} {verdict} {_at(fit.level)}{so}."
    if rank:
        gain = max(pairs.symmetry_g2 - fit.g2, 0)
        yield f"Against symmetry, {written_test(gain, rank, nested_p(gain, rank, pairs))}."
    rising, falling = (x > 1e-7).any(), (x < -1e-7).any()
    if fit.k > 1 and rising and falling:
        yield "The fit leans both ways, depending on the pair; that was not tested."
    gaps = fit.scores[pairs.j] - fit.scores[pairs.i]
    grows = (rising or falling) and not fit.is_infinite and not np.allclose(gaps, gaps[0], atol=0)
    if fit.k == 1 and grows:
        yield "That the fitted lean grows with distance is assumed, not found."


def rejections(p_values: dict[str, float], level: float) -> str:
    """Which of several models are rejected. One with no p-value is passed over."""
    out = [name for name, p in p_values.items() if p < 1 - level]
    left = [name for name, p in p_values.items() if p >= 1 - level]
    sentences = [
        f"{listing(names)} {plural(len(names), 'is', 'are')} {verdict}"
        for names, verdict in ((out, "rejected"), (left, "not rejected"))
        if names
    ]
    if not sentences:
        return ""
    proof = f", which does not show that {plural(len(left), 'it holds', 'they hold')}" * bool(left)
    return f"{_at(level).capitalize()}, {'; '.join(sentences)}{proof}."


def distances(g2: float, df: int, p: float, level: float) -> str:
    """Whether the distances differ in their shares, by the test of CS given DPS."""
    if not df:
        return ""
    test = f"CS given DPS: {written_test(g2, df, p)}"
    if p >= 1 - level:
        return f"Chance could explain how the share varies with distance ({test})."
    return (
        f"A test aimed at the distances finds that their shares differ ({test}). It is no test of "
        "a trend."
    )


def _at(level: float) -> str:
    return f"at the {100 * (1 - level):.6g}% level"
