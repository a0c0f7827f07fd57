"""Questions of linear integer arithmetic, put to Z3.

Z3 is only ever given linear formulas, for which it is a decision procedure. Its work is limited
by its own count of steps, and an answer of "unknown" is raised as `OutOfReachError`.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from fractions import Fraction
from math import inf, lcm

import z3

from cohortnb.algebra.notation import work_limits
from cohortnb.algebra.notation.polynomial import Monomial, Poly
from cohortnb.algebra.notation.work_limits import Budget, OutOfReachError
from cohortnb.algebra.provers.entrywise.interrupts import deliver
from cohortnb.algebra.provers.entrywise.piecewise_polynomials import Region, Term, as_poly, contains

Point = dict[str, int]
_shared: ContextVar[z3.Context | None] = ContextVar("z3_context", default=None)


@contextmanager
def one_context() -> Iterator[None]:
    """Let a fixed series of checks share a Z3 context, which costs more than most proofs."""
    token = _shared.set(_shared.get() or z3.Context())
    try:
        yield
    finally:
        _shared.reset(token)


class Solver:
    """A Z3 solver of its own, so that no verdict depends on what was checked before."""

    def __init__(self) -> None:
        context = _shared.get() or z3.Context()
        self._z3, self._parser = z3.SimpleSolver(ctx=context), z3.ParserContext(context)
        self._z3.set(timeout=1000 * work_limits.MAX_SOLVER_SECONDS, ctrl_c=False)
        self._names: dict[str, str] = {}
        self._declared = 0
        self._allowed = self._work() + work_limits.MAX_SOLVER_UNITS
        self.rounds = Budget(work_limits.MAX_CASE_STEPS, "the proof has too many cases")

    def _work(self) -> int:
        counts = self._z3.statistics()
        return counts.get_key_value("rlimit count") if "rlimit count" in counts.keys() else 0  # noqa: SIM118

    def variable(self, name: str) -> str:
        """A variable in SMT-LIB. A reader's own names never reach Z3."""
        return self._names.setdefault(name, f"v{len(self._names)}")

    def linear(self, poly: Poly) -> str:
        """A linear polynomial with integer coefficients in SMT-LIB."""
        if poly.degree > 1 or not poly.is_whole:
            raise OutOfReachError("a condition on the sizes multiplies two unknowns")
        parts = [
            f"(* {_number(int(v))} {self.variable(m[0])})" if m else _number(int(v))
            for m, v in poly.terms.items()
        ]
        return f"(+ 0 0 {' '.join(parts)})"

    def region(self, region: Region) -> str:
        """The conditions of a region in SMT-LIB."""
        parts = []
        for form, (low, high) in region.items():
            value = self.linear(as_poly(form))
            parts += [f"(<= {_number(low)} {value})"] if low != -inf else []
            parts += [f"(<= {value} {_number(high)})"] if high != inf else []
        return f"(and true {' '.join(parts)})"

    def assume(self, *formulas: str) -> None:
        """Take formulas as true from now on, or to the end of the enclosing `supposing`."""
        script = "".join(
            f"(declare-const v{k} Int)" for k in range(self._declared, len(self._names))
        )
        self._declared = len(self._names)
        self._z3.add(self._parser.from_string(f"{script}(assert (and true {' '.join(formulas)}))"))

    @contextmanager
    def supposing(self, *formulas: str) -> Iterator[None]:
        """Take formulas as true for a while."""
        self._z3.push()
        try:
            self.assume(*formulas)
            yield
        finally:
            self._z3.pop()

    def _satisfiable(self) -> bool:
        left = self._allowed - self._work()
        answer = z3.unknown
        if left > 0:
            self._z3.set(rlimit=left)
            answer = self._z3.check()
        deliver()
        if answer != z3.sat and answer != z3.unsat:
            raise OutOfReachError("Z3 used up its allowance")
        return answer == z3.sat

    def possible(self, *formulas: str) -> bool:
        """Whether some integers satisfy these formulas and those assumed."""
        with self.supposing(*formulas):
            return self._satisfiable()

    def point(self) -> Point | None:
        """Integers that satisfy what is assumed, if there are any."""
        if not self._satisfiable():
            return None
        model = self._z3.model()
        found = {variable.name(): model[variable].as_long() for variable in model.decls()}
        return {name: found.get(alias, 0) for name, alias in self._names.items()}


def _number(value: int) -> str:
    return str(value) if value >= 0 else f"(- {-value})"


