"""Simulate the coverage of every kind of 95% interval: ``python -m tests.coverage [PART ...]``.

Prints Markdown tables. Exits with 1 if an interval misses its target.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib import import_module
from itertools import groupby

from tests.coverage.harness import run

PARTS = ("apc", "trends", "projections", "askf", "keystage")


def studies(part):
    return list(import_module(f"tests.coverage.{part}").studies())


def simulate(part, number, share):
    study = studies(part)[number]
    trials = max(2, round(share * study.trials))
    return study.setting, study.target, trials, run(study, trials)


def cell(finding, target):
    text = f"{100 * finding.coverage:.1f}"
    text += f" ({finding.width:.2f}×)" if finding.width else ""
    text += f" [{100 * finding.withheld:.0f}]" if finding.withheld >= 0.005 else ""
    return text if target is None or finding.meets(target) else f"{text} **missed**"


def main():
    parser = argparse.ArgumentParser("python -m tests.coverage", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}")
    parser.add_argument("--share", type=float, default=1.0, help="of the usual data sets to draw")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"unknown part: {', '.join(sorted(unknown))}")
    missed = False
    with ProcessPoolExecutor() as pool:
        for part in options.parts or PARTS:
            work = partial(simulate, part, share=options.share)
            rows = pool.map(work, range(len(studies(part))))
            for kinds, table in groupby(rows, key=lambda row: list(row[-1])):
                print(f"\n| setting | data sets | {' | '.join(kinds)} | ± |")
                print(f"|---|{'--:|' * (len(kinds) + 2)}")
                for setting, target, trials, findings in table:
                    cells = " | ".join(cell(finding, target) for finding in findings.values())
                    error = 100 * max(finding.error for finding in findings.values())
                    print(f"| {setting} | {trials:,} | {cells} | {error:.1f} |", flush=True)
                    missed |= "missed" in cells
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main())
