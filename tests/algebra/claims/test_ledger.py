import ast
import random
from itertools import pairwise

import pytest
import sympy

from cohortnb import InputError, algebra
from cohortnb.algebra import E, N, O
from cohortnb.algebra.claims.claim import exact, false, proved
from cohortnb.command import cli
from tests.algebra.oracle import RANDOM_ENTRIES, evaluate

a = sympy.Symbol("a")


def numbered(prefix, last):
    return {f"({prefix}{k})" for k in range(1, last + 1)}


# Every equation number in the four papers.
NUMBERS = {
    "design matrices": numbered("2.", 4) | numbered("3.", 1) | numbered("4.", 8)
    | numbered("A.", 24) | numbered("B.", 3) | numbered("C.", 1),
    "cohort models": numbered("", 13) | numbered("A", 6) | numbered("B", 1) | numbered("C", 1),
    "asymmetry models": numbered("", 2),
    "key-stage": numbered("", 17),
}  # fmt: skip


@pytest.fixture(scope="module")
def ledger():
    return algebra.ledger()


def test_it_has_every_numbered_equation_and_no_surprise(ledger):
    found = ledger[ledger.equation.str.startswith("(")].groupby("paper").equation.agg(set)
    assert found.to_dict() == NUMBERS
    assert not ledger.surprise.any()
    assert ledger.holds.dtype == ledger.for_all_sizes.dtype == bool


def test_whatever_holds_in_the_paper_on_design_matrices_is_proved(ledger):
    rows = ledger[(ledger.paper == "design matrices") & ledger.holds]
    assert set(rows.equation[~rows.for_all_sizes]) == {"(2.1)", "(2.2)", "(3.1)"}  # definitions


def test_each_false_equation_has_a_counterexample_a_correction_and_a_note(ledger):
    rows = ledger[~ledger.holds]
    assert {x for x in rows.equation if x.startswith("(")} == {"(A.21)", "(4.8)"}
    assert all(rows.counterexample) and all(rows.correction) and all(rows.note)
    assert not any(ledger.correction[ledger.holds])


def parts(statement):
    """The sides, the assumptions and the symbols of a statement."""
    tree = ast.parse(statement, mode="eval").body
    chain, *assumed = tree.elts if isinstance(tree, ast.Tuple) else [tree]
    names = {x.id for x in ast.walk(tree) if isinstance(x, ast.Name)} | {"I", "J"}
    sides = [ast.unparse(side) for side in (chain.left, *chain.comparators)]
    return sides, [ast.unparse(x) for x in assumed], sorted(names)


def written_out(sides, values):
    return [evaluate(side, RANDOM_ENTRIES, **values) for side in sides]


def assert_true_in_sympy(statement):
    """At two random points where the formulas exist, with random entries in arbitrary matrices."""
    (sides, assumed, names), rng, passed = parts(statement), random.Random(statement), 0
    for _ in range(200):
        values = {name: rng.randint(2 if name in "IJ" else 1, 4) for name in names}
        if not all(eval(condition, dict(values)) for condition in assumed):
            continue
        if None not in (matrices := written_out(sides, values)):
            assert all(x == y for x, y in pairwise(matrices)), (statement, values)
            if (passed := passed + 1) == 2:
                return
    pytest.fail(f"No point was found for {statement}")


@pytest.mark.parametrize("paper", NUMBERS)
def test_every_verdict_agrees_with_matrices_built_in_sympy(ledger, paper):
    claims = ledger[(ledger.status != "definition") & ~ledger.statement.str.startswith("let ")]
    for row in claims[claims.paper == paper].itertuples():  # for the others, see test_inverses.py
        assert_true_in_sympy(row.correction or row.statement)
        if not row.holds:
            sides, _, names = parts(row.statement)
            matrices = written_out(sides, dict.fromkeys(names, 3) | row.counterexample)
            assert None not in matrices and any(x != y for x, y in pairwise(matrices)), row.about


def test_no_proof_leaves_out_a_small_size(ledger):
    # A stray term such as E(a - 5) would narrow a range. Only one claim needs three individuals.
    lows = ledger[ledger.for_all_sizes].range.str.findall(r"≥ (\d+)|(\d+) ≤").explode().dropna()
    assert {"".join(low) for low in lows} == {"0", "1", "2"}


def test_statements_can_be_pasted_into_check(ledger):
    for row in ledger[ledger.for_all_sizes][::6].itertuples():
        verdict = algebra.check(row.statement)
        assert verdict.for_all_sizes and verdict.range == row.range


def test_the_printed_ledger_lists_every_row(ledger):
    printed = str(ledger)
    assert all(about in printed for about in ledger.about)
    assert "fails at a = 2" in printed and printed.endswith("Surprises: 0.")


@pytest.mark.parametrize(
    "claim",
    [
        proved("(1)", "False.", N(a) ** 40, O(a)),
        proved("(1)", "On a grid only.", "U(a)**j", "U(a)**j"),
        false("(1)", "True.", E(a), E(a), correction=(E(a), E(a)), note=""),
        false("(1)", "Badly mended.", N(a), E(a), correction=(N(a), O(a)), note=""),
        exact("(1)", "One case fails.", N(1), O(1), cases={"a = 2": (N(2), O(2))}),
    ],
    ids=lambda claim: claim.about,
)
def test_verify_fails_on_a_surprise(claim, monkeypatch, capsys):
    monkeypatch.setattr("cohortnb.algebra.claims.ledger.claims_of", lambda paper: [claim])
    assert cli.main(["verify"]) == 1
    assert f"SURPRISE: {claim.about}" in capsys.readouterr().out


def test_equations_are_looked_up_with_or_without_brackets():
    (entry,) = algebra.equations("A.21")
    shown = entry._repr_html_()
    assert r"\boxed" in shown and "Corrected" in shown and "Proved for all sizes" in shown
    chosen = algebra.equations("(1)", "(2)", status="definition")
    assert len(chosen) == 4 and all(entry.verdict is None for entry in chosen)


@pytest.mark.parametrize(
    "options", [{"paper": "design"}, {"status": "true"}], ids=lambda options: next(iter(options))
)
def test_unknown_choices_are_refused(options):
    with pytest.raises(InputError, match="must be '.*' or '.*', not"):
        algebra.equations(**options)
    with pytest.raises(InputError, match="no equation 'A.25'"):
        algebra.equations("(A.25)")
