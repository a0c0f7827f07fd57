"""Ctrl-C stops a check, wherever it finds it."""

import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
import z3

from cohortnb import algebra

IDENTITY = "F(a) * N(a) * F(a).T == N(a - 1)"


@pytest.fixture(autouse=True)
def ctrl_c():
    """Python's own handler, which a process that was started in the background lacks."""
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, usual) is signal.default_int_handler


def interrupted_in(function, work):
    """Do some work, and press Ctrl-C when Z3 first enters a function of this name."""

    def press(frame, event, _):
        if frame.f_code.co_name == function and frame.f_globals["__name__"].startswith("z3."):
            sys.setprofile(None)
            signal.raise_signal(signal.SIGINT)

    sys.setprofile(press)
    try:
        return work()
    finally:
        sys.setprofile(None)


@pytest.mark.parametrize("function", ["__del__", "from_param", "Z3_solver_check_assumptions"])
@pytest.mark.parametrize(
    "work", [lambda: algebra.check(IDENTITY), lambda: algebra.equations("(A.21)")]
)
def test_an_interrupt_inside_z3_is_raised(function, work):
    with pytest.raises(KeyboardInterrupt):
        interrupted_in(function, work)
    assert algebra.check(IDENTITY).for_all_sizes


def test_z3_is_told_to_leave_the_signal_alone(monkeypatch):
    """Otherwise it takes the signal itself and answers "unknown", and the grid takes over."""
    options, usual = {}, z3.Solver.set
    monkeypatch.setattr(z3.Solver, "set", lambda s, **kw: (options.update(kw), usual(s, **kw)))
    algebra.check(IDENTITY)
    assert options["ctrl_c"] is False


def test_a_programs_own_handler_gets_the_signal_once():
    heard = []
    usual = signal.signal(signal.SIGINT, lambda number, _: heard.append(number))
    verdict = interrupted_in("__del__", lambda: algebra.check(IDENTITY))
    signal.signal(signal.SIGINT, usual)
    assert heard == [signal.SIGINT] and verdict.for_all_sizes


def test_a_check_runs_outside_the_main_thread():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(algebra.check, IDENTITY).result().for_all_sizes
