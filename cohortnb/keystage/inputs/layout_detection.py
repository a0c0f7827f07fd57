"""What the names and values in a table show of how its repeated measurements are laid out."""

import re
from collections import defaultdict
from collections.abc import Hashable
from itertools import permutations
from typing import Any, NamedTuple

import pandas as pd

from cohortnb.common.formulas import quote
from cohortnb.common.frames.class_labels import natural_key
from cohortnb.common.frames.column_roles import fit_to_role, words_of
from cohortnb.common.frames.columns import determines, holds_numbers, only
from cohortnb.common.frames.row_numbers import numbers_rows
from cohortnb.common.frames.selection import repeats, telling_columns
from cohortnb.common.frames.time_order import LIFE_STAGES, OCCASIONS, named_order, rank_in
from cohortnb.common.frames.totals import is_total
from cohortnb.common.frames.value_labels import codes_of
from cohortnb.keystage.inputs.long_format import numeric_order

MAX_LEVELS = 12
MAX_CODES = 6  # whole numbers with no more values than this are offered as categories
MAX_FACTOR_LEVELS = 50  # text with more values than this is not offered as a factor
MAX_FACTORS = 5  # of more columns of categories, the user chooses
NO_TIME = re.compile(r"v|x|var|column|unnamed:|item|q|rep|factor")  # numbered, but not by time
SOME_TIME = re.compile(r"\b(?:base|final|end|last|first|start|screen\w*)\b")


class Wide(NamedTuple):
    """The likeliest stages, whether they are evident, and whether they hold changes."""

    stages: list[Any]
    evident: bool
    changes: bool = False


def measured(frame: pd.DataFrame) -> list[Any]:
    """The columns that could hold measurements."""
    numbers = [c for c in frame if holds_numbers(frame[c]) or codes_of(frame, c)]
    return [c for c in numbers if not is_total(c)]


def is_life_table(stages: list[Any]) -> bool:
    """Whether the stages are those of an insect's life."""
    ranks = {rank_in(LIFE_STAGES, stage) for stage in stages}
    return None not in ranks and len(ranks) > 1


def stages_across(frame: pd.DataFrame) -> pd.DataFrame:
    """A life table with a row for each stage, turned to have one for each generation."""
    first = frame.iloc[:, 0]
    if len(frame) > MAX_LEVELS or not first.is_unique or not is_life_table(first.tolist()):
        return frame
    return frame.set_index(first.name).T.rename_axis(columns=None).infer_objects()


def in_time_order(columns: list[Any]) -> list[Any] | None:
    """The labels in order, if their numbers or their words settle it."""
    order = numeric_order(columns) or named_order(columns)
    return None if order is None else [columns[i] for i in order]


def wide_stages(frame: pd.DataFrame) -> Wide:
    """One family such as week1, week2, ..., with its baseline; or words such as pre and post."""
    numbers = [c for c in measured(frame) if not _names_rows(frame[c])]
    families = defaultdict(list)
    for column in numbers:
        if len(key := natural_key(column)) > 1:
            families[tuple(str(word).removesuffix("s") for word in key[::2])].append(column)
    wording = max(families, key=lambda words: len(families[words]), default=("",))
    family = families.get(wording, [])
    if len(wording) == 3 and wording[1].strip("_").startswith("to"):  # t0, t0to1, t1to2
        return Wide([*families.get((wording[0], ""), [])[:1], *family], True, changes=True)
    for scale in (LIFE_STAGES, OCCASIONS):
        named = [c for c in numbers if rank_in(scale, c) is not None]
        if len(named) > max(1, len(family)) or (len(named) > 1 and set(family) <= set(named)):
            ordered = in_time_order(named)
            between = numbers[numbers.index(named[0]) : numbers.index(named[-1]) + 1]
            alone = not any(_is_kin(c, set()) for c in numbers if c not in named)
            return Wide(ordered or named, bool(ordered) and alone and len(between) == len(named))
    if len(family) < 2:
        return Wide([c for c in numbers if not _suits(c) > 2], False)
    stem = set(re.findall(r"[^\W\d]+", words_of(" ".join(wording))))
    others = [c for c in numbers if c not in family]
    first = [c for c in others if _is_baseline(c, stem)]
    kin = [c for c in others if c not in first and _is_kin(c, stem)]
    rivals = sum(len(members) > 1 for members in families.values()) > 1
    ordered = in_time_order(family)
    is_timed = not NO_TIME.fullmatch(wording[0].strip("_. "))
    evident = ordered is not None and is_timed and not (kin or rivals or len(first) > 1)
    return Wide([*first[:1], *(ordered or family)], evident)


def _is_baseline(name: Any, stem: set[str]) -> bool:
    """Such as "baseline", or "score.pre" beside "score.2m", but not "age at baseline"."""
    rest = re.sub(rf"\b(?:{OCCASIONS[0]})\b|ベースライン|(?:投与|治療)前", " ", words_of(name))
    return rest != words_of(name) and set(rest.split()) <= stem


def _is_kin(name: Any, stem: set[str]) -> bool:
    """Whether a column outside the family may be a stage all the same."""
    words = re.findall(r"[^\W\d]+", words_of(name))
    timed = rank_in(OCCASIONS, name) is not None or SOME_TIME.search(words_of(name))
    numbered = len(natural_key(name)) > 1
    return bool(stem.intersection(words) or numbered or (timed and not fit_to_role(name, "age")))


