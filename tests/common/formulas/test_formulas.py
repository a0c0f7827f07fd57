import formulaic
import numpy as np
import pandas as pd
import pytest

from cohortnb import InputError
from cohortnb.common.formulas import columns_in, design, model_matrix, quote, terms_in


@pytest.fixture
def frame():
    rng = np.random.default_rng(0)
    return pd.DataFrame(
        {
            "a": rng.choice(["p", "q", "r"], 120),
            "b": rng.choice(["u", "v"], 120),
            "c": rng.integers(1, 4, 120),
            "x": rng.uniform(1, 2, 120),
        }
    )


def labels(frame, formula):
    return [term.label for term in design(frame, formula).terms]


@pytest.mark.parametrize(
    "formula",
    [
        "a + x",
        "a * b",
        "a:b",
        "a:x",
        "a / x",
        "b + a:b",
        "a * b * C(c)",
        "(a + b + x)^2 - a:b",
        "a:b:x + x",
        "a:b + b:C(c)",
        "I(x**2) + np.log(x) + I(x * c)",
    ],
)
def test_has_full_rank_and_spans_what_formulaic_builds(frame, formula):
    theirs = formulaic.model_matrix(formula, frame).to_numpy(dtype=float)
    named = np.column_stack([np.ones(len(frame)), model_matrix(frame, formula)])
    for ours in (named, design(frame, formula).matrix()):
        assert ours.shape == theirs.shape
        assert np.linalg.matrix_rank(ours) == ours.shape[1]
        assert np.linalg.matrix_rank(np.hstack([ours, theirs])) == ours.shape[1]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("x + a:b + a", ["x", "a:b", "a"]),
        ("a * b + x", ["a", "b", "a:b", "x"]),
        ("(a + b + x)^2", ["a", "b", "x", "a:b", "a:x", "b:x"]),
        ("factor(c), a, factor(c):a", ["factor(c)", "a", "factor(c):a"]),
        ("~ C(c) + factor(c) + c", ["C(c)", "c"]),
        ("a、b＋x", ["a", "b", "x"]),
        (["b", "a:x"], ["b", "a:x"]),
        (" A + X", ["a", "x"]),
        ("", []),
        (None, []),
    ],
)
def test_terms_keep_the_order_typed(frame, formula, expected):
    assert labels(frame, formula) == expected


def test_columns_are_named_by_level_in_treatment_coding(frame):
    matrix = model_matrix(frame.set_axis(frame.index + 5), "a + b:x")
    assert list(matrix) == ["a[q]", "a[r]", "b[u]:x", "b[v]:x"]
    assert matrix.index[0] == 5
    np.testing.assert_array_equal(matrix["b[v]:x"], (frame.b == "v") * frame.x)


def test_levels_follow_natural_or_declared_order():
    frame = pd.DataFrame({"dose": ["dose 10", "dose 2", "dose 1"]})
    assert list(model_matrix(frame, "dose")) == ["dose[dose 2]", "dose[dose 10]"]
    frame["dose"] = pd.Categorical(frame.dose, ["dose 10", "unused", "dose 2", "dose 1"])
    assert list(model_matrix(frame, "dose")) == ["dose[dose 2]", "dose[dose 1]"]


def test_arithmetic(frame):
    matrix = model_matrix(frame, "I(x^2) + log(x + 1) + I(-x / 2) + I(x > 1.5) + scale(x)")
    x = frame.x
    expected = [x**2, np.log(x + 1), -x / 2, x > 1.5, (x - x.mean()) / x.std()]
    np.testing.assert_allclose(matrix, np.column_stack(expected))


NAMES = ["body weight", "体重", "体重 (kg)", "dose (mg/l)", "a+b", "C", "v1", "2nd", "it's", "<b>$"]


@pytest.mark.parametrize("name", NAMES)
def test_any_name_works_bare(frame, name):
    renamed = frame.rename(columns={"x": name})
    formula = f"C(c) + {name} + log({name}):a"
    assert columns_in(renamed, formula) == ["c", name, "a"]
    expected = model_matrix(frame, "C(c) + x + log(x):a")
    np.testing.assert_array_equal(model_matrix(renamed, formula), expected)


