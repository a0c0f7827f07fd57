"""Ranks, determinants and patterned inverses, rewritten into what the provers can work with.

If M G M = M, then M G is idempotent and has the rank of M, which is therefore tr(M G). So a rank
needs only a generalised inverse, and a few are worth trying. Determinants multiply.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import Any

import sympy

from cohortnb.algebra.notation import derived_matrices
from cohortnb.algebra.notation.assumptions import Assumption, found_in, holds_any, matrices_in
from cohortnb.algebra.notation.banded_matrices import D, E, Generic, N, O, U
from cohortnb.algebra.notation.block_matrices import Alias, Blocks, Indexed, kron
from cohortnb.algebra.notation.expression import (
    Add,
    Expression,
    Inverse,
    Power,
    Product,
    Scalar,
    Scaled,
    Transposed,
    is_square,
    same_shape,
)
from cohortnb.algebra.notation.functions import Determinant, Rank, Trace, is_number
from cohortnb.algebra.notation.kronecker_axes import is_identity
from cohortnb.algebra.notation.scalars import expand
from cohortnb.algebra.provers.noncommutative.design_rank import first_cells

_PARTNERS: dict[type, Callable[..., Expression]] = {
    D: derived_matrices.D_plus,
    derived_matrices.D_minus: D,
    derived_matrices.D_plus: D,
    derived_matrices.R: derived_matrices.G,
    derived_matrices.G: derived_matrices.R,
    derived_matrices.X_C: first_cells,
    derived_matrices.X_A: lambda I, J: derived_matrices.X_A(I, J).T / J,
    derived_matrices.X_P: lambda I, J: derived_matrices.X_P(I, J).T / I,
    U: lambda a: E(a) - N(a),
}


def _bare(node: Expression) -> Expression:
    """Without the names and transposes that change neither a rank nor a determinant."""
    while isinstance(node, Alias | Transposed):
        node = node.args[-1]
    return Product(*_factors(node)) if isinstance(node, Product) else node


def _factors(node: Expression) -> list[Expression]:
    """The factors of a product, also those inside a name or a transpose."""
    if isinstance(node, Transposed):
        return [
            x.args[0] if isinstance(x, Transposed) else x.T for x in _factors(node.args[0])[::-1]
        ]
    if isinstance(node, Alias) and len(inner := _factors(node.definition)) > 1:
        return inner
    return (
        [x for part in node.args for x in _factors(part)] if isinstance(node, Product) else [node]
    )


def _partner(node: Expression) -> Any:
    """The generalised inverse of a patterned matrix, if one is known."""
    if isinstance(node, Transposed):
        return None if (found := _partner(node.args[0])) is None else found.T
    return _PARTNERS[type(node)](*node.args) if type(node) in _PARTNERS else None


class RanksAndDeterminants:
    """``holds`` proves an equality, and ``design_rank`` gives the rank of the papers' X if it can.

    ``theorems`` gathers, in words, the theorems applied, and ``relied`` the inverses that they
    needed. ``established`` has the inverses that were found.
    """

    def __init__(
        self,
        assumptions: Sequence[Assumption],
        holds: Callable[[Expression, Expression], bool],
        design_rank: Callable[[Expression], Any],
        sizes: set[str],
    ) -> None:
        self.holds, self.design_rank, self.sizes = holds, design_rank, sizes
        formulas = [side for assumption in assumptions for side in assumption.sides]
        self.inverses = {x.sides[0]: x.words for x in assumptions[::-1] if x.relation == "exists"}
        self.named = list(found_in(formulas, Generic))
        self.theorems: list[str] = []
        self.relied: set[str] = set()
        self.established: list[Expression] = []

    def rewritten(self, node: Any, search: bool = True) -> Any:
        """A formula with these parts rewritten. Without ``search``, by their form alone."""
        if isinstance(node, Indexed) or not holds_any([node], Rank, Determinant, Inverse):
            return node
        if isinstance(node, Rank):
            return self._rank(node.args[0], search)
        if isinstance(node, Determinant):
            return self._determinant(node.args[0])
        if isinstance(node, Inverse) and search and not matrices_in([node]):
            for G in self._partners(M := node.args[0]):
                if not G.has(Inverse) and not matrices_in([G]) and self.holds(M * G, E(M.rows)):
                    self.established.append(node)
                    return G
        inner = (
            self.rewritten(x, search) if isinstance(x, Expression | sympy.Tuple) else x
            for x in node.args
        )
        return node.func(*inner)

    def _by(self, theorem: str, value: Any) -> Expression:
        self.theorems.append(theorem)
        return value if isinstance(value, Expression) else Scalar(value)

    def _rank(self, node: Expression, search: bool) -> Expression:
        M = _bare(node)
        if isinstance(M, kron):
            return self._by(
                "rank(A ⊗ B) = rank(A) rank(B)", Product(*(self._rank(x, search) for x in M.args))
            )
        if isinstance(M, Blocks) and (pair := self._parted(M)):
            ranks = (self._rank(x, search) for x in pair)
            return self._by("a block and its Schur complement add their ranks", Add(*ranks))
        if isinstance(M, Scaled) and M.args[0].is_Rational and M.args[0]:
            return self._rank(M.args[1], search)
        if (
            isinstance(M, derived_matrices.X)
            and search
            and (value := self.design_rank(M)) is not None
        ):
            return self._by("the nine identities of rank_proof(), which give the rank of X", value)
        if search:
            for G in self._partners(M):
                if self.holds(M * G * M, M):
                    return self._by("rank(M) = tr(M G) where M G M = M", Trace(M * G))
        if isinstance(M, Product):
            parts, half = M.args, len(M.args) // 2
            if all(x == y.T or y == x.T for x, y in zip(parts, parts[::-1], strict=True)):
                return self._by("rank(M'M) = rank(M)", self._rank(_product(parts[half:]), search))
            for end, rest in ((parts[0], parts[1:]), (parts[-1], parts[:-1])):
                if (
                    search
                    and is_square(end)
                    and any(self.holds(end * G, E(end.rows)) for G in self._partners(end))
                ):
                    return self._by(
                        "an invertible factor changes no rank", self._rank(_product(rest), search)
                    )
        return Rank(M)

    def _partners(self, M: Expression) -> Iterator[Expression]:
        """Matrices that may be a generalised inverse."""
        known = [_partner(factor) for factor in _factors(M)[::-1]]
        if all(factor is not None for factor in known):
            yield _product(known)
        if is_square(M):
            yield E(M.rows)
        yield M.T
        for G in [*self.inverses, *(x.args[0] for x in self.inverses), *self.named]:
            if same_shape(G, M.T):
                yield from (G, G.T) if is_square(G) else (G,)
        for W in self.inverses:
            yield from [W * M.T] if expand(W.rows) == expand(M.cols) else []
            yield from [M.T * W] if expand(W.rows) == expand(M.rows) else []
        for size in dict.fromkeys(
            [*sorted((x for x in M.free_symbols if x.name in self.sizes), key=str), M.rows * M.cols]
        ):
            yield from [M.T / size, E(M.rows) / size] if is_square(M) else [M.T / size]

    def _determinant(self, node: Expression) -> Expression:
        M, inner = _bare(node), self._determinant
        theorem = "det(A B) = det(A) det(B)"
        if is_number(M):
            return M
        if is_identity(M):
            return Scalar(1)
        if isinstance(M, Inverse):
            return self._by(theorem, Inverse(inner(M.args[0])))
        if isinstance(M, Power):
            return self._by(theorem, Power(inner(M.args[0]), M.args[1]))
        if isinstance(M, Scaled):
            return self._by(theorem, Scaled(M.args[0] ** M.rows, inner(M.args[1])))
        if isinstance(M, Product):
            cuts = [k for k in range(1, len(M.args)) if expand(M.args[k].rows) == expand(M.rows)]
            if cuts:
                halves = _product(M.args[: cuts[0]]), _product(M.args[cuts[0] :])
                return self._by(theorem, Product(*map(inner, halves)))
        if isinstance(M, Add) and not any(is_identity(term) for term in M.args):
            turned = {x.args[0]: x for x in self.inverses} | {x: x.args[0] for x in self.inverses}
            if len(invertible := [term for term in M.args if term in turned]) == 1:
                both = invertible[0], turned[invertible[0]]
                self.relied.update(self.inverses[x] for x in both if x in self.inverses)
                rest = (turned[invertible[0]] * x for x in M.args if x is not invertible[0])
                return self._by(theorem, inner(invertible[0]) * Determinant(Add(E(M.rows), *rest)))
        if isinstance(M, kron) and is_square(M.args[0]):
            A, B = M.args
            return self._by(theorem, Product(Power(inner(A), B.rows), Power(inner(B), A.rows)))
        if isinstance(M, Blocks) and _is_triangular(M):
            diagonal = [inner(line[k]) for k, line in enumerate(M.args)]
            return self._by(
                "the determinant of a block triangle is that of its diagonal", _product(diagonal)
            )
        if isinstance(M, Blocks) and (pair := self._parted(M)) and is_square(pair[0]):
            return self._by("det(M) = det(A) det(D - C A⁻¹ B)", Product(*map(inner, pair)))
        return Determinant(M)

    def _parted(self, M: Blocks) -> tuple[Expression, Expression] | None:
        """Two matrices whose direct sum is 2 × 2 blocks, after row and column operations."""
        if len(M.args) != 2 or len(M.args[0]) != 2:
            return None
        (A, B), (C, D) = M.args
        if isinstance(B, O) and isinstance(C, O):
            return A, D
        for first, right, below, last in ((A, B, C, D), (D, C, B, A)):
            if is_square(first) and Inverse(first) in self.inverses:
                self.relied.add(self.inverses[Inverse(first)])
                return first, last - below * Inverse(first) * right
        return None


def _product(parts: Sequence[Expression]) -> Expression:
    return Product(*parts) if parts[1:] else parts[0]


def _is_triangular(M: Blocks) -> bool:
    count = len(M.args)
    if len(M.args[0]) != count or not all(is_square(M.args[k][k]) for k in range(count)):
        return False
    sides = {
        r < c
        for r, c in product(range(count), repeat=2)
        if r != c and not isinstance(M.args[r][c], O)
    }
    return len(sides) < 2


def consequences(assumption: Assumption, determinants: bool) -> Iterator[Assumption]:
    """What follows from an assumption by a theorem, though not by multiplying out."""
    words, relation = assumption.words, assumption.relation
    if relation == "exists":
        return
    left, right = assumption.sides
    if relation in ("<", ">", "!=") and is_number(left):
        yield Assumption(words, "exists", (Inverse(left - right),))
    if relation != "=":
        return
    if determinants and is_square(left) and not is_number(left):
        yield Assumption(words, "=", (Determinant(left), Determinant(right)))
    for one, other in ((left, right), (right, left)):
        if isinstance(one, Product) and is_identity(other):  # A B = E gives B A = E, if A is square
            for k in range(1, len(one.args)):
                if expand(one.args[k].rows) == expand(one.rows):
                    yield Assumption(words, "=", (Product(*one.args[k:], *one.args[:k]), other))
        if isinstance(one, Rank) and isinstance(other, Scalar):  # full rank
            for M in (one.args[0], one.args[0].T):
                if sympy.expand(other.args[0] - M.cols) == 0:
                    yield Assumption(words, "exists", (Inverse(M if is_square(M) else M.T * M),))
