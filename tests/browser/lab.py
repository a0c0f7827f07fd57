"""Start JupyterLab through the ``cohortnb`` command, and drive it in Chromium."""

import json
import os
import socket
import subprocess
import sys
import time
import uuid
from contextlib import contextmanager
from pathlib import Path

import nbformat

from tests.browser.explorer import Explorer

PATIENCE = 180_000  # ms: generous, since no test here is about speed
ALL_RAN = """() => [...jupyterapp.shell.currentWidget.model.cells]
    .every(cell => cell.type != 'code' || cell.executionCount)"""
IDLE = """path => {
    const context = jupyterapp.shell.currentWidget?.sessionContext
    return context?.kernelDisplayStatus == 'idle' && (!path || context.path == path)
}"""
SHOWN = "() => jupyterapp.shell.currentWidget?.context?.path"
CLOSE_ALL = """async () => {
    await jupyterapp.serviceManager.sessions.shutdownAll()
    for (const widget of [...jupyterapp.shell.widgets('main')]) widget.dispose()
}"""
SCRATCH = "scratch.ipynb"
FORGET = "import ipywidgets; ipywidgets.Widget.close_all()\n%reset -f"
REFILL = """async ([notebook, code]) => {
    const {model, sessionContext} = jupyterapp.shell.currentWidget
    model.sharedModel.deleteCellRange(0, model.cells.length)
    const reply = await sessionContext.session.kernel.requestExecute({code, silent: true}).done
    model.sharedModel.insertCells(0, notebook.cells)
    model.sharedModel.deleteCellRange(notebook.cells.length, model.cells.length)
    return reply.content.status
}"""
SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "notebook-extension/tracker": {"windowingMode": "none"},
    "docmanager-extension/plugin": {"autosave": False},
}


@contextmanager
def open_lab(browser, home, command=(sys.executable, "-m", "cohortnb")):
    """Run the command with ``home`` for all of Jupyter's files, and yield a Lab."""
    home = Path(home)
    for name, settings in SETTINGS.items():
        path = home / "config/lab/user-settings/@jupyterlab" / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(settings), "utf-8")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    places = {f"JUPYTER_{k.upper()}_DIR": str(home / k) for k in ("config", "data", "runtime")}
    options = ["--no-browser", "--port", str(port), "--LabApp.expose_app_in_browser=True"]
    with (home / "server.log").open("wb") as log:
        server = subprocess.Popen(
            [*command, str(home / "book"), *options, "--LabApp.extension_manager=readonly"],
            env=os.environ | places,
            cwd=home,
            stdout=log,
            stderr=log,
        )
    try:
        yield Lab(browser, _wait_for(server, home), home / "book")
    finally:
        server.terminate()
        server.wait(60)


def _wait_for(server, home):
    deadline = time.monotonic() + PATIENCE / 1000
    while server.poll() is None and time.monotonic() < deadline:
        if "is running at" in (home / "server.log").read_text("utf-8"):
            return json.loads(next((home / "runtime").glob("jpserver-*.json")).read_text("utf-8"))
        time.sleep(0.2)
    raise RuntimeError(f"JupyterLab did not start:\n{(home / 'server.log').read_text('utf-8')}")


class Lab:
    """One server and one window, ``page``. Loading it is slow, so notebooks take turns in it.

    Those that are run also take turns in one kernel, emptied for each, until ``close`` stops it.
    That a chapter runs in a new kernel is nbval's check.
    """

    def __init__(self, browser, info, folder):
        self.browser, self.info, self.folder, self.page = browser, info, folder, None
        self.url = f"http://127.0.0.1:{info['port']}"

    def visit(self, path):
        """Open an address of the server in a new window, the size of a projector."""
        if self.page:
            self.close()
            self.page.close()
        self.page = self.browser.new_page(viewport={"width": 1280, "height": 720})
        self.page.set_default_timeout(PATIENCE / 3)
        self.page.goto(f"{self.url}{path}?token={self.info['token']}")
        self.page.wait_for_selector(".jp-Notebook .jp-Cell")
        self.page.wait_for_function(IDLE, polling=50)
        return self.page

    def open(self, name):
        """Open a notebook, such as "01_design_matrices.ipynb", alone and with a new kernel."""
        if not self.page:
            return self.visit(f"/lab/workspaces/w{uuid.uuid4().hex}/tree/{name}")
        self.close()
        self.command("docmanager:open", {"path": name})
        self.page.wait_for_function(IDLE, arg=name, polling=50)
        return self.page

    def command(self, name, arguments=None):
        """Run one of JupyterLab's own commands, and wait for it to end."""
        script = "async ([name, a]) => { await jupyterapp.commands.execute(name, a) }"
        self.page.evaluate(script, [name, arguments or {}])

    def run(self, name):
        """Open a copy of a chapter, without its stored outputs, and "Run All"."""
        notebook = nbformat.read(self.folder / name, as_version=4)
        for cell in notebook.cells:
            if cell.cell_type == "code":
                cell.update(outputs=[], execution_count=None)
        return self._run_all(notebook)

    def run_code(self, code):
        """Run ``code`` as the one cell of a new notebook."""
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
        return self._run_all(notebook)

    def _run_all(self, notebook):
        """No cell may fail."""
        if self.page and self.page.evaluate(SHOWN) == SCRATCH:
            assert self.page.evaluate(REFILL, [notebook, FORGET]) == "ok"
        else:
            nbformat.write(notebook, self.folder / SCRATCH)
            self.open(SCRATCH)
        page = self.page
        self.command("notebook:run-all-cells")
        errors = page.locator("[data-mime-type='application/vnd.jupyter.stderr']")
        assert not (texts := errors.all_inner_texts()), texts
        page.wait_for_function(ALL_RAN)
        return page

    def explorer(self, position=0, boards=True):
        """An explorer of the open notebook, scrolled into view. Boards count only if asked."""
        others = "" if boards else ":not(:has(.cohortnb-board))"
        root = self.page.locator(f".cohortnb-explorer{others}").nth(position)
        root.scroll_into_view_if_needed()
        return Explorer(root)

    def theme(self, name):
        """Switch to "JupyterLab Dark" or "JupyterLab Light"."""
        self.command("apputils:change-theme", {"theme": name})
        self.page.wait_for_selector(f"body[data-jp-theme-name='{name}']", state="attached")
        self.page.wait_for_selector("#jupyterlab-splash", state="detached")

    def close(self):
        """Close the notebook and stop its kernel."""
        if self.page:
            self.page.evaluate(CLOSE_ALL)
