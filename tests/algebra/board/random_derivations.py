"""Random derivations for the board, judged by exact arithmetic that shares no code with it."""

import ast
import random
from collections import namedtuple
from contextlib import suppress
from fractions import Fraction
from functools import cache

import numpy as np


class Misfit(Exception):
    """Shapes disagree, a value does not exist, or a random choice led nowhere."""


def require(condition):
    if not condition:
        raise Misfit


# Exact matrices are NumPy arrays of Python's integers and fractions. A number is 1 x 1.


def eye(*shape, k=0):
    return np.eye(*shape, k=k, dtype=object)


def eliminate(matrix):
    """The reduced echelon form, its pivot columns, and the signed product of the pivots."""
    rows, pivots, product = matrix.copy(), [], 1
    for j in range(rows.shape[1]):
        top = len(pivots)
        if (i := next((i for i in range(top, len(rows)) if rows[i, j]), None)) is not None:
            rows[[top, i]] = rows[[i, top]]
            product *= rows[top, j] if i == top else -rows[top, j]
            rows[top] /= Fraction(rows[top, j])
            for other in range(len(rows)):
                if other != top and rows[other, j]:
                    rows[other] -= rows[other, j] * rows[top]
            pivots.append(j)
    return rows, pivots, product


def inverse(a):
    rows, pivots, _ = eliminate(np.hstack([a, eye(len(a))]))
    require(pivots[-1] < len(a))
    return rows[:, len(a) :]


def determinant(a):
    _, pivots, product = eliminate(a)
    return product if len(pivots) == len(a) else 0


def pinv(a):
    rows, pivots, _ = eliminate(a)
    left, right = a[:, pivots].T, rows[: len(pivots)].T
    return right @ inverse(left @ a @ right) @ left if pivots else 0 * a.T


def draw(rng, rows, columns, singular=0.25):
    if rng.random() < singular:
        rank = rng.randint(1, max(1, min(rows, columns) - 1))
        return draw(rng, rows, rank, 0) @ draw(rng, rank, columns, 0) * (rng.random() > 0.15)
    return np.array([[rng.randint(-4, 4) for _ in range(columns)] for _ in range(rows)], object)


def draw_with(rng, shape, properties):
    a = draw(rng, *shape, singular=0.7 if "idempotent" in properties else 0.25)
    if "idempotent" in properties:
        b = a.T if "symmetric" in properties else draw(rng, *shape, 0)
        return a @ pinv(b @ a) @ b
    if "orthogonal" in properties:  # Cayley's transform, with some columns reflected
        unit = eye(len(a))
        return (2 * inverse(unit + a - a.T) - unit) * [rng.choice([1, -1]) for _ in a]
    return a + a.T if "symmetric" in properties else a


# In a shape, a size is a number so large that no two sums or products of sizes meet by chance.
N, P, Q = 1009, 100003, 10000019
SIZES = {1: "1", N: "n", N - 1: "n-1", P: "p", Q: "q"}
SCALAR = (1, 1)
SHAPES = dict.fromkeys("ABPQRSW", (N, N)) | {"X": (N, P), "Y": (N, P), "Z": (N, Q), "L": (P, P)}
SHAPES |= {"C": (P, N), "G": (P, N), "x": (N, 1), "y": (N, 1), "b": (P, 1)}
PATTERNED = {
    "1_n": ((N, 1), lambda n: np.ones((n, 1), object)),
    "E_n": ((N, N), eye),
    "E_{n-1}": ((N - 1, N - 1), lambda n: eye(n - 1)),
    "N_n": ((N, N), lambda n: eye(n, k=1)),
    "U_n": ((N, N), lambda n: sum(eye(n, k=k) for k in range(n))),
    "F_n": ((N - 1, N), lambda n: eye(n - 1, n)),
    "D_n": ((N - 1, N), lambda n: eye(n - 1, n) - eye(n - 1, n, k=1)),
}
DEFINITIONS = {"H": "X*inv(X.T*X)*X.T", "V": "I(X) - H", "M": "I(x) - ones*ones.T/n"}
OPERATIONS = {
    "+": np.add,
    "-": np.subtract,
    "*": lambda a, b: a * b if SCALAR in (a.shape, b.shape) else a @ b,
    "/": lambda a, b: a * inverse(b),
    "T": np.transpose,
    "inv": inverse,
    "square": lambda a: a @ a,
    "tr": lambda a: np.array([[a.trace()]], object),
    "det": lambda a: np.array([[determinant(a)]], object),
    "rank": lambda a: np.array([[len(eliminate(a)[1])]], object),
    "kron": np.kron,
    "blocks": lambda a, b, c, d: np.block([[a, b], [c, d]]),
}