class Equation:
    """The claim that a sum of terms is zero at every integer point of a region."""

    def __init__(self, solver: Solver, terms: list[Term], scope: Region, walls: list[Poly]) -> None:
        scale = lcm(*(x.denominator for term in terms for x in term.value.terms.values()))
        self.solver = solver
        self.terms = [term._replace(value=term.value * scale) for term in terms]
        self.scope, self.walls = scope, walls
        self.guards = [solver.region(term.region) for term in terms]
        self.formulas = [solver.region(scope), self._suspect()]
        for name in sorted({name for term in terms for name in term.value.names}):
            solver.variable(name)

    def _suspect(self) -> str:
        """True wherever the sum might not be zero; exactly there, if the values are linear.

        The sum is zero where its linear part is zero and so is every higher coefficient.
        """
        parts: dict[Monomial, list[str]] = {}
        for term, guard in zip(self.terms, self.guards, strict=True):
            items = term.value.terms.items()
            pieces = {m: Poly.of(v) for m, v in items if len(m) > 1}
            pieces[()] = Poly((m, v) for m, v in items if len(m) <= 1)
            for monomial, piece in pieces.items():
                if piece:
                    value = self.solver.linear(piece)
                    parts.setdefault(monomial, []).append(f"(ite {guard} {value} 0)")
        tests = (f"(distinct 0 (+ 0 {' '.join(pieces)}))" for pieces in parts.values())
        return f"(or false {' '.join(tests)})"

    def fails_at(self, point: Point) -> bool:
        """Whether a point is in the region and the sum is not zero there."""
        values = (term.value.at(point) for term in self.terms if contains(term.region, point))
        return contains(self.scope, point) and sum(values) != 0

    def failure(self, *bounds: str) -> Point | None:
        """A point at which the sum is not zero, or None if there is none within ``bounds``."""
        with self.solver.supposing(*self.formulas, *bounds):
            while (point := self.solver.point()) is not None:
                active = [contains(term.region, point) for term in self.terms]
                applying = [t for t, applies in zip(self.terms, active, strict=True) if applies]
                total = sum((term.value for term in applying), Poly())
                if total.at(point):
                    return point
                self.solver.rounds.spend(10 + len(total.terms) + len(self.terms) // 4)
                self.formulas.append(self._cleared(total, active, point))
                self.solver.assume(self.formulas[-1])
        return None

    def _cleared(self, total: Poly, active: list[bool], point: Point) -> str:
        """Rule out a false alarm, with every point at which the sum is zero for the same reason.

        Where the same terms apply the sum is the same polynomial. We find equalities, true at this
        point, on which that polynomial vanishes identically.
        """
        candidates = [
            *_tight([term.region for term in self.terms] + [self.scope], self.walls, point),
            *(Poly.of(name) - point[name] for name in sorted(total.names)),
        ]
        needed = _enough(total, candidates)
        for equality in reversed(needed):
            fewer = [other for other in needed if other is not equality]
            needed = fewer if not _reduce(total, fewer) else needed
        same = [
            g if applies else f"(not {g})" for g, applies in zip(self.guards, active, strict=True)
        ]
        same += [f"(= 0 {self.solver.linear(equality)})" for equality in needed]
        return f"(not (and true {' '.join(same)}))"


def _tight(regions: Iterable[Region], walls: list[Poly], point: Mapping[str, int]) -> list[Poly]:
    """The boundaries that a point lies on or next to, as quantities that are zero there."""
    near: dict[Poly, int] = {wall: 1 for wall in walls if wall.at(point) == 0}
    for region in regions:
        for form, (low, high) in region.items():
            value = sum(weight * point[name] for name, weight in form)
            gap = min(abs(value - end) for end in (low, high) if abs(end) != inf)
            if gap <= 1:
                equality, rank = as_poly(form) - value, 0 if low == value == high else 1 + gap
                near[equality] = min(rank, near.get(equality, rank))
    return sorted(near, key=near.__getitem__)


def eliminations(equalities: list[Poly]) -> Iterator[tuple[Poly, str, Poly]]:
    """Solve each equality that is news for one variable, given those before it."""
    solved: list[tuple[str, Poly]] = []
    for equality in equalities:
        rest = equality
        for name, value in solved:
            rest = rest.substitute(name, value)
        if rest:
            name = min(rest.names)
            weight = rest.terms[name,]
            inverse = weight if abs(weight) == 1 else Fraction(1, weight)
            solved.append((name, Poly.of(name) - rest * inverse))
            yield equality, *solved[-1]


def _reduce(total: Poly, equalities: list[Poly]) -> Poly:
    for _, name, value in eliminations(equalities):
        total = total.substitute(name, value)
    return total


def _enough(total: Poly, candidates: list[Poly]) -> list[Poly]:
    """The first few independent equalities on which a polynomial vanishes."""
    used = []
    for equality, name, value in eliminations(candidates):
        used.append(equality)
        total = total.substitute(name, value)
        if not total:
            return used
    raise OutOfReachError("the prover could not account for a zero")
