"""Tables as CSV, LaTeX and a workbook. Users' text stays text in each."""

import datetime as dt
import math
import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from outsample.report.latex_text import latex_text, with_mathematics
from outsample.report.table import Cell, Table
from outsample.storage import atomic, write_rows, write_text

_LONG = 45
# The most characters across a page, in each size of type.
_SIZES = {100: r"\small", 125: r"\scriptsize", math.inf: r"\tiny"}
Escape = Callable[[str], str]


def _latex_cell(cell: Cell, escape: Escape) -> str:
    text = escape(cell.text) if cell.number is None else f"${cell.text}$"
    text = rf"\textbf{{\boldmath {text}}}" if cell.style == "kept" else text
    marks = rf"\textsuperscript{{{latex_text(cell.marks)}}}" * bool(cell.marks)
    return text + marks + rf" {{\scriptsize [{latex_text(cell.aside)}]}}" * bool(cell.aside)


def _tabular(table: Table, escape: Escape, caption: str = "") -> list[str]:
    """A long table holds its own `caption`, and cells of prose wrap where there is one."""
    stubs, levels = len(table.stubs), table.spans
    environment = "longtable" if len(table.rows) > _LONG else "tabular"
    columns = "l" * stubs + "r" * len(table.columns)
    if caption and any(cell.style == "prose" for row in table.rows for cell in row.cells):
        columns = rf"p{{{0.85 / len(columns):.2f}\linewidth}}" * len(columns)
    lines = [rf"\begin{{{environment}}}{{{columns}}}"]
    lines += [rf"{caption}\\"] * bool(caption and environment == "longtable")
    head = [r"\toprule"]
    for depth, level in enumerate(levels, 1):
        corner = list(map(escape, table.stubs)) if depth == len(levels) else [""] * stubs
        heads = [rf"\multicolumn{{{span}}}{{c}}{{{escape(label)}}}" for label, span in level]
        head.append(" & ".join(corner + heads) + r" \\")
    if caption and environment == "longtable":
        lines += [*head, r"\midrule\endfirsthead"]
    lines += [*head, r"\midrule" + r"\endhead" * (environment == "longtable")]
    lines += [
        " & ".join([*map(escape, row.labels), *(_latex_cell(c, escape) for c in row.cells)])
        + r" \\"
        for row in table.rows
    ]
    return [*lines, r"\bottomrule", rf"\end{{{environment}}}"]


def _notes(table: Table) -> str:
    """The caption, as it applies in print: what a page shades is set in bold."""
    notes = [table.caption.replace("Shaded:", "Bold:") if table.shading else table.caption]
    has_bold = any(cell.style == "kept" for row in table.rows for cell in row.cells)
    if has_bold and "Bold:" not in notes[0]:
        notes.append(f"Bold: {table.shading}.")
    if table.aside and "in brackets" not in table.caption.lower():
        notes.append(f"In brackets: {table.aside}.")
    return " ".join(filter(None, notes))


def latex(table: Table, mathematics: Mapping[str, str] | None = None) -> str:
    """Needs booktabs, and longtable for a table of more than a page."""
    escape = partial(with_mathematics, labels=mathematics or {})
    head = rf"\par\noindent\textbf{{{escape(table.title)}}}\par\nopagebreak\smallskip\noindent"
    foot = rf"\par\smallskip\noindent{{\footnotesize {escape(_notes(table))}}}\par"
    return "\n".join([head, *_tabular(table, escape), foot, ""])


def captioned_latex(table: Table, label: str, mathematics: Mapping[str, str]) -> str:
    """A numbered table. If graphicx is loaded, one that is too large shrinks to the page."""
    escape = partial(with_mathematics, labels=mathematics)
    caption = rf"\caption{{{escape(table.title)}}}\label{{{label}}}"
    body, notes = _tabular(table, escape, caption), rf"\footnotesize {escape(_notes(table))}"
    if len(table.rows) > _LONG:
        size = next(size for most, size in _SIZES.items() if table.width <= most)
        opening = rf"{{{size}\setlength{{\tabcolsep}}{{3pt}}"
        return "\n".join([opening, *body, "}", rf"\noindent{{{notes}\par}}", ""])
    lines = [
        r"\begin{table}[htbp]\centering",
        caption + r"\smallskip",
        r"\sbox0{\small%",
        *body[:-1],
        body[-1] + "}%",
        r"\ifdefined\resizebox",
        r"\ifdim\wd0>\linewidth\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi",
        r"\ifdim\dimexpr\ht0+\dp0>.75\textheight\sbox0{\resizebox*{!}{.75\textheight}{\usebox0}}\fi",
        r"\fi",
        r"\usebox0",
        rf"\par\smallskip\parbox{{\linewidth}}{{{notes}}}",
        r"\end{table}",
    ]
    return "\n".join([*lines, ""])


def inert(value: Any) -> Any:
    """A spreadsheet runs a CSV cell that starts like a formula, unless an apostrophe leads."""
    formula = isinstance(value, str) and value.lstrip()[:1] in tuple("=+-@")
    return f"'{value}" if formula and not re.fullmatch(r"-?[\d.]+", value) else value


def write_csv(path: Path, rows: Iterable[Iterable[Any]]) -> None:
    write_rows(path, (map(inert, row) for row in rows))


def write_tables(
    folder: Path, tables: Iterable[Table], mathematics: Mapping[str, str] | None = None
) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for table in tables:
        write_csv(folder / f"{table.name}.csv", table.flat())
        write_text(folder / f"{table.name}.tex", latex(table, mathematics))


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
