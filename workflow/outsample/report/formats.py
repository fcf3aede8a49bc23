"""Tables as CSV, LaTeX and a workbook. Users' text stays text in each."""

import datetime as dt
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from outsample.report.latex_text import latex_text
from outsample.report.table import Cell, Table
from outsample.storage import atomic, write_rows, write_text


def _latex_cell(cell: Cell) -> str:
    text = latex_text(cell.text) if cell.number is None else f"${cell.text}$"
    text = rf"\textbf{{\boldmath {text}}}" if cell.style == "kept" else text
    marks = rf"\textsuperscript{{{latex_text(cell.marks)}}}" * bool(cell.marks)
    return text + marks + rf" {{\scriptsize [{latex_text(cell.aside)}]}}" * bool(cell.aside)


def latex(table: Table) -> str:
    """Needs booktabs, and longtable for a table of more than a page."""
    stubs, levels = len(table.stubs), table.spans
    environment = "longtable" if len(table.rows) > 45 else "tabular"
    lines = [rf"\begin{{{environment}}}{{{'l' * stubs}{'r' * len(table.columns)}}}", r"\toprule"]
    for depth, level in enumerate(levels, 1):
        corner = list(map(latex_text, table.stubs)) if depth == len(levels) else [""] * stubs
        heads = [rf"\multicolumn{{{span}}}{{c}}{{{latex_text(label)}}}" for label, span in level]
        lines.append(" & ".join(corner + heads) + r" \\")
    lines.append(r"\midrule" + r"\endhead" * (environment == "longtable"))
    lines += [
        " & ".join([*map(latex_text, row.labels), *map(_latex_cell, row.cells)]) + r" \\"
        for row in table.rows
    ]
    lines += [r"\bottomrule", rf"\end{{{environment}}}"]
    told = table.caption.lower()
    notes = [
        table.caption,
        "Shaded cells are set in bold." * bool(table.shading),
        f"In brackets: {table.aside}." * bool(table.aside and "in brackets" not in told),
    ]
    head = rf"\par\noindent\textbf{{{latex_text(table.title)}}}\par\nopagebreak\smallskip\noindent"
    foot = (
        rf"\par\smallskip\noindent{{\footnotesize {latex_text(' '.join(filter(None, notes)))}}}\par"
    )
    return "\n".join([head, *lines, foot, ""])


def inert(value: Any) -> Any:
    """A spreadsheet runs a CSV cell that starts like a formula, unless an apostrophe leads."""
    formula = isinstance(value, str) and value.lstrip()[:1] in tuple("=+-@")
    return f"'{value}" if formula and not re.fullmatch(r"-?[\d.]+", value) else value


def write_csv(path: Path, rows: Iterable[Iterable[Any]]) -> None:
    write_rows(path, (map(inert, row) for row in rows))


def write_tables(folder: Path, tables: Iterable[Table]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for table in tables:
        write_csv(folder / f"{table.name}.csv", table.flat())
        write_text(folder / f"{table.name}.tex", latex(table))


def write_workbook(path: Path, tables: list[tuple[str, Table]]) -> None:
    """A sheet of contents, then one for each (part of the report, table)."""
    import xlsxwriter

    options = {"strings_to_formulas": False, "strings_to_urls": False, "nan_inf_to_errors": True}
    with atomic(path) as scratch, xlsxwriter.Workbook(scratch, options) as book:
        book.set_properties({"created": dt.datetime(2000, 1, 1)})  # Equal inputs, equal bytes.
        bold, contents = book.add_format({"bold": True}), book.add_worksheet("Contents")
        contents.write_row(0, 0, ["Sheet", "Part", "Table"], bold)
        contents.set_column(0, 2, 42)
        for number, (part, table) in enumerate(tables, 1):
            sheet = book.add_worksheet(re.sub(r"[^\w ]", "", f"{number} {table.name}")[:31])
            # write() would take "{=...}" for an array formula whatever the options say.
            for target in (sheet, contents):
                target.add_write_handler(str, lambda target, *cell: target.write_string(*cell))
            contents.write_url(number, 0, f"internal:'{sheet.name}'!A1", string=sheet.name)
            contents.write_row(number, 1, [part, table.title])
            sheet.write(0, 0, f"{part}: {table.title}", bold)
            sheet.write(1, 0, table.caption)
            for line, row in enumerate(table.flat(), 3):
                sheet.write_row(line, 0, row, bold if line == 3 else None)
            sheet.set_column(0, len(table.stubs) - 1, 30)
            sheet.freeze_panes(4, len(table.stubs))
