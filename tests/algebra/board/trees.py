"""Formulas as small trees, with their shapes and their exact values."""

import ast
from collections import namedtuple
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
