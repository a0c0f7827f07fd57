"""The one way from a claim that has been read to its verdict."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import sympy

from cohortnb.algebra.judging import arbitrary_matrices, patterned_matrices
from cohortnb.algebra.judging.verdict import Verdict
from cohortnb.algebra.notation.assumptions import Assumption, Equality, holds_any, symbols_in
from cohortnb.algebra.notation.banded_matrices import Declared, E
from cohortnb.algebra.notation.expression import Expression, Inverse, Scalar
from cohortnb.algebra.notation.functions import Determinant, Rank
from cohortnb.algebra.notation.scalars import is_whole
from cohortnb.algebra.notation.work_limits import OutOfReachError
from cohortnb.algebra.provers.entrywise.interrupts import interruptible
from cohortnb.algebra.provers.entrywise.size_ranges import Range, range_of
from cohortnb.algebra.provers.entrywise.z3_solver import one_context
from cohortnb.errors import InputError


@interruptible()
def judge(claim: Equality) -> Verdict:
    """Prove a claim, refute it, or say how far it was tried. One that cannot be judged raises."""
    try:
        with one_context():
            given, further = claim.assumptions, list(claim.further)
            while not (verdict := _verdict(claim, given)) and (
                unmet := _unmet(claim, verdict, further)
            ):
                given, further = (*given, *unmet), [x for x in further if x not in unmet]
    except OutOfReachError as error:
        raise InputError(f"The identity is too large to check: {error}.") from None
    notes = (*claim.readings, *verdict.notes)
    return replace(verdict, notes=notes, _written=(claim.statement, claim.latex))


@interruptible()
def require_instance(claim: Equality) -> None:
    """Raise an error if nothing is found that satisfies the assumptions of a claim."""
    assumptions, bounds = _sorted(claim, claim.assumptions)
    arbitrary_matrices.require_instance(assumptions, _range(claim, (), assumptions, bounds))


def _unmet(claim: Equality, verdict: Verdict, further: list[Assumption]) -> list[Assumption]:
    """Those assumptions about other matrices that rule out the sizes of a counterexample."""
    point = verdict.counterexample or {}
    groups: dict[frozenset[str], list[Assumption]] = {}
    for assumption in further:
        names, members = assumption.matrices | assumption.symbols.difference(point), [assumption]
        for other in [other for other in groups if other & names or other == names]:
            names, members = names | other, groups.pop(other) + members
        groups[names] = members
    unmet = []
    for group in groups.values():
        symbols = frozenset().union(*(assumption.symbols for assumption in group))
        fixed = tuple((name, value) for name, value in point.items() if name in symbols)
        unmet += [] if _can_hold(tuple(group), fixed, claim.sizes & symbols) else group
    return unmet


@lru_cache(maxsize=1024)
def _can_hold(
    group: tuple[Assumption, ...], fixed: tuple[tuple[str, Any], ...], sizes: frozenset[str]
) -> bool:
    pins = (
        Assumption("", "=", (Scalar(sympy.Symbol(name)), Scalar(value))) for name, value in fixed
    )
    try:
        require_instance(Equality((), assumptions=(*group, *pins), sizes=sizes))
    except InputError:
        return False
    return True


def _verdict(claim: Equality, given: tuple[Assumption, ...]) -> Verdict:
    assumptions, bounds = _sorted(claim, given)
    conditional = assumptions or holds_any(claim.sides, Declared)
    sides, notes = (claim.sides, ()) if conditional else _multiplied_out(claim.sides)
    sizes = _range(claim, sides, assumptions, bounds)
    if assumptions or holds_any(sides, Inverse, Rank, Determinant):
        verdict = arbitrary_matrices.decide(sides, assumptions, sizes)
    elif holds_any(sides, Declared):
        verdict = arbitrary_matrices.decide_freely(sides, sizes)
    else:
        verdict = patterned_matrices.decide(sides, sizes)
    return replace(verdict, notes=(*notes, *verdict.notes), _assumed=tuple(bounds))


def _multiplied_out(
    sides: tuple[Expression, ...],
) -> tuple[tuple[Expression, ...], tuple[str, ...]]:
    """A⁻¹ = B says that A B = E, and is checked as that."""
    if len(sides) == 2:
        for side, other in (sides, sides[::-1]):
            if isinstance(side, Inverse) and not holds_any([side.args[0], other], Inverse):
                note = "An inverse is checked by multiplying out: the product must be E."
                return (side.args[0] * other, E(side.rows)), (note,)
    return sides, ()


def _range(
    claim: Equality, sides: tuple[Expression, ...], assumptions: list[Assumption], bounds: list[Any]
) -> Range:
    formulas = [*sides, *(side for x in assumptions for side in x.sides)]
    present = symbols_in(formulas).union(
        x.name for bound in bounds for x in getattr(bound, "free_symbols", ())
    )
    return range_of(formulas, bounds, claim.sizes & present)


def _sorted(claim: Equality, given: tuple[Assumption, ...]) -> tuple[list[Assumption], list[Any]]:
    """The assumptions about matrices and numbers, and the bounds on sizes and indices."""
    assumptions, bounds = [], list(claim.bounds)
    found = _range(claim, claim.sides, list(given), []) if given else Range()
    for assumption in given:
        if assumption.symbols <= found.integers | found.sizes and _is_bound(assumption):
            left, right = (side.args[0] for side in assumption.sides)
            signs = ("<=", ">=") if assumption.relation == "=" else (assumption.relation,)
            bounds += [sympy.Rel(left, right, sign, evaluate=False) for sign in signs]
        else:
            assumptions.append(assumption)
    return assumptions, bounds


def _is_bound(assumption: Assumption) -> bool:
    if assumption.relation in ("exists", "!="):
        return False
    left, right = assumption.sides
    return (
        isinstance(left, Scalar)
        and isinstance(right, Scalar)
        and is_whole(left.args[0] - right.args[0])
    )
