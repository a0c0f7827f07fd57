"""Polynomials with rational coefficients in named variables.

The prover makes new variables at every step and handles thousands of tiny polynomials. SymPy's
rings fix their variables in advance and its expressions are too slow, hence this small class.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import lru_cache
from math import prod

import sympy

from cohortnb.algebra.notation.work_limits import MAX_BITS, MAX_DEGREE, OutOfReachError

Number = int | Fraction
Monomial = tuple[str, ...]  # sorted names, repeated for powers: a*b**2 is ("a", "b", "b")
_MAX_PRODUCTS = 20_000


class Poly:
    """A polynomial: each monomial with its coefficient, which is never zero."""

    __slots__ = ("terms",)

    def __init__(self, terms: Iterable[tuple[Monomial, Number]] = ()) -> None:
        total: dict[Monomial, Number] = {}
        for monomial, value in terms:
            total[monomial] = total.get(monomial, 0) + value
        self.terms = total if all(total.values()) else {m: v for m, v in total.items() if v}

    @staticmethod
    def of(value: Poly | Number | str) -> Poly:
        """A constant, or the variable of that name."""
        if isinstance(value, Poly):
            return value
        return Poly([((value,), 1) if isinstance(value, str) else ((), value)])

    def __add__(self, other: Poly | Number) -> Poly:
        right = other.terms.items() if isinstance(other, Poly) else [((), other)]
        return Poly([*self.terms.items(), *right])

    def __mul__(self, other: Poly | Number) -> Poly:
        if not isinstance(other, Poly):
            return self if other == 1 else Poly([(m, v * other) for m, v in self.terms.items()])
        right = other.terms
        if len(self.terms) * len(right) > _MAX_PRODUCTS:
            raise OutOfReachError("a polynomial has too many terms")
        return Poly(
            (tuple(sorted(m + n)), x * y) for m, x in self.terms.items() for n, y in right.items()
        )

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Poly:
        return Poly((monomial, -value) for monomial, value in self.terms.items())

    def __sub__(self, other: Poly | Number) -> Poly:
        return self + -other

    def __rsub__(self, other: Number) -> Poly:
        return -self + other

    def __pow__(self, exponent: int) -> Poly:
        if exponent * max(self.degree, 1) > MAX_DEGREE or exponent * bits(self) > MAX_BITS:
            raise OutOfReachError("a power of a scalar is too large")
        return prod([self] * exponent, start=Poly.of(1))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Poly | int | Fraction) and self.terms == Poly.of(other).terms

    def __hash__(self) -> int:
        return hash(frozenset(self.terms.items()))

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __repr__(self) -> str:
        return _printed(self)

    @property
    def degree(self) -> int:
        """The total degree; 0 for a constant."""
        return max(map(len, self.terms), default=0)

    @property
    def constant(self) -> Number:
        """The term without a variable."""
        return self.terms.get((), 0)

    @property
    def names(self) -> set[str]:
        """The variables that occur."""
        return {name for monomial in self.terms for name in monomial}

    @property
    def is_whole(self) -> bool:
        """Whether every coefficient is an integer."""
        return all(value.denominator == 1 for value in self.terms.values())

    def powers_of(self, name: str) -> dict[int, Poly]:
        """The coefficient of each power of one variable."""
        found: dict[int, list[tuple[Monomial, Number]]] = {}
        for monomial, value in self.terms.items():
            rest = tuple(other for other in monomial if other != name)
            found.setdefault(len(monomial) - len(rest), []).append((rest, value))
        return {power: Poly(terms) for power, terms in found.items()}

    def substitute(self, name: str, value: Poly) -> Poly:
        """Put a polynomial in place of a variable."""
        if not any(name in monomial for monomial in self.terms):
            return self
        parts = self.powers_of(name)
        total = parts[max(parts)]
        for power in reversed(range(max(parts))):  # Horner's rule
            total = total * value + parts.get(power, 0)
        return total

    def rename(self, names: Mapping[str, str]) -> Poly:
        """Change the names of some variables."""
        return Poly((tuple(sorted(names.get(x, x) for x in m)), v) for m, v in self.terms.items())

    def at(self, point: Mapping[str, int]) -> Number:
        """The value at a point."""
        return sum(v * prod(point[name] for name in m) for m, v in self.terms.items())

    def as_sympy(self) -> sympy.Expr:
        """The same polynomial as a SymPy expression."""
        terms = self.terms.items()
        return sympy.Add(*(sympy.Mul(sympy.Rational(v), *map(sympy.Symbol, m)) for m, v in terms))


@lru_cache(maxsize=4096)
def _printed(poly: Poly) -> str:
    """Conditions are sorted by their text, which SymPy is slow to give."""
    return str(poly.as_sympy())


def bits(value: Poly | Number) -> int:
    """The length of the longest number in a value."""
    numbers = value.terms.values() if isinstance(value, Poly) else [value]
    return max((max(abs(x.numerator), x.denominator).bit_length() for x in numbers), default=0)


def name_of(symbol: sympy.Symbol) -> str:
    """Symbols that print alike are one variable. Private variables start with ``#``."""
    return f"#{symbol.name}{symbol.dummy_index}" if symbol.is_Dummy else symbol.name


def polynomial(
    scalar: sympy.Expr,
    values: Mapping[str, Poly] | None = None,
    reciprocal: Callable[[Poly], Poly] | None = None,
) -> Poly:
    """Convert a SymPy scalar. ``values`` replaces symbols; ``reciprocal`` stands in for 1/x."""
    if scalar.is_Rational:
        return Poly.of(scalar.p if scalar.q == 1 else Fraction(scalar.p, scalar.q))
    if scalar.is_Symbol:
        return Poly.of((values or {}).get(name_of(scalar), name_of(scalar)))
    if scalar.is_Add or scalar.is_Mul:
        parts = [polynomial(part, values, reciprocal) for part in scalar.args]
        return sum(parts, Poly()) if scalar.is_Add else prod(parts, start=Poly.of(1))
    if scalar.is_Pow and scalar.exp.is_Integer:
        if scalar.exp >= 0:
            return polynomial(scalar.base, values, reciprocal) ** int(scalar.exp)
        if reciprocal is not None:
            return reciprocal(polynomial(scalar.base, values)) ** int(-scalar.exp)
    raise OutOfReachError(f"{scalar} is not a polynomial")
