"""The ledger: every equation of the four papers, checked afresh at each call."""

import textwrap
from collections.abc import Iterator
from itertools import chain
from typing import Any, Literal, get_args

import pandas as pd

from cohortnb.algebra.claims.claim import Claim, Entry, Equations
from cohortnb.algebra.judging.counterexample_output import sizes_text
from cohortnb.algebra.judging.verdict import conditions_text
from cohortnb.algebra.provers.entrywise.interrupts import interruptible
from cohortnb.algebra.provers.entrywise.z3_solver import one_context
from cohortnb.common import arguments
from cohortnb.common.progress import progress
from cohortnb.errors import InputError

Paper = Literal["design matrices", "cohort models", "asymmetry models", "key-stage"]
Status = Literal["proved", "false", "grid", "definition"]
PAPERS, STATUSES = get_args(Paper), get_args(Status)


def claims_of(paper: str) -> Iterator[Claim]:
    """The claims of one paper, in its order."""
    from cohortnb.algebra.claims.asymmetry_models import models
    from cohortnb.algebra.claims.cohort_models import identification, penalties
    from cohortnb.algebra.claims.design_matrices import (
        basic_matrices,
        cohort_design,
        constraints,
        generalised_inverse,
        stacking,
    )
    from cohortnb.algebra.claims.key_factor_key_stage import decomposition

    parts = (
        (
            constraints.claims,
            generalised_inverse.claims,
            cohort_design.claims,
            basic_matrices.claims,
            stacking.claims,
        ),
        (identification.claims, penalties.claims, identification.appendices),
        (models.claims,),
        (decomposition.claims,),
    )
    return chain.from_iterable(part() for part in parts[PAPERS.index(paper)])


def _papers(paper: str | None) -> tuple[str, ...]:
    return PAPERS if paper is None else (arguments.choice(paper, "paper", PAPERS),)


def _run(chosen: list[tuple[str, Claim]]) -> Equations:
    with interruptible(), one_context():
        return Equations(claim.run(name) for name, claim in progress(chosen, "Checking equations"))


def equations(*labels: str, paper: Paper | None = None, status: Status | None = None) -> Equations:
    """Check some equations of the ledger, and show them typeset with their verdicts.

    Parameters
    ----------
    *labels
        The equations, such as "(A.21)" or "§4.4"; by default, all.
    paper
        Only those of this paper.
    status
        Only those with this recorded verdict.

    Returns
    -------
    Equations
        An `Entry` for each claim.

    Examples
    --------
    >>> (entry,) = equations("(A.21)")
    >>> entry.verdict.counterexample, entry.correction.for_all_sizes
    ({'a': 2}, True)
    """
    status = None if status is None else arguments.choice(status, "status", STATUSES)
    chosen = [(name, claim) for name in _papers(paper) for claim in claims_of(name)]
    wanted = [str(label).strip("() ") for label in labels]
    if unknown := set(wanted) - {claim.equation.strip("()") for _, claim in chosen}:
        raise InputError(f"There is no equation {min(unknown)!r}. See ledger().equation.")
    chosen = [(name, c) for name, c in chosen if not wanted or c.equation.strip("()") in wanted]
    return _run([(name, claim) for name, claim in chosen if status in (None, claim.expected)])


def _row(entry: Entry) -> dict[str, Any]:
    verdict = entry.verdict
    return {
        "paper": entry.paper,
        "equation": entry.equation,
        "statement": entry.about if verdict is None else verdict.statement,
        "holds": entry.status != "false",
        "for_all_sizes": entry.status == "proved",
        "correction": "" if entry.correction is None else entry.correction.statement,
        "surprise": entry.surprise,
        "status": entry.status,
        "range": "" if verdict is None else verdict.range,
        "counterexample": None if verdict is None else verdict.counterexample,
        "about": entry.about,
        "note": " ".join([entry.note, *(() if verdict is None else verdict.notes)]).strip(),
        "conditions": "" if verdict is None else conditions_text(verdict.conditions),
    }


class Ledger(pd.DataFrame):
    """A DataFrame that prints every row, in words. Any part of it is a plain DataFrame."""

    def __str__(self) -> str:
        if not {"paper", "equation", "status", "surprise", "about"} <= set(self.columns):
            return super().__repr__()
        lines = []
        for paper, rows in self.groupby("paper", sort=False):
            lines += ["", str(paper).capitalize()]
            lines += [line for row in rows.itertuples() for line in _lines(row)]
        proved, false, grid, defined = (int((self["status"] == x).sum()) for x in STATUSES)
        total = (
            f"{len(self)} entries: {proved} proved for all sizes, {false} false as transcribed, "
            f"{grid} exact at stated sizes, {defined} definitions."
        )
        return "\n".join([*lines[1:], "", total, f"Surprises: {int(self['surprise'].sum())}."])


def _lines(row: Any) -> Iterator[str]:
    mark = "SURPRISE: " if row.surprise else ""
    yield f"  {row.equation:<8} {row.status:<10} {mark}{row.about}"
    if row.status == "false" or row.surprise:
        found = f"fails at {sizes_text(row.counterexample)}" if row.counterexample else row.range
        mended = f"corrected: {row.correction}" if row.correction else ""
        for text in filter(None, [row.statement, found, row.note, mended]):
            yield " " * 22 + textwrap.shorten(text, 400)


def ledger_of(entries: Equations) -> Ledger:
    """Claims that are checked already, as the rows of a ledger."""
    return Ledger([_row(entry) for entry in entries])


def ledger(paper: Paper | None = None) -> Ledger:
    """Check every equation of the four papers, or of one.

    Parameters
    ----------
    paper
        The paper; by default, all four.

    Returns
    -------
    Ledger
        A DataFrame with a row for each claim. The columns are ``paper``, ``equation``,
        ``statement`` (text that `check` reads), ``holds``, ``for_all_sizes``, ``correction``,
        ``surprise``, ``status``, ``range``, ``counterexample``, ``about``, ``note`` and
        ``conditions``. A definition holds, and is not counted as proved. ``surprise`` is true where
        a verdict is not the recorded one, or a correction is not proved for all sizes.

    Examples
    --------
    >>> ledger("key-stage").set_index("equation").loc["(12)", "status"]
    'proved'
    """
    return ledger_of(equations(paper=paper))