Node = namedtuple("Node", "op shape args label", defaults=[(), ""])


def number(label):
    return Node("number", SCALAR, label=str(label))


def make(op, *args):
    """Apply an operation if the shapes allow it. I(a) has as many rows as a."""
    (rows, columns), (other_rows, other_columns) = shape, other = args[0].shape, args[-1].shape
    if op == "I":
        require(rows in SIZES)
        return number(1) if rows == 1 else Node("I", (rows, rows))
    if op == "T" and args[0].op == "number":
        return args[0]
    if op == "*" and number(1) in args:
        return args[args[0] == number(1)]
    if op in ("+", "-"):
        require(shape == other)
        if args[1].op == "O" or (op == "+" and args[0].op == "O"):
            return args[args[0].op == "O"]
    elif op == "*" and SCALAR in (shape, other):
        shape = other if shape == SCALAR else shape
    elif op == "*":
        require(columns == other_rows)
        shape = rows, other_columns
    elif op == "T":
        shape = columns, rows
    elif op == "kron":
        shape = rows * other_rows, columns * other_columns
    elif op == "blocks":
        require((args[1].shape, args[2].shape) == ((rows, other_columns), (other_rows, columns)))
        shape = rows + other_rows, columns + other_columns
    elif op != "/":
        require(rows == columns or op == "rank")
        shape = shape if op in ("inv", "square") else SCALAR
    if op in ("*", "T") and any(arg.op == "O" for arg in args):
        require(all(size in SIZES for size in shape))
        return Node("O", shape)
    return Node(op, shape, args)


@cache
def atom(name):
    name = {"ones": "1_n", "E_less": "E_{n-1}"}.get(name, name)
    if name in DEFINITIONS:
        body = build(parse(DEFINITIONS[name]))
        return Node("defined", body.shape, (body,), name)
    if name in PATTERNED:
        return Node("patterned", PATTERNED[name][0], label=name)
    return Node("declared", SHAPES[name], label=name) if name in SHAPES else number(name)


def parse(source):
    """Turn Python's syntax into a pattern: a name, or an operation followed by patterns."""
    match ast.parse(source.strip(), mode="eval").body if isinstance(source, str) else source:
        case ast.BinOp(left, op, right):
            sign = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/"}[type(op)]
            return sign, parse(left), parse(right)
        case ast.Attribute(value):
            return "T", parse(value)
        case ast.Call(function, args):
            return function.id, *map(parse, args)
        case leaf:
            return ast.unparse(leaf)


def build(pattern, lookup=atom):
    if isinstance(pattern, str):
        return number(pattern) if pattern.isdigit() else lookup(pattern)
    return make(pattern[0], *(build(part, lookup) for part in pattern[1:]))


def equations(text):
    lines = text.replace("\n", ";").split(";")
    return [tuple(map(parse, line.split("="))) for line in lines if line.strip()]


@cache
def facts(text):
    pairs = [(build(left), build(right)) for left, right in equations(text)]
    return [(left, Node("O", left.shape) if right == number(0) else right) for left, right in pairs]


def labels(op, *nodes):
    found = {node.label for node in nodes if node.op == op}
    return found.union(*(labels(op, *node.args) for node in nodes))


