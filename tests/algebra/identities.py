"""Seeded random identities, as text. Most are true by construction, and some have one slip."""

import random
from itertools import product

import sympy

from tests.algebra.oracle import evaluate

# Pairs of equal formulas by shape. {r} and {c} are the sizes, and {j} is an index or a power.
SQUARE = [
    ("E({r})", "E_check({r})*E_check({r})"),
    ("E({r})", "U({r})*(E({r}) - N({r}))"),
    ("N({r})", "F({r} + 1)*N({r} + 1)*F({r} + 1).T"),
    ("N({r}).T", "E_check({r})*N({r})*E_check({r})"),
    ("U({r})", "sum_over(N({r})**(m - 1), (m, 1, {r}))"),
    ("U({r}) + U({r}).T", "E({r}) + ones({r}, {r})"),
    ("N({r})**({j})", "sum_over(e(m, {r})*e(m + {j}, {r}).T, (m, 1, {r})) + 0*N({r})**({j})"),
    ("N({r}).T*N({r})", "E({r}) - e(1, {r})*e(1, {r}).T"),
    ("D_minus({r})*D({r})", "E({r}) - ones({r})*e({r}, {r}).T"),
    ("D({r} + 1)*D_plus({r} + 1)", "E({r})"),
    ("diag(E(1), E({r} - 1))", "E({r})"),
    ("N({r})**({r})", "O({r}, {r})"),
    ("U({r})*U({r})", "sum_over(m*N({r})**(m - 1), (m, 1, {r}))"),
    ("U({r}).T*U({r})", "sum_over(U({r}).T*e(m, {r})*e(m, {r}).T*U({r}), (m, 1, {r}))"),
    ("direct_sum(m + 1, (m, 1, {r}))", "E({r}) + sum_over(N({r}).T**m*N({r})**m, (m, 0, {r}))"),
    ("stack(e(m + 1, {r}).T, (m, 1, {r}))", "N({r})"),
    ("X_C({r}, 1)", "E_check({r})"),
]
ANY = [
    ("ones({r}, {c})", "ones({r})*ones({c}).T"),
    ("e({j}, {r})*e({c}, {c}).T", "e({j}, {r})*e(1, {c}).T*E_check({c})"),
    ("n({r})*ones({c}).T", "U({r}).T*ones({r}, {c})"),
    ("n_star({r})*e({j}, {c}).T", "-E_check({r})*n_star({r})*e({j}, {c}).T"),
    ("E({r}, {r} + {c})*E({c}, {r} + {c}).T", "sum_over(e(m, {r})*e(m, {c}).T, (m, 1, {r}))"),
    ("D({r} + 1)*n({r} + 1)*n({c}).T", "-ones({r})*n({c}).T"),
    ("X_A({r}, {c}).T*X_P({r}, {c})", "ones({r}, {c})"),
    ("U({r})*n({r})*ones({c}).T", "stack(({r} + m)*({r} - m + 1)/2*ones({c}).T, (m, 1, {r}))"),
    ("e(1, {r})*e(1, a).T*matrix(A, a, b)*ones(b, {c})",
     "sum_over(e(1, {r})*e(m, b).T*matrix(A, a, b).T*e(1, a)*ones({c}).T, (m, 1, b))"),
]  # fmt: skip
SLIPS = [
    (".T", ""), ("+ 1", "+ 2"), ("- 1", "- 2"), ("(m, 1,", "(m, 2,"), ("e(1,", "e(2,"),
    ("E_check", "E"), ("U(", "E("), ("N(", "U("), ("(m - 1)", "(m)"), ("n_star", "n"),
    ("D_plus", "D_minus"), (" + ", " - "), ("(j", "(j + 1"), ("e(a,", "e(3,"),
]  # fmt: skip
SIZES = ["a", "a", "a", "b", "(a + 1)", "(a - 1)", "1", "2"]
INDICES = ["j", "j", "1", "2", "3", "a", "b - 1", "j - 1"]


def _leaf(rng, r, c):
    if (r, c) == ("a", "b") and rng.random() < 0.5:
        return (f"matrix({rng.choice('AB')}, a, b)",) * 2
    square = [x for x in SQUARE if r != "1" or not any(" - 1)" in y or "_minus" in y for y in x)]
    pair = rng.choice(square if r == c and rng.random() < 0.85 else ANY)
    j = rng.choice(INDICES)
    return tuple(f"({side.format(r=r, c=c, j=j)})" for side in rng.sample(pair, 2))


