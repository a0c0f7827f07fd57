"""The laws, assumptions and slips that make one random formula from another."""

from collections import namedtuple
from contextlib import suppress
from fractions import Fraction
from functools import cache

import numpy as np

from tests.algebra.board.trees import (
    OPERATIONS,
    SCALAR,
    Misfit,
    N,
    Node,
    P,
    atom,
    build,
    equations,
    eye,
    facts,
    labels,
    make,
    number,
    parse,
    pinv,
    require,
)

# The letters of a law match any matrix but a 1 x 1; f and g match anything, and s an inner
# product. HOMES has the shapes to give them when the law is the first step to be written.
HOMES = dict.fromkeys("abcfg", (N, N)) | dict.fromkeys("de", (P, P)) | {"s": SCALAR}
HOMES |= dict.fromkeys("uw", (N, P)) | dict.fromkeys("vz", (P, N))
LAWS = equations("""
    v*(f + g) = v*f + v*g; v*(f - g) = v*f - v*g; (f + g)*u = f*u + g*u; (f - g)*u = f*u - g*u
    (f + g).T = f.T + g.T; (f - g).T = f.T - g.T; (u*v).T = v.T*u.T; u.T.T = u; f + g = g + f
    square(a) = a*a; f + f = 2*f; I(u)*u = u; u*I(u.T) = u; a*inv(a) = I(a); u = a*inv(a)*u
    inv(a*b) = inv(b)*inv(a); inv(a.T) = inv(a).T; inv(a) - inv(b) = inv(a)*(b - a)*inv(b)
    inv(I(u) + u*v)*u = u*inv(I(v) + v*u)
    inv(a + u*d*v) = inv(a) - inv(a)*u*inv(inv(d) + v*inv(a)*u)*v*inv(a)
    tr(u*v) = tr(v*u); tr(a*b*c) = tr(c*a*b); tr(a + b) = tr(a) + tr(b); tr(a.T) = tr(a)
    s = s.T; s = tr(s); s*u = u*s; det(a*b) = det(a)*det(b); det(a.T) = det(a)
    det(I(u) + u*v) = det(I(v) + v*u); rank(u.T) = rank(u)
    kron(a, v)*kron(b, u) = kron(a*b, v*u); kron(a, u).T = kron(a.T, u.T)
    kron(u + w, a) = kron(u, a) + kron(w, a); tr(kron(a, d)) = tr(a)*tr(d)
    blocks(a, u, v, d)*blocks(b, w, z, e) = blocks(a*b + u*z, a*w + u*e, v*b + d*z, v*w + d*e)
    blocks(a, u, v, d).T = blocks(a.T, v.T, u.T, d.T)
""")
SLIPS = equations("""
    f + g = f - g; f - g = f + g; a*b = b*a; kron(a, b) = kron(b, a); a.T = a; inv(f) = f
    2*f = f; 2*f = 3*f; f = 2*f; f + g = f; f + g = g; f - g = f
""")
REGROUPINGS = equations("(f*g)*h = f*(g*h); f*(g*h) = (f*g)*h")
PROPERTIES = {
    "symmetric": "{0}.T = {0}",
    "idempotent": "{0}*{0} = {0}; rank({0}) = tr({0}); square(I(A) - {0}) = I(A) - {0}",
    "orthogonal": "{0}.T*{0} = I(A); {0}*{0}.T = I(A); inv({0}) = {0}.T; square(det({0})) = 1",
    "invertible": "rank({0}) = n; rank({0}*X) = rank(X)",
}
# Each assumption comes first among its consequences. Its function moves random matrices onto it.
ASSUMPTIONS = {
    "C*X = I(b); X.T*C.T = I(b); X*C*X = X; tr(X*C) = p": lambda C, X, **_: {
        "C": C + (eye(len(C)) - C @ X) @ pinv(X)
    },
    "X.T*Z = 0; Z.T*X = 0": lambda X, Z, **_: {"Z": Z - X @ pinv(X) @ Z},
    "X*G*X = X; square(G*X) = G*X; rank(X) = tr(G*X)": lambda X, G, **_: {
        "G": G + (g := pinv(X)) - g @ X @ G @ X @ g
    },
    "A*B = B*A; square(A + B) = A*A + 2*A*B + B*B": lambda A, B, **_: {
        "B": sum(c * np.linalg.matrix_power(A, k) for k, c in enumerate(B[0]))
    },
    "X.T*X*b = X.T*y; X.T*(y - X*b) = 0; (y - X*b).T*(y - X*b) = y.T*y - b.T*X.T*y": (
        lambda X, y, b, **_: {"b": b + pinv(X) @ (y - X @ b)}
    ),
    "ones.T*x = 0; x.T*ones = 0; M*x = x": lambda x, **_: {"x": x - Fraction(x.sum(), len(x))},
}
# A topic is a matrix with its properties, or an assumption, or facts that need neither.
Topic = namedtuple("Topic", "facts name properties", defaults=["", ()])
KINDS = {"S": "symmetric", "W": "idempotent", "P": "symmetric idempotent"}
KINDS |= {"Q": "orthogonal", "R": "invertible"}
TOPICS = [
    *(
        Topic(";".join(map(PROPERTIES.get, words.split())).format(name), name, words.split())
        for name, words in KINDS.items()
    ),
    *map(Topic, ASSUMPTIONS),
    Topic("H*H = H; H.T = H; H*X = X; tr(H) = p; rank(H) = p; V*X = 0; V*V = V; tr(V) = n - p"),
    Topic("M*M = M; M*ones = 0; rank(M) = n - 1; y.T*M*y = y.T*y - square(ones.T*y)/n"),
    Topic("ones.T*ones = n; D_n*ones = 0; U_n*(E_n - N_n) = E_n; F_n*F_n.T = E_less"),
    Topic("D_n = F_n - F_n*N_n; inv(U_n) = E_n - N_n; U_n + U_n.T = E_n + ones*ones.T"),
]


