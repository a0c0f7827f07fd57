"""A whole text, paragraph by paragraph. A fault in one statement leaves the others readable."""

import re
from collections.abc import Iterator
from contextlib import suppress

from cohortnb.algebra.language.declarations import names_in, one_by_one
from cohortnb.algebra.language.names import parted
from cohortnb.algebra.language.rows import Row, Side
from cohortnb.algebra.language.scanning.lines import paragraphs
from cohortnb.algebra.language.scanning.statement import Statement
from cohortnb.algebra.language.scope import Meaning, Scope, key
from cohortnb.algebra.language.slips import is_premise
from cohortnb.algebra.language.statements import Interpreter
from cohortnb.algebra.language.tokens import UnreadError, text_at
from cohortnb.algebra.notation.assumptions import Equality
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
    page = _Page(text)
    for written in paragraphs(text):
        paragraph = [single for statement in written for single in one_by_one(statement)]
        if paragraph[0].rule or _starts_anew(paragraph, page.scope):
            names, page = page.scope.names, _Page(text)
            if not paragraph[0].rule:  # nobody asked for them to be forgotten
                page.scope.former = {name: meaning.line for name, meaning in names.items()}
            rows.append(Row("rule", paragraph[0].line))
        rows += page.paragraph([statement for statement in paragraph if not statement.rule])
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
    if not scope.names and not scope.numbers:
        return False
    own, clash = scope.copy(), False
    fresh: set[str] = set()
    for statement in paragraph:
        names = names_in(statement.tokens)
        introduced = {key(name.text) for name in names}
        words = statement.tokens[2 * len(names) :]
        with suppress(UnreadError):
            words = parted(words, own)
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

    def __init__(self, text: str) -> None:
        self.text, self.scope = text, Scope()
        self.last: Side | None = None
        self.skipped = False  # whether an unread line stands between it and the next

    def paragraph(self, statements: list[Statement]) -> list[Row]:
        """What any line of a paragraph shows of I or of a number holds for the lines before it."""
        self.scope.earlier_I |= "I" in self.scope.counted
        self.scope.counted -= {"I"} - self.scope.sizes
        words = {token.text for statement in statements for token in statement.tokens}
        own = {name.text for statement in statements for name in names_in(statement.tokens)}
        self.scope.table |= any(
            not self.scope.meaning(x) for x in (words - own) & {"X_A", "X_P", "X_C"}
        )
        self.scope.asked.clear()
        scope, last = self.scope.copy(), self.last
        rows = list(self._rows(statements))
        answered = self.scope.asked & (self.scope.shown | self.scope.counted) - scope.shown
        sized = "I" in self.scope.counted - scope.counted
        if answered or sized or self.scope.table != scope.table:
            scope.shown |= answered | self.scope.shown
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
        if not statement.tokens:
            self.scope.remarks += statement.remark
            return [Row("comment", statement.line)]
        interpreter = Interpreter(statement, self.text, self.scope, self.last)
        try:
            rows = interpreter.rows()
        except RecursionError:
            return self._unread(interpreter, InputError("This is nested too deeply. Split it up."))
        except InputError as error:
            return self._unread(interpreter, error)
        if rows[0].kind == "step" and not rows[0].left and self.last and self.skipped:
            rows[0] = rows[0]._replace(left=self.last.latex)
        self.last, self.skipped = interpreter.last, False
        return rows

    def _unread(self, interpreter: Interpreter, error: InputError) -> list[Row]:
        """Nothing below may take the meaning of this line for granted."""
        statement, tokens = interpreter.statement, interpreter.statement.tokens
        cut = next((k for k, token in enumerate(tokens) if token.text in (":", ":=")), 0)
        named = [token for token in tokens[bool(statement.keyword) : cut] if token.kind == "word"]
        named += tokens[:1] if text_at(tokens, 1) in ("is", "<-", "∈", r"\in") else []
        for name in filter(None, [*names_in(tokens), *named, interpreter.defines]):
            self.scope.names.setdefault(
                key(name.text), Meaning(name.text, None, statement.line, "")
            )
        if is_premise(statement, self.scope):
            self.scope.lost.append(statement.line)
        if not statement.keyword and tokens[0].text != "=":
            self.last = None
        self.skipped = True
        if not isinstance(error, UnreadError):
            error = UnreadError(str(error), tokens[0].start, tokens[-1].end)
        return [Row("unread", statement.line, error=error)]
