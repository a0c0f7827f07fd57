"""Guesses at the relations among the patterned matrices of a claim, such as 1'1 = n or D 1 = 0.

They come from writing short products out at two sets of sizes. A guess that a proof uses is then
proved for all sizes, entry by entry.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from random import Random

from cohortnb.algebra.notation import elimination
from cohortnb.algebra.notation.assumptions import holds_any
from cohortnb.algebra.notation.banded_matrices import Generic, O
from cohortnb.algebra.notation.explicit_matrices import Sparse, Writer
from cohortnb.algebra.notation.expression import Expression, Inverse
from cohortnb.algebra.notation.kronecker_axes import axes, finest, plain_axis
from cohortnb.algebra.notation.polynomial import Poly
from cohortnb.algebra.notation.work_limits import MAX_PATTERN_STEPS, OutOfReachError, UndefinedError
from cohortnb.algebra.provers.entrywise.entries import Digit, Entries
from cohortnb.algebra.provers.entrywise.piecewise_polynomials import contains
from cohortnb.algebra.provers.entrywise.z3_solver import Point
from cohortnb.algebra.provers.noncommutative.alphabet import (
    ONE,
    Alphabet,
    Factor,
    Polynomial,
    Shape,
    difference,
    quotient,
)
from cohortnb.algebra.provers.noncommutative.certificate import Premise
from cohortnb.algebra.provers.noncommutative.translation import formula_of, word_formula
from cohortnb.errors import InputError

_LONGEST, _MOST = 5, 150  # letters in a product, and products in all


def guesses(
    polynomials: Sequence[Polynomial], alphabet: Alphabet, points: Sequence[Point]
) -> list[Premise]:
    """Relations that hold at these points among the patterned products of some polynomials."""
    found: list[Premise] = []
    dependent: list[str] = []
    bases: dict[Shape, dict[str, list[Sparse]]] = {}
    writer = Writer(MAX_PATTERN_STEPS)
    try:
        for word in _products(polynomials, alphabet, set(points[0])):
            if any(shorter in word for shorter in dependent):
                continue
            shape = alphabet.shape(word)

            def written(word: str, shape: Shape = shape) -> list[Sparse]:
                formula = word_formula(Factor(word, *shape), alphabet)
                return [writer.matrix(formula, point) for point in points]

            if shape not in bases:
                bases[shape] = {"": written("")} if shape[0] == shape[1] else {}
            values = written(word)
            equal = None if shape == (ONE, ONE) else _combination(values, bases[shape])
            equal = (
                _multiple(word, values, bases[shape], alphabet, points[-1])
                if equal is None
                else equal
            )
            if equal is None:
                bases[shape][word] = values
                continue
            dependent += [word, alphabet.transposed(word)]
            relation = difference({(word, ""): 1}, equal)
            gap = formula_of(relation, shape, alphabet)
            found.append(Premise(relation, "pattern", sides=(gap, O(*gap.shape))))
    except (OutOfReachError, UndefinedError):
        pass
    return found


def _products(polynomials: Sequence[Polynomial], alphabet: Alphabet, sizes: set[str]) -> list[str]:
    """Each patterned letter, each pair of them, and the longer stretches that occur."""
    letters = []
    for character, letter in list(alphabet.letters.items()):
        if letter.kind in ("matrix", "kron"):
            formula = word_formula(Factor(character, letter.rows, letter.columns), alphabet)
            fixed = {symbol.name for symbol in formula.free_symbols} <= sizes
            letters += [character] * (fixed and not holds_any([formula], Generic, Inverse))
    words = {
        *letters,
        *(x + y for x, y in product(letters, letters) if alphabet[x].columns == alphabet[y].rows),
    }
    held = [factor.word for letter in alphabet.letters.values() for factor in letter.factors]
    for word in (
        [*held, *(word for polynomial in polynomials for word, _ in polynomial)] if letters else []
    ):
        for stretch in "".join(x if x in letters else " " for x in word).split():
            words.update(_stretches(stretch))
    return sorted(words, key=lambda word: (alphabet.weight(word), word))[:_MOST]


def _stretches(word: str) -> Iterator[str]:
    return (
        word[k : k + length]
        for length in range(3, _LONGEST + 1)
        for k in range(len(word) - length + 1)
    )


def _combination(values: list[Sparse], basis: dict[str, list[Sparse]]) -> Polynomial | None:
    """The same matrices from earlier words, with weights that do not change with the sizes."""
    places: dict[object, int] = {}
    cells = {
        (places.setdefault((point, place), len(places)), k): value
        for k, matrices in enumerate([*basis.values(), values])
        for point, matrix in enumerate(matrices)
        for place, value in matrix.cells.items()
    }
    solved = elimination.echelon(len(places), len(basis) + 1, cells)
    if len(basis) in solved:
        return None
    words = list(basis)
    return {(words[k], ""): line[len(basis)] for k, line in solved.items() if len(basis) in line}


def _multiple(
    word: str,
    values: list[Sparse],
    basis: dict[str, list[Sparse]],
    alphabet: Alphabet,
    point: Point,
) -> Polynomial | None:
    """An earlier word times a polynomial in the sizes, which the first entry gives."""
    own = values[-1].cells
    if not any(matrix.cells for matrix in values):
        return {}
    for other, matrices in basis.items():
        theirs, firsts = matrices[-1].cells, {x.cells.get((0, 0)) for x in matrices}
        first = firsts.pop() if len(firsts) == 1 and own.keys() == theirs.keys() else None
        if first and all(x * first == own[0, 0] * theirs[place] for place, x in own.items()):
            formula = word_formula(Factor(word, *alphabet.shape(word)), alphabet)
            if (ratio := _first_entry(formula, point)) is not None:
                return {
                    (other, s): quotient(x, first) for (_, s), x in alphabet.size(ratio).items()
                }
    return None


def _first_entry(formula: Expression, point: Point) -> Poly | None:
    """The first entry as a polynomial in the sizes, as it is near a point."""
    row, column = (
        tuple(Digit(ONE, size) for size in finest(own, plain_axis(length, {})))
        for own, length in zip(axes(formula, {}), formula.shape, strict=True)
    )
    entries = Entries(lambda _: True)
    try:
        terms = entries.entry(formula, row, column, {})
    except OutOfReachError:
        return None
    return (
        None
        if entries.reciprocals
        else sum((x.value for x in terms if contains(x.region, point)), Poly())
    )


def differ(left: Expression, right: Expression, point: Point) -> bool:
    """Whether two formulas are seen to differ at some sizes, with numbers in arbitrary matrices."""

    @cache
    def drawn(name: str, rows: int, columns: int) -> Sparse:
        rng = Random(name)
        return Sparse(
            rows, columns, {x: rng.randint(1, 9) for x in product(range(rows), range(columns))}
        )

    writer = Writer(MAX_PATTERN_STEPS, drawn)
    try:
        return bool(writer.matrix(left - right, point).cells)
    except InputError:
        return False