def _names_rows(column: pd.Series) -> bool:
    if len(natural_key(column.name)) > 1:
        return False
    counts = column.dtype.kind == "i" and column.nunique() > MAX_CODES
    is_named = fit_to_role(column.name, "subject") > 2
    return is_named or (counts and numbers_rows(column.unique(), any_start=True))


def _suits(stage: Any) -> float:
    return max(fit_to_role(stage, role) for role in ("stage", "age", "period"))


def _is_timed(column: pd.Series) -> bool:
    if _suits(column.name):
        return True
    labels = column.dropna().unique().tolist()
    return column.dtype.kind == "O" and 1 < len(labels) <= 50 and bool(in_time_order(labels))


def crossed_pairs(frame: pd.DataFrame) -> list[tuple[Any, Any]]:
    """Subjects and stages that pick out each row, with half or more of their combinations there."""
    levels = frame.iloc[:, :MAX_FACTOR_LEVELS].nunique()
    levels = levels[(levels > 1) & (levels <= len(frame) / 1.5)]
    pairs = [
        (subject, stage)
        for subject, stage in permutations(levels.index, 2)
        if len(frame) <= levels[subject] * levels[stage] <= 2 * len(frame)
        and not fit_to_role(stage, "subject")
        and not repeats(frame, [subject, stage])
    ]
    return sorted(pairs, key=lambda pair: (_suits(pair[1]), levels[pair[0]]), reverse=True)


def long_roles(frame: pd.DataFrame) -> tuple[list[Any] | None, Any]:
    """The subject and the stage of long data, as far as they are evident."""
    named = [c for c in frame if fit_to_role(c, "subject") and frame[c].duplicated().any()]
    timed = [(a, b) for a, b in crossed_pairs(frame) if _is_timed(frame[b]) and not _suits(a) > 2]
    timed = [pair for pair in timed if pair[0] in named] or timed
    if timed and all(determines(frame, [timed[0][n]], pair[n]) for pair in timed for n in (0, 1)):
        return [timed[0][0]], timed[0][1]
    if (subject := only([c for c in named if fit_to_role(c, "subject") > 2] or named)) is None:
        return None, None
    stages = [c for c in frame if c != subject and _is_timed(frame[c])]
    stages = [c for c in stages if not determines(frame, [subject], c)]
    stage = only([c for c in stages if fit_to_role(c, "stage") > 2] or stages)
    if stage is None:
        return [subject], None
    # A patient's number may be used again in each group, which is then part of the name.
    apart = telling_columns(frame, [subject, stage], [])
    names = [*(c for c in apart if fit_to_role(c, "factor")), subject]
    may_be_a_replicate = fit_to_role(stage, "period") and not fit_to_role(stage, "stage")  # "year"
    return names, None if may_be_a_replicate and repeats(frame, [*names, stage]) else stage


def wide_subject(frame: pd.DataFrame, stages: list[Any]) -> list[Any]:
    """The columns that should name each row of wide data, if one is named like a subject."""
    subject = only([c for c in frame if fit_to_role(c, "subject") > 2 and c not in stages])
    if subject is None:
        return []
    return [subject, *(c for c in frame if fit_to_role(c, "factor") and c not in stages)]


def may_be_long(frame: pd.DataFrame, stages: list[Any]) -> bool:
    """Whether subjects recur for a reason other than the groups that they are in."""
    if subject := wide_subject(frame, stages):
        return bool(repeats(frame, subject))
    return any(not fit_to_role(stage, "factor") for _, stage in crossed_pairs(frame))


def varying(frame: pd.DataFrame, subject: list[Any], stage: Any) -> list[Any]:
    """The measured columns that follow from neither the subject nor the stage."""
    columns = [c for c in measured(frame) if c not in (*subject, stage)]
    return [c for c in columns if not any(determines(frame, by, c) for by in (subject, [stage]))]


def is_a_name(column: pd.Series) -> bool:
    """Whether a column is text with so many values that it must name individuals."""
    return column.dtype.kind not in "iuf" and column.nunique() > MAX_FACTOR_LEVELS


def as_term(column: pd.Series) -> str:
    """A column as a term of a formula. Codes such as clinic 1 and clinic 2 are categories."""
    name: Hashable = column.name
    most = MAX_FACTOR_LEVELS if fit_to_role(name, "factor") > 2 else MAX_CODES
    whole = column.dtype.kind in "iuf" and bool((column.dropna() % 1 == 0).all())
    return f"C({quote(name)})" if whole and column.nunique() <= most else quote(name)


def possible_factors(frame: pd.DataFrame, stages: list[Any]) -> tuple[list[Any], list[Any]]:
    """The columns that could be factors, and those of them that can be nothing else."""
    columns = [
        c
        for c in frame
        if c not in stages
        and frame[c].nunique() > 1
        and not (is_a_name(frame[c]) or _names_rows(frame[c]) or is_total(c))
        and (frame[c].dtype.kind in "iuf" or frame[c].duplicated().any())
    ]
    evident: list[Any] = []
    for name in columns:
        column, named = frame[name], fit_to_role(name, "factor") > 0
        most = min(MAX_FACTOR_LEVELS if named else MAX_LEVELS, len(frame) // 2)
        is_category = not holds_numbers(column) or (named and as_term(column) != quote(name))
        if is_category and column.nunique() <= most and column.notna().mean() > 0.8:
            evident.append(name)
    return columns, evident
