"""Letters for matrices and for numbers, and polynomials in them.

A word is a string with a character for each matrix of a product; the empty word is the identity.
Letters for numbers commute, and are kept apart in a sorted string of their own.
"""

from collections.abc import Hashable, Iterable
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

import sympy

from cohortnb.algebra.notation.expression import Expression
from cohortnb.algebra.notation.polynomial import Number, Poly

Monomial = tuple[str, str]  # a word, and the numbers that multiply it
Polynomial = dict[Monomial, Number]
Shape = tuple[Poly, Poly]
ONE = Poly.of(1)


class Factor(NamedTuple):
    """A word inside a Kronecker product or a vec, where even the empty word needs a shape."""

    word: str
    rows: Poly
    columns: Poly


class Letter(NamedTuple):
    """A matrix or a number. It is a formula, or else ``kind`` of some ``factors``."""

    kind: str  # "matrix", "inverse", "kron", "vec", "vec'"; "number", "trace"
    rows: Poly = ONE
    columns: Poly = ONE
    formula: Any = None
    factors: tuple[Factor, ...] = ()
    weight: int = 1


def numbers(*strings: str) -> str:
    """A product of numbers in its one form."""
    return "".join(sorted("".join(strings), reverse=True))


def total(terms: Iterable[tuple[Monomial, Number]]) -> Polynomial:
    """Add up terms, and drop those that cancel."""
    found: Polynomial = {}
    for monomial, value in terms:
        found[monomial] = found.get(monomial, 0) + value
    return {monomial: value for monomial, value in found.items() if value}


def difference(left: Polynomial, right: Polynomial) -> Polynomial:
    """One polynomial minus another."""
    return total([*left.items(), *((monomial, -value) for monomial, value in right.items())])


def quotient(top: Number, bottom: Number) -> Number:
    """An exact quotient, as an int where it can be."""
    value = Fraction(top) / bottom
    return value.numerator if value.denominator == 1 else value


class Alphabet:
    """The letters of one proof. The same thing always gets the same letter."""

    def __init__(self) -> None:
        self.letters: dict[str, Letter] = {}
        self._mirrors: dict[int, str] = {}
        self._known: dict[Hashable, str] = {}

    def __getitem__(self, character: str) -> Letter:
        return self.letters[character]

    def find(self, identity: Hashable) -> str | None:
        """The letter that something has already."""
        return self._known.get(identity)

    def letter(self, identity: Hashable, letter: Letter) -> str:
        """The character for something, which is made if it is new."""
        if identity not in self._known:
            character = chr(0x100 + len(self.letters))
            self._known[identity], self.letters[character] = character, letter
        return self._known[identity]

    def matrix(
        self, identity: Hashable, letter: Letter, mirror: Letter, mirrored: Hashable = None
    ) -> str:
        """The character for a matrix. Its transpose gets one too."""
        own = self.letter(identity, letter)
        other = self.letter(("transposed", identity) if mirrored is None else mirrored, mirror)
        self._mirrors |= {ord(own): other, ord(other): own}
        return own

    def opaque(
        self, identity: Hashable, formula: Expression, shape: Shape, kind: str = "matrix"
    ) -> str:
        """The character for a matrix that is not looked into."""
        return self.matrix(
            identity, Letter(kind, *shape, formula), Letter(kind, *shape[::-1], formula.T)
        )

    def transposed(self, word: str) -> str:
        """The transpose of a word."""
        return word[::-1].translate(self._mirrors)

    def shape(self, word: str) -> Shape:
        """The shape of a word that is not empty."""
        return self[word[0]].rows, self[word[-1]].columns

    def weight(self, word: str) -> int:
        """The length of a word, counting what its letters hold."""
        return sum(self[character].weight for character in word)

    def size(self, size: Poly) -> Polynomial:
        """A size as a number."""
        return total(
            (("", numbers(*(self.symbol(sympy.Symbol(name)) for name in names))), value)
            for names, value in size.terms.items()
        )

    def symbol(self, value: sympy.Expr) -> str:
        """The character for a SymPy scalar that is not looked into."""
        return self.letter(
            ("number", str(value) if value.is_Symbol else value), Letter("number", formula=value)
        )

    def trace(self, word: str, size: Poly) -> Polynomial:
        """The trace of a word of this size. It splits wherever the word narrows to 1 × 1."""
        if not word:
            return self.size(size)
        narrow = [k for k, character in enumerate(word) if self[character].rows == ONE]
        if narrow:
            loops = [(word + word)[a:b] for a, b in pairwise([*narrow, narrow[0] + len(word)])]
            forms = [min(loop, self.transposed(loop)) for loop in loops]
        else:
            both = word, self.transposed(word)
            forms = [min(form[k:] + form[:k] for form in both for k in range(len(word)))]
        factors = [Factor(form, *self.shape(form)) for form in forms]
        letters = [
            self.letter(("trace", x), Letter("trace", factors=(x,), weight=1 + self.weight(x.word)))
            for x in factors
        ]
        return {("", numbers(*letters)): 1}

    def _turned(self, factor: Factor) -> Factor:
        return Factor(self.transposed(factor.word), factor.columns, factor.rows)

    def kron(self, left: Factor, right: Factor) -> str:
        """The word for a Kronecker product of two words."""
        for one, other in ((left, right), (right, left)):
            if not one.word and (one.rows == ONE or not other.word):
                return other.word
        shape, weight = (
            (left.rows * right.rows, left.columns * right.columns),
            1 + self.weight(left.word + right.word),
        )
        turned = self._turned(left), self._turned(right)
        return self.matrix(
            ("kron", left, right),
            Letter("kron", *shape, factors=(left, right), weight=weight),
            Letter("kron", *shape[::-1], factors=turned, weight=weight),
            ("kron", *turned),
        )

    def vec(self, factor: Factor) -> str:
        """The word for the stacked columns of a word."""
        if ONE in (factor.rows, factor.columns):
            return factor.word if factor.columns == ONE else self.transposed(factor.word)
        column = Letter(
            "vec", factor.rows * factor.columns, ONE, None, (factor,), 1 + self.weight(factor.word)
        )
        return self.matrix(
            ("vec", factor), column, column._replace(kind="vec'", rows=ONE, columns=column.rows)
        )

    def merged(self, first: str, second: str) -> str | None:
        """Two letters as one: (A ⊗ B)(C ⊗ D) = AC ⊗ BD, and (A ⊗ B) vec C = vec(B C A')."""
        left, right = self[first], self[second]
        if left.kind == "kron" and right.kind in ("kron", "vec"):
            A, B = left.factors
            if right.kind == "vec":
                inner = _joined(B, *right.factors, self._turned(A))
                return inner and self.vec(inner)
            pair = _joined(A, right.factors[0]), _joined(B, right.factors[1])
            return self.kron(pair[0], pair[1]) if pair[0] and pair[1] else None
        return None


def _joined(*factors: Factor) -> Factor | None:
    if any(left.columns != right.rows for left, right in pairwise(factors)):
        return None
    return Factor("".join(x.word for x in factors), factors[0].rows, factors[-1].columns)
