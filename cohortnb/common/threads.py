"""Hold BLAS to one thread: on matrices of our sizes, more threads are several times slower."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from threading import Lock

from threadpoolctl import ThreadpoolController

_holding = Lock()


@cache
def _libraries() -> ThreadpoolController:
    """Finding the loaded libraries takes milliseconds, so it is done once."""
    import scipy.linalg  # noqa: F401  (SciPy loads a BLAS of its own)

    return ThreadpoolController().select(user_api="blas")


@contextmanager
def one_thread() -> Iterator[None]:
    """Run a block (``with one_thread():``) or a function (``@one_thread()``) on one thread.

    The setting belongs to the whole process, so only the first to enter changes and restores it.
    A later one would take that "1" for the user's setting, and put it back for good.
    """
    if not _holding.acquire(blocking=False):
        yield
        return
    try:
        with _libraries().limit(limits=1):
            yield
    finally:
        _holding.release()
