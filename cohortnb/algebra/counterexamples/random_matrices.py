"""Small random matrices, among them those that equations which are not linear usually ask for."""

from collections.abc import Callable
from fractions import Fraction
from random import Random

from cohortnb.algebra.notation import elimination
from cohortnb.algebra.notation.polynomial import Number

_LARGE = 10  # rows or columns
Dense = list[list[Number]]
SPREADS = ((0, 0, 1, 1, 1, -1), (0, 1, 1, 2, -1), (1, 2, 3, 4, -1, -2, -3), (0, 0, 0, 1, 2, -1))


class RandomMatrices:
    """Draws matrices whose free entries come from ``spread``."""

    def __init__(self, rng: Random, spread: tuple[int, ...]) -> None:
        self.rng, self.spread = rng, spread

    def number(self) -> int:
        """One entry."""
        return self.rng.choice(self.spread)

    def real(self, turn: int) -> Number:
        """A number. On every other turn it may be a fraction, so as to lie between two others."""
        return (
            Fraction(self.rng.randint(-4, 12), self.rng.choice((1, 2, 4, 10)))
            if turn % 2
            else self.number()
        )

    def entries(
        self, rows: int, columns: int, turn: int, special: bool, bound: bool
    ) -> list[Number]:
        """A matrix, row after row. The plainest special kinds come up only on later turns.

        One that is large and ``bound`` by assumptions is mostly diagonal, which is quick.
        """
        if bound and max(rows, columns) > _LARGE and 0 in self.spread:
            return [
                (self.number() or 1) ** (turn % 2) * x
                for line in _identity(rows, columns)
                for x in line
            ]
        kinds: list[Callable[[int, int], Dense]] = [self._any, self._orthonormal, self._thin]
        if rows == columns:
            kinds += [self._projection, self._oblique, self._reflection, self._diagonal] * 2
            kinds += [self._nilpotent, self._triangle, self._permutation]
        if turn >= 8:
            kinds += [_identity, lambda rows, columns: [[0] * columns] * rows] * 2
        kind = self.rng.choice(kinds) if special else self._any
        return [x for line in kind(rows, columns) for x in line]

    def _any(self, rows: int, columns: int) -> Dense:
        return [[self.number() for _ in range(columns)] for _ in range(rows)]

    def _thin(self, rows: int, columns: int) -> Dense:
        return _times(self._any(rows, 1), self._any(1, columns))

    def _diagonal(self, rows: int, columns: int) -> Dense:
        choices = self.rng.choice([(0, 1), (1, -1), self.spread])
        return [[self.rng.choice(choices) * (r == c) for c in range(columns)] for r in range(rows)]

    def _nilpotent(self, rows: int, columns: int) -> Dense:
        cut = self.rng.randrange(rows)
        return [[self.number() * (r <= cut < c) for c in range(columns)] for r in range(rows)]

    def _permutation(self, rows: int, columns: int) -> Dense:
        return self.rng.sample(_identity(rows, columns), rows)

    def _triangle(self, rows: int, columns: int) -> Dense:
        return [[(self.number() or 1) * (r < c) for c in range(columns)] for r in range(rows)]

    def _projection(self, rows: int, _: int, symmetric: bool = True) -> Dense:
        """X (W'X)⁻¹ W', with W = X if it is to be symmetric."""
        rank = self.rng.randint(1, min(max(rows - 1, 1), 3))
        X = self._any(rows, rank)
        W = _turned(X) if symmetric else self._any(rank, rows)
        middle = elimination.inverse(rank, _cells(_times(W, X)))
        if middle is None:
            return self._diagonal(rows, rows)
        return _times(
            _times(X, [[middle.get((r, c), 0) for c in range(rank)] for r in range(rank)]), W
        )

    def _oblique(self, rows: int, columns: int) -> Dense:
        return self._projection(rows, columns, symmetric=False)

    def _reflection(self, rows: int, columns: int) -> Dense:
        P = self._projection(rows, columns)
        return [[(r == c) - 2 * x for c, x in enumerate(line)] for r, line in enumerate(P)]

    def _orthonormal(self, rows: int, columns: int) -> Dense:
        """Some of a reflection's rows and columns, shuffled and with any signs."""
        size = max(rows, columns)
        whole = self._reflection(size, size)
        lines = [(line, self.rng.choice((1, -1))) for line in self.rng.sample(whole, rows)]
        return [[sign * x for x in line[:columns]] for line, sign in lines]


def _identity(rows: int, columns: int) -> Dense:
    return [[int(r == c) for c in range(columns)] for r in range(rows)]


def _turned(A: Dense) -> Dense:
    return [list(column) for column in zip(*A, strict=True)]


def _times(A: Dense, B: Dense) -> Dense:
    columns = _turned(B)
    return [[sum(x * y for x, y in zip(row, line, strict=True)) for line in columns] for row in A]


def _cells(A: Dense) -> dict[tuple[int, int], Number]:
    return {(r, c): x for r, line in enumerate(A) for c, x in enumerate(line)}


def simplest(value: Number) -> Number:
    """A whole fraction as an int, which is much quicker to work with."""
    return int(value) if isinstance(value, Fraction) and value.denominator == 1 else value
