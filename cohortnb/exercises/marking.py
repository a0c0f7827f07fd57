"""Whether a checked derivation leads from a given start to a given end, and assumes no more."""

from collections import defaultdict
from itertools import product
from typing import Any

from cohortnb.algebra.board.derivation import Derivation, derive
from cohortnb.algebra.board.steps import Step
from cohortnb.algebra.judging.verdict import Verdict
from cohortnb.algebra.language.rows import Row
from cohortnb.algebra.notation.assumptions import found_in
from cohortnb.algebra.notation.expression import Inverse
from cohortnb.algebra.provers.entrywise.grid import corner
from cohortnb.algebra.provers.entrywise.size_ranges import range_of
from cohortnb.errors import InputError
from cohortnb.exercises.expanded_forms import form

_BEYOND = (0, 1, 1000)  # how far past their least values the sizes are tried


def premises(board: Derivation) -> dict[tuple[Any, ...], Row]:
    """What a derivation declares and assumes, each by how it was read."""
    rows = (shown.row for shown in board._shown)
    return {(x.kind, x.left, x.words): x for x in rows if x.kind in ("let", "assume")}


def _inverted(verdict: Verdict) -> set[Any]:
    return {form(inverse.args[0]) for inverse in found_in(verdict.sides, Inverse)}


def _is_as_general(verdict: Verdict, goal: Verdict) -> bool:
    """Whether a step means something at all the sizes at which the goal does."""
    wanted, given = (range_of(x.sides, x._assumed) for x in (goal, verdict))
    least, own = corner(wanted), corner(given)
    if set(own) - set(least):
        return False
    points = (dict(zip(least, x, strict=True)) for x in product(_BEYOND, repeat=len(least)))
    points = ({name: least[name] + x[name] for name in least} for x in points)
    return all(given.holds_at(point) for point in points if wanted.holds_at(point))


def _require_sound(step: Step) -> None:
    if step.status == "unread":
        raise InputError(f"Line {step.line} could not be judged. {step.message}")
    if step.status == "false":
        raise InputError(f"Line {step.line} is false.")
    if step.status == "grid":
        raise InputError(f"Line {step.line} is not proved for all sizes. Try a smaller step.")


def _require_no_condition(step: Step, verdict: Verdict, goal: Verdict) -> None:
    """Its assumptions are the given ones, so only its inverses and its sizes can ask for more."""
    endings = ["≠ 0", *["invertible"] * bool(_inverted(verdict) - _inverted(goal))]
    needs = [words for words in verdict.conditions if words.endswith(tuple(endings))]
    if extra := [words for words in needs if words not in goal.conditions]:
        raise InputError(f"Line {step.line} holds only if {extra[0]}, which is not given.")
    if not _is_as_general(verdict, goal):
        raise InputError(
            f"Line {step.line} holds only for {verdict.range}, but the result is claimed for "
            f"{goal.range}."
        )


def _distances(links: dict[Any, set[Any]], start: Any) -> dict[Any, int]:
    found, queue = {start: 0}, [start]
    for here in queue:
        for there in links[here] - found.keys():
            found[there] = found[here] + 1
            queue.append(there)
    return found


def require_chain(board: Derivation, given: str, start: str, end: str, facts: int) -> None:
    """Raise the first reason why ``board`` is no derivation of ``start = end`` from ``given``.

    The board can prove the whole claim at once, so the shortest way along the reader's steps must
    change the form of the formula ``facts`` times or more.
    """
    task = derive(f"{given}\n{start} = {end}")
    goal = task.steps[-1].verdict
    assert goal is not None
    for premise, row in premises(board).items():
        if premise not in premises(task):
            verb = "assumes" if row.kind == "assume" else "declares"
            raise InputError(f"Line {row.line} {verb} something that the exercise does not give.")
    for shown in board._shown:
        if shown.row.kind == "step" and any(",\\quad" in x for x in shown.row.right):
            raise InputError(f"Line {shown.row.line} adds a condition, which is not given.")
    for step in board.steps:
        _require_sound(step)
    links: dict[Any, set[Any]] = defaultdict(set)
    for step in board.steps:
        assert step.verdict is not None
        left, right = map(form, step.verdict.sides)
        links[left].add(right)
        links[right].add(left)
    first, last = map(form, goal.sides)
    if first not in links:
        raise InputError(f"Every step is true, but the chain must start from {start}.")
    reached = _distances(links, first)
    if last not in reached:
        raise InputError(f"Every step is true, but no unbroken chain reaches {end}.")
    for step in board.steps:
        assert step.verdict is not None
        if form(step.verdict.sides[0]) in reached:
            _require_no_condition(step, step.verdict, goal)
    if reached[last] < facts:
        raise InputError(
            "Every step is true, but a reader could not follow so large a jump. Use one fact at a "
            f"time: this needs at least {facts} steps that do more than rearrange."
        )
