"""The fallback: compare both sides exactly at each point of a small grid of sizes."""

from collections.abc import Sequence
from itertools import pairwise, product
from math import prod
from typing import NamedTuple

import sympy

from cohortnb.algebra.notation.explicit_matrices import Sparse, Writer
from cohortnb.algebra.notation.expression import Expression
from cohortnb.algebra.notation.work_limits import MAX_GRID_STEPS, OutOfReachError, UndefinedError
from cohortnb.algebra.provers.entrywise.interrupts import interruptible
from cohortnb.algebra.provers.entrywise.proof import Witness, least
from cohortnb.algebra.provers.entrywise.size_ranges import Range
from cohortnb.algebra.provers.entrywise.z3_solver import Point, Solver
from cohortnb.errors import InputError

_MAX_VALUES = 10  # values of each size
_MAX_POINTS = 2_000


class GridFinding(NamedTuple):
    """What was found, on how many points, and the first and last value of each symbol."""

    witness: Witness | None
    cases: int
    box: dict[str, tuple[int, int]]


def differing(left: Sparse, right: Sparse) -> list[tuple[int, int]]:
    """The places, counted from 1, at which two matrices differ."""
    places = left.cells.keys() | right.cells.keys()
    unequal = (p for p in places if left.cells.get(p, 0) - right.cells.get(p, 0))
    return sorted((r + 1, c + 1) for r, c in unequal)


@interruptible()
def corner(sizes: Range) -> Point:
    """The smallest point of a range."""
    solver = Solver()
    sizes.settle(solver)

    def search(*bounds: str) -> Point | None:
        with solver.supposing(*bounds):
            return solver.point()

    point, _ = least(search() or {}, search, sizes, solver)
    return {name: point[name] for name in sorted(sizes.counted)}


def _box(start: Point, sizes: Range, reach: int) -> dict[str, tuple[int, int]]:
    """Sizes go up from the corner. Other symbols go a little below it, and further above."""
    return {
        name: (x, x + reach) if name in sizes.sizes else (x - min(reach, 2), x + reach + 2)
        for name, x in start.items()
    }


def _compare(sides: Sequence[Expression], point: Point, writer: Writer) -> Witness | None:
    written = [writer.matrix(side, point) for side in sides]
    for link, (left, right) in enumerate(pairwise(written)):
        if places := differing(left, right):
            return Witness(point, link, places[0], smallest=False)
    return None


def _probe(sides: Sequence[Expression], sizes: Range, start: Point) -> Witness | None:
    """A large number in a formula, as in N(a)**40, may first matter at a size just beyond it."""
    numbers = {abs(int(x)) for side in sides for x in side.atoms(sympy.Integer)}
    writer = Writer(MAX_GRID_STEPS)
    for number in sorted(x for x in numbers if x >= _MAX_VALUES - 1):
        for beyond, names in product((-1, 0, 1), [*([name] for name in start), [*start]]):
            point = {name: x + (number + beyond) * (name in names) for name, x in start.items()}
            try:
                if sizes.holds_at(point) and (witness := _compare(sides, point, writer)):
                    return witness
            except UndefinedError:
                continue
            except OutOfReachError:
                return None
    return None


def search(sides: Sequence[Expression], sizes: Range) -> GridFinding:
    """Grow the grid one step at a time, and report the largest that was finished."""
    start, writer = corner(sizes), Writer(MAX_GRID_STEPS)
    seen, passed, finished = set[tuple[int, ...]](), list[Point](), 0
    reason = "the formulas are undefined at the small sizes"
    for reach in range(_MAX_VALUES if start else 1):
        box = _box(start, sizes, reach)
        spans = [range(low, high + 1) for low, high in box.values()]
        if prod(map(len, spans)) > _MAX_POINTS:
            reason = "it has too many symbols"
            break
        fresh = sorted(set(product(*spans)) - seen, key=lambda x: (sum(map(abs, x)), x))
        seen.update(fresh)
        try:
            for point in (dict(zip(box, values, strict=True)) for values in fresh):
                try:
                    if sizes.holds_at(point):
                        if witness := _compare(sides, point, writer):
                            return GridFinding(witness, len(passed), box)
                        passed.append(point)
                except UndefinedError:
                    continue
        except OutOfReachError as error:
            reason = str(error)
            break
        finished = len(passed)
    if not finished:
        raise InputError(f"This cannot be proved, nor checked on a grid: {reason}. Simplify it.")
    if witness := _probe(sides, sizes, start):
        return GridFinding(witness, finished, box)
    tried = {name: [point[name] for point in passed[:finished]] for name in start}
    return GridFinding(None, finished, {name: (min(x), max(x)) for name, x in tried.items()})
