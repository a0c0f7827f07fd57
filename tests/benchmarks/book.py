"""What a reader waits for: imports, whole chapters, and a new picture in a real browser."""

import json
import statistics
import subprocess
import sys
import tempfile

from cohortnb.command.chapters import chapters
from tests.benchmarks.harness import Measurement

IMPORT = "import time; start = time.perf_counter(); {}; print(time.perf_counter() - start)"
# Runs a chapter's cells as its kernel does, pinned to one core.
CHAPTER = """
import json, os, sys, time
os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
start = time.perf_counter()
from ipykernel.inprocess import InProcessKernelManager
manager = InProcessKernelManager()
manager.start_kernel()
shell = manager.kernel.shell
shell.run_line_magic("matplotlib", "inline")
for cell in json.load(open(sys.argv[1], encoding="utf-8"))["cells"]:
    if cell["cell_type"] == "code":
        shell.run_cell("".join(cell["source"])).raise_error()
peak = next(x for x in open("/proc/self/status") if x.startswith("VmHWM")).split()[1]
print(json.dumps([time.perf_counter() - start, int(peak) * 1024 / 1e6]), file=sys.__stdout__)
"""
CONTROLS = [
    ("Design", "Age classes I"),
    ("Seesaw", "Tilt s"),
    ("APC", "Cohort variance"),
    ("APC", "Prior"),
    ("ASkf", "k"),
    ("KeyStage", "First stage"),
    ("Pattern", "Effect at t2"),
]
# From one step of a slider or a list until the browser has decoded the new picture.
LATENCY = """async (control, step) => {
    const [handle, list] = ['.noUi-handle', 'select'].map(part => control.querySelector(part));
    const picture = control.closest('.cohortnb-explorer').querySelector('img.widget-image');
    const loaded = new Promise((done, fail) => {
        picture.addEventListener('load', done, {once: true});
        setTimeout(() => fail(new Error('No new picture came.')), 20000);
    });
    const start = performance.now();
    const key = step > 0 ? 'ArrowRight' : 'ArrowLeft';
    handle?.dispatchEvent(new KeyboardEvent('keydown', {key, bubbles: true}));
    if (list) list.selectedIndex += step;
    list?.dispatchEvent(new Event('change', {bubbles: true}));
    await loaded;
    return (performance.now() - start) / 1000;
}"""


def comparisons():
    return ()


def measurements():
    for statement in ["import cohortnb"] + [
        f"from cohortnb import {name}" for name in ("algebra", "apc", "askf", "keystage")
    ]:
        times = [float(python(IMPORT.format(statement))) for _ in range(5)]
        yield Measurement(f"`{statement}`", statistics.median(times))
    for path in chapters():
        seconds, megabytes = json.loads(python(CHAPTER, path).splitlines()[-1])
        yield Measurement(f"Chapter {path.stem}, one core, whole process", seconds, megabytes)
    yield from in_the_browser()


def python(code, *arguments):
    return subprocess.check_output([sys.executable, "-c", code, *arguments], encoding="utf-8")


def in_the_browser():
    from tests.browser.chromium import open_chromium
    from tests.browser.lab import open_lab

    with (
        tempfile.TemporaryDirectory() as home,
        open_chromium() as browser,
        open_lab(browser, home) as lab,
    ):
        for name, label in CONTROLS:
            lab.close()
            lab.run_code(f"from cohortnb import widgets\nwidgets.{name}Explorer()")
            control, times = lab.explorer().control(label), []
            for step in [1, -1] * 8:
                times.append(control.evaluate(LATENCY, step))
                lab.page.wait_for_timeout(300)
            work = f'{name}Explorer in Chromium, from "{label}" to the new picture'
            yield Measurement(work, statistics.median(times))