def _pair(rng, r, c, depth):
    """Two ways to write one r × c matrix."""
    kind = rng.choice(["product", "product", "add", "transpose", "scale", "blocks"])
    if depth == 0:
        return _leaf(rng, r, c)
    if kind == "product":
        k = rng.choice([r, c, rng.choice(SIZES)])
        (x, y), (u, v) = _pair(rng, r, k, depth - 1), _pair(rng, k, c, rng.randrange(depth))
        return f"({x}*{u})", f"({v}.T*{y}.T).T"
    if kind == "add":
        (x, y), (u, v) = _pair(rng, r, c, depth - 1), _leaf(rng, r, c)
        return f"({x} + {u})", f"({v} + {y})"
    if kind == "transpose":
        return tuple(f"{x}.T" for x in _pair(rng, c, r, depth - 1))
    x, y = _pair(rng, r, c, depth - 1)
    if kind == "scale":
        return f"((a - 2)*{x})", f"(a*{y} - 2*{y})"
    return f"(hstack({x}, ones({r}))*vstack(E({c}), O(1, {c})))", y


def _kronecker(rng):
    r, c, s, t, k, m = (rng.choice(["a", "b", "a", "2", "1"]) for _ in range(6))
    (x, y), (u, v) = _leaf(rng, r, k), _leaf(rng, s, m)
    (p, q), (w, z) = _leaf(rng, k, c), _leaf(rng, m, t)
    return rng.choice(
        [
            (f"kron({x}, {u})*kron({p}, {w})", f"kron({y}*{q}, {v}*{z})"),
            (f"kron({x}, {u})", f"kron({v}, {y})"),  # the factors split differently
            (f"vec({x}*{p})", f"kron({q}.T, E({r}))*vec({y})"),
            (f"kron({x}, {u})*ones({k}*{m})", f"kron({y}*ones({k}), {v}*ones({m}))"),
            (f"kron(E(2), {x})", f"diag({y}, {x})"),
            (f"kron(ones({s}), {x})", f"stack({y}, (h, 1, {s}))"),
            (f"kron(E({s}), {x})*kron(n({s}), {p})", f"stack(h*{y}*{q}, (h, 1, {s}))"),
        ]
    )


def identity(seed):
    """The two sides of an identity. They may not even have the same shape."""
    rng = random.Random(seed)
    r = rng.choice(SIZES[:-2])
    c = rng.choice([r, r, rng.choice(SIZES)])
    left, right = _kronecker(rng) if seed % 4 == 0 else _pair(rng, r, c, rng.randint(1, 2))
    slips = [(old, new) for old, new in SLIPS if old in right]
    if slips and rng.random() < 0.55:
        old, new = rng.choice(slips)
        places = [k for k in range(len(right)) if right.startswith(old, k)]
        k = rng.choice(places)
        right = right[:k] + new + right[k + len(old) :]
    return left, right


def _differs(left, right, values):
    x, y = evaluate(left, **values), evaluate(right, **values)
    return x is not None and y is not None and x != y


def audit(left, right, verdict, most=3):
    """Assert that explicit SymPy matrices agree with a verdict, wherever they exist."""
    spans = {"a": range(1, most + 2), "b": range(1, most + 1), "j": range(-1, most + 2)}
    used = {str(x) for side in verdict.sides for x in side.free_symbols}
    names = [name for name in spans if name in used]
    points = [dict(zip(names, x, strict=True)) for x in product(*(spans[k] for k in names))]
    if verdict.holds:
        assert [point for point in points if _differs(left, right, point)] == []
        return
    found = {name: sympy.Symbol(name) for name in names}  # the grid gives a coefficient no value
    found |= verdict.counterexample
    x, y = evaluate(left, **found), evaluate(right, **found)
    places = [(r + 1, c + 1) for r in range(x.rows) for c in range(x.cols) if x[r, c] != y[r, c]]
    assert places == list(verdict.differences)
    if not verdict.notes:  # then it is said to be the smallest
        sizes = [name for name in names if f"{name} ≥" in verdict.range and name != "j"]
        rest = [name for name in names if name not in sizes]
        for point in points:
            smaller = sum(point[k] for k in sizes) < sum(found[k] for k in sizes)
            if smaller and all(point[k] == found[k] for k in rest):
                assert not _differs(left, right, point), point
