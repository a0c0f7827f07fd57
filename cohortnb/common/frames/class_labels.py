"""Class labels, as people write them, to intervals of age or time."""

import math
import re
import unicodedata
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import pairwise, takewhile
from numbers import Real
from typing import Any, Literal, get_args

import pandas as pd

from cohortnb.common import arguments
from cohortnb.common.wording import listing
from cohortnb.errors import InputError

Axis = Literal["age", "period"]
NUMBER = r"(\d+(?:\.\d+)?)"
DASHES = re.compile(r"--|[‐‑‒–—―−ー~〜]")
UNITS = re.compile(
    r"\b(?:ages?|aged|of|old)\b|(?<![a-z])(?:years?|yrs?|y|ans?|anni|años?|anos?|jahren?)(?![a-z])\.?"
    r"|年度|年生|周岁|[歳才年岁歲]|^[満만]|[세년]|\b(?:år|lat|jaar|лет|года?)\b"
)
OTHER_UNITS = re.compile(
    r"\b(?:months?|mos?|mois|mes(?:es|[ei])?|monate?|mths?|weeks?|wks?|days?|hours?|hrs?|quarters?"
    r"|wochen?|tage?|settiman[ae]|sema\w+|jours?|giorn[io]|d[ií]as?)\b|[月週日]"
)
ERAS = {"明治": 1867, "大正": 1911, "昭和": 1925, "平成": 1988, "令和": 2018}
SPELLINGS = (
    (r"^\[([^,;]*)\]$", r"\1"),  # the WHO's "[25-29]"
    (r"^y_lt", "<"),  # Eurostat's
    (r"^y_ge", ">="),
    (r"^x(\d{4})$", r"\1"),  # R's column names
    (r"^x(\d{4})\.(\d\d|\d{4})$", r"\1-\2"),
    (r"^(?:from|de|da|von) (?=\d.*\D\d)", ""),
)
MONTH = r"(?:jan|feb|m[aä]r|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*\.?"
NEW_YEAR = re.compile(r"(\d{4})([-./])0?1\2(?:0?1)(?:[ t]00:00(?::00)?z?)?|0?1([-./])0?1\3(\d{4})")
RUNS_ON = re.compile(r"\d+ ?-")  # "25-"
DATE = re.compile(
    rf"\d+[-./ ]+{MONTH}(?:[-./ ]+\d+)?|{MONTH}[-./ ]+\d+|.*\d月.*|\d+([-./])\d+\1\d+(?:[ t].*)?"
)


@dataclass(frozen=True, order=True)
class Interval:
    """The class [lower, upper).

    Attributes
    ----------
    lower
        The first age or year in the class.
    upper
        The first beyond it.
    label
        Its label as text.
    is_open
        Whether it is open-ended, like "85+".
    note
        What had to be assumed about it, if anything.
    """

    lower: float
    upper: float
    label: str = field(default="", compare=False)
    is_open: bool = field(default=False, compare=False)
    note: str = field(default="", compare=False)

    @property
    def width(self) -> float:
        """The length of the class, in years."""
        return self.upper - self.lower

    @property
    def midpoint(self) -> float:
        """The centre of the class."""
        return (self.lower + self.upper) / 2


def fold(label: object) -> str:
    """Reduce a label to lower case, ordinary-width characters and single spaces."""
    return " ".join(unicodedata.normalize("NFKC", str(label)).casefold().split())


def is_class(label: str) -> bool:
    """Whether a label is a range or an open class of ages or years, such as "25-29" or "85+"."""
    ends = _ends(_bare_words(DASHES.sub("-", fold(label))), "period")
    return ends is not None and ends[1] > ends[0]


def natural_key(label: object) -> tuple[str | float, ...]:
    """A sort key under which "week 2" comes before "week 10", and "day -1" before "day 0"."""
    if isinstance(label, Real):
        return ("", float(label), "")
    parts = re.split(r"((?:(?<!\w)-)?\d+(?:\.\d+)?)", DASHES.sub("-", fold(label)))
    return tuple(float(part) if i % 2 else part.strip() for i, part in enumerate(parts))


def parse_classes(labels: Iterable[Hashable], what: Axis = "age") -> list[Interval]:
    """Read age or period labels as intervals.

    Two spellings of one class give equal intervals, and classes that overlap are refused.

    Parameters
    ----------
    labels
        Labels such as "25-29", "85+" or 1990. An open class takes its neighbour's width.
    what
        What the labels are. A bare period is one year long, and a bare age reaches to the next
        class.

    Returns
    -------
    list of Interval
        One for each label, in the same order.

    Examples
    --------
    >>> [(c.lower, c.upper) for c in parse_classes(["< 1 year", "1 to 4", "５～９歳", "10+"])]
    [(0.0, 1.0), (1.0, 5.0), (5.0, 10.0), (10.0, 15.0)]
    """
    what = arguments.choice(what, "what", get_args(Axis))
    written = read_labels(list(labels), what)
    distinct = sorted({_key(c): c for c in written}.values(), key=_key)
    closed = _close(_part_shared_ends(distinct), what)
    clashes = [
        f"{a.label!r} with {b.label!r}"
        for (a, b), neighbours in zip(pairwise(distinct), pairwise(closed), strict=True)
        if a.upper == math.inf or b.lower == -math.inf or _clash(*neighbours)
    ]
    if clashes:
        raise InputError(
            f"The {what} classes overlap: {listing(clashes)}. Keep one set of classes; a label "
            'such as "25-29" includes both its ends.'
        )
    found = {_key(before): after for before, after in zip(distinct, closed, strict=True)}
    return [replace(found[_key(c)], label=c.label) for c in written]


