"""The range of sizes over which an identity is claimed.

It is where the formulas make sense: a symbol in a shape or in the limits of a sum is at least 1,
a matrix other than O has a row and a column, no power is negative and no denominator is zero.
The reader may add more, on sizes and indices. A symbol that is only a coefficient is a real number.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import sympy

from cohortnb.algebra.notation.banded_matrices import Generic, Named
from cohortnb.algebra.notation.block_matrices import Blocks, Defined, sum_over
from cohortnb.algebra.notation.expression import (
    Expression,
    Literal,
    Power,
    Scalar,
    Scaled,
    same_shape,
)
from cohortnb.algebra.notation.kronecker_axes import factors
from cohortnb.algebra.notation.polynomial import Poly, name_of, polynomial
from cohortnb.algebra.notation.scalars import expand, is_whole, whole
from cohortnb.algebra.notation.work_limits import OutOfReachError, ShapeError, UndefinedError
from cohortnb.algebra.provers.entrywise.z3_solver import Solver, eliminations
from cohortnb.errors import InputError

_GAPS = {">=": (1, 0), ">": (1, 1), "<=": (-1, 0), "<": (-1, 1)}  # sign and margin of lhs - rhs
_INDICES = set("hijklm")  # described by their bounds, even where they are sizes
Scope = Mapping[str, Poly]


@dataclass
class Range:
    """Conditions on the symbols of some formulas, gathered by `range_of`."""

    symbols: set[str] = field(default_factory=set)
    sizes: set[str] = field(default_factory=set)  # symbols in a shape or in the limits of a sum
    counted: set[str] = field(default_factory=set)  # symbols that need a value to write it out
    integers: set[str] = field(default_factory=set)  # sizes, indices and powers
    coefficients: set[str] = field(default_factory=set)  # the other symbols in the formulas
    nonnegative: list[Poly] = field(default_factory=list)
    nonzero: list[Poly] = field(default_factory=list)
    curved: list[Poly] = field(default_factory=list)  # denominators that are not linear
    awkward: list[Poly] = field(default_factory=list)  # conditions the reader gave, not linear
    tight: list[Poly] = field(default_factory=list)  # those of ``nonnegative`` that can only be 0
    complete: bool = True  # False if a condition could not be put in linear form
    numeric: bool = False  # some matrix is given at a fixed size
    generics: dict[str, Generic] = field(default_factory=dict)

    def holds_at(self, point: Mapping[str, int]) -> bool:
        """Whether a point is in the range."""
        inside = all(gap.at(point) >= 0 for gap in self.nonnegative + self.awkward)
        return inside and all(value.at(point) for value in self.nonzero + self.curved)

    def _visit(self, node: Expression, scope: Scope, seen: set[Expression]) -> list[Poly]:
        """What must be at least 0 for a formula to exist."""
        if node in seen:
            return []
        seen.add(node)
        needs = self._shape_needs(node, scope)
        match node:
            case Defined():
                return needs + self._visit(node.definition, scope, seen)
            case sum_over():
                return needs + self._sum_needs(node, scope)
            case Named():
                self._count(node.args, scope)
                needs += [polynomial(need, scope) for need in node._needs()]
            case Generic():
                self._count(node.args[1:], scope)
                self._declare(node, scope)
            case Power(args=(_, exponent)):
                self._count([exponent], scope)
                needs.append(polynomial(exponent, scope))
            case Scalar() | Scaled():
                self._scalar(node.args[0], scope)
            case Literal():
                self.numeric = True
                for value in set(node.args[0].values()):
                    self._scalar(value, scope)
        parts = [x for row in node.args for x in row] if isinstance(node, Blocks) else node.args
        inner = [part for part in parts if isinstance(part, Expression)]
        return needs + [need for part in inner for need in self._visit(part, scope, seen)]

    def _shape_needs(self, node: Expression, scope: Scope) -> list[Poly]:
        least = node.smallest if isinstance(node, Named) else int(isinstance(node, Generic))
        lengths = [polynomial(x, scope) for size in node.shape for x in factors(size)]
        self.sizes |= {name for x in lengths for name in x.names if not name.startswith("#")}
        return [length - least for length in lengths]

    def _sum_needs(self, node: sum_over, scope: Scope) -> list[Poly]:
        """A linear condition holds for every j if it holds at the end where it is tightest."""
        body, index, first, last = node.args
        self.sizes |= self._free([first, last], scope)
        name = f"#{1 + max((int(min(x.names)[1:]) for x in scope.values()), default=0)}"
        needs = []
        for need in self._visit(body, {**scope, name_of(index): Poly.of(name)}, set()):
            if name not in need.names:
                needs.append(need)
            elif need.degree == 1:
                end = first if need.terms[name,] > 0 else last
                needs.append(need.substitute(name, polynomial(end, scope)))
            else:
                self.complete = False
        return needs

    def _free(self, values: Iterable[sympy.Expr], scope: Scope) -> set[str]:
        found = {x for value in values for x in value.free_symbols if name_of(x) not in scope}
        for symbol in sorted(found, key=str):
            if symbol.is_Dummy:
                raise InputError(f"Use a Symbol for {symbol.name}, not a Dummy.")
            if symbol.is_nonnegative:
                self.nonnegative.append(Poly.of(symbol.name) - int(bool(symbol.is_positive)))
        names = {symbol.name for symbol in found}
        self.symbols |= names
        return names

    def _count(self, values: Iterable[sympy.Expr], scope: Scope) -> None:
        self.integers |= self._free(values, scope)

    def _scalar(self, value: sympy.Expr, scope: Scope) -> None:
        self._free([value], scope)
        for power in sorted(value.atoms(sympy.Pow), key=sympy.default_sort_key):
            if not (power.exp.is_Integer and power.exp >= 0):
                self._count([power.exp], scope)
                self.counted |= self._free([power.base], scope)
                self._denominator(power, scope)

    def _denominator(self, power: sympy.Pow, scope: Scope) -> None:
        if not is_whole(power.base):
            self.complete = False
            return
        values = [polynomial(factor, scope) for factor in factors(power.base)]
        if all(x.names <= self.symbols for x in values) and power.exp.is_Integer:
            for value in values:
                (self.nonzero if value.degree <= 1 else self.curved).append(value)
        else:
            self.complete = False

    def _declare(self, node: Generic, scope: Scope) -> None:
        name = str(node.args[0])
        first = self.generics.setdefault(name, node)
        varies = any(set(scope) & expand(size).names for size in node.shape)
        if varies or not same_shape(first, node) or len(first.args) != len(node.args):
            raise ShapeError(f"The arbitrary matrix {name} must keep one shape: {first}, {node}.")

    def _assume(self, condition: Any) -> None:
        if condition is sympy.true or condition is True:
            return
        if isinstance(condition, sympy.And):
            for part in condition.args:
                self._assume(part)
            return
        if getattr(condition, "rel_op", None) not in _GAPS:
            raise InputError(f"An assumption is an inequality such as j >= 1, not {condition}.")
        sign, margin = _GAPS[condition.rel_op]
        gap = whole(condition.lhs - condition.rhs, "Each side of an assumption")
        if real := self._free([gap], {}) & self.coefficients:  # Z3 would try whole values only
            raise InputError(
                f"{min(real)} is only a coefficient, so it stands for any real number. "
                f"Assumptions may bound sizes, indices and powers: drop the one on {min(real)}."
            )
        self._count([gap], {})
        need = sign * expand(gap) - margin
        (self.nonnegative if need.degree <= 1 else self.awkward).append(need)
        self.complete &= need.degree <= 1

    def settle(self, solver: Solver) -> None:
        """Drop conditions that the others imply, and have the solver assume the rest."""
        for name in sorted(self.symbols):
            solver.variable(name)
        gaps = list(
            dict.fromkeys(gap for gap in self.nonnegative if gap.degree or gap.constant < 0)
        )
        holes = list(dict.fromkeys(self.nonzero))
        if not solver.possible(*_formulas(solver, gaps, holes)):
            raise UndefinedError(
                "There are no sizes at which these formulas make sense. Look for a negative "
                "power, an empty matrix, a zero denominator or assumptions that conflict."
            )
        for hole in list(holes):  # where x ≥ 0 already, x ≠ 0 reads better as x ≥ 1
            if not solver.possible(*_formulas(solver, [*gaps, -hole - 1], [])):
                holes.remove(hole)
                gaps.append(hole - 1)
        for gap in sorted(set(gaps), key=lambda gap: (-len(gap.names), gap.constant, repr(gap))):
            others = [other for other in gaps if other != gap]
            if not solver.possible(*_formulas(solver, [*others, -gap - 1], [])):
                gaps = others
        self.nonnegative, self.nonzero = list(dict.fromkeys(gaps)), holes
        solver.assume(*_formulas(solver, gaps, holes))
        if len({name for gap in gaps for name in gap.names}) < len(gaps):  # else none is pinned
            self.tight = [
                gap for gap in gaps if not solver.possible(*_formulas(solver, [gap - 1], []))
            ]

    def equalities(self) -> list[str]:
        """The conditions that leave no room, such as ``a = b``, each of them news."""
        ordered = sorted(self.tight, key=lambda gap: (len(gap.names), sorted(gap.names), repr(gap)))
        news = [gap for gap, _, _ in eliminations(ordered)]
        leading = [gap if gap.terms[min(gap.names),] > 0 else -gap for gap in news]
        return [_inequality(gap).replace("≥", "=") for gap in leading]

    def words(self) -> str:
        """The conditions, such as ``a ≥ 2, 1 ≤ j ≤ a``."""
        loose = [gap for gap in self.nonnegative + self.awkward if gap not in self.tight]
        gaps = sorted(loose, key=lambda x: (len(x.names), repr(x)))
        bounds: list[str] = []
        for name in sorted(self.symbols - (self.sizes - _INDICES), reverse=True):
            own = [gap for gap in gaps if gap.degree == 1 and abs(gap.terms.get((name,), 0)) == 1]
            gaps = [gap for gap in gaps if gap not in own]
            lows = [Poly.of(name) - gap for gap in own if gap.terms[name,] == 1]
            highs = [Poly.of(name) + gap for gap in own if gap.terms[name,] == -1]
            found = [f"{lows.pop(0)} ≤ {name} ≤ {highs.pop(0)}"] if lows and highs else []
            bounds = (
                found + [f"{name} ≥ {x}" for x in lows] + [f"{name} ≤ {x}" for x in highs] + bounds
            )
        holes = [f"{hole} ≠ 0" for hole in dict.fromkeys(self.nonzero + self.curved)]
        return ", ".join([*self.equalities(), *map(_inequality, gaps), *bounds, *holes])


def _formulas(solver: Solver, gaps: list[Poly], holes: list[Poly]) -> list[str]:
    at_least = [f"(<= 0 {solver.linear(gap)})" for gap in gaps]
    return at_least + [f"(distinct 0 {solver.linear(hole)})" for hole in holes]


def _inequality(gap: Poly) -> str:
    larger = Poly((m, v) for m, v in gap.terms.items() if m and v > 0)
    if not larger:
        return f"{gap.constant - gap} ≤ {gap.constant}"
    return f"{larger} ≥ {larger - gap}"


def range_of(
    formulas: Sequence[Expression], assuming: Iterable[Any] = (), sizes: Iterable[str] = ()
) -> Range:
    """Gather the conditions under which all these formulas exist. ``sizes`` are known as such."""
    found = Range(symbols=set(sizes), sizes=set(sizes), integers=set(sizes))
    seen: set[Expression] = set()
    try:
        needs = [need for formula in formulas for need in found._visit(formula, {}, seen)]
    except OutOfReachError as error:
        raise InputError(f"The formula is too large to check: {error}.") from None
    found.coefficients = found.symbols - found.integers - found.sizes
    for condition in assuming:
        found._assume(condition)
    found.nonnegative += [Poly.of(name) - 1 for name in sorted(found.sizes)]
    found.nonnegative += [need for need in needs if need.degree <= 1]
    found.complete &= all(need.degree <= 1 for need in needs)
    found.counted |= found.integers | {name for gap in found.nonnegative for name in gap.names}
    return found
