"""The exercises on derivations. A short answer is put into a step, which the board must prove."""

import re
from typing import Any

from cohortnb.errors import InputError
from cohortnb.exercises.derivation_exercises import Chain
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


def _gap(lines: str, allowed: str, hint: str, *mistakes: Mistake) -> Exercise:
    """Fill the gap in the last of ``lines``. A mistake is known in any spelling."""
    given, _, step = lines.rpartition(";")
    (side,) = (side for side in step.split("=") if "{}" in side)

    def alike(answer: Any, other: str) -> bool:
        return _completes(f"{given}; {side} = {side.format(other)}", answer, allowed)

    return Exercise(lambda answer: _completes(lines, answer, allowed), hint, mistakes, alike)


_RIDGE = "let X: n x p; let y: n; S := X'X; (S + λ I)^-1 X'y = ({})^-1 S^-1 X'y"
_WEIGHTED = (
    "let X: n x p; let y: n; let b: p; let V: n x n symmetric; β := (X'V^-1 X)^-1 X'V^-1 y; "
    "d := β - b; (y - X b)'V^-1 (y - X b) = (y - X β)'V^-1 (y - X β) + ({})"
)
_SHRUNKEN = "let y: n; (n/s + 1/t) * ({}) * 1_n'y / n = 1_n'y / s"
_GAIN = "(Z'R^-1 Z + Sigma^-1) Sigma Z'V^-1"

EXERCISES: dict[str, Exercise] = {
    "mend-the-ridge": _gap(
        _RIDGE,
        "lambda λ inv I E S",
        "Multiply S by your answer. What should the product be?",
        Mistake("I + lambda S", "That is the slip itself: S times it has a term in S squared."),
        Mistake("I + lambda I", "You have taken S out of the first term only."),
    ),
    "weighted-squares": _gap(
        _WEIGHTED,
        "inv d X V",
        "Write y - Xb as the residual plus something, and multiply out.",
        Mistake("d'X'X d", "That is the answer for equal weights."),
        Mistake("d'X'V X d", "That gives the noisiest observations the most weight."),
        Mistake("d'd", "Here d is a difference of coefficients, and not of fitted values."),
    ),
    "shrunken-mean": _gap(
        _SHRUNKEN,
        "n s t",
        "Only the lower row of the equations is left, and every term in it is a number.",
        Mistake("t / (t + s)", "That is for one observation. A mean of n is more precise."),
        Mistake("s / (n t + s)", "That is the share which is taken away, not the share kept."),
        Mistake("n / (n + s t)", "You have added the prior's variance where its precision goes."),
    ),
    "two-forms-of-a-prediction": Chain(
        "let Z: m x q; let R: m x m; let Sigma: q x q; V := Z Sigma Z' + R",
        _GAIN,
        "Z'R^-1",
        2,
        "Multiply out, and then look for a factor that both terms could be made to start with.",
        [
            Mistake(
                f"{_GAIN} = Z'R^-1 (Z Sigma Z' + E) V^-1",
                "You took out a factor that the second term did not have, and did not make up "
                "for it.",
            ),
            Mistake(
                f"{_GAIN} = Z'(Z Sigma Z' + R) R^-1 V^-1",
                "You have moved an inverse past other matrices, and matrices do not commute.",
            ),
        ],
    ),
}
