"""One statement of a derivation: a declaration, a definition, an assumption or a claim."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

from cohortnb.algebra.language import declarations, slips
from cohortnb.algebra.language.formulas import (
    Attempt,
    bounds,
    chain,
    comparisons,
    fitting,
    readings,
)
from cohortnb.algebra.language.names import parted
from cohortnb.algebra.language.reader import Reader
from cohortnb.algebra.language.relevant_assumptions import relevant
from cohortnb.algebra.language.rows import Row, Side
from cohortnb.algebra.language.scanning.statement import Statement
from cohortnb.algebra.language.scope import Given, Meaning, Scope, key
from cohortnb.algebra.language.tokens import Token, fault, require_read, spelt_out
from cohortnb.algebra.language.trees import Node
from cohortnb.algebra.language.typesetting import terms, typeset
from cohortnb.algebra.notation.assumptions import Assumption, Equality, symbols_in
from cohortnb.algebra.notation.block_matrices import Abbreviation
from cohortnb.algebra.notation.expression import Expression, Scalar, matrix_of
from cohortnb.algebra.notation.functions import is_number
from cohortnb.algebra.notation.latex_names import lettered
from cohortnb.algebra.notation.printing import latex
from cohortnb.algebra.notation.scalars import is_matrix
from cohortnb.errors import InputError

MAX_WEIGHT = 4_000  # tokens in a line once its definitions are written out
_SPOKEN = {"!=": "≠", "<=": "≤", ">=": "≥"}


class Interpreter:
    """Reads one statement into a scope, which changes only if all of the statement is read."""

    def __init__(self, statement: Statement, text: str, scope: Scope, last: Side | None) -> None:
        self.statement, self.text, self.scope, self.last = statement, text, scope, last
        self.forms = scope.forms
        self.defines: Token | None = None  # if it was not read, the name that it may have defined
        self.line, self.source = statement.line, spelt_out(statement.tokens)

    def rows(self) -> list[Row]:
        """What the statement says. Afterwards ``last`` is what a chain would go on from."""
        tokens, keyword = self.statement.tokens, self.statement.keyword
        require_read(tokens)
        if keyword and len(tokens) == 1:
            raise fault("Something is missing after this.", tokens[0])
        if keyword == "let" and not (tokens[2:] and tokens[2].text in (":=", "=")):
            return self._declaration(tokens)
        self.forms = slips.require_one_form(tokens, self.text, self.scope)
        if keyword == "assume":
            return self._assumption(tokens[1:])
        if names := declarations.names_in(tokens):
            declarations.require_new(names[0], self.scope)
            body = tokens[3 if keyword else 2 :] or self._missing(tokens[-1])
            slips.require_a_formula(names[0], body, bool(keyword), self.scope)
            return self._read(body, partial(self._definition, names[0]))
        if sign := next((token for token in tokens if token.text == ":="), None):
            raise fault("Only one name can stand before :=, as in H := X (X'X)^-1 X'.", sign)
        slips.require_no_bullet(self.statement)
        goes_on = tokens[0].text == "="
        body = tokens[goes_on:] or self._missing(tokens[0])
        try:
            return self._read(body, partial(self._claim, goes_on))
        except InputError:
            self._require_no_definition()
            raise

    def _require_no_definition(self) -> None:
        """If an unread claim is like a definition, say so, or say what is wrong with it as one."""
        name, *rest = self.statement.tokens
        is_name = name.kind in ("word", "text") and rest[1:] and rest[0].text == "="
        if not is_name or not slips.is_new(name.text, self.scope):
            return
        if len(parted([name], self.scope, rest)) > 1 or any(x.text == name.text for x in rest):
            return
        self.defines = name
        tokens = [name, rest[0]._replace(text=":="), *rest[1:]]
        Interpreter(
            self.statement._replace(tokens=tokens), self.text, self.scope.copy(), None
        ).rows()
        raise fault(slips.advice(name.text, self.scope), name)

    def _missing(self, token: Token) -> Any:
        raise fault("Something is missing after this.", token)

    def _read(self, tokens: list[Token], read: Any) -> list[Row]:
        return fitting([tokens], self.scope, read)

    def _close(self, reader: Reader, defining: bool = False) -> tuple[frozenset[str], int]:
        """End the reading. Gives the names that the line rests on, and its weight."""
        reader.leaves.close(defining)
        weight = self._weight(reader)
        self.scope.counted |= reader.inference.counted
        self.scope.shown |= reader.leaves.numbers
        self.scope.forms = self.forms
        self.scope.turns = reader.inference.turns
        self.scope.table |= bool(reader.inference.of_table)
        self.scope.counted |= {"I", "J"} if reader.inference.of_table else set()
        return self._resting_on(reader.leaves.used), weight

    def _weight(self, reader: Reader) -> int:
        weight = len(self.statement.tokens) + sum(
            self.scope.names[x].weight for x in reader.leaves.used
        )
        if weight > MAX_WEIGHT:
            raise InputError(
                f"With its definitions written out, this line has more than {MAX_WEIGHT:,} symbols."
            )
        return weight

    def _declaration(self, tokens: list[Token]) -> list[Row]:
        found = declarations.declaration(tokens, self.scope)
        givens = [
            Given(declarations.assumed(matrix, word), self.source, frozenset([key(str(matrix))]))
            for matrix in found.matrices
            for word in found.properties
        ]
        for matrix in found.matrices:
            self.scope.names[key(str(matrix))] = Meaning(
                str(matrix), matrix, self.line, self.source
            )
        self.scope.sizes |= found.sizes
        self.scope.counted |= found.sizes
        self.scope.givens += givens
        names = ", ".join(map(latex, found.matrices))
        words = ", ".join(word.text for word in found.properties)
        return [Row("let", self.line, (f"{names} : {found.shape}",), words=words)]

    def _definition(self, name: Token, attempt: Attempt) -> list[Row]:
        (tree,), reader = attempt
        nodes = self._equal_parts(tree)
        values = [reader.value(node) for node in nodes]
        values = chain(values, reader, nodes) if nodes[1:] else values
        if name.text in reader.inference.names:
            raise fault(f"{name.text} cannot be defined by itself.", name)
        uses, weight = self._close(reader, defining=True)
        sides = self._sides(nodes, values, reader)
        value = sides[0].value
        self.scope.numbers |= symbols_in([value]) - self.scope.sizes
        named = Abbreviation(name.text, value) if is_matrix(value) else value
        self.scope.names[key(name.text)] = Meaning(
            name.text, named, self.line, f"{name.text} := {sides[0].source}", weight, uses
        )
        shown = lettered(name.text, [], bold=is_matrix(value) and not is_number(value))
        return [
            Row("define", self.line, (shown,), sides[0].latex),
            *self._steps([x._replace(name="") for x in sides], True, reader),
        ]

    def _equal_parts(self, tree: Node) -> list[Node]:
        if tree.kind == "relation" and set(tree.signs) != {"="}:
            raise fault("Only equalities can be checked. An inequality can be assumed.", tree)
        return list(tree.parts) if tree.kind == "relation" else [tree]

    def _sides(self, nodes: list[Node], values: list[Any], reader: Reader) -> list[Side]:
        return [
            Side(
                reader.shapes.settled(value),
                terms(node, reader),
                self._typed(node),
                self._resting_on(x.text for x in node.nodes if x.kind == "name"),
                slips.lone_name(node),
                self._line_of(node),
            )
            for node, value in zip(nodes, values, strict=True)
        ]

    def _resting_on(self, words: Iterable[str]) -> frozenset[str]:
        """The keys of the declared and defined names among some words, and of all behind them."""
        keys = frozenset(map(key, words)).intersection(self.scope.names)
        return keys.union(*(self.scope.names[name].uses for name in keys))

    def _line_of(self, side: Node) -> int:
        """In a display, a step is on the line of its =."""
        tokens = self.statement.tokens
        signs = [x.start for x in tokens if x.text == "=" and x.start < side.start]
        below = self.text.count("\n", tokens[0].start, signs[-1]) if signs else 0
        return self.line + below * self.statement.displayed

    def _typed(self, node: Node) -> str:
        return spelt_out([x for x in self.statement.tokens if node.start <= x.start < node.end])

    def _claim(self, goes_on: bool, attempt: Attempt) -> list[Row]:
        (tree,), reader = attempt
        claim, *extra = comparisons(tree)
        nodes = self._equal_parts(claim)
        values = [reader.value(node) for node in nodes]
        before = [self.last] if goes_on and self.last else []
        fitted = chain(
            [*(x.value for x in before), *values], reader, [*(None for _ in before), *nodes]
        )
        local = [
            Assumption(
                f"{x.lhs} {_SPOKEN.get(x.rel_op, x.rel_op)} {x.rhs}",
                x.rel_op,
                (Scalar(x.lhs), Scalar(x.rhs)),
            )
            for node in extra
            for x in bounds(node, reader)
        ]
        self._close(reader)
        before = [x._replace(value=reader.shapes.settled(fitted[0])) for x in before]
        sides = [*before, *self._sides(nodes, fitted[len(before) :], reader)]
        if goes_on and not before:
            self.last = sides[-1]
            error = fault(
                "There is no expression above for this = to go on from.", self.statement.tokens[0]
            )
            return [Row("unread", self.line, error=error)]
        if len(sides) == 1:
            self.last = sides[0]
            return [Row("formula", self.line, sides[0].latex)]
        rows = self._steps(sides, goes_on, reader, local, [self._typed(node) for node in extra])
        shown = tuple(rf",\quad {typeset(node, reader)}" for node in extra)
        return [*rows[:-1], rows[-1]._replace(right=rows[-1].right + shown)]

    def _steps(
        self, sides: list[Side], goes_on: bool, reader: Reader, local: Any = (), typed: Any = ()
    ) -> list[Row]:
        rows, self.last = [], sides[-1]._replace(name="")
        for k, (left, right) in enumerate(pairwise(sides)):
            pair, uses = (matrix_of(left.value), matrix_of(right.value)), left.uses | right.uses
            symbols = symbols_in(pair)
            claim = ", ".join([f"{left.source} = {right.source}", *typed])
            equality = replace(
                self._equality(pair, local, uses, claim),
                readings=readings(reader, symbols),
                latex=" ".join([*left.latex, "=", *right.latex]),
            )
            defined = "" if k else slips.defined_by(left, right, self.scope)
            excuse = slips.excuse(defined, uses | symbols, self.statement.remark, self.scope)
            if defined:
                self.scope.undefined.setdefault(key(defined), right.line)
            shown = () if goes_on or k else left.latex
            rows.append(
                Row("step", right.line, shown, right.latex, equality=equality, excuse=excuse)
            )
        return rows

    def _equality(
        self, sides: tuple[Expression, ...], own: Any, uses: frozenset[str], claim: str
    ) -> Equality:
        """A claim with the assumptions that bear on it, and as text that stands by itself."""
        formulas = [*sides, *(side for assumption in own for side in assumption.sides)]
        near, further = relevant(formulas, self.scope)
        further = further if sides else []  # only a counterexample has to satisfy these
        symbols = symbols_in(formulas).union(*(x.assumption.symbols for x in near + further))
        lines = self.scope.sources(uses.union(*(given.uses for given in near)))
        return Equality(
            sides,
            assumptions=(*(given.assumption for given in near), *own),
            further=tuple(given.assumption for given in further),
            sizes=symbols & self.scope.sizes,
            statement="; ".join(dict.fromkeys([*lines, *(given.source for given in near), claim])),
        )

    def _assumption(self, tokens: list[Token]) -> list[Row]:
        end = next(
            (k for k, x in enumerate(tokens) if k and declarations.is_property(x)), len(tokens)
        )
        properties = declarations.properties_in(tokens[end:])
        return self._read(tokens[:end], partial(self._assume, properties))

    def _assume(self, properties: list[Token], attempt: Attempt) -> list[Row]:
        (tree,), reader = attempt
        nodes, found = list(comparisons(tree)), []
        for node in nodes:
            if properties and (node.kind != "relation" or node is nodes[-1]):
                matrix = matrix_of(reader.value(node))
                found += [declarations.assumed(matrix, word) for word in properties]
            else:
                found += _related(node, reader, self._typed)
        uses, _ = self._close(reader)
        found = [replace(x, sides=tuple(map(reader.shapes.settled, x.sides))) for x in found]
        equality = self._equality((), found, uses, "")
        self.scope.numbers.update(*(x.symbols - self.scope.sizes for x in found))
        self.scope.givens += [Given(assumption, self.source, uses) for assumption in found]
        shown = tuple(typeset(node, reader) + r",\;" * (node is not nodes[-1]) for node in nodes)
        words = ", ".join(word.text for word in properties)
        return [Row("assume", self.line, shown, words=words, equality=equality)]


def _related(node: Node, reader: Reader, typed: Callable[[Node], str]) -> list[Assumption]:
    """What an equation or an inequality assumes."""
    if node.kind != "relation":
        raise fault("Assume an equation, an inequality, or a property such as A invertible.", node)
    ordered = not set(node.signs) <= {"=", "!="}
    sides = chain([reader.value(part) for part in node.parts], reader, node.parts)
    if ordered and not is_number(sides[0]):
        raise fault(
            "Only numbers can be compared. Positive definite V is L L', with L invertible.", node
        )
    links: Any = zip(node.parts, node.signs, node.parts[1:], strict=False)
    return [
        Assumption(f"{typed(left)} {_SPOKEN.get(sign, sign)} {typed(right)}", sign, pair)
        for (left, sign, right), pair in zip(links, pairwise(sides), strict=True)
    ]
