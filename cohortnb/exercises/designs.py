"""The derivations that the chapters on the algebra of cohort tables ask for."""

from cohortnb.exercises.chains import Chain
from cohortnb.exercises.exercise import Exercise, Mistake

_REPAIR = "(E - (D_J^- ⊗ E_I)(D_J ⊗ E_I)) vec(B)"


EXERCISES: dict[str, Exercise] = {
    "ages-meet-periods": Chain(
        "",
        "X_A'X_P",
        "1_J' ⊗ 1_I",
        2,
        "Neither rule applies until both matrices are written as Kronecker products.",
        [
            Mistake(
                "X_A'X_P = (E_I ⊗ 1_J')(E_J ⊗ 1_I)",
                "Transposing reverses an ordinary product, but not a Kronecker product.",
            ),
            Mistake(
                "X_A'X_P = (E_I ⊗ 1_J)'(E_J ⊗ 1_I)",
                "Check your formula for X_A. Is its identity repeated, or stretched?",
            ),
        ],
    ),
    "constants-have-no-differences": Chain(
        "",
        "D_a 1_a",
        "0",
        3,
        "Write D with F and N, and let the matrices act on the ones one at a time.",
        [
            Mistake(
                "D_a 1_a = F_a e_{1,a}",
                "N shifts upwards. At which end does its zero come in?",
            ),
            Mistake("D_a 1_a = F_a 1_a", "Shifting a column of ones does not empty it."),
        ],
    ),
    "repair-for-age": Chain(
        "let B: I x J",
        _REPAIR,
        "X_A B e_{J,J}",
        3,
        "Follow the chain for period. In which factor do the differences stand now?",
        [
            Mistake(
                f"{_REPAIR} = (E_J ⊗ 1_I e_{{I,I}}') vec(B)",
                "That copies an age down each column, which is the repair for period.",
            ),
            Mistake(
                f"{_REPAIR} = (e_{{J,J}} 1_J' ⊗ E_I) vec(B)",
                "You have (A.24) transposed: it must pick first, and then copy.",
            ),
            Mistake(
                f"{_REPAIR} = ((E_J - D_J^- D_J) ⊗ (E_I - E_I)) vec(B)",
                "Kronecker products multiply factor by factor, but they do not subtract so.",
            ),
        ],
    ),
    "bends-ignore-the-tilt": Chain(
        "let β: m",
        "D_{m-1} D_m (β + s n_m^*)",
        "D_{m-1} D_m β",
        2,
        "What are the differences of a straight line? And what are theirs?",
        [
            Mistake(
                "D_m (β + s n_m^*) = D_m β + s 1_{m-1}\nD_m n_m^* = 1_{m-1}",
                "Mind the sign: D takes each element minus the next.",
            ),
            Mistake(
                "D_m n_m^* = 0",
                "One difference does not remove a line. It leaves its slope.",
            ),
        ],
    ),
}
