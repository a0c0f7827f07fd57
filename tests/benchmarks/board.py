"""The static site's board in Chromium, served from this machine. It is built first."""

import statistics
import sys
import tempfile
import time
from pathlib import Path

from tests.algebra.board.lectures import derivations
from tests.benchmarks.harness import Measurement
from tests.browser.chromium import open_chromium
from tests.browser.static import Board, build_board, serve

# The page's own clock, when a step that was waiting gets its verdict or a check ends.
CLOCK = """addEventListener('DOMContentLoaded', () => {
    const steps = document.getElementById('steps')
    new MutationObserver(() => {
        if (steps.textContent.includes('✓')) window.first ??= performance.now() / 1000
        if (steps.ariaBusy == 'false') window.finished?.(performance.now())
    }).observe(steps, {attributeFilter: ['aria-busy'], childList: true, subtree: true})
})"""
CHECK = """async (area, text) => {
    const clipboardData = new DataTransfer()
    clipboardData.setData('text/plain', text)
    const start = performance.now(), end = new Promise(done => window.finished = done)
    area.dispatchEvent(new ClipboardEvent('paste', {clipboardData}))
    area.dispatchEvent(new KeyboardEvent('keydown', {key: 'Enter', shiftKey: true}))
    return (await end - start) / 1000
}"""
LINE = {"offline": False, "latency": 40, "downloadThroughput": 20e6 / 8, "uploadThroughput": 1e6}


def comparisons():
    return ()


def measurements():
    with tempfile.TemporaryDirectory() as folder:
        if (done := build_board(Path(folder, "board"))).returncode:
            sys.exit(done.stderr)
        with serve(Path(folder)) as site, open_chromium() as browser:
            yield from first_verdicts(browser, site)
            yield from later_verdicts(browser, site)


def first_verdicts(browser, site):
    for name, line in {"from this machine": None, "at 20 Mbit/s": LINE}.items():
        times = []
        for _ in range(5):
            with Board.for_new_reader(browser, site) as board:
                board.context.add_init_script(CLOCK)
                if line:
                    session = board.context.new_cdp_session(board.page)
                    session.send("Network.enable")
                    session.send("Network.emulateNetworkConditions", line)
                board.visit().settled()
                times.append(board.page.evaluate("first"))
                entries = "performance.getEntries().map(entry => entry.encodedBodySize ?? 0)"
                size = sum(board.page.evaluate(entries)) / 1e6
        work = f"Browser board, first verdict with nothing cached: {size:.1f} MB {name}"
        yield Measurement(work, statistics.median(times))


def later_verdicts(browser, site):
    with Board.for_new_reader(browser, site) as board:
        board.context.add_init_script(CLOCK)
        board.visit().settled()

        def check(text, selection):
            for keys in selection:
                board.editor.press(keys)
            time.sleep(0.3)
            return board.editor.evaluate(CHECK, text)

        last_line = ["Control+End", "Shift+Home"]  # of the hat matrix, which the board opens with
        times = [check(f"tr({k} H) = {k} p", last_line) for k in range(2, 17)]
        yield Measurement("Browser board, a new step", statistics.median(times))
        times = [check(text, ["Control+a"]) for text in derivations("lectures.txt")]
        yield Measurement("Browser board, the slowest of the lectures", max(times))
