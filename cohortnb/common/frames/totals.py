"""The labels of rows and columns that hold totals."""

import re

from cohortnb.common.frames.labels import fold

TOTAL = re.compile(
    r"(?:grand |sub-? ?|row |column )?total[eis]?(?:[ ,:(].*)?|sum|all|overall|margin"
    r"|all (?:ages?|years|periods)(?:[ ,(].*)?|(?:ins)?gesamt|summe|ensemble|totaal"
    r"|(?:総 ?数|[合総小] ?計|計|全体|全年齢|年齢計|全期間)(?: ?\(.*\)| ?\d\))?"
)


def is_total(label: object) -> bool:
    """Whether a label heads a row or column of totals: "Total", "All ages", "総数", "計"."""
    return isinstance(label, str) and TOTAL.fullmatch(fold(label)) is not None
