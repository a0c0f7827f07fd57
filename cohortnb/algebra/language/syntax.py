"""Tokens as a tree. The operators' records say how tightly each binds."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from cohortnb.algebra.language.functions import INDEXED, OF_TABLE, Function
from cohortnb.algebra.language.names import is_letter
from cohortnb.algebra.language.operators import AT_LEVEL, BESIDE, INFIX, OPERATORS
from cohortnb.algebra.language.scanning.statement import starts_factor
from cohortnb.algebra.language.scope import Scope
from cohortnb.algebra.language.tokens import (
    BRACKETS,
    CLOSE,
    OPEN,
    Token,
    UnreadError,
    closing,
    fault,
    outermost,
)
from cohortnb.algebra.language.trees import Node
from cohortnb.algebra.language.unsupported import REASONS, refusal
from cohortnb.common.syntax_trees import MAX_DEPTH

_RAISED = {("D", "-"): "D_minus", ("D", "+"): "D_plus", ("n", "*"): "n_star"}
_TOO_DEEP = f"This is nested too deeply; the limit is {MAX_DEPTH} levels."


def parse(tokens: list[Token], scope: Scope, calls: bool = True) -> Node:
    """The tree of some tokens. Without ``calls``, as in a size, n(n - 1) is a product."""
    for token in tokens:
        own = scope.meaning(token.text) or token.text in scope.counted
        if token.text in REASONS and not own:
            raise fault(refusal(token.text), token)
    parser = _Parser(tokens, scope, calls)
    tree = parser.level()
    if parser.k < len(tokens):
        raise parser.unexpected()
    return tree


class _Parser:
    def __init__(self, tokens: list[Token], scope: Scope, calls: bool) -> None:
        self.tokens, self.scope, self.calls = tokens, scope, calls
        self.texts = [*(token.text for token in tokens), *[""] * 6]
        self.k, self.depth, self.in_bars = 0, 0, ""

    def ahead(self, count: int = 0) -> str:
        return self.texts[self.k + count]

    def take(self, *texts: str) -> bool:
        found = tuple(self.texts[self.k : self.k + len(texts)]) == texts
        self.k += len(texts) if found else 0
        return found

    def node(self, kind: str, first: Token | Node, *parts: Node, **rest: str) -> Node:
        """A node that reaches from the start of ``first`` to the last token taken."""
        end = self.tokens[self.k - 1].end
        return Node(kind, first.start, end, parts, (), space=first.space, **rest)  # type: ignore[arg-type]

    def unexpected(self) -> UnreadError:
        if not self.ahead():
            return fault("Something is missing after this.", self.tokens[-1])
        token = self.tokens[self.k]
        if token.text in BRACKETS.values():
            return fault("This bracket is out of place. Check the brackets.", token)
        if token.text == ";" or (
            token.text in OPERATORS and OPERATORS[token.text].level != "bracket"
        ):
            return fault(f"Something is missing before this {token.text}.", token)
        if token.text == ":":
            return fault("A colon belongs in a declaration, as in let X: n x p.", token)
        return fault(refusal(token.text), token)

    def series(self, kind: str, part: Callable[[], Node], sign: Callable[[], str]) -> Node:
        parts, signs = [part()], []
        while found := sign():
            signs.append(found)
            parts.append(part())
        if not signs:
            return parts[0]
        span = parts[0].start, parts[-1].end
        return Node(kind, *span, tuple(parts), tuple(signs), space=parts[0].space)

    def level(self, kind: str = INFIX[0]) -> Node:
        """Operands of the next tighter level, with this level's signs between them."""
        tighter = INFIX[INFIX.index(kind) + 1 :]
        part = partial(self.level, tighter[0]) if tighter else self.signed
        return self.series(kind, part, partial(self.sign, kind))

    def sign(self, kind: str) -> str:
        if (text := self.ahead()) not in AT_LEVEL[kind]:  # type: ignore[index]
            return BESIDE if kind == "product" and self.is_beside() else ""
        self.k += 1
        return "" if text == "," and self.ahead() in ("", ")", "]") else text

    def is_beside(self) -> bool:
        """Whether another factor starts here."""
        text = self.ahead()
        if text in ("|", "‖"):
            return not self.in_bars
        if (text, self.ahead(2)) == ("[", "]") and self.ahead(1).isdigit():  # an index, as in A[0]
            return False
        return bool(text) and starts_factor(self.tokens[self.k])

    def deeper(self, part: Callable[[], Node]) -> Node:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise fault(_TOO_DEEP, self.tokens[self.k - 1])
        found = part()
        self.depth -= 1
        return found

    def signed(self, operand: Callable[[], Node] | None = None) -> Node:
        if self.take("-") or self.take("+"):
            sign = self.tokens[self.k - 1]
            inner = self.deeper(lambda: self.signed(operand))
            return self.node("minus", sign, inner) if sign.text == "-" else inner
        return (operand or self.raised)()

    def raised(self) -> Node:
        node = self.atom()
        for _ in range(MAX_DEPTH):
            if self.ahead() not in ("'", ".T", "⊤", "^", "**"):
                return node
            if self.above("T"):
                node = self.node("transposed", node, node, spelt="^T")
            elif any(map(self.take, ("'", ".T", "⊤"))) or self.turned():
                node = self.node("transposed", node, node)
            elif self.turned("-") or self.turned("-", "1"):
                node = self.node("transposed", node, self.node("inverse", node, node))
            elif self.above("t"):
                node = self.node("t", node, node)
            else:
                node = self.power(node)
        raise fault(_TOO_DEEP, node)

    def turned(self, *before: str) -> bool:
        """Take ^T or its like."""
        return any(self.above(*before, mark) for mark in ("⊤", "'", "T"))

    def above(self, *texts: str) -> bool:
        forms = (texts, ("{", *texts, "}"), ("(", *texts, ")"))
        return self.ahead() == "^" and any(self.take("^", *form) for form in forms)

    def power(self, base: Node) -> Node:
        spelt, self.k = self.ahead(), self.k + 1
        stem, bar, below = base.text.partition("_")
        for sign in "-+*" if spelt == "^" else ():
            if self.take("{", sign, "}") or self.take("(", sign, ")") or self.alone(sign):
                if base.kind != "name" or (stem, sign) not in _RAISED or self.scope.meaning(stem):
                    advice = "For a generalised inverse, declare G and assume A G A = A."
                    raise fault(
                        f"^{sign} is not part of the notation. {advice}", self.tokens[self.k - 1]
                    )
                return self.node("name", base, text=_RAISED[stem, sign] + bar + below)
        exponent = self.deeper(self.exponent)
        if self.ahead() == "**" and spelt == "**":  # from the right, as in Python
            exponent = self.deeper(lambda: self.power(exponent))
        return self.node("power", base, base, exponent, spelt=spelt)

    def alone(self, sign: str) -> bool:
        """Take a sign that is a whole exponent, as in D_a^- but not in A^-1."""
        after = self.tokens[self.k + 1 : self.k + 2]
        signed = after and starts_factor(after[0]) and not after[0].space
        return not (sign == "-" and signed) and self.take(sign)

    def exponent(self) -> Node:
        return self.signed(lambda: self.atom(calls=False))

    def inside(self, part: Callable[[], Node], *last: str, bars: str = "") -> Node:
        """What stands between the bracket just taken and its partner."""
        opening, outer, self.in_bars = self.tokens[self.k - 1], self.in_bars, bars
        found = self.deeper(part)
        self.in_bars = outer
        if not self.take(*last):
            if self.ahead() in ("", *BRACKETS.values()):
                hint = "Blocks are parted by commas." if bars == "|" else "Check the brackets."
                raise fault(f"This bracket is not closed. {hint}", opening)
            raise self.unexpected()
        return found

    def atom(self, calls: bool = True) -> Node:
        if not self.ahead():
            raise self.unexpected()
        token = self.tokens[self.k]
        if token.kind != "sign":
            self.k += 1
            if calls and self.calls and token.kind != "number" and (call := self.call(token)):
                return call
            leaf = self.node("number" if token.kind == "number" else "name", token, text=token.text)
            return replace(leaf, bold=token.bold, upright=token.kind == "text")
        if self.take("(") or self.take("{"):
            inner = self.inside(self.level, BRACKETS[token.text])
            return self.node("group", token, inner, text=token.text)
        if self.take("[") or self.take(OPEN):
            return self.bracketed(token)
        if self.take(r"\frac"):
            parts = [self.deeper(lambda: self.atom(calls=False)) for _ in range(2)]
            return self.node("fraction", token, *parts)
        if token.text in INDEXED and self.take(token.text):
            return self.indexed(token)
        for bars in (("‖",), ("|", "|"), ("|",)):
            if self.take(*bars):
                inner = self.inside(partial(self.level, "sum"), *bars, bars=bars[0])
                return self.node("bars" if bars == ("|",) else "norm", token, inner)
        raise self.unexpected()

    def call(self, token: Token) -> Node | None:
        function = self.scope.function(token.text)
        if function and function.bare and self.ahead() != "(":
            return self.bare_call(token, function)
        if function:
            called = function.name not in OF_TABLE or self.has_two_sizes()
        else:
            known = self.scope.meaning(token.text) or token.text in self.scope.counted
            called = not known and (token.kind == "text" or not is_letter(token.text))
        if not called or not self.take("("):
            return None
        inner = self.inside(self.level, ")")
        parts = inner.parts if inner.kind == "list" else (inner,)
        name = function.name if function else token.text
        return self.node("call", token, *parts, text=name, spelt=token.text)

    def bare_call(self, token: Token, function: Function) -> Node:
        grouped = self.ahead() in ("[", "{")
        argument = self.deeper(self.atom if grouped else self.raised)
        goes_on = self.is_beside() or self.ahead() in AT_LEVEL["product"] | AT_LEVEL["tensor"]
        next_function = any(
            self.scope.function(self.ahead(k)) for k in (0, 1)[: 2 - self.is_beside()]
        )
        if not grouped and goes_on and not next_function:
            raise fault(f"Put brackets round what {token.text} applies to.", token)
        return self.node("call", token, argument, text=function.name, spelt=token.text)

    def has_two_sizes(self) -> bool:
        """Whether (I, J) follows, and not a factor as in X (X'X)^-1."""
        last = closing(self.tokens, self.k) if self.ahead() == "(" else None
        return any(x.text == "," for x in outermost(self.tokens[self.k + 1 : last or self.k]))

    def bracketed(self, opening: Token) -> Node:
        """[[A, B], [C, D]], [A, B; C, D] or LaTeX's matrix. Anything else in [ ] is a group."""
        last = BRACKETS[opening.text]

        def row() -> Node:
            found = self.level()
            return found if found.kind == "list" else self.node("list", found, found)

        def semicolon() -> str:
            return ";" if self.take(";") and self.ahead() != last else ""

        inner = self.inside(lambda: self.series("rows", row, semicolon), last)
        rows = inner.parts if inner.kind == "rows" else (inner,)
        cells = rows[0].parts
        listed = last != CLOSE and len(rows) == 1
        if listed and all(cell.text == "[" for cell in cells):
            return self.node("blocks", opening, *map(_row, cells))
        if listed and len(cells) == 1:
            return self.node("group", opening, *cells, text="[")
        return self.node("blocks", opening, *rows, text="[" * listed, spelt=opening.text)

    def indexed(self, sign: Token) -> Node:
        """\\sum_{j=1}^{J} and what follows it, as far as the next + or -."""
        last = self.take("^") and self.deeper(self.exponent)
        first = self.take("_", "{") and self.inside(partial(self.level, "relation"), "}")
        last = last or (self.take("^") and self.deeper(self.exponent))
        if not first or first.signs != ("=",) or not last:
            raise fault("Give the range of the index, as in \\sum_{j=1}^{J}.", sign)
        limits = self.node("list", first, *first.parts, last)
        body = self.deeper(partial(self.level, "tensor"))
        return self.node("call", sign, body, limits, text=INDEXED[sign.text].name, spelt=sign.text)


def _row(cell: Node) -> Node:
    """The row that one inner list of [[A, B], [C, D]] is."""
    return (
        cell.parts[0] if cell.kind == "blocks" else Node("list", cell.start, cell.end, cell.parts)
    )
