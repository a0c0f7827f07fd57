"""The verdict on a claim about arbitrary matrices, inverses, ranks or determinants.

A few instances come first: they show that the assumptions can be met, and they catch most slips.
Then comes the search for a proof, and if that fails, many more instances.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import sympy

from cohortnb.algebra.counterexamples.search import Search, Trial
from cohortnb.algebra.judging import patterned_matrices
from cohortnb.algebra.judging.verdict import Verdict
from cohortnb.algebra.notation.assumptions import (
    Assumption,
    existence,
    found_in,
    holds_any,
    inverses_in,
)
from cohortnb.algebra.notation.expression import Expression, Inverse, Scalar, Scaled
from cohortnb.algebra.notation.functions import Rank
from cohortnb.algebra.notation.scalars import is_whole
from cohortnb.algebra.notation.work_limits import MAX_SEARCH_STEPS, OutOfReachError, UndefinedError
from cohortnb.algebra.provers.entrywise.grid import differing
from cohortnb.algebra.provers.entrywise.size_ranges import Range
from cohortnb.algebra.provers.noncommutative.proof import Proof, Prover
from cohortnb.common.wording import counted, listing
from cohortnb.errors import InputError

_FEW, _MANY = 3, 80  # instances before a proof is sought, and after
Sides = tuple[Expression, ...]


def decide(sides: Sides, assumptions: Sequence[Assumption], sizes: Range) -> Verdict:
    """Prove or refute a claim, given assumptions that can be met."""
    search = _search(sides, assumptions, sizes)
    if failure := search.until(_FEW * (3 if holds_any(sides, Rank) else 1)):  # to sift lemmas
        return _refuted(failure, search)
    _require_one(search)
    prover = _prover(assumptions, search)
    if proofs := _proofs(sides, prover, by_entries=True):
        return _proved(proofs, search, prover)
    failure = search.until(_MANY)
    for hint in [*prover.hints[:1], *search.late()]:
        failure = failure or search.at(hint)
    return _refuted(failure, search) if failure else _undecided(search, prover)


def decide_freely(sides: Sides, sizes: Range) -> Verdict:
    """The same with nothing assumed and no inverse, so that the prover of entries can finish."""
    search = _search(sides, (), sizes)
    if failure := search.until(_FEW):
        return _refuted(failure, search)
    prover = _prover((), search)
    if search.passed and (proofs := _proofs(sides, prover, by_entries=False)):
        return _proved(proofs, search, prover)
    try:
        verdict = patterned_matrices.decide(sides, sizes)
    except InputError:
        if not search.passed:
            raise
        verdict = None
    if verdict is None or (verdict.status == "grid" and verdict.range and search.passed):
        failure = search.until(_MANY)
        return _refuted(failure, search) if failure else _undecided(search, prover)
    failure = None if verdict else search.at(verdict.counterexample or {})
    return _refuted(failure, search) if failure else verdict


def require_instance(assumptions: Sequence[Assumption], sizes: Range) -> None:
    """Raise an error unless something satisfies the assumptions."""
    search = _search((), assumptions, sizes)
    search.until(1)
    _require_one(search)


def _search(sides: Sides, assumptions: Sequence[Assumption], sizes: Range) -> Search:
    formulas = [*sides, *(side for x in assumptions for side in x.sides)]
    return Search(sides, list(dict.fromkeys([*assumptions, *inverses_in(formulas)])), sizes)


def _require_one(search: Search) -> None:
    if search.passed:
        return
    wanted = list(dict.fromkeys(x.words for x in search.builder.assumptions))
    if not wanted or (search.exhausted and search.attempts < _FEW):
        raise UndefinedError(
            "This cannot be tried on any matrices: it is too large, or has no value."
        )
    raise UndefinedError(
        f"No matrices were found for which {listing(wanted, most=8)}. If there are none, anything "
        "would follow, so nothing is concluded."
    )


def _prover(assumptions: Sequence[Assumption], search: Search) -> Prover:
    def plausible(left: Expression, right: Expression) -> bool:
        search.budget.left = max(search.budget.left, MAX_SEARCH_STEPS // 2)
        try:
            return all(
                x == y for x, y in (instance.written(left, right) for instance in search.passed)
            )
        except (OutOfReachError, UndefinedError):
            return True

    return Prover(assumptions, search.sizes, plausible, search.typical())


def _proofs(sides: Sides, prover: Prover, by_entries: bool) -> list[Proof]:
    """A proof of each link of a chain, or nothing."""
    proofs = []
    for left, right in pairwise(sides):
        try:
            proof = prover.prove(left, right, by_entries)
        except OutOfReachError:
            proof = None
        if proof is None:
            return []
        proofs.append(proof)
    return proofs


def _proved(proofs: list[Proof], search: Search, prover: Prover) -> Verdict:
    sides = tuple(search.sides)
    certificates = tuple(x for proof in proofs for x in proof.certificates)
    used = set[str]().union(*(proof.used() for proof in proofs))
    shown = [x for x in dict.fromkeys(proofs[0].established) if len(proofs) == 1]
    needed = [existence(node).words for node in found_in(sides, Inverse) if node not in shown]
    stated = [x.words for x in search.builder.assumptions if x.words in used]
    stated += sorted(used - {*stated, *needed})
    conditions = dict.fromkeys([*needed, *_denominators(sides), *stated])
    verdict = patterned_matrices.proved(sides, search.sizes)
    notes = [f"The proof shows that {existence(node).words}." for node in shown]
    if theorems := dict.fromkeys(prover.theorems):
        notes.append(f"The proof relies on these theorems: {'; '.join(theorems)}.")
    if unused := dict.fromkeys(x.words for x in prover.assumptions if x.words not in conditions):
        notes.append(f"Assumed, but not used: {'; '.join(unused)}.")
    return replace(
        verdict,
        notes=(*verdict.notes, *notes),
        conditions=tuple(conditions),
        certificates=certificates,
        _example=_example(search),
    )


def _denominators(sides: Sides) -> list[str]:
    """That those denominators are not zero which the range does not mention."""
    scalars = (node.args[0] for node in found_in(sides, Scalar, Scaled))
    powers = (power for scalar in scalars for power in sorted(scalar.atoms(sympy.Pow), key=str))
    return [f"{x.base} ≠ 0" for x in powers if x.exp.is_negative and not is_whole(x.base)]


def _example(search: Search) -> tuple[object, ...]:
    return search.point(search.last), search.last.sides


def _refuted(trial: Trial, search: Search) -> Verdict:
    assert trial.link is not None
    left, right = trial.sides[trial.link : trial.link + 2]
    instance, chain = trial.instance, len(search.sides) > 2
    order = [*search.builder.matrices, *sorted(instance.matrices)]
    return Verdict(
        "false",
        tuple(search.sides),
        search.sizes.words(),
        dict(sorted(instance.values.items())),
        (left.as_sympy(), right.as_sympy())
        if left.rows * left.columns <= patterned_matrices.MAX_CELLS
        else None,
        tuple(differing(left, right)),
        (f"It is equality {trial.link + 1} of the chain that fails.",) if chain else (),
        conditions=tuple(dict.fromkeys(x.words for x in search.builder.assumptions)),
        instance={name: instance.matrices[name].as_sympy() for name in dict.fromkeys(order)},
        _example=(search.point(trial), trial.sides),
    )


def _undecided(search: Search, prover: Prover) -> Verdict:
    spans = ", ".join(f"{name} = {low}…{high}" for name, (low, high) in search.spans().items())
    if not search.whole and not search.builder.names:  # there is nothing to choose
        return Verdict("grid", tuple(search.sides), "")
    kind = "random case" if search.builder.names else "case"
    distinct = {repr((x.values, x.matrices)) for x in search.passed}
    spent = prover.budget.left < 0
    return Verdict(
        "grid",
        tuple(search.sides),
        counted(len(distinct), kind) + (f" with {spans}" if spans else ""),
        notes=(
            "No proof: "
            + (
                "the search used up its allowance."
                if spent
                else "the prover's rules do not reach it."
            ),
        ),
        conditions=tuple(dict.fromkeys(x.words for x in search.builder.assumptions)),
        _example=_example(search),
    )
