"""Each operator in one record: its spellings, how tightly it binds, its LaTeX and its meaning."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from cohortnb.algebra.language.arithmetic import Shapes
from cohortnb.algebra.notation.block_matrices import diag, kron

Level = Literal["list", "relation", "sum", "tensor", "product", "raised", "prefix", "bracket"]
INFIX: tuple[Level, ...] = ("list", "relation", "sum", "tensor", "product")  # from loose to tight
BESIDE = " "  # the sign of a product that has none


class Operator(NamedTuple):
    """``others`` are its other spellings, with spaces between them.

    The ``meaning`` of a sum's or a product's sign joins two values, and that of a tensor's joins
    all its matrices. An operator with no meaning here shapes the tree.
    """

    sign: str
    level: Level
    others: str = ""
    latex: str = ""
    meaning: Callable[..., Any] | None = None


_DECLARED = [
    Operator(",", "list"),
    Operator("and", "list", latex=","),
    Operator("=", "relation", "=="),
    Operator(":=", "relation", r"≔ ≜ ≝ \coloneqq \coloneq \triangleq"),
    Operator("!=", "relation", r"≠ \ne \neq", r"\neq"),
    Operator("<", "relation", r"\lt"),
    Operator(">", "relation", r"\gt"),
    Operator("<=", "relation", r"≤ ≦ \le \leq \leqslant \leqq", r"\leq"),
    Operator(">=", "relation", r"≥ ≧ \ge \geq \geqslant \geqq", r"\geq"),
    Operator("+", "sum", meaning=Shapes.add),
    Operator("-", "sum", "− – ‐", meaning=Shapes.subtract),
    Operator("⊗", "tensor", r"%x% \otimes", r"\otimes", kron),
    Operator("⊕", "tensor", r"\oplus", r"\oplus", diag),
    Operator("*", "product", r"· ⋅ ∗ @ %*% \cdot \ast", meaning=Shapes.multiply),
    Operator("×", "product", r"\times", meaning=Shapes.multiply),
    Operator(BESIDE, "product", meaning=Shapes.multiply),
    Operator("/", "product", r"÷ \div", meaning=Shapes.divide),
    Operator("'", "raised", "′ ’ ‘ ´ .'"),
    Operator(".T", "raised"),
    Operator("⊤", "raised", r"⊺ \top \intercal \prime"),
    Operator("^", "raised"),
    Operator("**", "raised"),
    Operator(r"\frac", "prefix"),
    Operator("|", "bracket", r"\vert \lvert \rvert"),
    Operator("‖", "bracket", r"\| \Vert \lVert \rVert"),
    Operator("(", "bracket", r"\{ \lbrace \lparen"),
    Operator(")", "bracket", r"\} \rbrace \rparen"),
    Operator("[", "bracket", r"\lbrack"),
    Operator("]", "bracket", r"\rbrack"),
]
OPERATORS = {x.sign: x for x in _DECLARED}
SIGNS = {spelt: x.sign for x in _DECLARED for spelt in f"{x.sign} {x.others}".split()}
AT_LEVEL = {level: {x.sign for x in _DECLARED if x.level == level} for level in INFIX}
RELATIONS = AT_LEVEL["relation"]
INEQUALITIES = RELATIONS - {"=", ":=", "!="}
ARITHMETIC = AT_LEVEL["sum"] | AT_LEVEL["tensor"] | AT_LEVEL["product"]
