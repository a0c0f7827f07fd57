import pytest

from cohortnb import InputError, algebra
from cohortnb.widgets import ProofPad
from cohortnb.widgets.algebra.proof_pad import EXAMPLES, OWN
from tests.widgets.uploading import control, downloads, run_code, shown

TYPED = "Identity (press Enter)"
NOT_PROVED = {
    "(A.21) as transcribed": "False at a = 2.",
    "A late failure": "False at a = 41.",
    "Beyond the prover": "Exact on a grid only",
}


def test_every_example():
    pad = ProofPad()
    for name, identity in EXAMPLES.items():
        control(pad, "Example").value = name
        assert pad.error == "" and control(pad, TYPED).value == identity
        assert NOT_PROVED.get(name, "Proved for all sizes") in repr(pad)


def test_a_typed_identity_is_typeset_and_its_code_gives_the_same_verdict():
    pad = ProofPad()
    control(pad, TYPED).value = "N(a)' * N(a) = E(a)"
    assert control(pad, "Example").value == OWN and pad.result.counterexample == {"a": 1}
    assert r"\mathbf{N}_{a}' \mathbf{N}_{a} = \mathbf{E}_{a}" in pad._verdict.value
    assert repr(run_code(pad)) == repr(pad.result)
    assert b"False at a = 1" in downloads(pad)["verdict.csv"]


def test_after_a_refusal_no_verdict_is_in_view():
    pad = ProofPad()
    control(pad, "Show code").value = True
    control(pad, TYPED).value = "A*B == B*A"
    assert "not declared" in pad.error and pad._verdict.value == ""
    assert "Proved" not in shown(pad) + repr(pad) and "N(a - 1)" not in shown(pad)
    control(pad, "Details").value = True
    assert "kron(A, B)" in shown(pad)


def test_a_mistake_is_shown_as_text_and_the_last_result_is_kept():
    pad = ProofPad()
    before = pad.result
    control(pad, TYPED).value = "<b>E(a)</b> == 1"
    assert pad.result is before and "&lt;b&gt;" in shown(pad) and "<b>" not in shown(pad)
    control(pad, TYPED).value = "F(a) == E(a)"
    assert "(a - 1) × a" in pad.error and "a × a" in pad.error


@pytest.mark.parametrize(
    "identity",
    [
        "N(a)**100000 == 0",
        "O(0) == O(0)",
        "(s + 1)**2 == s**2 + 1",
        "E(a)/s == E(a)/s",
        "2**a*E(a) == 2**a*E(a)",
        "matrix(A, a, a) == matrix(A, a, a).T",
        "D(a) == F(a) - F(a)*N(a) == F(a)",
    ],
)
def test_whatever_has_a_verdict_can_be_shown(identity):
    assert ProofPad(identity).result.summary == algebra.check(identity).summary


def test_only_text_is_taken():
    with pytest.raises(InputError, match="must be text"):
        ProofPad(algebra.E(3))
