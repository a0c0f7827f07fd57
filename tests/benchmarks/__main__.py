"""Time cohortnb beside its peers: ``python -m tests.benchmarks [PART ...]``.

Prints two Markdown tables. Exits with 1 if two answers disagree or a target is missed.
"""

import argparse
from importlib import import_module

PARTS = ("algebra", "apc", "askf", "keystage", "book", "board")


def duration(seconds):
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{1000 * seconds:.3g} ms"


def compare(row):
    """Print one comparison, and return whether all is well with it."""
    ratio = row.theirs / row.ours
    agrees = row.difference is None or row.difference <= row.tolerance
    answers = "–" if row.difference is None else f"{row.difference:.1g} (≤ {row.tolerance:g})"
    cells = [row.work, row.peer, duration(row.theirs), duration(row.ours), f"{ratio:.3g}×"]
    cells.append(f"{row.target:.2g}×" + ("" if ratio >= row.target else " **missed**"))
    cells.append(answers + ("" if agrees else " **disagree**"))
    print("|", " | ".join(cells), "|", flush=True)
    return agrees and ratio >= row.target


def main():
    parser = argparse.ArgumentParser("python -m tests.benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}")
    parts = parser.parse_args().parts or PARTS
    if unknown := set(parts) - set(PARTS):
        parser.error(f"unknown part: {', '.join(sorted(unknown))}")
    modules = [import_module(f"tests.benchmarks.{part}") for part in parts]
    print("| work | peer | peer's time | cohortnb | ratio | target | answers differ by |")
    print("|---|---|--:|--:|--:|--:|--:|")
    verdicts = [compare(row) for module in modules for row in module.comparisons()]
    print("\n| work | time | peak memory |\n|---|--:|--:|")
    for module in modules:
        for row in module.measurements():
            memory = "–" if row.megabytes is None else f"{row.megabytes:,.1f} MB"
            verdicts.append(row.seconds <= row.limit)
            time = duration(row.seconds) + ("" if verdicts[-1] else " **missed**")
            print(f"| {row.work} | {time} | {memory} |", flush=True)
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    raise SystemExit(main())
