"""How answers are marked: right ones in any spelling, and wrong ones with a word on the mistake."""

import re

import numpy as np
import pytest
import sympy

from cohortnb import algebra, exercises, widgets
from cohortnb.exercises.algorithm_exercises import Algorithm
from cohortnb.exercises.derivation_exercises import Chain
from cohortnb.exercises.exercise import Mistake
from tests.book.test_chapters import EXERCISES

each_exercise = pytest.mark.parametrize(
    ("name", "exercise"), EXERCISES, ids=[name for name, _ in EXERCISES]
)
CHAINS = {name: x for name, x in EXERCISES if isinstance(x, Chain)}


@each_exercise
def test_a_likely_mistake_is_named(name, exercise):
    assert exercise.mistakes
    for mistake in exercise.mistakes:
        feedback = exercises.check(name, mistake.answer)
        assert not feedback
        assert mistake.told in feedback.message and exercise.hint in feedback.message


@each_exercise
def test_nonsense_gets_the_hint_and_is_taken_for_no_known_mistake(name, exercise):
    for wrong in ("no idea?", float("nan"), [], object()):
        feedback = exercises.check(name, wrong)
        assert not feedback and exercise.hint in feedback.message
        assert not any(mistake.told in feedback.message for mistake in exercise.mistakes)


@each_exercise
def test_no_number_in_a_hint_is_the_answer(name, exercise):
    words = " ".join([exercise.hint, *(mistake.told for mistake in exercise.mistakes)])
    numbers = {float(x) for x in re.findall(r"\d+(?:\.\d+)?", words)}
    assert not any(exercises.check(name, number) for number in numbers)


@pytest.mark.parametrize("name", CHAINS)
def test_a_result_is_true_but_stating_or_assuming_it_is_no_derivation(name):
    chain = CHAINS[name]
    claim = f"{chain.start} = {chain.end}"
    assert "so large a jump" in exercises.check(name, f"{chain.given}\n{claim}").message
    assumed = exercises.check(name, f"{chain.given}\nassume {claim}\n{claim}")
    assert "assumes something" in assumed.message


X_P = algebra.X_P(*sympy.symbols("I J"))


@pytest.mark.parametrize(
    ("name", "answer"),
    [
        ("read-off-periods", "(X_P'X_P)^-1 X_P'"),
        ("read-off-periods", "L = (X_P.T * X_P).inv() * X_P.T"),
        ("read-off-periods", (X_P.T * X_P) ** -1 * X_P.T),
        ("read-off-periods", "X_P.T / I"),
        ("reverse-kl-link", "1/(2*(1 - p)) - 1/(2*p)"),
        ("reverse-kl-link", "G(p) = (2p − 1)/(2p(1 − p))"),
        ("zero-variance", 584.779),  # h counts what was chosen
        ("zero-variance", 586.779),  # h counts every variance of the model
    ],
    ids=str,
)
def test_a_right_answer_is_accepted_as_people_write_it(name, answer):
    assert exercises.check(name, answer)


def test_a_typed_formula_is_not_run(tmp_path):
    target = tmp_path / "made"
    assert not exercises.check("reverse-kl-link", f"open({str(target)!r}, 'w').close() or p")
    assert not target.exists()


INVERSE = Chain(
    "", "D_a D_a^-", "E_{a-1}", 3, "A hint.", [Mistake("D_a D_a^- = N_{a-1}", "Not a shift.")]
)
FIRST, SECOND = "D_a D_a^-\n= F_a (E - N_a) U_a F_a'", "\n= F_a F_a'"
PROJECTION = Chain("let X: n x p; H := X (X'X)^-1 X'", "H'H", "H", 2, "A hint.", [])
STEPS = "H'H\n= H H\n= H"


@pytest.mark.parametrize(
    ("chain", "answer"),
    [
        (INVERSE, f"{FIRST}{SECOND}\n= E"),
        (INVERSE, f"U_a (E - N_a) = E  # a lemma\n{FIRST}{SECOND}\n= E"),
        (INVERSE, f"{FIRST}{SECOND}\nE_{{a-1}} = F_a F_a'"),
        (PROJECTION, STEPS),
        (PROJECTION, f"let X: n x p\nH := X (X'X)^-1 X'\n{STEPS}"),
        (PROJECTION, algebra.derive(f"{PROJECTION.given}\n{STEPS}")),
    ],
    ids=["plain", "lemma", "from both ends", "givens left out", "givens repeated", "a result"],
)
def test_a_chain_of_small_true_steps_is_correct(chain, answer):
    assert chain.mark(answer).message == "Correct."


def test_a_board_can_be_handed_in():
    assert PROJECTION.mark(widgets.DerivationBoard(f"{PROJECTION.given}\n{STEPS}"))


@pytest.mark.parametrize(
    ("chain", "answer", "reason"),
    [
        (INVERSE, "D_a D_a^-", "Not attempted"),
        (INVERSE, "D_a D_a^- = D_a D_a^- + 0 = 1*D_a D_a^- = E D_a D_a^- = E", "jump"),
        (INVERSE, "A := F_a F_a'\nB := A\nD_a D_a^- = A = B = E", "jump"),
        (INVERSE, f"{FIRST}\nF_a F_a' = E", "no unbroken chain"),
        (INVERSE, f"{FIRST}{SECOND}", "no unbroken chain"),
        (INVERSE, "F_a F_a' = E", "must start from"),
        (INVERSE, f"{FIRST}{SECOND}, a >= 5\n= E", "Line 3 adds a condition"),
        (INVERSE, f"{FIRST}{SECOND} + 0*tr(E_{{a-9}})*E\n= E", "Line 3 holds only for a ≥ 10"),
        (INVERSE, f"{FIRST}\n= N_{{a-1}}\n= E", "Line 3 is false. Not a shift."),
        (INVERSE, f"{FIRST}\n= F_a F_a\n= E", "Line 3 could not be judged"),
        (PROJECTION, f"let X: n x p\nH := 0*X X'\n{STEPS}", "must start from"),
        (PROJECTION, f"let X: n x n\nH := X (X'X)^-1 X'\n{STEPS}", "Line 1 declares"),
        (PROJECTION, "H'H = H H (X X')^-1 X X' = H", "only if X X' is invertible"),
    ],
)
def test_a_chain_that_does_not_do_the_job_is_told_why(chain, answer, reason):
    feedback = chain.mark(answer)
    assert not feedback and reason in feedback.message


def test_feedback_shows_the_mark_of_each_step_and_keeps_text_as_text():
    page = INVERSE.mark(f"{FIRST}  # <b>\n= N_{{a-1}}")._repr_html_()
    assert "✓ proved" in page and "✗ false" in page and "<b>" not in page
    assert exercises.check("kish-size", 1)._repr_html_() is None


SORTING = Algorithm(
    sorted,
    lambda: [([1, 2],), (np.array([3, 1, 2]),)],
    "A hint.",
    [Mistake(lambda x: sorted(x, reverse=True), "That is downwards.")],
)


def sort_in_place(x):
    x.sort()
    return x


@pytest.mark.parametrize(
    ("answer", "told"),
    [
        (sort_in_place, "Correct."),
        (lambda x: None, "Not attempted"),
        (lambda x: x, "Called with ([3, 1, 2]), your function gave [3, 1, 2]"),
        (lambda x: -np.sort(-np.array(x)), "That is downwards."),
        (lambda x: missing, "raised NameError"),  # noqa: F821
        ([1, 2], "Give the function itself"),
    ],
)
def test_a_function_is_tried_on_every_case(answer, told):
    assert told in SORTING.mark(answer).message
