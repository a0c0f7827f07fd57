"""f by name, typed and in SymPy; its link; and the limits on what may be typed."""

import math

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose
from scipy.special import expit

from cohortnb import InputError, askf, datasets
from tests.askf.independent_fits import DERIVATIVES, link

P = np.array([1e-6, 0.01, 0.3, 0.5, 0.62, 0.999])
x, y = sp.symbols("x y")


@pytest.mark.parametrize("name", DERIVATIVES)
def test_a_named_link_is_the_one_derived_by_hand(name):
    f, expected = askf.divergence(name), link(name, P, 1 - P)
    assert_allclose(f.link(P), expected, rtol=1e-9, atol=1e-12)
    (p,) = f.G.free_symbols
    assert_allclose([float(f.G.subs(p, value)) for value in P], expected, rtol=1e-8, atol=1e-12)


@pytest.mark.parametrize("name", DERIVATIVES)
def test_the_inverse_link_keeps_its_digits_far_into_the_tails(name):
    logits = np.linspace(-12, 12, 97)
    found = askf.divergence(name)._link.logit(link(name, expit(logits), expit(-logits)))[0]
    assert_allclose(found, logits, atol=1e-8)


@pytest.mark.parametrize(
    ("f", "bound"),
    [
        ("pearson", 4),
        ("cressie-read(2)", 2),
        ("cressie-read(0.5)", 2 * math.sqrt(2)),
        ("exp(t) - e", math.e**2 - 1),
        ("(t-1)^2/(t+1)", 32 / 9),
        *[(f, math.inf) for f in ("kl", "reverse kl", "hellinger", "(t-1)*log(t)")],
    ],
)
def test_the_end_of_the_link(f, bound):
    assert askf.divergence(f).link([0, 1]).tolist() == pytest.approx([-bound, bound])


@pytest.mark.parametrize(
    ("name", "f"),
    [
        *[("kl", f) for f in ("Kullback–Leibler", "KL", "x * ln(x)", "t*log(t) - t + 1")],
        *[("kl", f) for f in (x * sp.log(x), sp.Lambda(y, y * sp.log(y)), "cressie-read(0)")],
        *[("pearson", f) for f in ("(1-t)**2", "f(u) = (u − 1)²", "（１－ｔ）＾２", "t^2 - 1")],
        *[("pearson", f) for f in ("(1 - λ)^2", "(e-1)^2", (1 - x) ** 2)],
        *[("reverse kl", f) for f in ("Reverse-KL", "log(1/t)", "Cressie–Read(λ = −1)")],
        *[("hellinger", f) for f in ("(1 - t^0.5)^2", "2 - 2*sqrt(z)", "(1 - t^(1/2))^2")],
        *[("cressie-read(2/3)", f) for f in ("cressie-read", askf.cressie_read())],
    ],
    ids=lambda value: str(value)[:30],
)
def test_ways_to_write_one_f(name, f):
    assert_allclose(askf.divergence(f).link(P), link(name, P, 1 - P), rtol=1e-9, atol=1e-12)


@pytest.mark.parametrize(
    ("lam", "name", "factor"),
    [(1, "pearson", 2), (-0.5, "hellinger", 0.5), (1e-5, "kl", 1), (-1 + 1e-5, "reverse kl", 1)],
)
def test_cressie_read_passes_through_the_other_names(lam, name, factor):
    table = datasets.load("multiple_sclerosis")
    power, named = askf.fit(table, "cressie-read", 2, lam=lam), askf.fit(table, name, 2)
    assert power.g2 == pytest.approx(named.g2, abs=1e-3)
    assert_allclose(factor * power.alpha["estimate"], named.alpha["estimate"], rtol=1e-3)


@pytest.mark.parametrize(
    ("f", "cause"),
    [
        ("log(t)", "not strictly convex: f'' is negative"),
        ("t - 1", "not strictly convex: f'' is zero"),
        ("(t-1)^3", "not strictly convex"),
        ("1 - cos(t-1)", "not strictly convex: f'' is negative near t = 2.5"),
        ("abs(t-1)", "not strictly convex"),
        ("abs(t-1) + (t-1)^2", "slope jumps near t = 1"),
        ("t^2", r"f\(1\) must be 0, but it is 1. Subtract 1"),
        ("exp(t) - 3", "Add 0.28"),
        ("-log(2*t - 1)", "not a finite real number"),
        ("t/0", "divides by zero"),
        ("t*log(-1)", "not real"),
        ("0", "exactly one variable, but it has none"),
        ("a*(1-t)^2", "exactly one variable, but it has a and t"),
        (x * y, "exactly one variable"),
        ("t log t)", "cannot be read"),
        ("t(t-1)", "Write a product with"),
        ("gamma(t) - 1", "'gamma' as a function"),
        (sp.gamma(x) - 1, "'gamma' as a function"),
        ("", "empty"),
        ("persons", "no f named 'persons'"),
        ("cressie-read(x)", "must be a number"),
        ("cressie-read(1/0)", "must be a number"),
        ("cressie-read(nan)", "between -10 and 10"),
        ("cressie-read(11)", "between -10 and 10"),
        (lambda t: t * np.log(t), "not a function"),
        (2, "not a int"),
        # Past the limits.
        ("t^101 - 1", "power above the limit"),
        ("9^9^9^9 * t", "power above the limit"),
        ("((t^99)^99)^99", "power above the limit"),
        ("1e200 * (1-t)^2", "outside the limits"),
        ("exp(" * 7 + "t" + ")" * 7, "too deeply"),
        ("+".join(["t*t*t"] * 30), "the limit is 120"),
        ("-" * 500 + "t", "too deeply"),
        ("t+" * 5000 + "t", "the limit is 2,000"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_bad_f_is_refused_with_the_cause(f, cause):
    with pytest.raises(InputError, match=cause):
        askf.divergence(f)


def test_sympy_is_stopped_when_a_short_f_needs_endless_work(monkeypatch):
    monkeypatch.setattr("cohortnb.askf.divergences.expressions.MAX_CALLS", 100_000)
    with pytest.raises(InputError, match="too intricate"):
        askf.divergence("abs((2 - t)^99 + t) - 2")
    assert askf.divergence("3*(1-t)^2").bound == 12


@pytest.mark.parametrize(
    "text",
    [
        "open('made', 'w')",
        "t.real",
        "[t][0]",
        "(lambda: t)()",
        "log(t, base=2)",
        "t if t else 1",
        "t > 1",
        "'t' * t",
        "t * 1j",
        "t * True",
    ],
)
def test_python_that_is_not_arithmetic_is_refused_and_not_run(text, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match="cannot hold|one variable"):
        askf.divergence(text)
    assert not list(tmp_path.iterdir())


def test_lam_belongs_to_cressie_read():
    for f in ("kl", "cressie-read(2)"):
        with pytest.raises(InputError, match="lam is the λ"):
            askf.divergence(f, lam=1)


def test_a_link_takes_probabilities():
    with pytest.raises(InputError, match="between 0 and 1"):
        askf.divergence("kl").link(1.5)


def test_an_f_that_is_flat_at_one_fits_with_a_caution():
    fit = askf.fit(datasets.load("vision"), "(t-1)^4")
    assert fit.converged and fit.g2 < 19.25 and "f''(1) is 0" in fit.notes[0]
