"""Find the solutions in a notebook's file, and take them out."""

import json
from typing import Any

OPENINGS = {"code": "# Solution", "markdown": "<details><summary>Model answer"}
MARK = {"solutions": False}  # under "cohortnb" in the metadata, where it outlasts a reader's edits


def _is_solution(cell: dict[str, Any]) -> bool:
    opening = OPENINGS.get(cell["cell_type"])
    return opening is not None and "".join(cell["source"]).startswith(opening)


def without_solutions(chapter: bytes) -> bytes:
    """A chapter as if it had been run without its solutions. One that has none is left alone."""
    notebook = json.loads(chapter)
    cells = [cell for cell in notebook["cells"] if not _is_solution(cell)]
    if len(cells) == len(notebook["cells"]):
        return chapter
    for count, cell in enumerate((cell for cell in cells if cell.get("execution_count")), 1):
        for part in (cell, *cell["outputs"]):
            if "execution_count" in part:
                part["execution_count"] = count
    notebook["cells"], notebook["metadata"]["cohortnb"] = cells, MARK
    return (json.dumps(notebook, indent=1, sort_keys=True, ensure_ascii=False) + "\n").encode()


def holds_solutions(content: bytes) -> bool:
    """Whether any file, even a damaged one, shows the opening of a solution."""
    try:
        return any(map(_is_solution, json.loads(content)["cells"]))
    except (ValueError, KeyError, TypeError):
        return any(opening.encode() in content for opening in OPENINGS.values())


def is_handout(content: bytes) -> bool:
    """Whether a file began as a chapter without its solutions."""
    try:
        return json.loads(content)["metadata"]["cohortnb"] == MARK
    except (ValueError, KeyError, TypeError):
        return False
