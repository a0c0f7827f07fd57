"""Piecewise polynomials, and their sums over an index.

An entry of a matrix is a list of `Term`: "this polynomial, where these linear conditions hold".
Products and sums over an index of such lists are again such lists, which is why an identity
between banded matrices comes down to linear integer arithmetic.
"""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cache
from math import comb, gcd, inf
from typing import Any, NamedTuple

from cohortnb.algebra.notation.polynomial import Poly
from cohortnb.algebra.notation.work_limits import OutOfReachError

Form = tuple[tuple[str, int], ...]  # Σ coefficient × variable: sorted, coprime, the first positive
Region = dict[Form, tuple[Any, Any]]  # each form lies between two integers, or ±inf
Slot = tuple[str, tuple[str, ...]]  # an arbitrary matrix, and the variables that locate an entry


class Term(NamedTuple):
    """``value`` times the entries in ``slots``, inside ``region``; zero outside it."""

    value: Poly
    region: Region
    slots: tuple[Slot, ...] = ()


def _narrow(region: Region, weights: Mapping[str, int], low: Any, high: Any) -> bool:
    """Add low ≤ Σ weight × variable ≤ high to a region. False if plainly nothing is left."""
    pairs = sorted(pair for pair in weights.items() if pair[1])
    if not pairs:
        return low <= 0 <= high
    divisor = gcd(*(weight for _, weight in pairs))
    if pairs[0][1] < 0:
        pairs, low, high = [(name, -weight) for name, weight in pairs], -high, -low
    if divisor > 1:
        pairs = [(name, weight // divisor) for name, weight in pairs]
        low = low if low == -inf else -(-low // divisor)
        high = high if high == inf else high // divisor
    return _intersect(region, tuple(pairs), low, high)


def _intersect(region: Region, form: Form, low: Any, high: Any) -> bool:
    if form in region:
        low, high = max(low, region[form][0]), min(high, region[form][1])
    region[form] = low, high
    return low <= high


def _moved(bound: Any, step: int) -> Any:
    return bound if bound in (inf, -inf) else bound + step


def _linear(poly: Poly) -> tuple[dict[str, int], int]:
    if poly.degree > 1 or not poly.is_whole:
        raise OutOfReachError("a condition on the indices multiplies two unknowns")
    return {m[0]: int(v) for m, v in poly.terms.items() if m}, int(poly.constant)


def where(
    value: Any, zero: Iterable[Any] = (), nonnegative: Iterable[Any] = (), within: Any = ()
) -> list[Term]:
    """One term with these conditions, or none if they plainly contradict one another."""
    region: Region = dict(within)
    for conditions, exact in ((zero, True), (nonnegative, False)):
        for condition in conditions:
            weights, constant = _linear(Poly.of(condition))
            if not _narrow(region, weights, -constant, -constant if exact else inf):
                return []
    return [Term(Poly.of(value), region)]


def multiply(left: list[Term], right: list[Term]) -> list[Term]:
    """The product of two entries."""
    terms = []
    for x in left:
        for y in right:
            region = dict(x.region)
            if all(_intersect(region, form, *bounds) for form, bounds in y.region.items()):
                terms.append(Term(x.value * y.value, region, x.slots + y.slots))
    return terms


def collect(terms: Iterable[Term]) -> list[Term]:
    """Add up terms that have the same conditions, and drop those that cancel."""
    found: dict[Any, Term] = {}
    for term in terms:
        key = frozenset(term.region.items()), term.slots
        found[key] = term._replace(value=found[key].value + term.value) if key in found else term
    return [term for term in found.values() if term.value]


def substitute(term: Term, name: str, value: Poly) -> list[Term]:
    """Put a linear expression in place of a variable."""
    extra, constant = _linear(value)
    region: Region = {}
    for form, (low, high) in term.region.items():
        weights = dict(form)
        weight = weights.pop(name, 0)
        if weight:
            for other, times in extra.items():
                weights[other] = weights.get(other, 0) + weight * times
            step = -weight * constant
            possible = _narrow(region, weights, _moved(low, step), _moved(high, step))
        else:
            possible = _intersect(region, form, low, high)
        if not possible:
            return []
    return [Term(term.value.substitute(name, value), region, term.slots)]


def rename(term: Term, names: Mapping[str, str]) -> Term:
    """Give some variables new names, all different and not yet in use."""
    region: Region = {}
    for form, bounds in term.region.items():
        _narrow(region, {names.get(name, name): weight for name, weight in form}, *bounds)
    return Term(term.value.rename(names), region)


def as_poly(form: Form) -> Poly:
    """A linear form as a polynomial."""
    return Poly(((name,), weight) for name, weight in form)


def contains(region: Region, point: Mapping[str, int]) -> bool:
    """Whether a point meets every condition."""
    return all(
        low <= sum(weight * point[name] for name, weight in form) <= high
        for form, (low, high) in region.items()
    )


def sum_out(term: Term, name: str) -> list[Term]:
    """Sum a term over all integers of one variable, which its region bounds on both sides."""
    lowers, uppers, rest, awkward = [], [], {}, False
    for form, (low, high) in term.region.items():
        weight = dict(form).get(name, 0)
        if weight == 0:
            rest[form] = low, high
        elif abs(weight) > 1:
            awkward = True
        else:
            others = as_poly(form) * weight - Poly.of(name)
            first, last = (low, high) if weight == 1 else (-high, -low)
            if first == last:  # an equality pins the index: its range becomes two conditions
                return substitute(term, name, first - others)
            lowers += [first - others] if first != -inf else []
            uppers += [last - others] if last != inf else []
    if awkward or not lowers or not uppers:
        raise OutOfReachError("a sum runs over multiples of its index")
    terms = []
    for i, first in enumerate(lowers):  # one case for each greatest lower and least upper bound;
        for k, last in enumerate(uppers):  # a tie goes to the bound that is listed first
            conditions = [last - first]
            conditions += [first - other - int(m < i) for m, other in enumerate(lowers)]
            conditions += [other - last - int(m < k) for m, other in enumerate(uppers)]
            for case in where(1, nonnegative=conditions, within=rest):
                terms.append(Term(_total(term.value, name, first, last), case.region, term.slots))
    return terms


def _total(value: Poly, name: str, first: Poly, last: Poly) -> Poly:
    """The sum of a polynomial over name = first, ..., last."""
    total = Poly()
    for power, factor in value.powers_of(name).items():
        sums = power_sum(power)
        total += factor * (sums.substitute("#x", last) - sums.substitute("#x", first - 1))
    return total


@cache
def power_sum(power: int) -> Poly:
    """1**p + ... + x**p, from (x + 1)**(p + 1) - 1 = Σ_k C(p + 1, k) (1**k + ... + x**k)."""
    lower = sum((comb(power + 1, k) * power_sum(k) for k in range(power)), Poly())
    return ((Poly.of("#x") + 1) ** (power + 1) - 1 - lower) * Fraction(1, power + 1)
