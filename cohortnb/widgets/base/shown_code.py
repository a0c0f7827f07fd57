"""The Python that "Show code" shows."""

from typing import Any


def call(function: str, *arguments: str, **options: Any) -> str:
    """The text of a call. ``arguments`` are code already; ``options`` are values to quote."""
    parts = [*arguments, *(f"{name}={_plain(value)!r}" for name, value in options.items())]
    line = f"{function}({', '.join(parts)})"
    if len(line) < 80:
        return line
    return "\n    ".join([f"{function}(", *(f"{part}," for part in parts)]) + "\n)"


def _plain(value: Any) -> Any:
    """A value whose ``repr`` needs no import. Dates and the like are matched by their text."""
    if isinstance(value, dict):
        return {_plain(name): _plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [*map(_plain, value)]
    return value if value is None or isinstance(value, str | int | float) else str(value)
