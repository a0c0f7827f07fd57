"""Show the progress of work once it has lasted a while."""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
Listener = Callable[[str], None]

PATIENCE = 2.0  # seconds of silence before a bar appears
LISTENER_INTERVAL = 0.3
# A bar is never the same twice, so chapters are stored and tested with this variable set.
QUIET = "COHORTNB_QUIET"

_bar = threading.Lock()  # one bar at a time: a notebook cannot draw nested ones
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def reporting_to(listener: Listener) -> Iterator[None]:
    """Send progress to ``listener``, as a line of text, in place of a bar."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def progress(items: Iterable[T], label: str, total: int | None = None) -> Iterable[T]:
    """Iterate over ``items``, and say how far the work is if it turns out to be long."""
    if total is None and isinstance(items, Sized):
        total = len(items)
    if listener := _listener.get():
        return _told(items, label, total, listener)
    return items if os.environ.get(QUIET) else _barred(items, label, total)


def _told(items: Iterable[T], label: str, total: int | None, listener: Listener) -> Iterator[T]:
    last = time.monotonic()
    for done, item in enumerate(items):
        if time.monotonic() - last > LISTENER_INTERVAL:
            listener(f"{label}: {done:,}" + (f" of {total:,}" if total else ""))
            last = time.monotonic()
        yield item


def _in_a_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


class _Display:
    """A line of a notebook's output that ends up empty. There, stderr would look like an error."""

    encoding = "utf-8"

    def __init__(self) -> None:
        from IPython.display import display

        self._handle = display({}, raw=True, display_id=True)

    def write(self, text: str) -> None:
        line = text.strip()
        self._handle.update({"text/plain": line} if line else {}, raw=True)


def _barred(items: Iterable[T], label: str, total: int | None) -> Iterator[T]:
    """Quick work never pays for importing tqdm or for making a bar."""
    start, remaining = time.monotonic(), iter(items)
    for done, item in enumerate(remaining, 1):
        yield item
        if time.monotonic() - start > PATIENCE and done != total and _bar.acquire(blocking=False):
            from tqdm import tqdm

            try:
                place = _Display() if _in_a_notebook() else sys.stderr
                yield from tqdm(remaining, label, total, initial=done, leave=False, file=place)
            finally:
                _bar.release()
