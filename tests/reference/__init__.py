"""Expected values from independent programs. `python -m tests.reference` makes them anew."""

import json
from functools import cache
from pathlib import Path


@cache
def reference(subject):
    """The values stored under this name. Those of "nci" are a web tool's, and have no script."""
    return json.loads(Path(__file__).with_name(f"{subject}.json").read_text(encoding="utf-8"))
