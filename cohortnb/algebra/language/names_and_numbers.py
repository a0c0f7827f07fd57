"""What one name or one number in a formula stands for."""

from fractions import Fraction
from typing import Any

import sympy

from cohortnb.algebra.language.ambiguous_letters import AmbiguousLetters, marks_of
from cohortnb.algebra.language.arithmetic import Shapes
from cohortnb.algebra.language.functions import OF_TABLE, STEMS
from cohortnb.algebra.language.names import is_letter
from cohortnb.algebra.language.scope import Scope, key
from cohortnb.algebra.language.size_inference import SizeInference
from cohortnb.algebra.language.tokens import fault
from cohortnb.algebra.language.trees import Node
from cohortnb.algebra.notation.banded_matrices import E, O, Unit, ones
from cohortnb.algebra.notation.expression import Expression
from cohortnb.errors import InputError

I, J = sympy.symbols("I J")
_MAX_TYPED_BITS, _MAX_TYPED_LENGTH = 64, 400


class NamesAndNumbers:
    """The names and numbers of one line."""

    def __init__(self, inference: SizeInference, shapes: Shapes) -> None:
        self.inference, self.shapes = inference, shapes
        self.scope: Scope = inference.scope
        self.questions = AmbiguousLetters(inference)
        both = {"I", "J"} <= inference.counted
        self.table = both or bool(inference.of_table) or self.scope.table
        self.tied = self.table and "K" not in self.scope.sizes and not self.scope.meaning("K")
        self.used: list[str] = []  # the keys of the declared and defined names, at each use
        self.numbers: set[str] = set()  # the letters that were taken for numbers
        self.faces: set[tuple[str, bool]] = set()  # each declared name, and whether it was bold
        self.unsized: dict[Node, Expression] = {}
        self._widths: list[sympy.Symbol] = []  # of each 0_n, which by default is a column
        self.indices: list[str] = []  # of the enclosing sums

    def name(self, node: Node, counting: bool) -> Any:
        """The matrix or scalar that a name stands for. In a size, ``counting`` is true."""
        word = node.text
        self._require_its_sum(node)
        if meaning := self.scope.meaning(word):
            if meaning.value is None:  # this line may show a number that that one asked about
                self.scope.shown |= set(filter(is_letter, self.inference.shown))
                raise fault(f"{word} is unknown, because line {meaning.line} was not read.", node)
            self.used.append(key(word))
            self.faces.add((meaning.name, node.bold))
            return meaning.value
        if (line := self.scope.former.get(key(word))) and word not in self.inference.counted:
            raise fault(
                f"The {word} of line {line} belongs to the derivation above. Declare it again.",
                node,
            )
        if word == "K" and self.tied and (counting or not node.bold):
            return I + J - 1
        if counting or (word in self.inference.counted and not node.bold):
            return sympy.Symbol(word)
        if word in OF_TABLE:
            return OF_TABLE[word](I, J)
        if word in ("I", "E", "O"):
            size = self.shapes.fresh()
            return self._open(node, O(size, self.shapes.fresh()) if word == "O" else E(size))
        return self._letter(node)

    def _require_its_sum(self, node: Node) -> None:
        """An index stays inside its sum. There x_i is one name, also behind a definition."""
        outside = self.inference.indices.difference(self.indices)
        if index := next(
            (x for x in sorted(outside) if x == node.text or x in marks_of(node.text)), ""
        ):
            raise fault(
                f"This {index} stands outside the sum over {index}, which reaches only to the next "
                "+ or -. Put brackets round all the terms of the sum.",
                node,
            )
        words = [node.text] if self.indices else []
        if words and (meaning := self.scope.meaning(node.text)):
            words += [self.scope.names[name].name for name in meaning.uses]
            words += [symbol.name for symbol in getattr(meaning.value, "free_symbols", ())]
        for word in words:
            if index := next((x for x in self.indices if x in marks_of(word)), ""):
                raise fault(
                    f"{word} would be the same in every term of the sum. For a family, write "
                    f"matrix({word[0]}, a, b, {index}).",
                    node,
                )

    def _letter(self, node: Node) -> sympy.Symbol:
        word = node.text
        if self.scope.function(word) and word != "n":
            own = f" For a matrix of your own, write let {word}: n x n above." * (len(word) == 1)
            raise fault(f"{word} needs its arguments, as in E(a), e(j, a) or tr(A).{own}", node)
        if word in ("J", "K") and self.table and not node.bold:
            return sympy.Symbol(word)
        capital = word[0].isupper() and (is_letter(word) or word.isupper())
        if capital or word in self.inference.labels or node.bold:
            raise fault(undeclared(word), node)
        self.questions.number(node)
        if word[0].isupper():
            raise fault(undeclared(word), node)
        self.numbers.add(word)
        return sympy.Symbol(word)

    def subscripted(self, node: Node, stem: str, sizes: list[Any]) -> Expression:
        """A built-in matrix with its sizes as a subscript."""
        if hiding := self.scope.meaning(stem):
            raise fault(
                f"{node.text} is not declared, and the {stem} of line {hiding.line} hides the "
                f"built-in one. Declare {node.text}, or rename {stem}.",
                node,
            )
        if sizes == [1] and stem in ("N", "U", "F", "D"):  # as the papers' matrix, it is trivial
            raise fault(undeclared(node.text), node)
        if stem == "e" and len(sizes) == 1:
            return self._open(node, Unit(*sizes, self.shapes.fresh()))
        if stem == "0" and len(sizes) == 1:
            self._widths.append(self.shapes.fresh())
            return O(*sizes, self._widths[-1])
        return STEMS[stem].meaning(*sizes)

    def ones(self, node: Node) -> Expression:
        """A column of ones that has no subscript."""
        return self._open(node, ones(self.shapes.fresh()))

    def _open(self, node: Node, value: Expression) -> Expression:
        self.unsized[node] = value
        return value

    def close(self, defining: bool = False) -> None:
        """Refuse an I whose size nothing gave. Such a zero is one element thick, unless it is in a
        definition, where a later line would have to say what was meant."""
        for node, value in self.unsized.items():
            if not isinstance(value, O) and self.shapes.open_in(*value.shape):
                mend = (
                    f"e_{{{node.text[2:]},n}}" if isinstance(value, Unit) else f"{node.text[0]}_n"
                )
                raise fault(f"Nothing gives this {node.text} a size. Write it as in {mend}.", node)
            if node.bold and isinstance(value, ones) and self.shapes.settled(value).rows == 1:
                raise fault(
                    "This 1 would have one element only. Check the factors beside it.", node
                )
        for size in self.shapes.open_in(*(self._widths if defining else self.shapes.unknown)):
            self.shapes.equate(size, sympy.S.One)
        if self.shapes.open_in(*self.shapes.unknown):
            raise InputError("Nothing gives a 0 here its size. Write it as in 0_n or 0_{n,p}.")


def undeclared(word: str) -> str:
    """The message for a name that is used as a matrix."""
    shape = "n x n" if word[0].isupper() else "n"
    ones = " For a matrix of ones, write 1_n 1_n'." * (word[0] == "J")
    return (
        f"{word} is not declared, and would be read as a number. For a matrix, write let {word}: "
        f"{shape} on a line above, or matrix({word}, a, b) each time. To define it, write "
        f"{word} := ... above.{ones}"
    )


def number(text: str) -> sympy.Expr:
    """A typed number, exactly: 0.1 is a tenth."""
    exponent = text.lower().partition("e")[2]
    if len(text) < _MAX_TYPED_LENGTH and abs(int(exponent or 0)) < _MAX_TYPED_LENGTH:
        if text[0] == "0" and text[1:2].isdigit():
            raise InputError(f"{text} is no number. Write a decimal point, and no thousands' mark.")
        exact = Fraction(text)
        if max(exact.numerator, exact.denominator).bit_length() <= _MAX_TYPED_BITS:
            return sympy.Rational(exact)
    raise InputError("A number is too long; the limit is 19 digits.")
