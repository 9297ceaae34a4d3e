"""A report's first page as plain text."""

import textwrap

from xlrisk.report.content import Cell, Column, Figure, Paragraph, Report, Table
from xlrisk.wording import amount, percent

_WIDTH = 100


def render(report: Report) -> str:
    blocks = report.pages[0].blocks
    return "\n\n".join(
        textwrap.fill(str(block), _WIDTH) if isinstance(block, Paragraph) else _table(block) for block in blocks
    )


def _table(table: Table) -> str:
    columns = []
    for column, *cells in zip(table.columns, *table.rows):
        if column.brief != "" and any(cell is not None for cell in cells):
            texts = [column.brief or column.title, *(_cell(cell, column) for cell in cells)]
            width = max(map(len, texts))
            columns.append([text.ljust(width) if column.kind == "text" else text.rjust(width) for text in texts])
    return "\n".join([table.title, *("  " + "  ".join(row).rstrip() for row in zip(*columns))])


def _cell(cell: Cell, column: Column) -> str:
    if cell is None or isinstance(cell, str):
        return cell or ""
    value, kind = (cell.value, cell.kind) if isinstance(cell, Figure) else (cell, column.kind)
    if kind == "score":
        return f"{value:,.1f}"
    return percent(round(value, 12), 3) if kind == "percent" else amount(value)
