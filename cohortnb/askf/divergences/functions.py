"""The convex function f of a model: by name, typed, or as a SymPy expression."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from numbers import Real
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from cohortnb.askf.divergences.links import Curve, Link, Logit, TabulatedLink
from cohortnb.common.frames.class_labels import fold
from cohortnb.common.report import Report, Reported
from cohortnb.errors import InputError

if TYPE_CHECKING:
    import sympy as sp
    from matplotlib.axes import Axes

DivergenceLike: TypeAlias = "str | sp.Expr | Divergence"
NAMED = {
    "Kullback–Leibler": "t*log(t)",
    "reverse KL": "-log(t)",
    "Pearson": "(1-t)^2",
    "Hellinger": "(1-sqrt(t))^2",
}
SPELLINGS = {
    **dict.fromkeys(["kl", "kullbackleibler", "tlogt"], "Kullback–Leibler"),
    **dict.fromkeys(["reversekl", "reversekullbackleibler", "rkl"], "reverse KL"),
    "pearson": "Pearson",
    "hellinger": "Hellinger",
}
CRESSIE_READ = re.compile(r"cressie[-–_ ]?read[ ,:]*\(?(?:(?:λ|lam|lambda) ?= ?)?([^()]*)\)?")
MAX_LAMBDA = 10


@dataclass(frozen=True, repr=False, eq=False)
class Divergence(Reported):
    """A strictly convex f with f(1) = 0. Make one with `divergence` or `cressie_read`.

    Attributes
    ----------
    name
        Such as "Pearson", or the formula.
    f
        The function, as a SymPy expression in t.
    """

    name: str
    f: "sp.Expr"
    _curves: tuple[Curve, Curve] = field(init=False)

    def __post_init__(self) -> None:
        from cohortnb.askf.divergences.convexity import checked_derivatives

        object.__setattr__(self, "_curves", checked_derivatives(self.f))

    def __reduce__(self) -> tuple[Any, ...]:
        return _compiled, (self.name, self.f)

    @property
    def t(self) -> "sp.Symbol":
        """The variable of `f` and `F`."""
        return next(iter(self.f.free_symbols))

    @cached_property
    def F(self) -> "sp.Expr":
        """The derivative of f."""
        return self.f.diff(self.t)

    @cached_property
    def G(self) -> "sp.Expr":
        """The link F(2p) − F(2(1 − p)), as an expression in p."""
        import sympy as sp

        p = sp.Symbol("p", positive=True)
        return self.F.subs(self.t, 2 * p) - self.F.subs(self.t, 2 * (1 - p))

    @property
    def bound(self) -> float:
        """G(1). Where it is finite, a fitted cell can be zero at a finite α*."""
        return self._link.bound

    def link(self, p: float | Sequence[float] | np.ndarray) -> np.ndarray:
        """Evaluate the link G.

        Parameters
        ----------
        p
            Probabilities between 0 and 1.

        Returns
        -------
        ndarray
            G at each of them.
        """
        F, p = self._curves[0], np.asarray(p, dtype=float)
        if not ((p >= 0) & (p <= 1)).all():
            raise InputError("The link takes probabilities: every p must lie between 0 and 1.")
        with np.errstate(all="ignore"):
            inside = F(2 * p) - F(2 * (1 - p))
            return np.where((p == 0) | (p == 1), np.copysign(self.bound, p - 0.5), inside)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the link.

        Parameters
        ----------
        ax
            Where to draw; by default, a new figure.

        Returns
        -------
        Axes
            The axes drawn on.
        """
        from cohortnb.askf.divergences.plots import plot_links

        return plot_links([self], ax)

    @cached_property
    def _link(self) -> Link:
        return Logit() if str(self.f) == "t*log(t)" else TabulatedLink(*self._curves)

    def _report(self) -> Report:
        reach = f"±{self.bound:.4g}" if math.isfinite(self.bound) else "±∞"
        title = "" if self.name == written(self.f) else f"{self.name}: "
        return Report(
            f"{title}f(t) = {written(self.f)}",
            [f"F(t) = {written(self.F)}, and the link reaches {reach}."],
        )


def written(expression: "sp.Expr") -> str:
    """An expression as a user would type it."""
    return str(expression).replace("**", "^")


