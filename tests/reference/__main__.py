"""Make the reference values anew in R, and compare them with the stored ones.

    python -m tests.reference [apc] [trends] [askf] [keystage] [keystage_intervals]

Exits with 1 if a stored value is not made again, or differs by more than its tolerance.
"""

import argparse
import json
import math
import subprocess
import tempfile
from importlib.resources import files
from pathlib import Path

from tests.reference import reference

SUBJECTS = ("apc", "trends", "askf", "keystage", "keystage_intervals")


def leaves(value, path=()):
    """Every single value in nested dictionaries and lists, with the keys that lead to it."""
    if isinstance(value, list) and len(value) == 1:  # R does not tell x from [x]
        yield from leaves(value[0], path)
    elif isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(item, (*path, key))
    else:
        yield path, value


def tolerance(path, stored):
    """The (relative, absolute) difference that is allowed in the value at ``path``."""
    keys = {key for key in path if isinstance(key, str)}
    if "mean" in keys and "depression" in keys:  # four errors of a difference between two means
        spread = stored["depression", "sd_between_imputations", *path[2:]]
        return 0, 4 * spread * math.sqrt(2 / stored["depression", "imputations"])
    if "sd_between_imputations" in keys:
        return 0.25, 0
    if keys & {"abic", "aic"}:
        return 0, 0.01
    if "se" in keys or any("variance" in key for key in keys):
        return 0.02, 1e-3 if "se" in keys else 1e-6  # a variance below 1e-6 is zero
    if keys & {"type1", "type2"}:
        return 1e-6, 0
    if keys & {"g2", "alpha", "p_value"}:
        return 0, 1e-4
    return 0, 1e-3


def differences(stored, fresh):
    """Describe each stored value that ``fresh`` lacks or contradicts."""
    stored, fresh = dict(leaves(stored)), dict(leaves(fresh))
    for path, old in stored.items():
        new = fresh.get(path)
        if isinstance(old, float) and isinstance(new, int | float):
            relative, absolute = tolerance(path, stored)
            if math.isclose(old, new, rel_tol=relative, abs_tol=absolute):
                continue
        if old != new:
            yield f"{'/'.join(map(str, path))}: stored {old}, R gives {new}"


def regenerate(subject):
    with tempfile.TemporaryDirectory() as folder:
        script, out = Path(__file__).with_name(f"{subject}.R"), Path(folder, "out.json")
        data = files("cohortnb.datasets") / "data"
        subprocess.run(["Rscript", str(script), str(data), str(out)], check=True)
        return json.loads(out.read_text(encoding="utf-8"))


def main():
    parser = argparse.ArgumentParser("python -m tests.reference", description=__doc__)
    parser.add_argument("subjects", nargs="*", metavar="SUBJECT", help=", ".join(SUBJECTS))
    failed = False
    for subject in parser.parse_args().subjects or SUBJECTS:
        found = list(differences(reference(subject), regenerate(subject)))
        count = len(list(leaves(reference(subject))))
        print(f"{subject}: {count - len(found)} of {count} values agree", *found, sep="\n  ")
        failed |= bool(found)
    return int(failed)


if __name__ == "__main__":
    raise SystemExit(main())
