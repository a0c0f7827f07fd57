"""Formulas as polynomials in letters that do not commute, and back again.

An inverse is a new letter W with M W = W M = E. A partitioned matrix is Σ J_i M_ij J_j', where
J_i places block i: J_i'J_i = E, J_i'J_j = O, and Σ J_i J_i' = E.
"""

from functools import reduce
from itertools import product
from typing import Any

import sympy

from cohortnb.algebra.notation.assumptions import existence
from cohortnb.algebra.notation.banded_matrices import E, Generic, Named, O, ones
from cohortnb.algebra.notation.block_matrices import Blocks, Defined, Indexed, kron, vec, vstack
from cohortnb.algebra.notation.expression import (
    Add,
    Expression,
    Inverse,
    Power,
    Product,
    Scalar,
    Scaled,
    Transposed,
)
from cohortnb.algebra.notation.functions import Determinant, Diagonal, Measure, Trace, is_number
from cohortnb.algebra.notation.kronecker_axes import is_identity
from cohortnb.algebra.notation.scalars import expand, is_whole
from cohortnb.algebra.notation.work_limits import Budget
from cohortnb.algebra.provers.noncommutative.alphabet import (
    ONE,
    Alphabet,
    Factor,
    Letter,
    Polynomial,
    Shape,
    difference,
    numbers,
    quotient,
    total,
)
from cohortnb.algebra.provers.noncommutative.certificate import Premise

UNIT: Polynomial = {("", ""): 1}
_MAX_POWER = 12  # a higher power is a letter of its own


def shape_of(node: Expression) -> Shape:
    """The shape of a formula, in the form in which equal sizes look the same."""
    return expand(node.rows), expand(node.cols)


