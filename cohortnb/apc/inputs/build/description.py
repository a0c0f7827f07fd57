"""One sentence on a table, with totals that a user can hold against its source."""

from cohortnb.apc.cells.families import Gaussian, Poisson
from cohortnb.apc.cells.grid import Observations
from cohortnb.common.frames.class_labels import fold
from cohortnb.common.wording import counted, significant

NOUNS = ("events", "deaths", "cases", "births")


def describe(data: Observations) -> str:
    """Such as "42,531 deaths in 371,636,255 person-years; 11 ages × 5 periods"."""
    family, grid = data.family, data.grid
    total, size = family.total.sum(), family.size.sum()
    if isinstance(family, Gaussian):
        units = counted(family.count, "cell mean" if family.within is None else "individual")
        amount = f"{units}, in which {data.outcome} averages {significant(total / size)}"
    else:
        name = fold(data.outcome)
        noun = name if name in NOUNS else f"events ({data.outcome})"
        unit = "person-year" if isinstance(family, Poisson) else "trial"
        amount = f"{total:,.0f} {noun} in {counted(size, unit)}"
    shape = f"{counted(len(grid.ages), 'age')} × {counted(len(grid.periods), 'period')}"
    groups = f" × {counted(len(grid.groups), 'group')} ({data.group_name})" if grid.groups else ""
    return f"{amount}; {shape}{groups}"
