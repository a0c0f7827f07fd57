"""Decide an identity for all sizes: find the smallest entry that differs, or show there is none."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from math import prod
from typing import NamedTuple

from cohortnb.algebra.notation.expression import Expression
from cohortnb.algebra.notation.kronecker_axes import axes, finest, plain_axis
from cohortnb.algebra.notation.work_limits import OutOfReachError, UndefinedError
from cohortnb.algebra.provers.entrywise.entries import Entries, Place, in_range, position
from cohortnb.algebra.provers.entrywise.piecewise_polynomials import where
from cohortnb.algebra.provers.entrywise.size_ranges import Range
from cohortnb.algebra.provers.entrywise.z3_solver import Equation, Point, Solver


class Witness(NamedTuple):
    """Sizes at which ``sides[link]`` and ``sides[link + 1]`` differ, and one place, from 1."""

    values: Point
    link: int
    place: tuple[int, int]
    smallest: bool = True


class _Link(NamedTuple):
    number: int
    row: Place
    column: Place
    equation: Equation


def refute(sides: Sequence[Expression], sizes: Range, solver: Solver) -> Witness | None:
    """The smallest counterexample, or None, which is a proof. The solver assumes the range."""
    if not sizes.complete:
        raise OutOfReachError("a size, a power or a denominator is not linear in the symbols")
    divisor = where(prod(set(sizes.curved)))  # if it is always zero, anything could be proved
    if sizes.curved and Equation(solver, divisor, {}, sizes.nonnegative).failure() is None:
        raise UndefinedError(
            "There are no sizes at which these formulas make sense: a denominator is zero."
        )
    entries = Entries(lambda region: solver.possible(solver.region(region)))
    links = []
    for number, (left, right) in enumerate(pairwise(sides)):
        difference = left - right
        row, column = (
            entries.place(finest(own, plain_axis(size, {})))
            for own, size in zip(axes(difference, {}), left.shape, strict=True)
        )
        for inside in where(1, nonnegative=in_range(row + column)):
            for terms in entries.equations(entries.entry(difference, row, column, {})):
                equation = Equation(solver, terms, inside.region, sizes.nonnegative)
                links.append(_Link(number, row, column, equation))
    point = _failure(links)
    if point is None:
        return None
    point, smallest = least(point, partial(_failure, links), sizes, solver)
    if not sizes.holds_at(point):
        raise OutOfReachError("a denominator is not linear in the symbols")
    link = next(link for link in links if link.equation.fails_at(point))
    place = int(position(link.row).at(point)), int(position(link.column).at(point))
    values = {name: point[name] for name in sorted(sizes.symbols)}
    return Witness(values, link.number, place, smallest)


def _failure(links: list[_Link], *bounds: str) -> Point | None:
    points = (link.equation.failure(*bounds) for link in links)
    return next((point for point in points if point is not None), None)


def least(
    point: Point, search: Callable[..., Point | None], sizes: Range, solver: Solver
) -> tuple[Point, bool]:
    """The smallest point that ``search`` can find, and whether the search was finished.

    Smallest means the least total of the sizes, then each size in alphabetical order, then each
    other symbol nearest to zero, positive before negative. So the answer is unique.
    """
    names, others = sorted(sizes.sizes), sorted(sizes.symbols - sizes.sizes)
    aims = [(f"(+ 0 0 {' '.join(map(solver.variable, names))})", partial(_total, names))]
    aims += [(solver.variable(name), partial(_total, [name])) for name in names[:-1]]
    for name in others:
        x = solver.variable(name)
        aims.append((f"(ite (> {x} 0) (- (* 2 {x}) 1) (* (- 2) {x}))", partial(_distance, name)))
    settled: list[str] = []
    try:
        for formula, measure in aims:
            low = 0
            while low < measure(point):
                middle = (low + measure(point) - 1) // 2
                smaller = search(*settled, f"(<= {formula} {middle})")
                low, point = (middle + 1, point) if smaller is None else (low, smaller)
            settled.append(f"(= {formula} {low})")
    except OutOfReachError:
        return point, False
    return point, True


def _total(names: list[str], point: Point) -> int:
    return sum(point[name] for name in names)


def _distance(name: str, point: Point) -> int:
    """The place of a value in the order 0, 1, -1, 2, -2, ..."""
    return 2 * abs(point[name]) - (point[name] > 0)
