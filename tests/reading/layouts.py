"""The bundled tables, written again as people and statistical offices save them."""

import io

import openpyxl

from cohortnb import datasets

FULL_WIDTH = str.maketrans("0123456789-", "０１２３４５６７８９～")


def _bladder():
    return datasets.load("bladder_cancer")


def _wide(column):
    return _bladder().pivot(index="age", columns="period", values=column)


def semicolons():
    """Italian: Windows-1252, a title, shuffled rows, dots for thousands, short period labels."""
    lines = ["Decessi per età, uomini;;;", ";;;", "Età;Periodo;Decessi;Anni-persona"]
    for age, period, *counts in _bladder().sample(frac=1, random_state=1).to_numpy():
        numbers = [f"{count:,}".replace(",", ".") for count in counts]
        lines.append(";".join([age.replace("-", "–"), period[:5] + period[7:], *numbers]))
    return "\r\n".join([*lines, ";;;", "Fonte: OMS;;;"]).encode("cp1252")


def japanese_wide(column):
    """Ages by periods in CP932, with full-width digits, a row of totals and a footnote."""
    wide = _wide(column)
    lines = ["年齢別の表", "", ",".join(["年齢階級", *(f"{p.replace('-', '～')}年" for p in wide)])]
    rows = [("総数", wide.sum())] + [
        (f"{a.translate(FULL_WIDTH)}歳", r) for a, r in wide.iterrows()
    ]
    lines += [",".join([label, *(f'"{count:,}"' for count in row)]) for label, row in rows]
    return "\r\n".join([*lines, "", "注：①男性"]).encode("cp932")


def aligned(column):
    """As the Human Mortality Database lays out one measure; only the column Male is filled."""
    lines = ["Italy, Counts (period 5x5), \tLast modified: 01 Feb 2020", ""]
    rows = [("Year", "Age", "Female", "Male", "Total")]
    frame = _bladder().sort_values(["period", "age"])
    rows += [(row.period, row.age, ".", f"{row[column]:.2f}", ".") for _, row in frame.iterrows()]
    lines += [f"  {a:<12}{b:>8}{c:>18}{d:>18}{e:>18}" for a, b, c, d, e in rows]
    return "\n".join(lines).encode()


def query_export():
    """As CDC WONDER exports: tabs, a Notes column that marks subtotals, and notes at the end."""
    header = '"Notes"\t"Five-Year Age Groups"\t"Five-Year Age Groups Code"\t"Year"\t"Year Code"'
    lines = [f"{header}\tDeaths\tPopulation\tCrude Rate"]
    for age, rows in _bladder().groupby("age"):
        labels = f'"{age} years"\t"{age}"'
        for _, period, deaths, people in rows.to_numpy():
            year = int(period[:4]) + 2
            rate = f"{1e5 * deaths / people:.1f}" if deaths >= 20 else "Unreliable"
            lines.append(f'\t{labels}\t"{year}"\t"{year}"\t{deaths}\t{people}\t{rate}')
        lines.append(f'"Total"\t{labels}\t\t\t{rows.deaths.sum()}\t{rows.person_years.sum()}\t')
    return "\r\n".join([*lines, '"---"', '"Dataset: an example"', '"1. Per 100,000."']).encode()


def square_with_totals():
    """The vision table with a byte-order mark, a two-row header and both margins."""
    square = datasets.load("vision")
    square["Total"] = square.sum(axis=1)
    square.loc["Total"] = square.sum()
    return (",Left eye,,,,\n" + square.rename_axis("Right eye").to_csv()).encode("utf-8-sig")


def workbook(merged=(), **sheets):
    """An xlsx file with a list of rows for each sheet; ``merged`` ranges are on the last one."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    for cells in merged:
        sheet.merge_cells(cells)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