def divergence(f: DivergenceLike, *, lam: float | None = None) -> Divergence:
    """Check that f is strictly convex with f(1) = 0, and differentiate it.

    Parameters
    ----------
    f
        A name ("kl", "reverse kl", "pearson", "hellinger", "cressie-read"), text in one variable, a
        SymPy expression, or a `Divergence`.
    lam
        The λ of "cressie-read". It may also stand in the text, as in "cressie-read(0.5)", and is
        2/3 otherwise.

    Returns
    -------
    Divergence
        The function with its derivative and its link.

    Examples
    --------
    >>> divergence("(1 - x)^2").F
    2*t - 2
    >>> divergence("pearson").bound, divergence("hellinger").bound
    (4.0, inf)
    """
    if lam is not None:
        match = CRESSIE_READ.fullmatch(fold(f)) if isinstance(f, str) else None
        if not match or match[1]:
            raise InputError('lam is the λ of f="cressie-read". Leave it out for any other f.')
        return cressie_read(lam)
    if isinstance(f, str):
        return _from_text(f)
    if isinstance(f, Divergence):
        return f
    import sympy as sp

    if not isinstance(f, sp.Expr):
        raise InputError(
            f'f must be a name, text such as "t*log(t)", or a SymPy expression, not a '
            f"{type(f).__name__}."
        )
    return _from_sympy(f)


def cressie_read(lam: float = 2 / 3) -> Divergence:
    """The power divergence (t^(λ+1) − t) / (λ(λ + 1)), with its limits at λ = 0 and −1.

    Parameters
    ----------
    lam
        The power λ.

    Returns
    -------
    Divergence
        The function with its derivative and its link.

    Examples
    --------
    >>> cressie_read(1).f
    t**2/2 - t/2
    """
    if not isinstance(lam, Real) or not abs(float(lam)) <= MAX_LAMBDA:
        raise InputError(
            f"The λ of Cressie–Read must be a number between -{MAX_LAMBDA} and "
            f"{MAX_LAMBDA}, not {lam!r}."
        )
    return _cressie_read(float(lam))


@lru_cache(maxsize=128)
def _cressie_read(lam: float) -> Divergence:
    import sympy as sp

    from cohortnb.askf.divergences.expressions import t

    power = sp.Rational(lam).limit_denominator(10**6)
    limits = {0: t * sp.log(t), -1: -sp.log(t)}
    f = limits[power] if power in limits else (t ** (power + 1) - t) / (power * (power + 1))
    return Divergence(f"Cressie–Read({lam:z.6g})", sp.expand(f))


@lru_cache(maxsize=128)
def _from_text(text: str) -> Divergence:
    from cohortnb.askf.divergences.expressions import from_text

    if match := CRESSIE_READ.fullmatch(fold(text[:100])):
        return cressie_read(_lambda(match[1]))
    if name := SPELLINGS.get(re.sub(r"[-–_ ]", "", fold(text)) if text[:1].isalpha() else ""):
        return _compiled(name, from_text(NAMED[name]))
    if re.fullmatch(r"[^\W\d_]{3,}([-–_ ][^\W\d_]{2,})*", text.strip()):
        raise InputError(
            f"There is no f named {text[:40]!r}. The names are kl, reverse kl, pearson, hellinger "
            "and cressie-read(λ); or write an expression such as t*log(t)."
        )
    f = from_text(text)
    return _compiled(written(f), f)


@lru_cache(maxsize=128)
def _from_sympy(expression: "sp.Expr") -> Divergence:
    from cohortnb.askf.divergences.expressions import from_sympy

    f = from_sympy(expression)
    return _compiled(written(f), f)


@lru_cache(maxsize=128)
def _compiled(name: str, f: "sp.Expr") -> Divergence:
    return Divergence(name, f)


def _lambda(text: str) -> float:
    top, _, bottom = (text.replace("−", "-").strip() or "2/3").partition("/")
    try:
        return float(top) / float(bottom or 1)
    except (ValueError, ZeroDivisionError):
        raise InputError(
            f'The λ of Cressie–Read must be a number, as in "cressie-read(2/3)", not {text!r}.'
        ) from None
