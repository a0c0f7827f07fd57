"""Formulas. A frame and text such as ``"C(clinic) * treatment"`` enter; a design matrix leaves.

``terms`` parses the text, ``values`` works out each column or call, and ``matrices`` codes them.
"""

from cohortnb.common.formulas.matrices import (
    Block,
    Design,
    Formula,
    Term,
    columns_in,
    design,
    model_matrix,
    terms_in,
)
from cohortnb.common.formulas.rounding import lost_to_rounding
from cohortnb.common.formulas.terms import quote

__all__ = [
    "Block",
    "Design",
    "Formula",
    "Term",
    "columns_in",
    "design",
    "lost_to_rounding",
    "model_matrix",
    "quote",
    "terms_in",
]
