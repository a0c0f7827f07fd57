"""A statement as tokens. It starts as a row: a line, or what a \\\\ or a ; parts."""

from typing import Literal, NamedTuple

from cohortnb.algebra.language.functions import INDEXED
from cohortnb.algebra.language.operators import RELATIONS
from cohortnb.algebra.language.tokens import BRACKETS, Token

After = Literal["line", "row", "stop"]  # what a row follows: a new line, a \\ or a ;
KEYWORDS = ("let", "assume")
_BARS = ("|", "‖")


class Statement(NamedTuple):
    """Its first line's number, and its tokens. A comment or a rule has none."""

    line: int
    tokens: list[Token]
    comment: str = ""
    remark: str = ""  # the part of the comment that was LaTeX's text
    rule: bool = False
    after: After = "line"
    indent: int = 0
    latex: bool = False
    displayed: bool = False
    beside: bool = False  # whether it shares its row with another claim
    stopped: str = ""  # the comma or full stop that it ended with

    @property
    def keyword(self) -> str:
        """One of "let" and "assume", or nothing."""
        return keyword(self.tokens[0]) if self.tokens else ""


def keyword(token: Token) -> str:
    """One of "let" and "assume", or nothing."""
    return token.text.lower() if token.text.lower() in KEYWORDS else ""


def relations(tokens: list[Token]) -> list[str]:
    """The signs such as = and < among some tokens."""
    return [token.text for token in tokens if token.text in RELATIONS]


def _is_operand(token: Token) -> bool:
    return token.kind != "sign" and token.text != "and" and not keyword(token)


def starts_factor(token: Token) -> bool:
    """Whether a factor can start with this token."""
    return _is_operand(token) or token.text in (*BRACKETS, *_BARS, *INDEXED, r"\frac")


def ends_factor(token: Token) -> bool:
    """Whether a factor can end with this token."""
    return _is_operand(token) or token.text in (*BRACKETS.values(), *_BARS, "'", ".T", "⊤")
