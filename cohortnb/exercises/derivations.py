"""The exercises on derivations. An answer is put into a step, which the board must then prove."""

import re
from typing import Any

from cohortnb.errors import InputError
from cohortnb.exercises.exercise import Exercise, Mistake


def _completes(lines: str, answer: Any, allowed: str) -> bool:
    """Whether the last step is proved with the answer, made of these names, in place of ``{}``."""
    from cohortnb.algebra import derive

    if not isinstance(answer, str):
        raise TypeError("An answer is text.")
    rest = re.sub("|".join(allowed.split()), "", answer)
    if stray := re.search(r"[^\W\d_Tᵀ⁰¹²]|[=;#%,\n]", rest):
        raise InputError(f"The answer may not use {stray[0]!r}.")
    step = derive(lines.format(answer)).steps[-1]
    if step.status != "proved":
        raise InputError(step.message)
    return True


def _same_text(answer: str, other: str) -> bool:
    return re.sub(r"[\s*]", "", answer).replace("λ", "lambda") == other.replace(" ", "")


_RIDGE = "let X: n x p; let y: n; S := X'X; (S + λ I)^-1 X'y = ({})^-1 S^-1 X'y"
_WEIGHTED = (
    "let X: n x p; let y: n; let b: p; let V: n x n symmetric; β := (X'V^-1 X)^-1 X'V^-1 y; "
    "d := β - b; (y - X b)'V^-1 (y - X b) = (y - X β)'V^-1 (y - X β) + ({})"
)
_SHRUNKEN = "let y: n; (n/s + 1/t) * ({}) * 1_n'y / n = 1_n'y / s"

EXERCISES: dict[str, Exercise] = {
    "mend-the-ridge": Exercise(
        lambda answer: _completes(_RIDGE, answer, "lambda λ inv I E S"),
        "Multiply S by your answer. What should the product be?",
        [Mistake("I + lambda S", "Taking S out of λI leaves its inverse behind, not S.")],
        _same_text,
    ),
    "weighted-squares": Exercise(
        lambda answer: _completes(_WEIGHTED, answer, "inv d X V"),
        "Write y - Xb as the residual plus something, and multiply out.",
        [Mistake("d'X'X d", "That is the answer for equal weights.")],
        _same_text,
    ),
    "shrunken-mean": Exercise(
        lambda answer: _completes(_SHRUNKEN, answer, "n s t"),
        "Only the lower row of the equations is left, and every term in it is a number.",
        [Mistake("t / (t + s)", "That is for one observation. A mean of n is more precise.")],
        _same_text,
    ),
}
