"""Asymmetry models ASk[f] for square tables with ordered categories.

Counts or paired observations enter as a ``SquareTable``, and immutable fits and tests leave.

>>> from cohortnb import askf, datasets
>>> round(askf.fit(datasets.load("vision"), f="(1-t)^2", k=1).g2, 3)
7.271
"""

from cohortnb.askf.bootstrap import Bootstrap
from cohortnb.askf.classical_models import Classical, classical
from cohortnb.askf.comparison import Comparison, ConditionalTest, compare, conditional_test
from cohortnb.askf.divergences.functions import Divergence, cressie_read, divergence
from cohortnb.askf.divergences.plots import plot_links
from cohortnb.askf.fitting import fit
from cohortnb.askf.moments import MomentFit, Separation, moment_equality, separate
from cohortnb.askf.paper_standard_errors import PaperRoute
from cohortnb.askf.reader import read
from cohortnb.askf.results import ASkfFit
from cohortnb.askf.tables import SquareTable

__all__ = [
    "ASkfFit",
    "Bootstrap",
    "Classical",
    "Comparison",
    "ConditionalTest",
    "Divergence",
    "MomentFit",
    "PaperRoute",
    "Separation",
    "SquareTable",
    "classical",
    "compare",
    "conditional_test",
    "cressie_read",
    "divergence",
    "fit",
    "moment_equality",
    "plot_links",
    "read",
    "separate",
]
