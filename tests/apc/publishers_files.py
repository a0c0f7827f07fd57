"""The bladder table in the layouts of the publishers of real ones."""

import gzip
import io
import zipfile

import pandas as pd

from tests.apc.tables import bladder_frame, side_by_side, wide
from tests.reading.layouts import workbook

TOTALS = "in 371,636,255 person-years; 11 ages × 5 periods"
VALUES = ("deaths", "person_years")


def csv(frame, index=False):
    return frame.to_csv(index=index, lineterminator="\n").encode()


def zipped(**files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def with_rates(per=100_000):
    frame = bladder_frame()
    return frame.assign(rate=per * frame.deaths / frame.pop("person_years"))


def by_year():
    """With each period's middle year."""
    frame = bladder_frame()
    return frame.assign(year=frame.pop("period").str[:4].astype(int) + 2)


def burden(metrics=("Number", "Rate"), measure="Deaths", ages=(), sex="Male"):
    """A GBD download. ``ages`` are aggregates, whose numbers must not be fitted."""
    cells = by_year()
    cells = pd.concat([cells, *(cells[cells.age == "75-79"].assign(age=age) for age in ages)])
    number = cells.person_years if measure == "Population" else cells.deaths
    values = {"Number": number, "Percent": 0.01, "Rate": 1e5 * cells.deaths / cells.person_years}
    labels = {"measure": measure, "location": "Italy", "sex": sex, "age": cells.age + " years"}
    labels |= {} if measure == "Population" else {"cause": "Bladder cancer"}
    rows = pd.concat(
        pd.DataFrame(labels | {"metric": metric, "year": cells.year, "val": values[metric]})
        for metric in metrics
    )
    return rows.assign(upper=1.2 * rows.val, lower=0.8 * rows.val).reset_index(drop=True)


def with_identifiers(rows, names=True):
    columns = {}
    for name, column in rows.items():
        if column.dtype.kind == "O":
            codes = pd.Series(pd.factorize(column)[0] + (10 if name == "age" else 1))
            codes = (
                column.map({"Number": 1, "Percent": 2, "Rate": 3}) if name == "metric" else codes
            )
            columns |= {f"{name}_id": codes, f"{name}_name": column} if names else {name: codes}
        else:
            columns[name] = column
    return pd.DataFrame(columns)


def web_tool(titles=("Title: Bladder", "Start Year: 1955", "Start Age: 25", "Interval (Years): 5")):
    pairs = pd.concat([wide(value) for value in VALUES], axis=1).sort_index(axis=1, kind="stable")
    body = pairs.to_csv(header=False, index=False, lineterminator="\n")
    return ("".join(f"{title},,,,,,,,,\n" for title in titles) + body).encode()


def web_tool_workbook():
    sheet = side_by_side("{period} {block}")
    names = [n.replace("Deaths", "events").replace("Person-years", "offset") for n in sheet]
    return workbook(Sheet1=[], Data=[["Bladder"], [None, *names[1:]], *sheet.to_numpy().tolist()])


def mortality_database(title, values, sexes=("Male",)):
    cells = bladder_frame()
    lines = [f"Italy, {title} (period 5x5), \tLast modified: 05 Jan 2026", ""]
    lines.append(
        f"{'Year':>11}{'Age':>8}" + "".join(f"{s:>22}" for s in ("Female", "Male", "Total"))
    )
    for period, age, value in zip(cells.period, cells.age, values, strict=True):
        shares = {"Female": value, "Male": value, "Total": 2 * value}
        row = (f"{x:.14f}"[:18] if sex in sexes else "." for sex, x in shares.items())
        lines.append(f"{period:>11}{age:>8}" + "".join(f"{x:>22}" for x in row))
    return "\n".join(lines).encode()


def triangles(title, value):
    cells = by_year().assign(Age=lambda x: x.age.str[:2].astype(int))
    halves = pd.concat(
        pd.DataFrame(
            {"Year": cells.year, "Age": cells.Age, "Cohort": cells.year - cells.Age - n}
        ).assign(Total=share * cells[value])
        for n, share in enumerate([0.25, 0.75])
    )
    return f"{title} by Lexis triangle\nLast modified: 04/02/2019\n".encode() + csv(halves)


def eurostat(value, sexes="M"):
    table = by_year().pivot(index="age", columns="year", values=value)
    table.loc["TOTAL"] = table.sum()
    lines = ["freq,unit,sex,age,geo\\TIME_PERIOD\t" + "\t".join(f"{y} " for y in table)]
    for sex in sexes:
        for age, row in table.iterrows():
            cells = (
                f"{x * (1 + (sex == 'T'))} {flag}" for x, flag in zip(row, "bp  e", strict=True)
            )
            lines.append("\t".join([f"A,NR,{sex},{'Y' * (age != 'TOTAL')}{age},IT", *cells]))
    return "\n".join(lines).encode()


def ages_across(value, **labels):
    table = by_year().pivot(index="year", columns="age", values=value)
    return table.assign(**labels, **{"All ages": table.sum(axis=1)}).reset_index()


def single_years():
    """The person-years by single ages and years, over more of both than the deaths."""
    rows = [
        (int(age[:2]) + a, int(period[:4]) + p, years / 25)
        for age, period, _, years in bladder_frame().to_numpy()
        for a in range(5)
        for p in range(5)
    ]
    more = [(age, 1980, 7) for age in range(20, 85)]
    return pd.DataFrame(rows + more, columns=["Age", "Year", "Population"])


def relabelled(age=str, period=str):
    frame = bladder_frame()
    return frame.assign(age=frame.age.map(age), period=frame.period.map(period))


def in_two_parts(rows):
    parts = {"a-1.csv": csv(rows[:70]), "a-2.csv": csv(rows[70:]), "citation.txt": "Cite it."}
    return zipped(**parts)


AGGREGATES = ("All ages", "Age-standardized", "50-69", "70+", "<28 days")
# Files, one or two, that hold the whole bladder table and leave nothing to ask.
WHOLE = {
    "GBD": lambda: [csv(burden())],
    "GBD with aggregates": lambda: [csv(burden(("Rate", "Percent", "Number"), ages=AGGREGATES))],
    "GBD with identifiers": lambda: [in_two_parts(with_identifiers(burden()))],
    "GBD with identifiers alone": lambda: [csv(with_identifiers(burden(), names=False))],
    "GBD and its population": lambda: [
        csv(burden(["Number"])),
        csv(pd.concat(burden(["Number"], "Population", ["70+"], s) for s in ("male", "female"))),
    ],
    "web tool": lambda: [web_tool()],
    "web tool's workbook": lambda: [web_tool_workbook()],
    "deaths and death rates": lambda: [
        mortality_database("Deaths", bladder_frame().deaths),
        mortality_database("Death rates", with_rates(1).rate),
    ],
    "Lexis triangles": lambda: [
        triangles("Deaths", "deaths"),
        triangles("Exposure", "person_years"),
    ],
    "a rate with its unit": lambda: [csv(with_rates().rename(columns={"rate": "per 100,000"}))],
    "Eurostat": lambda: [gzip.compress(eurostat("deaths")), eurostat("person_years")],
    "ages across, population first": lambda: [
        csv(ages_across(value, sex="Male")) for value in VALUES[::-1]
    ],
    "a finer and larger population": lambda: [csv(wide("deaths"), True), csv(single_years())],
    "a row for each measure": lambda: [csv(bladder_frame().melt(["age", "period"]))],
    "dashes": lambda: [csv(relabelled(lambda age: age[:3], lambda period: period[:5]))],
    "dates": lambda: [csv(relabelled(period=lambda period: f"{period[:4]}-01-01"))],
}
