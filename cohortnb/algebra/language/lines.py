"""A text as paragraphs of statements. A statement is a line, unless it is seen to go on."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from cohortnb.algebra.language.latex_input import CLOSE, MATRICES, OPEN, tokens_of
from cohortnb.algebra.language.names import labelled
from cohortnb.algebra.language.tokens import Token
from cohortnb.common.syntax_trees import MAX_CHARACTERS

_ENVIRONMENT = re.compile(rf"\\(begin|end)\s*{{(?:{'|'.join(MATRICES)})}}")
_TEXT = r"[\s&]{0,20}(?:\\(?:tiny|small|scriptsize|footnotesize)\s*)?\\(?:text|textrm|mbox)\s*{\s*"
_REASON = r"(?:[(\[]|(?:as|because|by|from|since|using)\b)"
_NO_CONDITION = r"(?!(?:and|det|diag|for|if|provided|rank|tr|trace|vec|when|where|with)\b)[a-z]{2}"
_REMARK = (  # a reason beside a step, as in & \text{(by symmetry)}
    rf"(?:(?:&|\\q?quad){_TEXT}{_REASON}|(?:&&|\\q?quad){_TEXT}{_NO_CONDITION})(?:(?!\\\\)[^#%])*"
)
_COMMENT = re.compile(rf"#.*|(?<!%[*x])%(?![*x]%).*|{_REMARK}")
_MARKUP = re.compile(r"\\[A-Za-z]+|[{}&]")
_RULE = re.compile(r"-{3,}")
_MAX_ROWS = 40  # of a matrix that is pasted on several lines


class Statement(NamedTuple):
    """Its first line's number, and its span in the text. A comment or a rule has no tokens."""

    line: int
    start: int
    end: int
    tokens: list[Token]
    comment: str = ""
    kind: str = ""  # "rule", or "long" if it is past the limit
    indent: int = 0  # LaTeX's & counts as deep

    @property
    def keyword(self) -> str:
        """One of "let" and "assume", or nothing."""
        first = self.tokens[0].text.lower() if self.tokens else ""
        return first if first in ("let", "assume") else ""


def paragraphs(text: str) -> list[list[Statement]]:
    """The statements of a text, in the groups that its blank lines make."""
    found: list[list[Statement]] = [[]]
    lines = list(_lines(text))
    formulas = [statement for statement in lines if statement and statement.tokens]
    following = {id(x): y for x, y in pairwise(formulas)}
    home, place = found[0], -1  # where the last statement with tokens is
    for statement in lines:
        if statement is None or statement.kind == "rule":
            found.append([] if statement is None else [statement])
            place = place if statement is None else -1
        elif place >= 0 and _goes_on(home[place], statement, following.get(id(statement))):
            before = home[place]
            comment = " ".join(filter(None, [before.comment, statement.comment]))
            tokens = before.tokens + statement.tokens
            home[place] = before._replace(end=statement.end, tokens=tokens, comment=comment)
        else:
            found[-1].append(statement)
            home, place = (found[-1], len(found[-1]) - 1) if statement.tokens else (home, place)
    return [list(map(_limited, paragraph)) for paragraph in found if paragraph]


def _limited(statement: Statement) -> Statement:
    long = statement.tokens and statement.end - statement.start > MAX_CHARACTERS
    return statement._replace(tokens=statement.tokens[:40], kind="long") if long else statement


def _goes_on(before: Statement, statement: Statement, after: Statement | None) -> bool:
    """A long sum may be broken at a sign. But a - may also start a new claim, or a new chain."""
    texts, indented = [token.text for token in statement.tokens], statement.indent > before.indent
    if not texts or before.keyword == "let":
        return False
    if before.tokens[-1].text in ("+", "-", "=", ":=") and texts[0] != "=":
        return indented
    alone = "=" not in texts and not (after and after.tokens[0].text == "=")
    return texts[0] in ("+", "*", "×", "⊗") or (texts[0] == "-" and (indented or alone))


def _lines(text: str) -> Iterator[Statement | None]:
    """Each statement, and None for a blank line."""
    lines, k, start = text.split("\n"), 0, 0
    while k < len(lines):
        joined = lines[k : k + _height(lines, k)]
        comment = " ".join(_words(x[0]) for line in joined for x in _COMMENT.finditer(line))
        code = "\n".join(_COMMENT.sub(lambda x: " " * len(x[0]), line) for line in joined).rstrip()
        whole = Statement(k + 1, start, start + len(code), [], comment, indent=_indent(code))
        if _RULE.fullmatch(code.strip()):
            yield whole._replace(kind="rule")
        elif pieces := _pieces(tokens_of(code[: MAX_CHARACTERS + 1], start)):
            for tokens in pieces if len(code) <= MAX_CHARACTERS else pieces[:1]:
                broken = tokens is not pieces[0] and all(x.text != "=" for x in tokens)
                indent = MAX_CHARACTERS if broken else whole.indent
                yield whole._replace(
                    tokens=tokens, comment=comment * (tokens is pieces[-1]), indent=indent
                )
        elif len(code) > MAX_CHARACTERS:
            yield whole._replace(kind="long")
        elif comment:
            yield whole
        elif not joined[0].strip():
            yield None
        k, start = k + len(joined), start + sum(map(len, joined)) + len(joined)


def _indent(code: str) -> int:
    aligned = re.match(r"\s*&(?!\s*=)", code)
    return MAX_CHARACTERS if aligned else len(code) - len(code.lstrip())


def _words(comment: str) -> str:
    return (comment.lstrip("#%") if comment[0] in "#%" else _MARKUP.sub("", comment)).strip()


def _height(lines: list[str], first: int) -> int:
    """How many lines it takes to close the matrices that one line opens."""
    depth = 0
    for count, line in enumerate(lines[first : first + _MAX_ROWS], 1):
        depth += sum(
            1 if x == "begin" else -1 for x in _ENVIRONMENT.findall(_COMMENT.sub("", line))
        )
        if depth <= 0:
            return count
    return 1


def _pieces(tokens: list[Token]) -> list[list[Token]]:
    """What a ; or LaTeX's \\\\ parts, without the punctuation that ends a sentence."""
    pieces: list[list[Token]] = [[]]
    depth = 0
    for token in tokens:
        depth += (token.text in ("(", "[", "{", OPEN)) - (token.text in (")", "]", "}", CLOSE))
        if token.text == ";" and depth <= 0:
            pieces.append([])
        else:
            pieces[-1].append(token)
    trimmed = [piece[:-1] if piece and piece[-1].text in (".", ",") else piece for piece in pieces]
    return [_named(piece) for piece in trimmed if piece]


def _named(tokens: list[Token]) -> list[Token]:
    """With the names before a : or a := made whole."""
    cut = next((k for k, token in enumerate(tokens) if token.text in (":", ":=")), 0)
    return labelled(tokens[:cut], None) + tokens[cut:]
