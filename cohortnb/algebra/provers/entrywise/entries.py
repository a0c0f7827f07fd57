"""From a formula to its general entry, as terms with linear conditions.

A row of A ⊗ B is a pair: a row of A and a row of B. So a place on an axis is a tuple of digits,
each running from 1 to its own size, the last digit fastest. Keeping the digits apart is what
keeps the conditions linear. Every function here may assume that its digits are in range.
"""

from collections.abc import Callable, Iterator, Mapping
from itertools import count, permutations, product
from math import factorial, prod
from typing import NamedTuple

from cohortnb.algebra.notation.banded_matrices import Banded, Generic, N, O, ones
from cohortnb.algebra.notation.block_matrices import Blocks, Defined, kron, sum_over
from cohortnb.algebra.notation.expression import (
    Add,
    Expression,
    Inverse,
    Literal,
    Power,
    Product,
    Scalar,
    Scaled,
    Transposed,
)
from cohortnb.algebra.notation.functions import Measure, Trace
from cohortnb.algebra.notation.kronecker_axes import axes, finest, is_identity, plain_axis
from cohortnb.algebra.notation.polynomial import Poly, name_of, polynomial
from cohortnb.algebra.notation.work_limits import MAX_PROOF_STEPS, Budget, OutOfReachError
from cohortnb.algebra.provers.entrywise import piecewise_polynomials
from cohortnb.algebra.provers.entrywise.piecewise_polynomials import Region, Term, collect, where

_FEW = 12  # a range this short is gone through value by value when nothing else works
_CROWD = 8  # more terms than this are worth asking Z3 which of them can never apply
Scope = Mapping[str, Poly]  # what the index of each enclosing sum stands for


class Digit(NamedTuple):
    """An index with 1 ≤ value ≤ size."""

    value: Poly
    size: Poly


Place = tuple[Digit, ...]


def in_range(place: Place) -> list[Poly]:
    """Quantities that are at least 0 exactly when every digit is in range."""
    return [gap for digit in place for gap in (digit.value - 1, digit.size - digit.value)]


def position(place: Place) -> Poly:
    """The ordinary row or column number."""
    before = Poly()
    for digit in place:
        before = before * digit.size + digit.value - 1
    return before + 1


