"""Tokens as a tree. From loose to tight: comma, =, sum, ⊗, product, sign, prime and power."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from cohortnb.algebra.language.latex_input import CLOSE, OPEN
from cohortnb.algebra.language.scope import MEASURES, OF_TABLE, Scope
from cohortnb.algebra.language.tokens import Token, UnreadError, closing
from cohortnb.algebra.notation.latex_names import GREEK
from cohortnb.common.syntax_trees import MAX_DEPTH

RELATIONS = ("=", "!=", "<", "<=", ">", ">=")
BESIDE = " "  # the sign of a product that has none
_OPENERS = ("(", "[", "{", OPEN, "frac", "∑", "⨁", "‖")
_RAISED = {("D", "-"): "D_minus", ("D", "+"): "D_plus", ("n", "*"): "n_star"}
_NOTATION = (
    "is not part of the notation. Use +, -, products, ', ^, ⊗, blocks such as [[A, 0], [0, B]], "
    "and functions such as tr(A) and E(a)."
)


@dataclass(frozen=True, eq=False)
class Node:
    """A piece of a formula. ``signs`` has a sign before each of the ``parts`` but the first."""

    kind: str
    start: int
    end: int
    parts: tuple["Node", ...] = ()
    signs: tuple[str, ...] = ()
    text: str = ""
    bold: bool = False


def fault(message: str, place: Node | Token) -> UnreadError:
    """An error that points at a piece of the text."""
    return UnreadError(message, place.start, place.end)


def parse(tokens: list[Token], scope: Scope, plain: bool = False, calls: bool = True) -> Node:
    """The tree of some tokens.

    In ``plain`` text a product needs a *, except after a prime. Without ``calls``, as in a size,
    n(n - 1) is a product.
    """
    parser = _Parser(tokens, scope, plain, calls)
    tree = parser.listed()
    if parser.k < len(tokens):
        raise parser.unexpected()
    return tree


class _Parser:
    def __init__(self, tokens: list[Token], scope: Scope, plain: bool, calls: bool) -> None:
        self.tokens, self.scope, self.plain, self.calls = tokens, scope, plain, calls
        self.k, self.depth, self.in_bars = 0, 0, ""

    def ahead(self, count: int = 0) -> str:
        return self.tokens[self.k + count].text if self.k + count < len(self.tokens) else ""

    def take(self, *texts: str) -> bool:
        found = all(self.ahead(k) == text for k, text in enumerate(texts))
        self.k += len(texts) if found else 0
        return found

    def node(self, kind: str, start: int, *parts: Node, text: str = "") -> Node:
        return Node(kind, start, self.tokens[self.k - 1].end, parts, text=text)

    def unexpected(self) -> UnreadError:
        if not self.ahead():
            return fault("Something is missing after this.", self.tokens[-1])
        token = self.tokens[self.k]
        if token.text in (")", "]", "}", CLOSE):
            return fault("This bracket is out of place. Check the brackets.", token)
        if token.text in (*RELATIONS, *"+-*/^',⊗×", "**"):
            return fault(f"Something is missing before this {token.text}.", token)
        return fault(f"{token.text!r} {_NOTATION}", token)

    def series(self, kind: str, part: Callable[[], Node], sign: Callable[[], str]) -> Node:
        parts, signs = [part()], []
        while found := sign():
            signs.append(found)
            parts.append(part())
        whole = Node(kind, parts[0].start, parts[-1].end, tuple(parts), tuple(signs))
        return whole if signs else parts[0]

    def among(self, *signs: str) -> Callable[[], str]:
        return lambda: next((sign for sign in signs if self.take(sign)), "")

    def listed(self) -> Node:
        def comma() -> str:
            found = self.among(",", "and")()
            return found if self.ahead() not in ("", ")", "]") else ""

        return self.series("list", self.relation, comma)

    def relation(self) -> Node:
        return self.series("relation", self.sum, self.among(*RELATIONS))

    def sum(self) -> Node:
        return self.series("sum", self.tensor, self.among("+", "-"))

    def tensor(self) -> Node:
        return self.series("tensor", self.product, self.among("⊗", "⊕"))

    def product(self) -> Node:
        def sign() -> str:
            return self.among("*", "×", "/")() or (BESIDE if self.is_beside() else "")

        return self.series("product", self.signed, sign)

    def is_beside(self) -> bool:
        """Whether another factor starts here."""
        text = self.ahead()
        if not text or text == "and" or (self.plain and self.ahead(-1) != "'"):
            return False
        if text in ("|", "‖"):
            return not self.in_bars
        if (text, self.ahead(2)) == ("[", "]") and self.ahead(1).isdigit():  # an index, as in A[0]
            return False
        return text in _OPENERS or self.tokens[self.k].kind in ("word", "number")

    def deeper(self, part: Callable[[], Node]) -> Node:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            message = f"This is nested too deeply; the limit is {MAX_DEPTH} levels."
            raise fault(message, self.tokens[self.k - 1])
        found = part()
        self.depth -= 1
        return found

    def signed(self, operand: Callable[[], Node] | None = None) -> Node:
        if sign := self.among("-", "+")():
            start = self.tokens[self.k - 1].start
            inner = self.deeper(lambda: self.signed(operand))
            return self.node("minus", start, inner) if sign == "-" else inner
        return (operand or self.raised)()

    def raised(self) -> Node:
        node = self.atom()
        for _ in range(MAX_DEPTH):
            if self.take("'") or self.take(".T") or self.turned():
                literal = self.ahead(-1) == "T" or self.ahead(-2) + self.ahead(-1) == "T}"
                node = self.node("transposed", node.start, node, text="T" * literal)
            elif self.turned("-") or self.turned("-", "1"):
                node = self.node("transposed", node.start, self.node("inverse", node.start, node))
            elif not self.plain and self.above("t"):
                node = self.node("t", node.start, node)
            elif self.take("^") or self.take("**"):
                node = self.power(node)
            else:
                return node
        raise fault(f"This is nested too deeply; the limit is {MAX_DEPTH} levels.", node)

    def turned(self, *before: str) -> bool:
        """Take ^T or its like. In plain text T is a power, as any other letter is."""
        marks = ("⊤", "'") if self.plain else ("⊤", "'", "T")
        return self.ahead() == "^" and any(self.above(*before, mark) for mark in marks)

    def above(self, *texts: str) -> bool:
        forms = (texts, ("{", *texts, "}"), ("(", *texts, ")"))
        return any(self.take("^", *form) for form in forms)

    def power(self, base: Node) -> Node:
        stem, bar, below = base.text.partition("_")
        for sign in () if self.plain else "-+*":
            if self.take("{", sign, "}") or self.take("(", sign, ")") or self.alone(sign):
                if base.kind != "name" or (stem, sign) not in _RAISED or self.scope.meaning(stem):
                    raise fault(
                        f"^{sign} {_NOTATION} For a generalised inverse, declare G and assume "
                        "A G A = A.",
                        self.tokens[self.k - 1],
                    )
                return self.node("name", base.start, text=_RAISED[stem, sign] + bar + below)
        return self.node("power", base.start, base, self.deeper(self.exponent))

    def alone(self, sign: str) -> bool:
        """Take a sign that is a whole exponent, as in D_a^- but not in A^-1."""
        after = self.tokens[self.k + 1 : self.k + 2]
        joined = after and after[0].start == self.tokens[self.k].end and after[0].text not in "=)'"
        return not (sign == "-" and joined) and self.take(sign)

    def exponent(self) -> Node:
        def operand() -> Node:
            base, back = self.atom(calls=self.plain), self.k
            if self.turned() or not (self.take("^") or self.take("**")):
                self.k = back
                return base
            return self.node("power", base.start, base, self.deeper(self.exponent))

        return self.signed(operand)

    def inside(self, part: Callable[[], Node], *last: str, bars: str = "") -> Node:
        """What stands between the bracket just taken and its partner."""
        opening, outer, self.in_bars = self.tokens[self.k - 1], self.in_bars, bars
        found = self.deeper(part)
        self.in_bars = outer
        if not self.take(*last):
            if self.ahead() in ("", ")", "]", "}", CLOSE):
                hint = "Blocks are parted by commas." if bars == "|" else "Check the brackets."
                raise fault(f"This bracket is not closed. {hint}", opening)
            raise self.unexpected()
        return found

    def atom(self, calls: bool = True) -> Node:
        if not self.ahead():
            raise self.unexpected()
        token = self.tokens[self.k]
        start = token.start
        if token.kind in ("word", "number"):
            self.k += 1
            if calls and self.calls and token.kind == "word" and (call := self.call(token)):
                return call
            kind = "name" if token.kind == "word" else "number"
            return Node(kind, start, token.end, text=token.text, bold=token.bold)
        if self.take("(") or self.take("{"):
            inner = self.inside(self.listed, ")" if token.text == "(" else "}")
            return self.node("group", start, inner, text=token.text)
        if self.take("[") or self.take(OPEN):
            return self.bracketed(token)
        if self.take("frac"):
            parts = [self.deeper(lambda: self.atom(calls=False)) for _ in range(2)]
            return self.node("fraction", start, *parts)
        if self.take("∑") or self.take("⨁"):
            return self.indexed(token)
        for bars in (("‖",), ("|", "|"), ("|",)):
            if self.take(*bars):
                inner = self.inside(self.sum, *bars, bars=bars[0])
                if bars != ("|",) and not self.take("_2"):  # the Euclidean length is the only one
                    self.take("_", "{", "2", "}")
                return self.node("bars" if bars == ("|",) else "norm", start, inner)
        raise self.unexpected()

    def call(self, token: Token) -> Node | None:
        name = self.scope.function(token.text)
        if name in (*MEASURES, "vec") and self.ahead() != "(" and not self.plain:
            grouped = self.ahead() in ("[", "{")
            argument = self.deeper(self.atom if grouped else self.raised)
            if not grouped and self.is_beside() and not self.scope.function(self.ahead()):
                raise fault(f"Put brackets round what {token.text} applies to.", token)
            return self.node("call", token.start, argument, text=name)
        long = len(token.text) > 2 and token.text.isascii() and token.text.isalpha()
        called = self.plain or (
            self.has_two_sizes()
            if name in OF_TABLE
            else name or (long and self.is_unknown(token.text))
        )
        if not called or not self.take("("):
            return None
        inner = self.inside(self.listed, ")")
        parts = inner.parts if inner.kind == "list" else (inner,)
        return self.node("call", token.start, *parts, text=name or token.text)

    def has_two_sizes(self) -> bool:
        """Whether (I, J) follows, and not a factor as in X (X'X)^-1."""
        last = closing(self.tokens, self.k) if self.ahead() == "(" else None
        inner = [token.text for token in self.tokens[self.k + 1 : last]] if last else []
        first = inner[: inner.index(",")] if "," in inner else ["["]
        return first.count("(") == first.count(")") and not {"[", OPEN} & set(first)

    def is_unknown(self, word: str) -> bool:
        return not (self.scope.meaning(word) or word in self.scope.counted or word in GREEK)

    def bracketed(self, opening: Token) -> Node:
        """[[A, B], [C, D]], [A, B; C, D] or LaTeX's matrix. Anything else in [ ] is a group."""
        last = "]" if opening.text == "[" else CLOSE

        def row() -> Node:
            found = self.listed()
            return found if found.kind == "list" else self.node("list", found.start, found)

        def semicolon() -> str:
            return ";" if self.take(";") and self.ahead() != last else ""

        inner = self.inside(lambda: self.series("rows", row, semicolon), last)
        rows = inner.parts if inner.kind == "rows" else (inner,)
        cells = rows[0].parts
        listed = last == "]" and len(rows) == 1
        if listed and all(cell.text == "[" for cell in cells):
            return self.node("blocks", opening.start, *map(_row, cells))
        if listed and len(cells) == 1:
            return self.node("group", opening.start, *cells, text="[")
        blocks = self.node("blocks", opening.start, *rows, text="[" if listed else "")
        return replace(blocks, signs=("typed",)) if last == "]" else blocks

    def indexed(self, sign: Token) -> Node:
        """\\sum_{j=1}^{J} and what follows it, as far as the next + or -."""
        start = self.take("_", "{") and self.inside(self.relation, "}")
        if not start or start.signs != ("=",) or not self.take("^"):
            raise fault("Give the range of the index, as in \\sum_{j=1}^{J}.", sign)
        limits = self.node("list", start.start, *start.parts, self.deeper(self.exponent))
        name = "sum_over" if sign.text == "∑" else "direct_sum"
        return self.node("call", sign.start, self.deeper(self.tensor), limits, text=name)


def _row(cell: Node) -> Node:
    """The row that one inner list of [[A, B], [C, D]] is."""
    return (
        cell.parts[0] if cell.kind == "blocks" else Node("list", cell.start, cell.end, cell.parts)
    )
