"""Simulated data: trials that show the patterns of Yamamura's section 5, and a life table.

The paper draws the patterns. These recipes for making them are this book's own.
"""

from typing import Any, Literal

import numpy as np
import pandas as pd

from cohortnb.common import arguments

EffectPattern = Literal["fades", "persists", "accelerates"]
DifferencePattern = Literal["settle", "accumulate", "accelerate"]
# What the effect is multiplied by at each stage after the second.
EFFECTS: dict[EffectPattern, float] = {"fades": 0.7, "persists": 1.0, "accelerates": 1.5}
# The sizes of the random steps, and what the differences are multiplied by, after the second.
DIFFERENCES: dict[DifferencePattern, tuple[float, float]] = {
    "settle": (0.0, 1.0),
    "accumulate": (1.0, 1.0),
    "accelerate": (0.0, 1.4),
}
ONSET = 2
MAX_VALUES = 50_000_000


def simulate_trial(
    effect: EffectPattern | float = "fades",
    differences: DifferencePattern = "settle",
    *,
    size: float = 3.0,
    walk: float | None = None,
    growth: float | None = None,
    noise: float = 0.0,
    individuals: int = 400,
    stages: int = 7,
    seed: int = 0,
) -> pd.DataFrame:
    """Simulate a trial of two equal groups.

    Up to t2, the treated group gains ``size`` in two equal steps, and everyone takes a standard
    normal step at each of t0, t1 and t2. The arguments say what happens after that.

    Parameters
    ----------
    effect
        The number that multiplies the effect at each later stage. The three names stand for 0.7, 1
        and 1.5.
    differences
        The three names stand for values of ``walk`` and ``growth``: (0, 1), (1, 1) and (0, 1.4).
    size
        The effect at t2.
    walk
        The standard deviation of each later random step.
    growth
        The number that multiplies an individual's difference at each later stage.
    noise
        The standard deviation of a fresh error in every measurement.
    individuals
        The number of individuals in both groups together.
    stages
        The number of measurements of each.
    seed
        Fixes the random draws.

    Returns
    -------
    DataFrame
        A row for each individual, with columns ``group``, ``t0``, ``t1``, ...

    Examples
    --------
    >>> simulate_trial("persists", "accumulate", individuals=10, stages=4).columns.tolist()
    ['group', 't0', 't1', 't2', 't3']
    """
    if isinstance(effect, str):
        effect = EFFECTS[arguments.choice(effect, "effect", EFFECTS)]
    usual = DIFFERENCES[arguments.choice(differences, "differences", DIFFERENCES)]
    walk = usual[0] if walk is None else walk
    growth = usual[1] if growth is None else growth
    numbers = {"effect": effect, "size": size, "walk": walk, "growth": growth, "noise": noise}
    for name, value in numbers.items():
        arguments.number(value, name)
    stages = arguments.whole_number(stages, "stages", ONSET + 1, 200)
    individuals = arguments.whole_number(individuals, "individuals", 4, MAX_VALUES // stages)
    seed = arguments.seed(seed)

    # The same draws serve every setting, so that a slider changes the shape and not the luck.
    draws = np.random.default_rng(seed).standard_normal((individuals, 2, stages))
    t = np.arange(stages)
    own = np.cumsum(draws[:, 0], axis=1)
    for later in t[ONSET + 1 :]:
        own[:, later] = growth * own[:, later - 1] + walk * draws[:, 0, later]
    gain = size * np.minimum(t / ONSET, 1) * float(effect) ** np.maximum(t - ONSET, 0)
    treated = np.arange(individuals) % 2
    values = 10 + np.outer(treated, gain) + own + noise * draws[:, 1]
    frame = pd.DataFrame(values, columns=[f"t{stage}" for stage in t])
    frame.insert(0, "group", np.array(["control", "treated"])[treated])
    frame.attrs["notes"] = ("These data are simulated.",)
    return frame


def random_trial_settings(rng: np.random.Generator) -> dict[str, Any]:
    """Arguments of `simulate_trial` for a guessing game. The nine pairs of patterns are as likely.

    The effect and the trial are large, so that chance does not disguise a pattern: in a smaller
    trial, accelerating differences swamp what is left of an effect that fades.
    """
    return {
        "effect": list(EFFECTS)[rng.integers(len(EFFECTS))],
        "differences": list(DIFFERENCES)[rng.integers(len(DIFFERENCES))],
        "size": int(rng.integers(18, 25)) / 4,
        "individuals": 2000,
        "seed": int(rng.integers(1_000_000)),
    }


def simulate_life_table(*, generations: int = 24, seed: int = 0) -> pd.DataFrame:
    """Simulate an insect's numbers as eggs, larvae, pupae and adults, in two habitats.

    Rain kills larvae before they pupate, and slightly fewer pupae survive in the orchard.

    Parameters
    ----------
    generations
        The number of generations.
    seed
        Fixes the random draws.

    Returns
    -------
    DataFrame
        The counts, ready for `life_table`.

    Examples
    --------
    >>> simulate_life_table().columns.tolist()
    ['generation', 'habitat', 'rain', 'eggs', 'larvae', 'pupae', 'adults']
    """
    generations = arguments.whole_number(generations, "generations", 2, 1_000_000)
    seed = arguments.seed(seed)
    rng = np.random.default_rng(seed)
    rows = 2 * generations
    orchard = np.arange(rows) % 2
    rain = np.repeat(rng.uniform(20, 180, generations).round(), 2)
    frame = pd.DataFrame(
        {
            "generation": np.repeat(np.arange(1, generations + 1), 2),
            "habitat": np.array(["forest", "orchard"])[orchard],
            "rain": rain,
            "eggs": (20_000 * 10 ** rng.normal(0, 0.1, rows)).round().astype(int),
        }
    )
    k_values: dict[str, float | np.ndarray] = {
        "larvae": 0.3,
        "pupae": 0.3 + 0.004 * rain,
        "adults": 0.3 + 0.15 * orchard,
    }
    for stage, k in k_values.items():
        survival = np.minimum(10 ** -(k + rng.normal(0, 0.06, rows)), 1)
        frame[stage] = rng.binomial(frame.iloc[:, -1], survival)
    frame.attrs["notes"] = ("These data are simulated.",)
    return frame
