"""Prove an equality from assumptions, with both provers."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import count

import sympy

from cohortnb.algebra.notation.assumptions import (
    Assumption,
    existence,
    found_in,
    holds_any,
    inverses_in,
)
from cohortnb.algebra.notation.banded_matrices import E, Generic, O
from cohortnb.algebra.notation.block_matrices import Alias
from cohortnb.algebra.notation.expression import Expression, Inverse
from cohortnb.algebra.notation.functions import Determinant
from cohortnb.algebra.notation.kronecker_axes import factors
from cohortnb.algebra.notation.polynomial import Poly
from cohortnb.algebra.notation.scalars import expand
from cohortnb.algebra.notation.work_limits import MAX_WORD_STEPS, Budget, OutOfReachError
from cohortnb.algebra.provers.entrywise.proof import refute
from cohortnb.algebra.provers.entrywise.size_ranges import Range
from cohortnb.algebra.provers.entrywise.z3_solver import Point, Solver
from cohortnb.algebra.provers.noncommutative import design_rank
from cohortnb.algebra.provers.noncommutative.alphabet import Alphabet, Polynomial, difference
from cohortnb.algebra.provers.noncommutative.certificate import (
    Certificate,
    Combination,
    Part,
    Premise,
)
from cohortnb.algebra.provers.noncommutative.completion import Completion
from cohortnb.algebra.provers.noncommutative.nested_relations import NestedRelations
from cohortnb.algebra.provers.noncommutative.patterned_relations import differ, guesses
from cohortnb.algebra.provers.noncommutative.ranks_and_determinants import (
    RanksAndDeterminants,
    consequences,
)
from cohortnb.algebra.provers.noncommutative.translation import Translator, formula_of, shape_of

_ROUND = 12  # overlaps between two looks at the goal
_MAX_REST = 40  # terms that are worth handing to the other prover


@dataclass
class Proof:
    """Certificates for a claim and for its lemmas."""

    certificates: list[Certificate] = field(default_factory=list)
    established: list[Expression] = field(default_factory=list)  # inverses shown to exist
    relied: set[str] = field(default_factory=set)  # inverses that a theorem needed, in words

    def used(self) -> set[str]:
        """The assumptions and inverses that it starts from, in words."""
        premises = (premise for found in self.certificates for premise in found.premises)
        return self.relied.union(*(premise.words for premise in premises))


class Prover:
    """Proves claims under one set of assumptions, on one range of sizes.

    ``plausible`` tests an equality on instances, and ``points`` are sizes at which to guess the
    relations among patterned matrices. ``hints`` gathers sizes at which a claim may fail.
    """

    def __init__(
        self,
        assumptions: Sequence[Assumption],
        sizes: Range,
        plausible: Callable[[Expression, Expression], bool],
        points: Sequence[Point],
    ) -> None:
        self.assumptions, self.sizes = list(assumptions), sizes
        self.plausible, self.points = plausible, points
        self.budget = Budget(MAX_WORD_STEPS, "the search for a proof used up its allowance")
        self.hints: list[Point] = []
        self.theorems: list[str] = []  # relied on, besides the certificates
        self.solver = Solver()
        sizes.settle(self.solver)

    def prove(self, left: Expression, right: Expression, by_entries: bool) -> Proof | None:
        """A proof, or None. With ``by_entries``, the other prover gets what is left over."""
        formulas = [left, right, *(side for x in self.assumptions for side in x.sides)]
        if any(map(self._may_be_empty, found_in(formulas, O))):
            return None
        for one, other in ((left, right), (right, left)):
            while isinstance(one, Alias):
                one = one.definition
            if isinstance(one, Inverse) and one not in set(found_in([other], Inverse)):
                left_over, self.budget.left = self.budget.left // 2, self.budget.left // 2
                proof = self._prove(one.args[0] * other, E(one.rows), by_entries)
                self.budget.left = max(self.budget.left, 0) + left_over
                if proof:  # for square matrices, M B = E makes B the inverse
                    proof.established.append(one)
                    return proof
                break
        return self._prove(left, right, by_entries)

    def _may_be_empty(self, zero: Expression) -> bool:
        """A relation between empty matrices says nothing about the numbers in it."""
        lengths = (expand(x) for size in zero.shape for x in factors(size))
        return not all(self._is_at_least(length, 1) for length in lengths)

    def _is_at_least(self, size: Poly, least: int) -> bool:
        """Whether that is so on the whole range."""
        rising = all(x > 0 for x in size.terms.values()) and size.names <= self.sizes.sizes
        if rising and sum(size.terms.values()) >= least:
            return True
        return size.degree <= 1 and not self.solver.possible(
            f"(< {self.solver.linear(size)} {least})"
        )

    def _design_rank(self, X: Expression) -> sympy.Expr | None:
        I, J = X.args
        large = all(self._is_at_least(expand(size), 2) for size in (I, J))
        return 2 * (I + J) - 4 if large and design_rank.is_proved() else None

    def _prove(self, left: Expression, right: Expression, by_entries: bool) -> Proof | None:
        """Symmetry creeps into proofs that do not need it, so a second try does without."""
        before = self.budget.left
        proof = self._prove_from(self.assumptions, left, right, by_entries)
        others = [x for x in self.assumptions if not _is_symmetry(x)]
        if proof and proof.used() & {x.words for x in self.assumptions if _is_symmetry(x)}:
            after, self.budget.left = (
                self.budget.left,
                min(self.budget.left, 2 * (before - self.budget.left)),
            )
            proof = self._prove_from(others, left, right, by_entries=False) or proof
            self.budget.left = after
        return proof

    def _prove_from(
        self, assumptions: list[Assumption], left: Expression, right: Expression, by_entries: bool
    ) -> Proof | None:
        proof, determinants = Proof(), holds_any([left, right], Determinant)
        given = [
            *assumptions,
            *(y for x in assumptions for y in consequences(x, determinants)),
        ]
        given += inverses_in([left, right, *(side for x in given for side in x.sides)])

        def holds(left: Expression, right: Expression, by_entries: bool = True) -> bool:
            certificate = self.plausible(left, right) and self._certified(
                left, right, given, by_entries
            )
            proof.certificates += [certificate] if certificate else []
            return bool(certificate)

        measures = RanksAndDeterminants(given, holds, self._design_rank, self.sizes.sizes)
        sides = measures.rewritten(left), measures.rewritten(right)
        proof.established, proof.relied = measures.established, measures.relied
        plain, given = (
            given,
            [
                replace(x, sides=tuple(measures.rewritten(side, search=False) for side in x.sides))
                for x in given
            ],
        )
        if holds(*sides, by_entries or sides != (left, right)):
            self.theorems += measures.theorems
            return proof
        proof, given = Proof(), plain  # det(2 A) = det(A + A) is plainer as it stands
        return proof if sides != (left, right) and holds(left, right, by_entries=False) else None

    def _certified(
        self, left: Expression, right: Expression, given: list[Assumption], by_entries: bool
    ) -> Certificate | None:
        translator = Translator(self.budget)
        try:
            premises = list(_premises(given, translator))
            goal = difference(translator.polynomial(left), translator.polynomial(right))
        except OutOfReachError:
            return None
        premises = [*translator.premises, *premises]
        known = [goal, *(premise.polynomial for premise in premises)]
        guessed = guesses(known, translator.alphabet, self.points) if goal and self.points else []
        while True:
            completion = Completion(translator.alphabet, self.budget)
            rest, parts = _reduced(goal, [*premises, *guessed], completion)
            if rest:
                formula = (
                    formula_of(rest, shape_of(left), translator.alphabet)
                    if len(rest) <= _MAX_REST
                    else None
                )
                closing = (
                    self._closing(rest, formula, given)
                    if by_entries and formula is not None
                    else None
                )
                if closing is None:
                    return None
                parts.append(Part(1, "", "", completion.record(closing, rest), ""))
            lines = completion.needed(completion.record(Combination(tuple(parts)), goal))
            certificate = Certificate(translator.alphabet, lines, goal)
            wrong = [
                x for x in certificate.premises if x in guessed and not self._by_entries(*x.sides)
            ]
            if not wrong:
                if not certificate.verify():
                    raise RuntimeError(f"The certificate for {left} = {right} does not check.")
                self.theorems += translator.theorems
                if any(premise.kind == "cancelled" for premise in certificate.premises):
                    self.theorems.append("M'M Q = 0 gives M Q = 0 for real matrices")
                return certificate
            guessed = [guess for guess in guessed if guess not in wrong]

    def _closing(
        self, rest: Polynomial, formula: Expression, given: list[Assumption]
    ) -> Premise | None:
        """What is left may be zero entry by entry. Any symmetric matrix is some A + A'."""
        zero = O(*formula.shape)
        if self._by_entries(formula, zero):
            return Premise(rest, "pattern", (), (formula, zero))
        present = set(found_in([formula], Generic))
        symmetric = [x for x in given if _is_symmetry(x) and x.sides[1] in present]
        doubled = formula.xreplace({x.sides[1]: x.sides[1] + x.sides[0] for x in symmetric})
        if symmetric and self._by_entries(doubled, zero):
            return Premise(rest, "pattern", tuple(x.words for x in symmetric), (formula, zero))
        return None

    def _by_entries(self, left: Expression, right: Expression) -> bool:
        try:
            if self.points and differ(left, right, self.points[-1]):  # which is much quicker
                return False
            witness = refute((left, right), self.sizes, self.solver)
        except OutOfReachError:
            return False
        self.hints += [witness.values] if witness else []
        return witness is None


