"""The labels of rows and columns that hold totals, and those of the sexes."""

import re

from cohortnb.common.frames.class_labels import fold

TOTAL = re.compile(
    r"(?:grand |sub-? ?|row |column )?total[eis]?(?:[ ,:(].*)?|sum|all|overall|margin"
    r"|all (?:ages?|years|periods)(?:[ ,(].*)?|(?:ins)?gesamt|summe|ensemble|totaal"
    r"|(?:総 ?数|[合総小] ?計|計|全体|全年齢|年齢計|全期間)(?: ?\(.*\)| ?\d\))?"
)
EVERYONE = re.compile(r"all (?:causes|sites|cancers|races|countries|regions)\b.*|全部位|全死因")
SEXES = {
    "male": re.compile(r"males?|men|hommes|männer|männlich|mannen|maschi|hombres|男性?"),
    "female": re.compile(r"females?|women|femmes|frauen|weiblich|vrouwen|femmine|mujeres|女性?"),
    "both": re.compile(r"both(?: sexes)?|all (?:persons|people|sexes)|persons|男女計"),
}


def is_total(label: object) -> bool:
    """Whether a label heads a row or column of totals: "Total", "All ages", "総数", "計"."""
    return isinstance(label, str) and TOTAL.fullmatch(fold(label).strip("[]")) is not None


def sex_of(label: object) -> str | None:
    """Which of "male", "female" and "both" a label says in a word, if any."""
    text = fold(label)
    return next((sex for sex, words in SEXES.items() if words.fullmatch(text)), None)


def is_everyone(label: object) -> bool:
    """Whether a label stands for all the groups together: "Total", "Both sexes", "All causes"."""
    return is_total(label) or sex_of(label) == "both" or EVERYONE.fullmatch(fold(label)) is not None
