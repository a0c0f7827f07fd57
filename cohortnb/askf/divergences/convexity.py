"""Differentiate f, and check on a grid that it is what the model requires."""

import numpy as np
import sympy as sp

from cohortnb.askf.divergences.expressions import bounded_work, t
from cohortnb.askf.divergences.links import Curve
from cohortnb.errors import InputError

MEND = "Try t*log(t), (1-t)^2 or a name such as hellinger."
USED = np.concatenate([np.geomspace(2**-10, 2**-4, 200)[:-1], np.arange(128, 4097) / 2048])
BEYOND = np.concatenate([np.geomspace(1e-6, 2**-10, 100), np.geomspace(2, 1e4, 600)])


@bounded_work()
def checked_derivatives(f: sp.Expr) -> tuple[Curve, Curve]:
    """F = f', less any constant, and F' as NumPy functions. Refuses an f that defines no model."""
    F = f.diff(t).as_independent(t, as_Add=True)[1]  # a constant cancels in G, but costs digits
    slope = F.diff(t).replace(sp.DiracDelta, lambda *_: sp.S.Zero)
    if slope.has(sp.Derivative, sp.re, sp.im):
        raise InputError(f"f cannot be differentiated twice for every t > 0. {MEND}")
    curves = [_numeric(expression) for expression in (f, F, slope)]
    with np.errstate(all="ignore"):
        values = [curve(USED) for curve in curves]
        _check_defined(values)
        _check_convex(values[2], curves[2](BEYOND))
        _check_smooth(values[1], values[2])
    at_one = float(values[0][USED == 1][0])
    if abs(at_one) > 1e-9 * np.abs(values[0][abs(USED - 1) < 0.1]).max():
        raise InputError(
            f"f(1) must be 0, but it is {at_one:.10g}. "
            f"{'Subtract' if at_one > 0 else 'Add'} {abs(at_one):.10g}, which leaves the model "
            "as it is."
        )
    return curves[1], curves[2]


def _numeric(expression: sp.Expr) -> Curve:
    if expression.is_number:
        constant = float(expression)
        return lambda x: np.full(np.shape(x), constant)
    return sp.lambdify(t, expression, [np], printer=_printer(), cse=True, docstring_limit=0)


def _printer() -> sp.printing.printer.Printer:
    from sympy.printing.numpy import NumPyPrinter

    return NumPyPrinter({"fully_qualified_modules": False, "inline": True})


def _check_defined(values: list[np.ndarray]) -> None:
    for name, curve in zip(("f", "f'", "f''"), values, strict=True):
        wrong = ~np.isfinite(curve) | np.iscomplex(curve)
        if wrong.any():
            raise InputError(
                f"f must be twice differentiable for every t > 0, but {name} is not a finite "
                f"real number at t = {USED[wrong][-1]:.4g}. {MEND}"
            )


def _check_convex(used: np.ndarray, beyond: np.ndarray) -> None:
    """f'' may touch zero at a point, as it does for (t − 1)⁴, but not stay there."""
    grid, curvature = np.append(USED, BEYOND), np.append(used, beyond)
    negative = curvature < -1e-12 * abs(np.median(used))
    flat = (used[1:] <= 0) & (used[:-1] <= 0)
    if negative.any() or flat.any():
        places = grid[negative] if negative.any() else USED[1:][flat]
        raise InputError(
            f"f is not strictly convex: f'' is {'negative' if negative.any() else 'zero'} near "
            f"t = {places[np.argmin(abs(places - 1))]:.4g}. {MEND}"
        )


def _check_smooth(F: np.ndarray, slope: np.ndarray) -> None:
    """A kink or a pole in f shows as a step in F that its slope does not account for."""
    rise, allowed = np.diff(F), 2 * np.maximum(slope[1:], slope[:-1]) * np.diff(USED)
    noise = 1e-9 * (abs(F[1:]) + np.median(abs(F)))
    wrong = (rise > allowed + noise) | (rise < -noise)
    if wrong.any():
        raise InputError(
            f"f must be twice differentiable and strictly convex, but its slope jumps near "
            f"t = {USED[1:][wrong][0]:.3g}. {MEND}"
        )
