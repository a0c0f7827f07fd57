"""What one name or one number in a formula stands for."""

import re
from fractions import Fraction
from math import inf, isfinite
from typing import Any

import sympy

from cohortnb.algebra.language.arithmetic import Shapes
from cohortnb.algebra.language.scope import MEASURES, OF_TABLE, SIZED, STEMS, Scope, key
from cohortnb.algebra.language.size_inference import SizeInference
from cohortnb.algebra.language.syntax import Node, fault
from cohortnb.algebra.notation.banded_matrices import E, O, Unit, ones
from cohortnb.algebra.notation.expression import Expression
from cohortnb.algebra.notation.latex_names import ACCENTS
from cohortnb.errors import InputError

I, J = sympy.symbols("I J")
_MAX_TYPED_BITS, _MAX_TYPED_LENGTH = 64, 400


class NamesAndNumbers:
    """The names and numbers of one line."""

    def __init__(self, inference: SizeInference, shapes: Shapes) -> None:
        self.inference, self.shapes = inference, shapes
        self.scope: Scope = inference.scope
        self.plain = inference.plain
        both = {"I", "J"} <= (inference.names if self.plain else inference.counted)
        self.table = both or bool(inference.of_table) or (self.scope.table and not self.plain)
        self.tied = self.table and "K" not in self.scope.sizes and not self.scope.meaning("K")
        self.used: list[str] = []  # the keys of the declared and defined names, at each use
        self.unsized: dict[Node, Expression] = {}
        self._widths: list[sympy.Symbol] = []  # of each 0_n, which by default is a column
        self.indices: list[str] = []  # of the enclosing sums

    def name(self, node: Node, counting: bool) -> Any:
        """The matrix or scalar that a name stands for. In a size, ``counting`` is true."""
        word = node.text
        if self.indices and not self.plain:
            self._refuse_a_family(node)
        if meaning := self.scope.meaning(word):
            if meaning.value is None:
                raise fault(f"{word} is unknown, because line {meaning.line} was not read.", node)
            self.used.append(key(word))
            return meaning.value
        if (line := self.scope.former.get(key(word))) and word not in self.inference.counted:
            raise fault(
                f"The {word} of line {line} belongs to the derivation above. Declare it again.",
                node,
            )
        if word == "K" and self.tied:
            return I + J - 1
        if not self.plain and (counting or word in self.inference.counted):
            return sympy.Symbol(word)
        if word in OF_TABLE:
            return OF_TABLE[word](I, J)
        if word in ("I", "E", "O") and not self.plain:
            size = self.shapes.fresh()
            return self._open(node, O(size, self.shapes.fresh()) if word == "O" else E(size))
        return self._letter(node)

    def _refuse_a_family(self, node: Node) -> None:
        """In a sum over i, x_i is one name that does not change, also inside a definition."""
        words = [node.text]
        if meaning := self.scope.meaning(node.text):
            words += [self.scope.names[name].name for name in meaning.uses]
            words += [symbol.name for symbol in getattr(meaning.value, "free_symbols", ())]
        for word in words:
            stem, *marks = re.split(r"[_^]", word)
            letters = "".join(
                x for x in marks if len(re.findall("[a-z]", x)) <= 4 and x not in ACCENTS
            )
            if index := next((x for x in self.indices if x in letters), ""):
                raise fault(
                    f"{word} would be the same in every term of the sum. For a family, write "
                    f"matrix({stem}, a, b, {index}).",
                    node,
                )

    def _letter(self, node: Node) -> sympy.Symbol:
        word = node.text
        function = self.scope.function(word)
        if function and word != "n" and not (self.plain and function in (*MEASURES, "inv")):
            own = f" For a matrix of your own, write let {word}: n x n above." * (len(word) == 1)
            raise fault(f"{word} needs its arguments, as in E(a), e(j, a) or tr(A).{own}", node)
        papers = word in ("I", "J", "K") and (self.plain or self.table)
        like_a_matrix = (
            word[0].isupper() or word in self.inference.labels or (node.bold and not self.plain)
        )
        member = "_" in word and self.scope.meaning(word.partition("_")[0])
        if (like_a_matrix or member) and not papers and word not in self.inference.counted:
            raise fault(undeclared(word), node)
        if not self.plain and word.startswith("_"):
            raise fault("This subscript has no name to belong to.", node)
        return sympy.Symbol(word)

    def subscripted(self, node: Node, stem: str, sizes: list[Any]) -> Expression:
        """A built-in matrix with its sizes as a subscript."""
        if hiding := self.scope.meaning(stem):
            raise fault(
                f"{node.text} is not declared, and the {stem} of line {hiding.line} hides the "
                f"built-in one. Declare {node.text}, or rename {stem}.",
                node,
            )
        if stem == "e" and len(sizes) == 1:
            return self._open(node, Unit(*sizes, self.shapes.fresh()))
        if stem == "0" and len(sizes) == 1:
            self._widths.append(self.shapes.fresh())
            return O(*sizes, self._widths[-1])
        return SIZED[STEMS[stem]](*sizes)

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
        f"{shape} on a line above, or matrix({word}, a, b) each time.{ones}"
    )


def number(text: str) -> sympy.Expr:
    """A typed number, exactly: 0.1 is a tenth."""
    value: float = inf
    if len(text) < _MAX_TYPED_LENGTH:
        based = text[1:2].lower() in ("x", "o", "b")
        value = (
            int(text, 0) if based else int(text) if text.replace("_", "").isdigit() else float(text)
        )
    if isinstance(value, int) or isfinite(value):
        exact = Fraction(repr(value))
        if max(exact.numerator, exact.denominator).bit_length() <= _MAX_TYPED_BITS:
            return sympy.Rational(exact)
    raise InputError("A number is too long; the limit is 19 digits.")
