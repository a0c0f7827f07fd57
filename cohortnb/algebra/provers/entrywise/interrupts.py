"""Let Ctrl-C through while Z3 is in use.

Z3's Python layer loses a `KeyboardInterrupt`: Python ignores one raised in a ``__del__``, of which
Z3 runs thousands, and ctypes turns one into an `ArgumentError`. So a signal that arrives inside Z3
is kept, and sent again from our own code.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from traceback import walk_stack
from types import FrameType

_kept: list[int] = []


def _in_z3(frame: FrameType | None) -> bool:
    modules = (outer.f_globals.get("__name__", "") for outer, _ in walk_stack(frame))
    return any(module.startswith("z3.") for module in modules)


def deliver() -> None:
    """Send again a signal that was kept."""
    if _kept and threading.current_thread() is threading.main_thread():
        _kept.clear()
        signal.raise_signal(signal.SIGINT)


@contextmanager
def interruptible() -> Iterator[None]:
    """Run a block or a function that uses Z3. The program's own handler still gets the signal."""
    usual = signal.getsignal(signal.SIGINT)
    if not callable(usual) or threading.current_thread() is not threading.main_thread():
        yield
        return

    def handle(number: int, frame: FrameType | None) -> None:
        if _in_z3(frame):
            _kept.append(number)
        else:
            usual(number, frame)

    try:
        signal.signal(signal.SIGINT, handle)
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
        deliver()
