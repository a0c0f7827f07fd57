"""The papers' matrices built from SymPy's own, with nothing from cohortnb.

``evaluate`` runs the text of a formula as Python, which is safe for the text that tests write.
"""

import ast
import random
from functools import cache, reduce

import sympy
from sympy import Matrix, eye, zeros


class Undefined(Exception):
    """An empty matrix, a negative power or a zero denominator."""


def need(condition):
    if not condition:
        raise Undefined


def as_matrix(x):
    return x if hasattr(x, "rows") else Matrix([x])


def E(a, b=None):
    b = a if b is None else b
    need(1 <= a <= b)
    return eye(a).row_join(zeros(a, b - a))


def E_check(a, b=None):
    return E(a, b)[::-1, :]


def N(a):
    return E(a)[1:, :].col_join(zeros(1, a))


def O(a, b=None):  # noqa: E743
    b = a if b is None else b
    need(min(a, b) >= 0)
    return zeros(a, b)


def e(j, a):
    unit = E(a)
    return unit[:, j - 1] if 1 <= j <= a else zeros(a, 1)


def ones(a, b=1):
    need(min(a, b) >= 1)
    return sympy.ones(a, b)


def U(a):
    return (E(a) - N(a)).inv()


def F(a):
    return E(a - 1, a)


def D(a):
    return F(a) - F(a) * N(a)


def D_minus(a):
    return U(a) * F(a).T


def D_plus(a):
    return D(a).pinv()


def n(*ends):
    first, last = ends[0] if len(ends) > 1 else 1, ends[-1]
    values = range(first, last - 1, -1) if len(ends) == 3 else range(first, last + 1)
    need(values)
    return Matrix(values)


def n_star(a):
    return n(a) - sum(n(a)) / a * ones(a)


def _indicator(I, J, classes, of_cell):
    """By inspection: a row for each cell, period by period, with a one at the cell's class."""
    need(min(I, J) >= 1)
    cells = [(i, j) for j in range(1, J + 1) for i in range(1, I + 1)]
    return Matrix([e(of_cell(*cell), classes).T for cell in cells])


def X_A(I, J):
    return _indicator(I, J, I, lambda i, j: i)


def X_P(I, J):
    return _indicator(I, J, J, lambda i, j: j)


def X_C(I, J):
    return _indicator(I, J, I + J - 1, lambda i, j: j - i + I)


def X(I, J):
    return Matrix.hstack(ones(I * J), X_A(I, J), X_P(I, J), X_C(I, J))


def Z(I, J):
    """The cohort of each cell, with the ages reversed."""
    return _indicator(I, J, I + J - 1, lambda i, j: j + i - 1)


def R(I, J):
    """The display of section 4.2, block by block."""
    need(J >= 2)
    bands = {0: F(I) * N(I), 1: -F(I)}
    return blocks([[bands.get(c - r, 0 * F(I)) for c in range(J)] for r in range(J - 1)])


def G(I, J):
    """The display of section 4.3, block by block."""
    need(J >= 2)
    bands = {k + 1: -power(N(I), k) * F(I).T for k in range(J)}
    return blocks([[bands.get(r - c, 0 * F(I).T) for c in range(J - 1)] for r in range(J)])


def blocks(rows):
    return Matrix.vstack(*(Matrix.hstack(*map(as_matrix, row)) for row in rows))


def power(A, k):
    if not hasattr(A, "rows"):
        return sympy.S(A) ** k
    need(k >= 0)
    return reduce(lambda x, _: x * A, range(k), eye(A.rows))


def plus(x, y, sign):
    """A scalar may be added to a 1 × 1 matrix."""
    if hasattr(x, "rows") or hasattr(y, "rows"):
        x, y = as_matrix(x), as_matrix(y)
    return x + sign * y


def over(x, y):
    need(y != 0)
    return x / sympy.S(y)


def kron(A, B):
    A, B = as_matrix(A), as_matrix(B)
    return Matrix(
        A.rows * B.rows,
        A.cols * B.cols,
        lambda r, c: A[r // B.rows, c // B.cols] * B[r % B.rows, c % B.cols],
    )


def sum_over(body, first, last):
    return sum(map(body, range(first, last + 1)), 0 * body(first))


def _each(body, first, last):
    need(first <= last)
    return [as_matrix(body(j)) for j in range(first, last + 1)]


def generic(entry):
    """``matrix`` and ``vector``, given how to make an entry from its name."""

    def matrix(name, rows, columns, *family):
        need(min(rows, columns) >= 1)
        return Matrix(rows, columns, lambda r, c: entry(f"{name}{family}_{r}_{c}"))

    return {"matrix": matrix, "vector": lambda name, rows, *family: matrix(name, rows, 1, *family)}


BASIC = (E, E_check, N, O, e, ones, U, F, D, D_minus, D_plus, n, n_star)
OF_TABLE = (X_A, X_P, X_C, X, Z, R, G)
NAMES = {
    **{function.__name__: cache(function) for function in BASIC + OF_TABLE},
    **{function.__name__: function for function in (blocks, power, plus, over, kron, sum_over)},
    **generic(sympy.Symbol),
    "stack": lambda *args: Matrix.vstack(*_each(*args)),
    "direct_sum": lambda *args: sympy.diag(*_each(*args)),
    "hstack": lambda *parts: blocks([parts]),
    "vstack": lambda *parts: blocks([[part] for part in parts]),
    "diag": sympy.diag,
    "vec": lambda A: A.vec(),
}
RANDOM_ENTRIES = generic(lambda name: random.Random(name).randint(-99, 99))


def _python(template, *nodes):
    return ast.parse(template.format(*map(ast.unparse, nodes)), mode="eval").body


class _Rewrite(ast.NodeTransformer):
    def visit_BinOp(self, node):
        self.generic_visit(node)
        calls = {
            ast.Pow: "power({}, {})",
            ast.Div: "over({}, {})",
            ast.Add: "plus({}, {}, 1)",
            ast.Sub: "plus({}, {}, -1)",
        }
        template = calls.get(type(node.op))
        return _python(template, node.left, node.right) if template else node

    def visit_List(self, node):
        self.generic_visit(node)
        return _python("blocks({})", node) if isinstance(node.elts[0], ast.List) else node

    def visit_Name(self, node):
        if node.id in [function.__name__ for function in OF_TABLE]:
            return _python("names['{}'](I, J)", node)
        return node

    def visit_Call(self, node):
        name = node.func.id
        if name in ("matrix", "vector"):
            node.args[0] = ast.Constant(node.args[0].id)
        node.func = _python(f"names['{name}']")  # so that n may be a size as well
        node.args = [self.visit(arg) for arg in node.args]
        if name in ("sum_over", "stack", "direct_sum"):
            body, limits = node.args
            return _python("{0}(lambda {2}: {1}, {3}, {4})", node.func, body, *limits.elts)
        return node


@cache
def _compiled(text):
    return compile(ast.unparse(_Rewrite().visit(ast.parse(text))), "formula", "eval")


def evaluate(text, overrides=None, /, **values):
    """The explicit matrix, or None if there is none at these values."""
    names = NAMES | (overrides or {})
    try:
        return as_matrix(eval(_compiled(text), {**NAMES, "names": names, **values})).expand()
    except Undefined:
        return None