def _key(c: Interval) -> tuple[float, float]:
    """Until the classes are closed, a bare number has no upper end: that is marked by NaN."""
    return c.lower, c.lower if math.isnan(c.upper) else c.upper


def _clash(first: Interval, second: Interval) -> bool:
    return first.upper > second.lower + 1e-9 or first.lower == second.lower


def read_labels(labels: list[Any], what: str) -> list[Interval]:
    """The labels as written, which may overlap. A bare number ends at NaN, an open class at ∞."""
    rest = [label for label in labels if fold(label) != "y_open"]  # Eurostat's "and all older"
    found = _run_on(_read_all(rest, what))
    if len(rest) == len(labels):
        return found
    ends = [c.lower + 1 if math.isnan(c.upper) else c.upper for c in found]
    top = Interval(max(filter(math.isfinite, ends), default=0), math.inf, "Y_OPEN", is_open=True)
    others = iter(found)
    return [top if fold(label) == "y_open" else next(others) for label in labels]


def _run_on(classes: list[Interval]) -> list[Interval]:
    """In "25-", "30-", "35-", each class but the last runs to the next."""
    starts = sorted({c.lower for c in classes})
    following = dict(pairwise(starts))
    opened = [c for c in classes if c.upper == math.inf and c.lower in following]
    dashed = {c for c in opened if RUNS_ON.fullmatch(_bare_words(DASHES.sub("-", fold(c.label))))}
    return [
        replace(c, upper=following[c.lower], is_open=False) if c in dashed else c for c in classes
    ]


def _read_all(labels: list[Any], what: str) -> list[Interval]:
    """Read the labels, if need be without the words that they share: "Deaths 1955-59"."""
    try:
        return [_read(label, what) for label in labels]
    except InputError as error:
        texts = [fold(label) for label in labels]
        before, after = _shared_words(texts)
        try:
            cores = [_read(t.removeprefix(before).removesuffix(after), what) for t in texts]
        except InputError:
            raise error from None
        # "wave 1" and "wave 2" count something else.
        if not any(math.isfinite(core.width) or core.lower > 1500 for core in cores):
            raise
    note = f"The {what} labels were read without the words {f'{before}…{after}'!r}."
    named = zip(cores, labels, strict=True)
    return [replace(core, label=str(label).strip(), note=note) for core, label in named]


def _shared_words(texts: list[str]) -> tuple[str, str]:
    """The words before and after the numbers, if all texts have the same and name no unit."""
    before, after = _shared_start(texts), _shared_start([text[::-1] for text in texts])[::-1]
    has_unit = OTHER_UNITS.search(f"{before} {after}".replace("_", " ")) or len(after) == 2  # " m"
    return ("", "") if has_unit or len(set(texts)) < 2 else (before, after)


def _shared_start(texts: list[str]) -> str:
    alike = takewhile(lambda letters: len(set(letters)) == 1, zip(*texts, strict=False))
    words = re.match(r"\D*[ ,:_/|]", "".join(letters[0] for letters in alike))
    return words[0] if words else ""


def _read(label: Any, what: str) -> Interval:
    if isinstance(label, pd.Interval):
        return Interval(float(label.left), float(label.right), str(label))
    if pd.isna(label) is True or not str(label).strip():
        raise InputError(f"One of the {what} labels is blank. Every row needs its {what}.")
    if isinstance(label, Real) and math.isfinite(label) and (what != "age" or float(label) >= 0):
        return Interval(float(label), math.nan, f"{float(label):.10g}")
    text = DASHES.sub("-", fold(label))
    if what == "period" and (day := NEW_YEAR.fullmatch(text)):
        return Interval(float(day[1] or day[4]), math.nan, day[1] or day[4])
    if what == "period" and (isinstance(label, date) or re.match(r"\d{4}-\d\d-\d\d", text)):
        raise InputError(
            f"The period label {str(label)!r} is a date. Give the year: of dates, only the first "
            "of January stands for one."
        )
    if isinstance(label, date) or DATE.fullmatch(text):
        raise InputError(
            f"The {what} label {str(label)!r} is a date. A spreadsheet turns a class such as "
            '"10-14" into one ("Oct-14"): format the column as text, type the labels again in '
            "years, and save the file."
        )
    ends = _ends(_bare_words(text), what)
    if ends is None or ends[1] <= ends[0]:
        examples = '25, "25-29", "20s" or "85+"' if what == "age" else '1978, "1955-59" or "1950s"'
        raise InputError(
            f"The {what} label {str(label)!r} is not a class that can be read. Write it like "
            f"{examples}, or leave out its rows."
        )
    return Interval(*ends, str(label).strip(), is_open=math.inf in map(abs, ends))


