"""A proof as a list of polynomials that are zero, and its check by plain expansion.

Nothing here searches, orders or reduces, and nothing is shared with the code that does, except
the alphabet that says what the letters are. A fault in the search can lose a proof, but cannot
make one.
"""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

from cohortnb.algebra.provers.noncommutative.alphabet import Alphabet, Factor, Polynomial


class Premise(NamedTuple):
    """A polynomial that is zero by assumption, or by what its letters mean."""

    polynomial: Polynomial
    kind: (
        str  # "assumption", "cancelled" (a consequence of one), "inverse", "pattern" or "notation"
    )
    words: tuple[str, ...] = ()  # the assumptions that it stands for
    sides: tuple[Any, ...] = ()  # of a "pattern", for the other prover to confirm


class Part(NamedTuple):
    """An earlier line, times a fraction and some numbers, between two words."""

    factor: Any
    numbers: str
    left: str
    line: int
    right: str


class Combination(NamedTuple):
    """A sum of parts."""

    parts: tuple[Part, ...]


class Image(NamedTuple):
    """An earlier line under a linear map: "transpose", "trace", "vec", "kron" or "nork".

    The last two put ``other`` on the right of a Kronecker product, and on its left.
    """

    map: str
    line: int
    other: Factor | None = None


Line = Premise | Combination | Image


@dataclass(frozen=True, repr=False, eq=False)
class Certificate:
    """Lines that lead from premises to ``goal``, which is the left side minus the right."""

    alphabet: Alphabet
    lines: tuple[Line, ...]
    goal: Polynomial

    def __repr__(self) -> str:
        return f"Certificate({len(self.lines)} lines, {len(self.premises)} of them premises)"

    @property
    def premises(self) -> list[Premise]:
        """What the proof starts from."""
        return [line for line in self.lines if isinstance(line, Premise)]

    def verify(self) -> bool:
        """Whether every line is well formed, and the last one expands to the goal."""
        found: list[Polynomial] = []
        for line in self.lines:
            earlier = (
                []
                if isinstance(line, Premise)
                else line.parts
                if isinstance(line, Combination)
                else [line]
            )
            if not all(0 <= x.line < len(found) for x in earlier):
                return False
            terms = self._terms(line, found)
            if not self._is_one_shape([word for (word, _), _ in terms]):
                return False
            sums: Counter[Any] = Counter()
            for monomial, value in terms:
                sums[monomial] += value
            found.append({monomial: value for monomial, value in sums.items() if value})
        return bool(found) and found[-1] == self.goal

    def _terms(self, line: Line, found: list[Polynomial]) -> list[Any]:
        if isinstance(line, Premise):
            return list(line.polynomial.items())
        if isinstance(line, Combination):
            return [
                ((part.left + word + part.right, _times(part.numbers, own)), part.factor * value)
                for part in line.parts
                for (word, own), value in found[part.line].items()
            ]
        source = found[line.line]
        shape = next((self.alphabet.shape(word) for word, _ in source if word), None)
        if shape is None or (line.map == "trace" and shape[0] != shape[1]):
            return []
        return [
            ((image, _times(own, more)), value * factor)
            for (word, own), value in source.items()
            for (image, more), factor in self._image(line, Factor(word, *shape)).items()
        ]

    def _image(self, line: Image, factor: Factor) -> Polynomial:
        alphabet = self.alphabet
        if line.map == "trace":
            return alphabet.trace(factor.word, factor.rows)
        if line.other is not None:
            pair = (factor, line.other) if line.map == "kron" else (line.other, factor)
            return {(alphabet.kron(*pair), ""): 1}
        return {
            (alphabet.vec(factor) if line.map == "vec" else alphabet.transposed(factor.word), ""): 1
        }

    def _is_one_shape(self, words: list[str]) -> bool:
        """Whether these products exist and can be added. The identity fits any square."""
        letters = self.alphabet
        if any(letters[x].columns != letters[y].rows for word in words for x, y in pairwise(word)):
            return False
        shapes = {letters.shape(word) for word in words if word}
        return len(shapes) <= 1 and (
            "" not in words or all(rows == columns for rows, columns in shapes)
        )


def _times(first: str, second: str) -> str:
    return "".join(sorted(first + second, reverse=True))