def evaluator(sizes, matrices):
    @cache
    def value(node):
        if node.op in OPERATIONS:
            return OPERATIONS[node.op](*map(value, node.args))
        if node.op == "defined":
            return value(node.args[0])
        if node.op == "number":
            require(node.label.isdigit() or node.label in sizes)
            return np.array([[Fraction(sizes.get(node.label, node.label))]], object)
        shape = tuple(extent(size, sizes) for size in node.shape)
        if node.op == "declared":
            require(node.label in matrices and matrices[node.label].shape == shape)
            return matrices[node.label]
        if node.op == "patterned":
            return PATTERNED[node.label][1](extent(N, sizes))
        return eye(*shape) * (node.op == "I")

    return value


def extent(size, sizes):
    count = 1 if size == 1 else sizes.get(SIZES[size][0], 0) - (size == N - 1)
    require(count >= 1 and count == int(count))
    return int(count)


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


class Printer:
    """One seeded choice among the spellings that the board reads."""

    def __init__(self, rng):
        self.times = rng.choice([" ", " ", " ", "*", " * "])
        self.kron = rng.choice([" ⊗ ", r" \otimes "])
        self.font = rng.choice(["{}"] * 4 + [r"\mathbf{{{}}}"])
        self.bare, self.tight = rng.random() < 0.6, rng.random() < 0.5
        self.forms = {
            "T": rng.choice(["{}'", "{}'", "{}^T", r"{}^\top", "{}ᵀ"]),
            "inv": rng.choice(["{}^-1", "{}⁻¹", "inv({})"]),
            "tr": rng.choice(["tr({})", "trace({})"]),
            "square": "{}^2",
            "det": "det({})",
            "rank": "rank({})",
            "blocks": "[[{}, {}], [{}, {}]]",
        }

    def side(self, node):
        return "0" if node.op == "O" else self.show(node)

    def show(self, node, least=0):
        """The text, in brackets if it binds less tightly than `least`."""
        text, strength = self.spell(node)
        return f"({text})" if strength < least else text

    def spell(self, node):
        op, args = node.op, node.args
        if op in ("+", "-"):
            terms = [self.show(args[0]), self.show(args[1], 1)]
            if self.bare and (args[0].op == "I") != (args[1].op == "I"):
                terms[args[1].op == "I"] = self.font.format("I")
            return f" {op} ".join(terms), 0
        if op in ("kron", "/"):
            return (self.kron if op == "kron" else " / ").join(self.show(a, 2) for a in args), 1
        if op == "*":  # A 1 x 1 product that scales a matrix keeps its brackets.
            left, right = (self.show(a, 2 + (a.shape == SCALAR != node.shape)) for a in args)
            if right[0].isdigit() and not right.startswith("1_"):
                return f"{left} * {right}", 2
            glued = left.endswith("'") or (len(left + right) == 2 and (left + right).isupper())
            return left + (self.times.strip() if self.tight and glued else self.times) + right, 2
        if op in self.forms:
            postfix = self.forms[op].startswith("{}")
            return self.forms[op].format(*(self.show(a, 4 * postfix) for a in args)), 4 - postfix
        if op == "O":
            return "O({}, {})".format(*map(SIZES.get, node.shape)), 4
        label = f"I_{SIZES[node.shape[0]]}".replace("n-1", "{n-1}") if op == "I" else node.label
        return (label if op == "number" else self.font.format(label[0]) + label[1:]), 4


