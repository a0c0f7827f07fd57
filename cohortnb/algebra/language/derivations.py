"""A whole text, paragraph by paragraph. A fault in one statement leaves the others readable."""

import re
from collections.abc import Iterator

from cohortnb.algebra.language.declarations import names_in
from cohortnb.algebra.language.lines import Statement, paragraphs
from cohortnb.algebra.language.names import parted
from cohortnb.algebra.language.rows import Row, Side
from cohortnb.algebra.language.scope import Meaning, Scope, key
from cohortnb.algebra.language.statements import Interpreter
from cohortnb.algebra.language.tokens import UnreadError
from cohortnb.algebra.notation.assumptions import Equality
from cohortnb.common.syntax_trees import MAX_CHARACTERS
from cohortnb.errors import InputError

MAX_LINES, MAX_TEXT = 2_000, 200_000


def tidied(text: str) -> str:
    """A text with one kind of line ending, if it is within the limits."""
    if len(text) > MAX_TEXT:
        raise InputError(f"The text has {len(text):,} characters; the limit is {MAX_TEXT:,}.")
    text = re.sub(r"\r\n?", "\n", text).removeprefix("\ufeff")
    if (count := text.rstrip().count("\n") + 1) > MAX_LINES:
        raise InputError(f"The text has {count:,} lines; the limit is {MAX_LINES:,}.")
    return text


def rows_of(text: str) -> list[Row]:
    """The rows of a tidied text."""
    rows: list[Row] = []
    page = _Page()
    for paragraph in paragraphs(text):
        if paragraph[0].kind == "rule" or _starts_anew(paragraph, page.scope):
            names, page = page.scope.names, _Page()
            if paragraph[0].kind != "rule":  # nobody asked for them to be forgotten
                page.scope.former = {name: meaning.line for name, meaning in names.items()}
            rows.append(Row("rule", paragraph[0].line))
        rows += page.paragraph([statement for statement in paragraph if statement.kind != "rule"])
    return rows


def equality_of(text: str) -> Equality:
    """The one claim of a text that has declarations, definitions or assumptions before it."""
    rows = rows_of(tidied(text))
    for row in rows:
        if row.error:
            raise InputError(str(row.error))
    claims = [row.equality for row in rows if row.kind == "step" and row.equality]
    if len(claims) != 1:
        raise InputError(f"check takes one equality, and this has {len(claims)}. Use derive.")
    return claims[0]


def _starts_anew(paragraph: list[Statement], scope: Scope) -> bool:
    """Whether it introduces a name again, and needs nothing from above."""
    own, clash = scope.copy(), False
    fresh: set[str] = set()
    for statement in paragraph:
        names = names_in(statement.tokens)
        introduced = {key(name.text) for name in names}
        words = parted(statement.tokens[2 * len(names) :], own)
        others = {key(token.text) for token in words if token.kind == "word"} - fresh
        if statement.keyword == "let" and ":" in [token.text for token in statement.tokens]:
            sizes = others - {"x"}  # a matrix above may now be a size, or a size a matrix
            clash |= bool(sizes & scope.names.keys())
            fresh |= sizes
        elif others & scope.names.keys():
            return False
        clash |= bool(introduced & {*scope.names, *scope.sizes, *scope.numbers})
        fresh |= introduced
        own.names |= {key(name.text): Meaning(name.text, None, 0, "") for name in names}
    return clash


class _Page:
    """One derivation, as far as it has been read."""

    def __init__(self) -> None:
        self.scope = Scope()
        self.last: Side | None = None
        self.skipped = False  # whether an unread line stands between it and the next

    def paragraph(self, statements: list[Statement]) -> list[Row]:
        """If any line of a paragraph uses I as a size, then so do the lines before it."""
        self.scope.earlier_I |= "I" in self.scope.counted
        self.scope.counted -= {"I"} - self.scope.sizes
        words = {token.text for statement in statements for token in statement.tokens}
        own = {name.text for statement in statements for name in names_in(statement.tokens)}
        self.scope.table |= any(
            not self.scope.meaning(x) for x in (words - own) & {"X_A", "X_P", "X_C"}
        )
        scope, last = self.scope.copy(), self.last
        rows = list(self._rows(statements))
        if "I" in self.scope.counted - scope.counted or self.scope.table != scope.table:
            scope.counted |= self.scope.counted & {"I", "J"}
            scope.table = self.scope.table
            self.scope, self.last = scope, last
            rows = list(self._rows(statements))
        return rows

    def _rows(self, statements: list[Statement]) -> Iterator[Row]:
        for statement in statements:
            *rows, final = self._statement(statement)
            yield from [*rows, final._replace(comment=statement.comment)]

    def _statement(self, statement: Statement) -> list[Row]:
        if not statement.tokens and not statement.kind:
            return [Row("comment", statement.line)]
        try:
            if statement.kind == "long":
                raise InputError(
                    f"This line is too long; the limit is {MAX_CHARACTERS:,} characters."
                )
            interpreter = Interpreter(statement, self.scope, self.last)
            rows = interpreter.rows()
        except RecursionError:
            return self._unread(statement, InputError("This is nested too deeply. Split it up."))
        except InputError as error:
            return self._unread(statement, error)
        if rows[0].kind == "step" and not rows[0].left and self.last and self.skipped:
            rows[0] = rows[0]._replace(left=self.last.latex)
        self.last, self.skipped = interpreter.last, False
        return rows

    def _unread(self, statement: Statement, error: InputError) -> list[Row]:
        """Nothing below may take the meaning of this line for granted."""
        tokens = statement.tokens
        cut = next((k for k, token in enumerate(tokens) if token.text in (":", ":=")), 0)
        named = [token for token in tokens[bool(statement.keyword) : cut] if token.kind == "word"]
        for name in [*names_in(tokens), *named]:
            self.scope.names.setdefault(
                key(name.text), Meaning(name.text, None, statement.line, "")
            )
        if statement.keyword == "assume":
            self.scope.lost.append(statement.line)
        elif not statement.keyword and not (tokens and tokens[0].text == "="):
            self.last = None
        self.skipped = True
        if not isinstance(error, UnreadError):
            error = UnreadError(
                str(error), tokens[0].start if tokens else statement.start, statement.end
            )
        return [Row("unread", statement.line, error=error)]
