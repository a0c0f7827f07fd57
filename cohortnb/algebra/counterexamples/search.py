"""Go through small sizes for an instance at which two sides differ."""

from collections.abc import Iterator, Sequence
from itertools import chain, cycle, islice, pairwise
from random import Random
from typing import NamedTuple

import sympy

from cohortnb.algebra.counterexamples.instances import Builder, Instance
from cohortnb.algebra.notation.assumptions import Assumption
from cohortnb.algebra.notation.explicit_matrices import Sparse
from cohortnb.algebra.notation.expression import Expression
from cohortnb.algebra.notation.polynomial import bits
from cohortnb.algebra.notation.work_limits import (
    MAX_SEARCH_STEPS,
    Budget,
    OutOfReachError,
    UndefinedError,
)
from cohortnb.algebra.provers.entrywise.grid import corner
from cohortnb.algebra.provers.entrywise.size_ranges import Range
from cohortnb.algebra.provers.entrywise.z3_solver import Point

_MAX_ATTEMPTS, _MAX_LATE = 400, 64


class Trial(NamedTuple):
    """An instance with both sides written out. ``link`` is the equality that fails, if one does."""

    instance: Instance
    sides: list[Sparse]
    link: int | None


class Search:
    """A search that can be taken further. It is the same on every run."""

    last: Trial  # the last that passed

    def __init__(
        self, sides: Sequence[Expression], assumptions: Sequence[Assumption], sizes: Range
    ) -> None:
        self.sides, self.sizes = sides, sizes
        bounded = {name for gap in sizes.nonnegative + sizes.awkward for name in gap.names}
        self.whole = sorted(sizes.integers | sizes.sizes | bounded)
        formulas = [*sides, *(side for x in assumptions for side in x.sides)]
        self.builder = Builder(formulas, assumptions, sizes.symbols - set(self.whole))
        self.budget = Budget(MAX_SEARCH_STEPS, "the matrices are too large to write out")
        self.passed: list[Instance] = []
        self.exhausted = False
        start = corner(sizes)
        self.start = {name: start.get(name, 0) for name in self.whole}
        self._points, self.attempts = self._schedule(), 0

    def _allowed(self, point: Point) -> bool:
        return all(gap.at(point) >= 0 for gap in self.sizes.nonnegative + self.sizes.awkward)

    def _schedule(self) -> Iterator[Point]:
        """All sizes alike, from the least; then sizes that differ, the smaller ones first."""
        rng = Random(0)
        alike = [[step] * len(self.whole) for step in (0, 1, 2)]
        tops = (1, 2, 2, 3, 3, 4) if self.builder.names else (1, 2, 3, 4, 6, 9, 9)
        mixed = [[rng.randint(0, top) for _ in self.whole] for top in tops for _ in range(12)]
        schedule: Iterator[list[int]] = chain(alike, cycle([*alike[1:] * 2, *mixed]))
        if not self.builder.names:  # then one attempt at each point is enough
            schedule = map(list, dict.fromkeys(map(tuple, [*alike, *mixed])))
        for steps in islice(schedule, _MAX_ATTEMPTS):
            point = {name: self.start[name] + x for name, x in zip(self.whole, steps, strict=True)}
            yield from [point] if self._allowed(point) else [self.start] * bool(self.builder.names)

    def trial(self, point: Point) -> Trial | None:
        """One attempt at these sizes."""
        self.attempts += 1
        try:
            instance = self.builder.build(point, self.budget, self.attempts)
            if instance is None:
                return None
            written = instance.written(*self.sides)
        except (UndefinedError, OutOfReachError):
            if self.budget.left < 0:
                raise
            return None
        link = next((k for k, (x, y) in enumerate(pairwise(written)) if x != y), None)
        return Trial(instance, written, link)

    def until(self, enough: int) -> Trial | None:
        """A counterexample; or None, once so many instances have passed or the work is spent."""
        try:
            while len(self.passed) < enough and (point := next(self._points, None)) is not None:
                if trial := self.trial(point):
                    if trial.link is not None:
                        return self.smallest(trial)
                    self.passed.append(trial.instance)
                    self.last = trial
        except OutOfReachError:
            self.exhausted = True
        return None

    def at(self, sizes: Point) -> Trial | None:
        """A counterexample at sizes that are known to be worth trying, with work of its own."""
        self.budget.left, self.attempts = max(self.budget.left, MAX_SEARCH_STEPS), 2
        point = {name: sizes.get(name, least) for name, least in self.start.items()}
        found = next(self._failures(point, 12 if self.builder.names else 1), None)
        return found and self._simplest(found)

    def late(self) -> list[Point]:
        """A large number in a formula, as in rank(N_a^40), may first matter just beyond it."""
        numbers = {abs(int(x)) for side in self.sides for x in side.atoms(sympy.Integer)}
        large = sorted(x for x in numbers if 4 < x <= _MAX_LATE)[:2]
        return [
            {name: x + more for name, x in self.start.items()}
            for number in large
            for more in (number - 1, number)
        ]

    def _failures(self, point: Point, attempts: int) -> Iterator[Trial]:
        try:
            for _ in range(attempts if self._allowed(point) else 0):
                if (trial := self.trial(point)) and trial.link is not None:
                    yield trial
        except OutOfReachError:
            return

    def point(self, trial: Trial) -> Point:
        """The sizes of a trial."""
        return {name: int(trial.instance.values[name]) for name in self.whole}

    def smallest(self, trial: Trial) -> Trial:
        """Lower the sizes one at a time for as long as a counterexample is found."""
        self.budget.left = MAX_SEARCH_STEPS // 2
        for name in self.whole * 2:
            while (point := self.point(trial))[name] > self.start[name]:
                lower = next(self._failures({**point, name: point[name] - 1}, 4), None)
                if lower is None:
                    break
                trial = lower
        return self._simplest(trial)

    def _simplest(self, trial: Trial) -> Trial:
        """Of a few counterexamples at the same sizes, the one that is easiest to follow."""

        def effort(found: Trial) -> int:
            matrices = [*found.instance.matrices.values(), *found.sides]
            entries = [x for matrix in matrices for x in matrix.cells.values()]
            plain = sum(bits(x) + (x < 0) + 3 * (x.denominator > 1) for x in entries)
            return plain + 6 * sum(not matrix.cells for matrix in found.instance.matrices.values())

        others = self._failures(self.point(trial), 8 if self.builder.names else 0)
        return min([trial, *others], key=effort)

    def spans(self) -> dict[str, tuple[int, int]]:
        """The least and the greatest value of each size among the instances that passed."""
        tried = {name: [int(x.values[name]) for x in self.passed] for name in self.whole}
        return {name: (min(values), max(values)) for name, values in tried.items()}

    def typical(self) -> list[Point]:
        """Two sets of sizes that are large enough to show a pattern."""
        rng = Random(0)
        tries = (
            [
                {name: x + rng.randint(low, low + 1) for name, x in self.start.items()}
                for _ in range(20)
            ]
            for low in (1, 3)
        )
        found = [next(filter(self._allowed, points), None) for points in tries]
        return [point for point in found if point is not None]
