"""Run chapters and store their outputs for commit.

    python scripts/execute_chapters.py [NOTEBOOK ...]

With no argument it runs every chapter. A chapter that fails is left as it was.
"""

import argparse
import os
import time
from pathlib import Path

import nbformat
from ipykernel.kernelspec import RESOURCES, get_kernel_dict
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpec
from nbclient import NotebookClient

from cohortnb.common.progress import QUIET

NOTEBOOKS = Path(__file__).resolve().parents[1] / "notebooks"
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}


class ThisPython(AsyncKernelManager):
    """Starts the running interpreter, whatever kernels the user has installed."""

    @property
    def kernel_spec(self) -> KernelSpec:
        return KernelSpec(resource_dir=RESOURCES, **get_kernel_dict())


def tidy(notebook: nbformat.NotebookNode) -> None:
    """Keep only what reads the same without a kernel, and fold the solutions."""
    notebook.metadata = nbformat.from_dict(METADATA)
    notebook.nbformat_minor = 5
    for number, cell in enumerate(notebook.cells, 1):
        cell.id, cell.metadata = f"cell-{number}", nbformat.from_dict({})
        if cell.cell_type == "code" and cell.source.startswith("# Solution"):
            cell.metadata.update(
                jupyter={"source_hidden": True, "outputs_hidden": True},
                tags=["hide-cell"],
                mystnb={"code_prompt_show": "Show the solution", "code_prompt_hide": "Hide it"},
            )
        for output in cell.get("outputs", []):
            # A stored view of a widget that no longer lives shows "model not found".
            output.get("data", {}).pop(WIDGET_VIEW, None)


def execute(path: Path) -> None:
    """Run one chapter from top to bottom in a new kernel, and write it back."""
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(
        notebook,
        kernel_manager_class=ThisPython,
        resources={"metadata": {"path": str(path.parent)}},
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
    ).execute()
    tidy(notebook)
    nbformat.write(notebook, path)


def main() -> None:
    parser = argparse.ArgumentParser(description="Run chapters and store their outputs.")
    parser.add_argument("notebooks", nargs="*", type=Path, help="default: every chapter")
    os.environ[QUIET] = "1"
    os.environ.pop("MPLBACKEND", None)
    for path in parser.parse_args().notebooks or sorted(NOTEBOOKS.glob("*.ipynb")):
        start = time.monotonic()
        execute(path)
        print(f"{path.name}: {time.monotonic() - start:.1f} s, {path.stat().st_size // 1000} kB")


if __name__ == "__main__":
    main()