class Case:
    """A derivation's `text`, and the `truth` of the step on each line, counted from 1.

    A step is judged alone, wherever the assumptions hold and its own inverses exist. `slip` is the
    line that was tampered with, perhaps harmlessly, or None.
    """

    def __init__(self, rng, chain, slip, properties, assumptions):
        self.assumptions = assumptions
        assumed = [facts(text)[0] for text in assumptions]
        everything = [*chain, *(side for pair in assumed for side in pair)]
        # Declaring a vector of size n keeps n from meaning the built-in 1, ..., n.
        names = sorted(labels("declared", *everything) | {"y"})
        self.properties = {name: properties.get(name, []) for name in names}
        self.conditions, lines, printer = list(assumed), [], Printer(rng)
        if "C" in labels("declared", *(left for left, _ in assumed)):
            self.conditions += facts("rank(X) = p; rank(C) = p")  # binding if only one is given
        for name, words in self.properties.items():
            self.conditions += [facts(PROPERTIES[word].format(name))[0] for word in words]
            shape = " x ".join(SIZES[size] for size in SHAPES[name] if size != 1)
            lines.append(" ".join([f"let {name}: {shape}", *words]))
        for name in sorted(labels("defined", *everything)):
            lines.append(f"{name} := {printer.show(atom(name).args[0])}")
        lines += [f"assume {printer.side(a)} = {printer.side(b)}" for a, b in assumed]
        lines.append(printer.show(chain[0]))
        self.steps = {len(lines) + i: chain[i - 1 : i + 1] for i in range(1, len(chain))}
        self.slip = None if slip is None else len(lines) + 1 + slip
        rest = [*map(printer.show, chain[1:-1]), printer.side(chain[-1])]
        self.text = "\n  = ".join(["\n".join(lines), *rest]) + "\n"
        # All the inverses can exist at once.
        require(any(self._agreements(chain, rng, draws=12)))
        self.truth = {line: self._judge(line, rng) for line in self.steps}

    def confirms(self, line, sizes, matrices):
        """Whether these sizes, numbers and matrices are a counterexample to the line's step."""
        given = {
            name: np.array([[Fraction(entry) for entry in row] for row in rows], object)
            for name, rows in matrices.items()
        }
        for name in given.keys() & self.properties.keys():
            sizes = dict(zip(map(SIZES.get, SHAPES[name]), given[name].shape, strict=False)) | sizes
        with suppress(Misfit):
            value = self._instance(sizes, given)
            return not np.array_equal(*map(value, self.steps[line]))
        return False

    def refutes(self, line, rng):
        """Whether the sides differ on some fresh instance. `rng` is a `random.Random`."""
        return any(not same for (same,) in self._agreements(self.steps[line], rng, draws=40))

    def _judge(self, line, rng):
        needed = 40 if line == self.slip else 4
        for count, (same,) in enumerate(self._agreements(self.steps[line], rng, 5 * needed), 1):
            if not same or count == needed:
                return same
        raise Misfit

    def _instance(self, sizes, matrices):
        value = evaluator(sizes, matrices)
        for left, right in self.conditions:
            if labels("declared", left, right) <= matrices.keys():
                require(np.array_equal(value(left), value(right)))
        return value

    def _agreements(self, chain, rng, draws):
        """For each random instance on which the chain exists, whether each of its steps holds."""
        for _ in range(draws):
            sizes = {name: rng.choice([1, 2, 2, 3, 3, 4]) for name in "npq"}
            sizes["r"] = Fraction(rng.randint(-6, 6), 2)
            with suppress(Misfit):
                matrices = {
                    name: draw_with(rng, [extent(size, sizes) for size in SHAPES[name]], words)
                    for name, words in self.properties.items()
                }
                for text in self.assumptions:
                    matrices |= ASSUMPTIONS[text](**matrices)
                values = list(map(self._instance(sizes, matrices), chain))
                yield list(map(np.array_equal, values, values[1:]))


def derivation(seed):
    """The random case of this seed. About half of them have a slip in one step."""
    rng = random.Random(seed)
    slips = rng.random() < 0.5
    while True:
        topics = rng.sample(TOPICS, rng.choice([0, 0, 1, 1, 1, 2]))
        premised = [topic for topic in topics if topic.properties or topic.facts in ASSUMPTIONS]
        withheld = premised[0] if slips and premised and rng.random() < 0.3 else None
        properties = {topic.name: topic.properties for topic in premised}
        if withheld and withheld.properties:
            properties[withheld.name] = rng.sample(
                withheld.properties, len(withheld.properties) - 1
            )
        assumptions = [t.facts for t in premised if not t.properties and t is not withheld]
        with suppress(Misfit):
            # Two assumptions on X could together imply more than `confirms` checks.
            require(sum("X" in text for text in assumptions) < 2)
            return Case(rng, *write_chain(rng, topics, withheld, slips), properties, assumptions)