class Entries:
    """Writes out entries. ``possible`` may say False only of a region with no point in it."""

    def __init__(self, possible: Callable[[Region], bool]) -> None:
        self.possible = possible
        self.budget = Budget(MAX_PROOF_STEPS, "the proof has too many cases")
        self.numbers = count()
        self.reciprocals: dict[Poly, str] = {}

    def fresh(self) -> str:
        """A new variable."""
        return f"#{next(self.numbers)}"

    def place(self, sizes: tuple[Poly, ...]) -> Place:
        """New variables for a place on an axis."""
        return tuple(Digit(Poly.of(self.fresh()), size) for size in sizes)

    def entry(self, node: Expression, row: Place, column: Place, scope: Scope) -> list[Term]:
        """The entry of a formula in a given row and column."""
        self.budget.spend(5)
        match node:
            case Defined():
                return self.entry(node.definition, row, column, scope)
            case O():
                return []
            case ones():
                return where(1)
            case Scalar():
                return where(polynomial(node.args[0], scope, self._reciprocal))
            case Add():
                parts = [self.entry(part, row, column, scope) for part in node.args]
                return collect(term for part in parts for term in part)
            case Scaled(args=(factor, body)):
                weight = where(polynomial(factor, scope, self._reciprocal))
                return self._times(weight, self.entry(body, row, column, scope))
            case Transposed():
                return self.entry(node.args[0], column, row, scope)
            case Product():
                return self._chain(node.args, row, column, scope)
            case Power(args=(base, exponent)) if not _is_shift(base):
                if is_identity(base):
                    return self._same(row, column)
                if not exponent.is_Integer or exponent < 0:
                    raise OutOfReachError(f"only N has a rule for the power {exponent}")
                self.budget.spend(int(exponent))
                return self._chain((base,) * int(exponent), row, column, scope)
            case kron():
                return self._kron(node, row, column, scope)
            case sum_over(args=(body, index, first, last)):
                name = self.fresh()
                terms = self.entry(body, row, column, {**scope, name_of(index): Poly.of(name)})
                return self._sum(terms, name, polynomial(first, scope), polynomial(last, scope))
            case Blocks():
                return self._blocks(node, row, column, scope)
            case Trace(args=(body,)):
                place = self.place(finest(*axes(body, scope), plain_axis(body.rows, scope)))
                return self._sum_place(self.entry(body, place, place, scope), place)
            case Inverse() | Measure():
                raise OutOfReachError("an inverse, a rank or a determinant has no rule for entries")
        if is_identity(node):
            return self._same(row, column)
        return self._numbered(row, column, lambda r, c: self._leaf(node, r, c, scope))

    def _leaf(self, node: Expression, r: Poly, c: Poly, scope: Scope) -> list[Term]:
        match node:
            case Power(args=(base, exponent)):  # N**j is 1 where column = row + j
                step = polynomial(exponent, scope)
                return where(1, zero=[(c - r if isinstance(base, N) else r - c) - step])
            case Banded():
                bands = node._pattern(r, c, *(polynomial(arg, scope) for arg in node.args))
                return [t for b in bands for t in where(b.value, [b.zero], [b.nonnegative])]
            case Generic(args=(name, _, _, *subscripts)):  # Σ_pq A[p, q] × (1 if r, c = p, q)
                indices = [r, c, *(polynomial(x, scope) for x in subscripts)]
                pins = {self.fresh(): index for index in indices}
                terms = where(1, zero=[Poly.of(pin) - index for pin, index in pins.items()])
                return [term._replace(slots=((str(name), tuple(pins)),)) for term in terms]
            case Literal():
                cells = node.args[0].todok()
                self.budget.spend(5 * len(cells))
                values = {at: polynomial(x, scope, self._reciprocal) for at, x in cells.items()}
                return [t for (i, j), x in values.items() for t in where(x, [r - i - 1, c - j - 1])]
        raise TypeError(type(node))

    def _reciprocal(self, value: Poly) -> Poly:
        if any(name.startswith("#") for name in value.names):
            raise OutOfReachError("a sum divides by its index")
        return Poly.of(self.reciprocals.setdefault(value, self.fresh()))

    def _times(self, left: list[Term], right: list[Term]) -> list[Term]:
        for some, others in ((left, right), (right, left)):
            self.budget.spend(len(others) * sum(len(t.region) + len(t.value.terms) for t in some))
        return piecewise_polynomials.multiply(left, right)

    def _positions(self, place: Place) -> Iterator[tuple[list[Term], Poly]]:
        """Cases in which the position is linear: a digit of few values is fixed at each."""
        if position(place).degree <= 1:
            yield where(1, nonnegative=in_range(place)), position(place)
            return
        for k, (value, size) in enumerate(place):
            if value.degree and size.degree == 0 and size.constant <= _FEW:
                for number in range(1, int(size.constant) + 1):
                    self.budget.spend(5)
                    fixed = (*place[:k], Digit(Poly.of(number), size), *place[k + 1 :])
                    for case, found in self._positions(fixed):
                        yield self._times(case, where(1, zero=[value - number])), found
                return
        raise OutOfReachError("a Kronecker product meets a matrix that is not split the same way")

    def _numbered(
        self, row: Place, column: Place, rule: Callable[[Poly, Poly], list[Term]]
    ) -> list[Term]:
        """Apply a rule that needs ordinary row and column numbers."""
        cases = product(self._positions(row), self._positions(column))
        return [t for (x, r), (y, c) in cases for t in self._times(self._times(x, y), rule(r, c))]

    def _same(self, first: Place, second: Place) -> list[Term]:
        """1 where two places on one axis coincide."""
        if [digit.size for digit in first] == [digit.size for digit in second]:
            return where(1, zero=[x.value - y.value for x, y in zip(first, second, strict=True)])
        return self._numbered(first, second, lambda r, c: where(1, zero=[r - c]))

    def _sum(self, terms: list[Term], name: str, first: Poly, last: Poly) -> list[Term]:
        index, length = Poly.of(name), last - first + 1
        total: list[Term] = []
        for term in self._times(terms, where(1, nonnegative=[index - first, last - index])):
            try:
                parts = piecewise_polynomials.sum_out(term, name)
            except OutOfReachError:
                if length.degree or length.constant > _FEW:
                    raise
                steps = range(int(length.constant))
                parts = [
                    t
                    for k in steps
                    for t in piecewise_polynomials.substitute(term, name, first + k)
                ]
            self.budget.spend(sum(len(t.region) + len(t.value.terms) for t in parts))
            total += parts
        total = collect(total)
        if len(total) <= _CROWD:
            return total
        self.budget.spend(sum(5 * len(term.region) for term in total))
        return [term for term in total if self.possible(term.region)]

    def _sum_place(self, terms: list[Term], place: Place) -> list[Term]:
        for value, size in reversed(place):
            terms = self._sum(terms, min(value.names), Poly.of(1), size)
        return terms

    def _chain(
        self, factors: tuple[Expression, ...], row: Place, column: Place, scope: Scope
    ) -> list[Term]:
        """(A B)[r, c] = Σ_k A[r, k] B[k, c], from left to right."""
        kept = [factor for factor in factors if not is_identity(factor)]
        if not kept:
            return self._same(row, column)
        terms, here = where(1), row
        for k, factor in enumerate(kept):
            after = column
            if k + 1 < len(kept):
                split = finest(axes(factor, scope)[1], axes(kept[k + 1], scope)[0])
                after = self.place(split or plain_axis(factor.cols, scope))
            terms = self._times(terms, self.entry(factor, here, after, scope))
            terms, here = self._sum_place(terms, here) if k else terms, after
        return terms

    def _kron(self, node: kron, row: Place, column: Place, scope: Scope) -> list[Term]:
        """(A ⊗ B)[(j, i), (l, k)] = A[j, l] B[i, k]."""
        left, right = node.args
        link, halves = where(1), []
        added: Place = ()
        for side, place in enumerate((row, column)):
            sizes = [polynomial(part.shape[side], scope) for part in node.args]
            cut = _cut(place, *sizes)
            if cut is None:  # the digits do not divide that way: find the pair by its position
                pair = self.place((sizes[0], sizes[1]))
                link, added = self._times(link, self._same(place, pair)), added + pair
                place, cut = pair, 1
            halves.append((place[:cut], place[cut:]))
        (row_a, row_b), (column_a, column_b) = halves
        terms = self._times(link, self.entry(left, row_a, column_a, scope))
        terms = self._times(terms, self.entry(right, row_b, column_b, scope))
        return self._sum_place(terms, added)

    def _blocks(self, node: Blocks, row: Place, column: Place, scope: Scope) -> list[Term]:
        heights = [polynomial(line[0].rows, scope) for line in node.args]
        widths = [polynomial(part.cols, scope) for part in node.args[0]]
        terms: list[Term] = []
        cases = product(self._shares(row, heights), self._shares(column, widths))
        for (i, in_row, r), (j, in_column, c) in cases:
            if inside := self._times(in_row, in_column):
                terms += self._times(inside, self.entry(node.args[i][j], r, c, scope))
        return terms

    def _shares(self, place: Place, sizes: list[Poly]) -> Iterator[tuple[int, list[Term], Place]]:
        """For each block on an axis: its number, when the place is in it, and where."""
        if len(sizes) == 1:
            yield 0, where(1), place
            return
        for case, number in self._positions(place):
            for k, size in enumerate(sizes):
                inner = (Digit(number - sum(sizes[:k], Poly()), size),)
                yield k, self._times(case, where(1, nonnegative=in_range(inner))), inner

    def equations(self, terms: list[Term]) -> list[list[Term]]:
        """Sums that all vanish exactly when the entry does, whatever the arbitrary matrices hold.

        A polynomial in the entries of arbitrary matrices is zero when each coefficient is. The
        coefficient of A[p] A[q] comes from both orders of the factors, hence the permutations.
        """
        groups: dict[tuple[str, ...], list[Term]] = {}
        for term in self._without_reciprocals(terms):
            names = tuple(sorted(name for name, _ in term.slots))
            self.budget.spend(factorial(len(names)))
            for order in permutations(term.slots):
                if tuple(name for name, _ in order) == names:
                    self.budget.spend(len(term.region))
                    pins = [pin for _, slot in order for pin in slot]
                    common = {pin: f"#pin{k}" for k, pin in enumerate(pins)}
                    groups.setdefault(names, []).append(piecewise_polynomials.rename(term, common))
        return [group for group in map(collect, groups.values()) if group]

    def _without_reciprocals(self, terms: list[Term]) -> list[Term]:
        """Multiply through by the denominators, none of which is zero in the range assumed."""
        for denominator, name in self.reciprocals.items():
            split = [(term, term.value.powers_of(name)) for term in terms]
            top = max((power for _, parts in split for power in parts), default=0)
            terms = []
            for term, parts in split:
                cleared = [part * denominator ** (top - power) for power, part in parts.items()]
                terms.append(term._replace(value=sum(cleared, Poly())))
                self.budget.spend(len(terms[-1].value.terms))
        return terms


def _is_shift(node: Expression) -> bool:
    return isinstance(node.args[0] if isinstance(node, Transposed) else node, N)


def _cut(place: Place, first: Poly, second: Poly) -> int | None:
    """Where the digits divide into an axis of the first size and an axis of the second."""
    sizes = [digit.size for digit in place]
    cuts = range(len(sizes) + 1)
    return next((k for k in cuts if prod(sizes[:k]) == first and prod(sizes[k:]) == second), None)
