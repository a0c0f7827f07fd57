"""One instance at given sizes.

The matrices and numbers get their values one by one, in a random order. An assumption falls due
with the last name in it. If it is linear in that name it is solved; if not, values are drawn
until one satisfies it. Either way the assumption is then tested on the values.
"""

import operator
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from random import Random
from typing import Any

import sympy

from cohortnb.algebra.counterexamples.random_matrices import SPREADS, RandomMatrices, simplest
from cohortnb.algebra.notation import elimination
from cohortnb.algebra.notation.assumptions import Assumption, found_in
from cohortnb.algebra.notation.banded_matrices import Generic
from cohortnb.algebra.notation.block_matrices import Blocks, Indexed
from cohortnb.algebra.notation.explicit_matrices import Sparse, Writer
from cohortnb.algebra.notation.expression import Add, Expression, Inverse, Power
from cohortnb.algebra.notation.functions import Determinant, Rank
from cohortnb.algebra.notation.polynomial import Number, Poly
from cohortnb.algebra.notation.work_limits import Budget, UndefinedError

_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_TURNS = 14  # values tried for one name


@dataclass
class Instance:
    """A value for each size and number, and for each arbitrary matrix."""

    values: dict[str, Number]
    matrices: dict[str, Sparse]
    random: RandomMatrices
    budget: Budget

    def _given(self, name: str, rows: int, columns: int) -> Sparse:
        """A member of a family, which no assumption can be solved for, is drawn when needed."""
        if name not in self.matrices:
            cells = {(r, c): self.random.number() for r in range(rows) for c in range(columns)}
            self.matrices[name] = Sparse(rows, columns, {k: x for k, x in cells.items() if x})
        return self.matrices[name]

    def written(self, *formulas: Expression) -> list[Sparse]:
        """Some formulas at this instance. Raises `UndefinedError` if one has no value."""
        writer = Writer(0, self._given)
        writer.budget = self.budget
        return [writer.matrix(formula, self.values) for formula in formulas]

    def satisfies(self, assumption: Assumption) -> bool:
        """Whether an assumption holds here."""
        try:
            sides = self.written(*assumption.sides)
        except UndefinedError:
            return False
        if assumption.relation in _ORDERS:
            return _ORDERS[assumption.relation](*(side.cells.get((0, 0), 0) for side in sides))
        return assumption.relation == "exists" or (sides[0] == sides[1]) == (
            assumption.relation == "="
        )