def matches(pattern, node, bound):
    if not isinstance(pattern, str):
        if pattern[0] == "I":
            return node.op == "I"
        pairs = zip(pattern[1:], node.args, strict=True)
        return pattern[0] == node.op and all(matches(*pair, bound) for pair in pairs)
    if pattern.isdigit():
        return node == number(pattern)
    if pattern == "s":
        fits = node.op == "*" and node.shape == SCALAR != node.args[0].shape
    else:
        fits = pattern in "fgh" or node.shape != SCALAR
    return fits and bound.setdefault(pattern, node) == node


def places(node, path=()):
    yield path, node
    for i, arg in enumerate(node.args if node.op in OPERATIONS else ()):
        yield from places(arg, (*path, i))


def put(node, path, part):
    if not path:
        return part
    args = (put(arg, path[1:], part) if i == path[0] else arg for i, arg in enumerate(node.args))
    return make(node.op, *args)


def rewrite(rng, node, rules):
    """A path in the node and what to put there, by a random rule that keeps the shape."""
    spots = list(places(node))
    rng.shuffle(spots)
    for left, right in rng.sample(rules, len(rules)):
        for path, old in spots:
            bound = {}
            if old == left if isinstance(left, Node) else matches(left, old, bound):
                with suppress(Misfit, KeyError):  # KeyError: a letter on the right side only
                    new = right if isinstance(left, Node) else build(right, bound.__getitem__)
                    if new.shape == old.shape and new != old:
                        return path, new
    raise Misfit


def rewritten(rng, node, rules):
    return put(node, *rewrite(rng, node, rules))


def expression(rng, atoms, shape, depth=1):
    """A random expression of the given shape."""
    options = [a for a in atoms if a.shape == shape]
    options = 2 * options + [make("T", a) for a in atoms if a.shape == shape[::-1]]
    if options and (depth <= 0 or rng.random() < 0.65):
        return rng.choice(options)
    require(depth >= 0)
    inner = rng.choice([N, N, P])
    forms = ["u*v", "u*v", "a + b", "a - b", "2*a", "r*a"]
    forms += ["inv(a)", "I(a) - a"] * (shape[0] == shape[1])
    shapes = {"a": shape, "b": shape, "u": (shape[0], inner), "v": (inner, shape[1])}
    parts = cache(lambda c: number(c) if c == "r" else expression(rng, atoms, shapes[c], depth - 1))
    return build(parse(rng.choice(forms) if options else "u*v"), parts)


def opening(rng, atoms, known):
    """The two sides of one of the known facts, or else of a law, in a random setting."""
    if known:
        sides = rng.choice(known)
    else:
        size = {N: rng.choice([N, N, N, P]), P: rng.choice([P, P, N, 1]), 1: 1}
        letter = cache(lambda c: expression(rng, atoms, tuple(size[s] for s in HOMES[c])))
        sides = [build(side, letter) for side in rng.choice(LAWS)]
    for _ in range(rng.randint(0, 2)):
        rows, columns = shape = sides[0].shape
        free = rng.choice([N, P, 1])
        shapes = {"a": shape, "u": (free, rows), "v": (columns, free)}
        forms = ["u*f", "f*v", "u*f*v", "a - f", "f + a", "(f + a)*v", "(u*f).T", "tr(f)"]
        form = parse(rng.choice(forms))
        part = cache(lambda c, shapes=shapes: expression(rng, atoms, shapes[c]))
        with suppress(Misfit):
            sides = [build(form, lambda c, f=f, p=part: f if c == "f" else p(c)) for f in sides]
    return list(sides)


def write_chain(rng, topics, withheld, slips):
    """Grow a chain at both ends from one step. Also give the index of the step that slips."""
    mentioned = [side for topic in topics for pair in facts(topic.facts) for side in pair]
    defined = [atom(name) for name in sorted(labels("defined", *mentioned))]
    names = sorted(labels("declared", *mentioned) | labels("patterned", *mentioned))
    atoms = [*map(atom, [*"ABXYLxyb", *names]), *defined]
    known = [pair for topic in topics if topic is not withheld for pair in facts(topic.facts)]
    known += [(name, name.args[0]) for name in defined]
    first = facts(withheld.facts) if withheld else known if rng.random() < 0.8 else []
    chain, steps = opening(rng, atoms, first), rng.randint(2, 4)
    turn = 0 if withheld else rng.randrange(steps) if slips else None
    if turn == 0 and not withheld:
        chain[1] = rewritten(rng, chain[1], SLIPS)
    slip = 0 if turn == 0 else None
    for step in range(1, steps):
        front = chain[-1].op == "O" or rng.random() < 0.3
        node = chain[0 if front else -1]
        for _ in range(rng.randint(0, 3)):
            with suppress(Misfit):
                node = rewritten(rng, node, REGROUPINGS)
        laws = [law for law in LAWS if isinstance(law[0], tuple) or rng.random() < 0.3]
        laws += [law[::-1] for law in LAWS if rng.random() < 0.15]
        path, part = rewrite(rng, node, 4 * known + laws)
        if step == turn:
            part, slip = rewritten(rng, part, SLIPS), 0 if front else step
        elif front and slip is not None:
            slip += 1
        chain.insert(0 if front else len(chain), put(node, path, part))
    require(len(set(chain)) == len(chain) and all(len(list(places(e))) < 70 for e in chain))
    return chain, slip