class Translator:
    """Gives letters to formulas. ``premises`` gathers the relations that the letters bring."""

    def __init__(self, budget: Budget) -> None:
        self.alphabet, self.budget = Alphabet(), budget
        self.premises: list[Premise] = []
        self.theorems: list[str] = []
        self._done: dict[Expression, Polynomial] = {}

    def polynomial(self, node: Expression) -> Polynomial:
        """A formula, multiplied out."""
        if node not in self._done:
            self._done[node] = self._translated(node)
        return self._done[node]

    def times(self, left: Polynomial, right: Polynomial) -> Polynomial:
        """The product of two polynomials."""
        self.budget.spend(2 * len(left) * len(right))
        pairs = product(left.items(), right.items())
        return total(
            ((self._joined(u, v), numbers(s, t)), x * y) for ((u, s), x), ((v, t), y) in pairs
        )

    def _joined(self, left: str, right: str) -> str:
        self.budget.spend(len(left + right) // 16)
        one = self.alphabet.merged(left[-1], right[0]) if left and right else None
        return left + right if one is None else left[:-1] + one + right[1:]

    def _turned(self, polynomial: Polynomial) -> Polynomial:
        return {(self.alphabet.transposed(word), own): x for (word, own), x in polynomial.items()}

    def _translated(self, node: Expression) -> Polynomial:
        inner = self.polynomial
        match node:
            case O():
                return {}
            case E() | ones() if is_identity(node) or is_number(node):
                return UNIT
            case ones(args=(rows, columns)):
                return inner(ones(rows) * ones(columns).T)
            case Scalar(args=(value,)):
                return self._scalar(value)
            case Scaled(args=(factor, body)):
                return self.times(self._scalar(factor), inner(body))
            case Add():
                return total(term for part in node.args for term in inner(part).items())
            case Product():
                return reduce(self.times, map(inner, node.args))
            case Transposed(args=(body,)):
                return self._turned(inner(body))
            case Power(args=(base, exponent)) if (
                exponent.is_Integer and 0 <= exponent <= _MAX_POWER
            ):
                return reduce(self.times, [inner(base)] * int(exponent), UNIT)
            case Inverse():
                return self._inverse(node)
            case Trace(args=(body,)):
                return self._trace(body)
            case Measure():
                return self._measure(node)
            case kron():
                return self._kron(*node.args)
            case vec(args=(body,)):
                terms = inner(body).items()
                return total(
                    ((self.alphabet.vec(Factor(u, *shape_of(body))), s), x) for (u, s), x in terms
                )
            case Blocks():
                return self._blocks(node)
            case Defined() if not isinstance(node, Named | Indexed | Diagonal):
                return inner(node.definition)
        own = ("generic", *node.args) if isinstance(node, Generic) else node
        return {(self.alphabet.opaque(own, node, shape_of(node)), ""): 1}

    def _scalar(self, value: sympy.Expr) -> Polynomial:
        if value.is_Rational:
            return total([(("", ""), quotient(value.p, value.q))])
        if value.is_Add:
            return total(term for part in value.args for term in self._scalar(part).items())
        if value.is_Mul:
            return reduce(self.times, map(self._scalar, value.args))
        if value.is_Pow and value.exp.is_Integer:
            base = self._scalar(value.base)
            if value.exp < 0:
                in_range = is_whole(value.base)
                words = () if in_range else (f"{value.base} ≠ 0",)
                letter = Letter("number", formula=1 / value.base, weight=2)
                base = self._reciprocal(base, letter, words)
            return reduce(self.times, [base] * abs(int(value.exp)))
        return {("", self.alphabet.symbol(value)): 1}

    def _trace(self, body: Expression) -> Polynomial:
        return total(
            (("", numbers(own, more)), value * factor)
            for (word, own), value in self.polynomial(body).items()
            for (_, more), factor in self.alphabet.trace(word, expand(body.rows)).items()
        )

    def _measure(self, node: Measure) -> Polynomial:
        """A number of its own. By Sylvester's identity, det(E + c W) is the same however the word W
        is turned round, as its trace is; and it is 1 + c tr(W) if W narrows to one column."""
        alphabet, body = self.alphabet, node.args[0]
        matrix = self.polynomial(body)
        identity: Any = (
            frozenset(frozenset(x.items()) for x in (matrix, self._turned(matrix))),
            frozenset(shape_of(body)),
        )
        rest = difference(matrix, UNIT) if isinstance(node, Determinant) else {}
        if isinstance(node, Determinant) and not rest:
            return UNIT
        if len(words := {word for word, _ in rest}) == 1 and (word := words.pop()):
            self.theorems.append("det(I + A B) = det(I + B A)")
            scale: Polynomial = {("", own): value for (_, own), value in rest.items()}
            trace = alphabet.trace(word, expand(body.rows))
            if any(alphabet[x].rows == ONE for x in word):
                return total([*UNIT.items(), *self.times(scale, trace).items()])
            identity = frozenset(scale.items()), *trace
        return {("", alphabet.letter((node.name, identity), Letter("number", weight=2))): 1}

    def _reciprocal(self, number: Polynomial, letter: Letter, words: tuple[str, ...]) -> Polynomial:
        identity = "reciprocal", frozenset(number.items())
        new = self.alphabet.find(identity) is None
        found: Polynomial = {("", self.alphabet.letter(identity, letter)): 1}
        if new:
            relation = difference(self.times(number, found), UNIT)
            self.premises.append(Premise(relation, "inverse", words))
        return found

    def _inverse(self, node: Inverse) -> Polynomial:
        base, words = node.args[0], (existence(node).words,)
        if is_number(base):
            return self._reciprocal(self._trace(base), Letter("number", weight=2), words)
        return self._inverted(self.polynomial(base), shape_of(base), words)

    def _inverted(self, matrix: Polynomial, shape: Shape, words: tuple[str, ...]) -> Polynomial:
        """The transposed letter serves the transposed matrix, and (A ⊗ B)⁻¹ is A⁻¹ ⊗ B⁻¹."""
        alphabet, (word, own) = self.alphabet, next(iter(matrix), ("", ""))
        factors = alphabet[word].factors if len(matrix) == len(word) == 1 and not own else ()
        if len(factors) == 2 and factors[0].rows == factors[0].columns:
            halves = [self._inverted({(x.word, ""): 1}, x[1:], words) for x in factors]
            scale: Polynomial = {("", ""): quotient(1, matrix[word, own])}
            return self.times(scale, self._crossed(halves, [x[1:] for x in factors]))
        if matrix == UNIT:
            return UNIT
        identity = "inverse", frozenset(matrix.items()), shape
        if mirror := alphabet.find(("inverse", frozenset(self._turned(matrix).items()), shape)):
            return {(alphabet.find(identity) or alphabet.transposed(mirror), ""): 1}
        if known := alphabet.find(identity):
            return {(known, ""): 1}
        stand_in = Generic(f"inverse·{len(alphabet.letters)}", *(x.as_sympy() for x in shape))
        W: Polynomial = {(alphabet.opaque(identity, stand_in, shape, "inverse"), ""): 1}
        for pair in ((matrix, W), (W, matrix)):
            self.premises.append(Premise(difference(self.times(*pair), UNIT), "inverse", words))
        return W

    def _kron(self, left: Expression, right: Expression) -> Polynomial:
        for number, body in ((left, right), (right, left)):
            if is_number(number):
                return self.times(self._trace(number), self.polynomial(body))
        return self._crossed(
            [self.polynomial(left), self.polynomial(right)], [shape_of(left), shape_of(right)]
        )

    def _crossed(self, halves: list[Polynomial], shapes: list[Any]) -> Polynomial:
        self.budget.spend(20 * len(halves[0]) * len(halves[1]))
        return total(
            (
                (self.alphabet.kron(Factor(u, *shapes[0]), Factor(v, *shapes[1])), numbers(s, t)),
                x * y,
            )
            for ((u, s), x), ((v, t), y) in product(halves[0].items(), halves[1].items())
        )

    def _blocks(self, node: Blocks) -> Polynomial:
        rows = self._places([line[0].rows for line in node.args])
        columns = self._places([part.cols for part in node.args[0]])
        return total(
            ((row + word + self.alphabet.transposed(column), own), value)
            for row, line in zip(rows, node.args, strict=True)
            for column, part in zip(columns, line, strict=True)
            for (word, own), value in self.polynomial(part).items()
        )

    def _places(self, sizes: list[sympy.Expr]) -> list[str]:
        """The letters J_i of a partition."""
        if len(sizes) == 1:
            return [""]
        alphabet, partition = self.alphabet, tuple(map(expand, sizes))
        new = alphabet.find(("place", partition, 0)) is None
        self.budget.spend(10 * len(sizes) ** 2)
        letters = []
        for k, size in enumerate(sizes):
            formula = vstack(
                *(E(size) if i == k else O(other, size) for i, other in enumerate(sizes))
            )
            letters.append(
                alphabet.opaque(("place", partition, k), formula, shape_of(formula), "place")
            )
        if new:
            relations = [difference({(x + alphabet.transposed(x), ""): 1 for x in letters}, UNIT)]
            for x, y in product(letters, letters):
                relations.append(
                    difference({(alphabet.transposed(x) + y, ""): 1}, UNIT if x == y else {})
                )
            self.premises += [Premise(relation, "notation") for relation in relations]
        return letters


def formula_of(polynomial: Polynomial, shape: Shape, alphabet: Alphabet) -> Expression:
    """A polynomial as a formula, in which an inverse is an arbitrary matrix or number."""
    terms = []
    for (word, own), value in polynomial.items():
        term = sympy.Rational(value) * word_formula(Factor(word, *shape), alphabet)
        for character in own:
            letter = alphabet[character]
            if letter.kind == "trace":
                term = kron(Trace(word_formula(letter.factors[0], alphabet)), term)
            else:
                unknown = sympy.Symbol(f"number·{ord(character)}")
                term = Scaled(unknown if letter.formula is None else letter.formula, term)
        terms.append(term)
    return Add(*terms) if terms[1:] else terms[0]


def word_formula(factor: Factor, alphabet: Alphabet) -> Expression:
    """A word as a formula."""
    parts = []
    for letter in map(alphabet.__getitem__, factor.word):
        inner = [word_formula(x, alphabet) for x in letter.factors]
        made = letter.formula if not inner else kron(*inner) if inner[1:] else vec(*inner)
        parts.append(made.T if letter.kind == "vec'" else made)
    return Product(*parts) if parts[1:] else parts[0] if parts else E(factor.rows.as_sympy())