class Builder:
    """Makes instances of some formulas under some assumptions, from a seeded stream."""

    def __init__(
        self, formulas: Sequence[Expression], assumptions: Sequence[Assumption], numbers: set[str]
    ) -> None:
        self.rng, self.assumptions = Random(0), assumptions
        generics = (x for x in found_in(formulas, Generic) if not x.args[3:])
        self.matrices = {str(node.args[0]): node for node in generics}
        self.names = [*self.matrices, *sorted(numbers - self.matrices.keys())]
        self._all = frozenset(self.names)

    def build(self, sizes: dict[str, int], budget: Budget, spread: int) -> Instance | None:
        """An instance at these sizes, or None if this attempt finds none."""
        random = RandomMatrices(self.rng, SPREADS[spread % len(SPREADS)])
        instance = Instance(dict(sizes), {}, random, budget)
        fixed = [x for x in self.assumptions if not self._names_in(x)]
        if not all(map(instance.satisfies, fixed)):
            return None
        for names, due in self._stages(self.rng.sample(self.names, len(self.names))):
            if not any(
                all(map(instance.satisfies, due)) for _ in self._choices(names, due, instance)
            ):
                return None
        return instance

    def _names_in(self, assumption: Assumption) -> frozenset[str]:
        return (assumption.matrices | assumption.symbols) & self._all

    def _stages(self, order: list[str]) -> list[tuple[list[str], list[Assumption]]]:
        """The names in groups, each with the assumptions that fall due. Half the time, names that
        share equations which are linear in all of them are solved for together."""
        together, place = self.rng.random() < 0.5, {name: k for k, name in enumerate(order)}
        due: dict[str, list[Assumption]] = {name: [] for name in order}
        for assumption in self.assumptions:
            if own := self._names_in(assumption):
                due[max(own, key=place.__getitem__)].append(assumption)
        stages: list[tuple[list[str], list[Assumption]]] = []
        for name in reversed(order):
            if together and stages:
                names, later = stages[-1]
                equations = [x for x in [*due[name], *later] if x.relation == "="]
                shared = any(name in self._names_in(x) for x in later if x.relation == "=")
                if shared and all(_is_linear(x, [name, *names]) for x in equations):
                    stages[-1] = [name, *names], [*due[name], *later]
                    continue
            stages.append(([name], due[name]))
        return stages[::-1]

    def _fill(
        self, instance: Instance, shapes: dict[str, tuple[int, int]], values: Iterable[Any]
    ) -> None:
        """Deal out values to the entries of some matrices and numbers."""
        entries = iter(values)
        for name, (rows, columns) in shapes.items():
            cells = {divmod(k, columns): simplest(next(entries)) for k in range(rows * columns)}
            if name in self.matrices:
                instance.matrices[name] = Sparse(
                    rows, columns, {k: x for k, x in cells.items() if x}
                )
            else:
                instance.values[name] = cells[0, 0]

    def _choices(
        self, names: list[str], due: list[Assumption], instance: Instance
    ) -> Iterator[None]:
        """Give some names one set of values after another, each solving the linear equations."""
        sizes = partial(Writer(1000).scalar, values=instance.values)
        shapes = {
            x: tuple(map(sizes, self.matrices[x].shape)) if x in self.matrices else (1, 1)
            for x in names
        }
        count = sum(rows * columns for rows, columns in shapes.values())
        instance.budget.spend(5 * count)
        equations = [x for x in due if x.relation == "="]
        linear = [x for x in equations if _is_linear(x, names)]
        if linear:
            self._fill(instance, shapes, (Poly.of(f"#{k}") for k in range(count)))
        solved = _solved(linear, count, instance) if linear else {}
        for turn in range(0 if solved is None else _TURNS if len(solved) < count else 1):
            instance.budget.spend(10 * count)
            special = len(linear) < len(equations) or turn > 3 or self.rng.random() < 0.1
            values = [
                value
                for name, shape in shapes.items()
                for value in (
                    instance.random.entries(shape[0], shape[1], turn, special, bool(due))
                    if name in self.matrices
                    else [instance.random.real(turn)]
                )
            ]
            values.append(1)
            for pivot, line in (solved or {}).items():
                values[pivot] = -sum(x * values[k] for k, x in line.items())
            self._fill(instance, shapes, values)
            yield


def _solved(
    linear: list[Assumption], count: int, instance: Instance
) -> dict[int, dict[int, Number]] | None:
    """Each entry that the equations fix, in terms of the free ones; None if they conflict."""
    try:
        gaps = instance.written(*(x.sides[0] - x.sides[1] for x in linear))
    except UndefinedError:
        return None
    lines = [Poly.of(value) for gap in gaps for value in gap.cells.values()]
    cells = {
        (r, int(monomial[0][1:]) if monomial else count): x
        for r, line in enumerate(lines)
        for monomial, x in line.terms.items()
    }
    instance.budget.spend(len(cells) * (2 + min(count, len(lines)) // 2))
    solved = elimination.echelon(len(lines), count + 1, cells)
    return None if count in solved else solved


def _is_linear(equation: Assumption, names: list[str]) -> bool:
    return all(_degree(side, frozenset(names)) <= 1 for side in equation.sides)


@lru_cache(maxsize=4096)
def _degree(node: sympy.Basic, names: frozenset[str]) -> int:
    """The degree of a formula in some names, or 2 for anything more than 1."""
    if isinstance(node, Generic):
        return (2 if node.args[3:] else 1) * (str(node.args[0]) in names)
    if node.is_Symbol and not isinstance(node, Expression):
        return int(node.name in names)
    inner = [_degree(arg, names) for arg in node.args]
    if isinstance(node, Inverse | Rank | Determinant | Power | sympy.Pow):
        return 2 * any(inner)
    side_by_side = isinstance(
        node, Add | Blocks | Indexed | sympy.Add | sympy.Tuple | sympy.MatrixBase
    )
    return min(2, max(inner, default=0) if side_by_side else sum(inner))