@pytest.mark.parametrize("name", [*NAMES, 7, "7", "back`tick", "=1+1"])
def test_quote_round_trips(frame, name):
    renamed, quoted = frame.rename(columns={"x": name}), quote(name)
    assert columns_in(renamed, f"a * {quoted}") == ["a", name]
    assert terms_in(renamed, f"a * log({quoted})") == ["a", f"log({quoted})", f"a:log({quoted})"]


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("a + xx", "xx"),
        ("x ~ a", "left-hand side"),
        ("I(a == 'p')", "text in quotes"),
        ("a +", "Cannot read"),
        ("(a + b", "Cannot read"),
        ("log(x", "never closed"),
        ("a & b", "Cannot read"),
        ("x^2", r"I\(x\^2\)"),
        ("a + 2", "bare number"),
        ("a - 1", "always has a mean"),
        ("log(c - 1)", "not a finite number in row"),
        ("I(9^9^9^9 * x)", "not a finite number"),
        ("log(a)", "'a'"),
        ("print(x)", "Cannot read 'print"),
        ("x.sum()", "Cannot read"),
        ("v9(x)", "Cannot read"),
        ("*".join(f"I(x + {i})" for i in range(12)), "more than 256 terms"),
        ("+".join("a" * 400), "at most 300 operators"),
        ("C(x) * C(x + 1)", "limit is 1,000"),
        (3, "text or a list"),
    ],
)
def test_refusals_name_the_cause(frame, formula, message):
    with pytest.raises(InputError, match=message):
        model_matrix(frame, formula)


@pytest.mark.parametrize("column", ["a", "x"])
def test_a_missing_value_is_refused(frame, column):
    frame.loc[3, column] = None
    with pytest.raises(InputError, match=f"'{column}' is missing in row 3"):
        model_matrix(frame, "a + x")


def test_numbers_with_a_stray_word_do_not_pass_for_categories():
    frame = pd.DataFrame({"age": [*map(str, range(20, 40)), "unknown"]})
    with pytest.raises(InputError, match="also 'unknown'"):
        model_matrix(frame, "age")
    assert model_matrix(frame, "C(age)").shape == (21, 20)


def test_a_category_with_one_level_is_refused(frame):
    with pytest.raises(InputError, match="in every row"):
        model_matrix(frame[frame.b == "u"], "a + b")


@pytest.mark.parametrize(
    "term",
    [
        'C(a, ref="q")',
        "C(a,ref=q)",
        "C( a , reference = 'Q' )",
        'relevel(a, "q")',
        'relevel(factor(a), ref = "q")',
        "C(a, Treatment('q'))",
        'C(a, Treatment(reference="q"))',
        'C(a, contr.treatment(base="q"))',
        "C（a，ref＝“q”）",
    ],
)
def test_a_reference_level_gives_formulaics_columns(frame, term):
    theirs = formulaic.model_matrix("C(a, contr.treatment('q')) * x", frame).iloc[:, 1:]
    ours = model_matrix(frame, f"{term} * x")
    assert list(ours) == ["C(a)[p]", "C(a)[r]", "x", "C(a)[p]:x", "C(a)[r]:x"]
    np.testing.assert_array_equal(ours, theirs)
    assert model_matrix(frame, " + ".join(terms_in(frame, f"{term} * x"))).equals(ours)


@pytest.mark.parametrize(
    ("formula", "columns"),
    [
        ("C(c, ref=3)", ["C(c)[1]", "C(c)[2]"]),
        ('C(c, ref="2.0")', ["C(c)[1]", "C(c)[3]"]),
        ("C(x > 1.5, ref=TRUE)", ["C(x > 1.5)[False]"]),
        ('b + x + C(b, ref="v"):x', ["b[u]", "x", "b[u]:x"]),
        ("C(c, ref=3) + c", ["C(c)[1]", "C(c)[2]", "c"]),
    ],
)
def test_a_reference_holds_wherever_its_category_appears(frame, formula, columns):
    assert list(model_matrix(frame, formula)) == columns


@pytest.mark.parametrize("level", ["v0", "a + b", "x), C(b", "[25, 30)", "it's", "男性", "r0", ""])
def test_a_reference_level_stays_text(frame, level):
    frame["a"] = frame.a.replace("r", level)
    formula = f'C(a, ref="{level}") + x'
    assert list(model_matrix(frame, terms_in(frame, formula))) == ["C(a)[p]", "C(a)[q]", "x"]


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ('C(a, ref="z")', "'z' is not a level of 'C.a.'.* 'p', 'q' and 'r'"),
        ('C(a, ref="p") + C(a, ref="q"):x', "Choose one"),
        ('log(x, ref="p")', "choose a reference level as"),
        ('(a, ref="p")', "Cannot read"),
    ],
)
def test_a_bad_reference_is_refused(frame, formula, cause):
    with pytest.raises(InputError, match=cause):
        model_matrix(frame, formula)