def _bare_words(text: str) -> str:
    """Drop units and footnote marks, and turn the years of Japanese eras into Western ones."""
    text = re.sub(r"(?<=\d)年? ?\([^)]*\)$| ?\[note \d+\]$|[*†‡※]+$", "", text)
    for pattern, meaning in SPELLINGS:
        text = re.sub(pattern, meaning, text)
    text = re.sub(
        f"({'|'.join(ERAS)}) ?(元|\\d+)(?:年?-(\\d+))?",
        lambda m: "-".join(
            str(ERAS[m[1]] + int(n.replace("元", "1"))) for n in m.groups()[1:] if n
        ),
        text,
    )
    text = re.sub(r"(?<=\d),(?=\d\d?\b(?![\])]))", ".", text)
    return " ".join(UNITS.sub(" ", text).split())


def _ends(text: str, what: str) -> tuple[float, float] | None:
    def match(pattern: str) -> list[str]:
        found = re.fullmatch(pattern.replace("#", NUMBER).replace(" ", " ?"), text)
        return [group for group in found.groups() if group] if found else []

    if n := match("#"):
        return float(n[0]), math.nan
    if n := match(r"# (?:(?:-|to|bis) (?:<|under|unter)) #|# 以上 -? # 未満|[\[(] # [,;] # [\])]"):
        return float(n[0]), float(n[1])
    if n := match("# (?:-|to|_|/|à|a|bis|through|から|以上) # (?:以下|まで)?"):
        first, last = n
        if what == "period" and len(first) == 4 and len(last) < 4 and (first + last).isdigit():
            last = first[: -len(last)] + last  # "1955-59", or across a century "1995-04"
            return float(first), _after(last) + (10 ** len(n[1]) if last < first else 0)
        return float(first), _after(last)
    if n := match(r"(\d*0) (?:['’]?s|[代台]) (前半|後半)?"):
        lower = float(n[0]) + (5 if "後半" in n else 0)
        return lower, lower + (5 if n[1:] else 10)
    if n := match(
        r"# (?:\+|-|plus|及?以上|以降|이상|(?:and|or|&) (?:over|older|above|more|up|later|\+)"
        r"|(?:et|ou) plus|und mehr|und älter|e più|e oltre|[yo] m[aá]s|(?:e|ou) mais|i więcej)"
        r"|(?:>=|≥|≧|over|above|>) #"
    ):
        return float(n[0]), math.inf
    if n := match("(?:<|under|less than|below|before|unter|moins de|menos de) #|# (?:未満|미만)"):
        return -math.inf, float(n[0])
    if n := match("(?:<=|≤|≦|up to) #|# (?:以下|以前|(?:and|or|&) (?:under|younger|less|below))"):
        return -math.inf, _after(n[0])
    return None


def _after(last: str) -> float:
    """Where a class that includes ``last`` ends: 30 after both "29" and "29.9"."""
    return round(float(last) + 10.0 ** -len(last.partition(".")[2]), 10)


def _part_shared_ends(classes: list[Interval]) -> list[Interval]:
    """Read "20-25", "25-30", "30-35" as meant, when every class ends on the next one's start."""
    pairs = [(a, b) for a, b in pairwise(classes) if math.isfinite(a.width)]
    if len(pairs) < 2 or any(a.upper != b.lower + 1 or a.width < 2 for a, b in pairs):
        return classes
    note = (
        f"Classes such as {pairs[0][0].label!r} and {pairs[0][1].label!r} share an end, so each "
        "was read as stopping short of its upper end."
    )
    return [
        replace(c, upper=c.upper - 1, note=note) if math.isfinite(c.width) else c for c in classes
    ]


def _close(classes: list[Interval], what: str) -> list[Interval]:
    """Give bare numbers and open classes the end that their labels lack."""
    closed: list[Interval] = []
    for c, following in zip(classes, [*classes[1:], None], strict=False):
        before = closed[-1].width if closed and math.isfinite(closed[-1].width) else 1.0
        if math.isnan(c.upper):
            width = (following.lower - c.lower if following else before) or 1.0
            c = replace(c, upper=c.lower + (width if what == "age" else min(width, 1.0)))
        elif c.upper == math.inf:
            strict = fold(c.label).startswith((">", "over", "above")) and "=" not in fold(c.label)
            lower = c.lower + (1 if strict and closed and closed[-1].upper == c.lower + 1 else 0)
            c = _opened(c, lower, lower + before, what)
        closed.append(c)
    for i, c in enumerate(closed):
        if c.lower == -math.inf:
            after = next((n.width for n in closed[i:] if math.isfinite(n.width)), c.upper)
            if what == "age" and c.upper <= after:
                closed[i] = replace(c, lower=0.0, is_open=False)
            else:
                closed[i] = _opened(c, c.upper - after, c.upper, what)
    return closed


def _opened(c: Interval, lower: float, upper: float, what: str) -> Interval:
    note = f"The open {what} class {c.label!r} takes its neighbour's width: [{lower:g}, {upper:g})."
    return replace(c, lower=lower, upper=upper, note=note)
