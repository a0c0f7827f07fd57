"""The Python that "Show code" shows."""

from typing import Any


def call(function: str, *arguments: str, **options: Any) -> str:
    """The text of a call. ``arguments`` are code already; ``options`` are values to quote."""
    parts = [*arguments, *(f"{name}={value!r}" for name, value in options.items())]
    line = f"{function}({', '.join(parts)})"
    if len(line) < 80:
        return line
    return "\n    ".join([f"{function}(", *(f"{part}," for part in parts)]) + "\n)"