def _is_symmetry(assumption: Assumption) -> bool:
    return assumption.relation == "=" and assumption.sides[0] == assumption.sides[1].T


def _premises(given: list[Assumption], translator: Translator) -> Iterator[Premise]:
    for assumption in given:
        before = len(translator.premises)
        sides = [translator.polynomial(side) for side in assumption.sides]
        if assumption.relation == "=":
            yield Premise(relation := difference(*sides), "assumption", (assumption.words,))
            for shorter in _cancelled(relation, translator.alphabet):
                yield Premise(shorter, "cancelled", (assumption.words,))
        elif assumption.relation == "exists" and assumption != existence(assumption.sides[0]):
            own = existence(assumption.sides[0]).words  # it exists because of something else
            translator.premises[before:] = [
                x._replace(kind="assumption", words=(assumption.words,)) if own in x.words else x
                for x in translator.premises[before:]
            ]


def _cancelled(relation: Polynomial, alphabet: Alphabet) -> Iterator[Polynomial]:
    """For real matrices M'M Q = O gives M Q = O, because (M Q)'(M Q) is then zero."""
    turned = {(alphabet.transposed(word), own): x for (word, own), x in relation.items()}
    for form in (relation, turned) if relation else ():
        first, _ = next(iter(form))
        for k in range(1, len(first) // 2 + 1):
            square = first[:k] + alphabet.transposed(first[:k])
            if all(word.startswith(square) for word, _ in form):
                yield {(word[k:], own): x for (word, own), x in form.items()}


def _reduced(
    goal: Polynomial, premises: list[Premise], completion: Completion
) -> tuple[Polynomial, list[Part]]:
    """What is left of the goal when the work ends or is spent, and what was taken from it."""
    facts, rest, parts = NestedRelations(completion), goal, list[Part]()
    try:
        for premise in premises if goal else []:
            completion.add(premise, premise.polynomial)
        while rest:
            numbers = [
                completion.polynomials[rule.line] for rule in completion.rules if not rule.word
            ]
            facts.about([rest, *numbers, *(premise.polynomial for premise in premises)])
            if not completion.waiting:
                break
            for turn in count():
                if not completion.waiting or (turn >= _ROUND and completion.waiting[0][0]):
                    break
                completion.advance()
            rest, taken = completion.reduce(rest)
            parts += taken
    except OutOfReachError:
        pass
    return rest, parts
