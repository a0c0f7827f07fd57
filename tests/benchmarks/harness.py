"""Time two programs on the same work.

A subject's module has ``comparisons()``, which yields a Comparison for each piece of work, and
``measurements()``, which yields a Measurement for each figure that has no peer.
"""

import io
import json
import math
import statistics
import subprocess
import tempfile
import time
import tracemalloc
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

HERE = Path(__file__).parent
DATA = str(files("cohortnb.datasets") / "data")


@dataclass(frozen=True)
class Comparison:
    """Seconds for us and for the peer. ``target`` is the least ratio peer / ours that will do.

    ``difference`` is the largest between the two answers, and must not exceed ``tolerance``.
    Both are None where the peer is only a drawing.
    """

    work: str
    peer: str
    ours: float
    theirs: float
    target: float
    difference: float | None = None
    tolerance: float | None = None


@dataclass(frozen=True)
class Measurement:
    """Seconds, and peak megabytes beyond the input where that was measured.

    ``limit`` is the most seconds that will do, if there is a target.
    """

    work: str
    seconds: float
    megabytes: float | None = None
    limit: float = math.inf


def timed(work, seconds=2.0, least=5):
    """The median time of a call, after one that warms up, and the answer."""
    answer, times = work(), []
    while len(times) < least or sum(times) < seconds:
        start = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - start)
    return statistics.median(times), answer


def measured(name, work):
    """Time the work, then run it once more to trace its peak memory."""
    seconds = timed(work, seconds=0.5, least=1)[0]
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return Measurement(name, seconds, peak / 1e6)


def run_r(script, *arguments):
    """Run ``Rscript script DATA_DIR OUT.json arguments...`` and return what it wrote.

    The script can use ``timed(function() ...)``, which returns list(seconds, answer) by the same
    rule as ours, so R's start-up is never counted.
    """
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "out.json")
        code = "; ".join(f"source({json.dumps(str(HERE / name))})" for name in ("timed.R", script))
        subprocess.run(["Rscript", "-e", code, DATA, str(out), *map(str, arguments)], check=True)
        return json.loads(out.read_text("utf-8"))


def drawn_anew(*arguments, **options):
    """Seconds for ``new_figure``."""
    return timed(lambda: new_figure(*arguments, **options))[0]


def new_figure(draw, count=1, size=(8.4, 3.0), **options):
    """Make a new constrained figure, call ``draw(axes)`` and save it as PNG."""
    from matplotlib.figure import Figure

    figure = Figure(size, 100, layout="constrained")
    draw(figure.subplots(1, count, **options))
    figure.savefig(io.BytesIO(), format="png")


def moved(control, values):
    """Seconds from setting a control, to each of ``values`` in turn, to the new picture."""
    values = list(values)

    def work():
        values.append(values.pop(0))
        assert control.value != values[-1]
        control.value = values[-1]

    if control.value == values[0]:
        values.append(values.pop(0))
    return timed(work, least=2 * len(values))[0]
