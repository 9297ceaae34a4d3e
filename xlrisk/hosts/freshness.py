"""The formula that tells when results no longer match their inputs. It needs no add-in, so it travels with them.

The Model sheet is compared cell by cell with a hidden copy; the loss table, by sums weighted by position.
"""

import datetime
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise

from xlrisk.model.fits import Fitting
from xlrisk.model.model import Model
from xlrisk.report.content import SNAPSHOT_COLUMN, Report
from xlrisk.tables.grid import DAY_ZERO, BrokenCell, Grid, column_letters
from xlrisk.tables.loss_table import Footprint

STALE = "The inputs have changed since these results were written. Choose Optimise again."
_SPARE_ROWS = 20  # for inputs added below the last
_MOST_CELLS = 100_000
_MOST_RUNS = 6


def quoted(sheet: str) -> str:
    return "'" + sheet.replace("'", "''") + "'"


def watched(report: Report, model: Model | Fitting) -> Report:
    first, *others = (replace(page, has_banner=True) for page in report.pages)
    return replace(report, pages=(replace(first, snapshot=_snapshot(model)), *others))


def banner(model: Model | Fitting, button: str = "Optimise") -> str:
    """For the report's first page."""
    grid, snapshot = _model_sheet(model), _snapshot(model)
    rows, columns = len(snapshot) + _SPARE_ROWS * (len(snapshot) == len(grid.rows)), max(map(len, snapshot))
    inputs, copy = (
        _range(grid, 0, rows - 1, 0, columns - 1),
        _block(0, rows - 1, SNAPSHOT_COLUMN, SNAPSHOT_COLUMN + columns - 1),
    )
    # A user's own error cell beside the inputs is no change, so errors are counted and not compared.
    # The rest are compared as text, or a blank budget would equal a budget of 0.
    broken = sum(isinstance(cell, BrokenCell) for row in snapshot for cell in row)
    checks = [
        f"SUMPRODUCT(--ISERROR({inputs}))={broken}",
        f'SUMPRODUCT(--ISERROR(1/(({inputs}&"")=({copy}&""))))={broken}',
    ]
    if footprint := model.source.footprint:
        checks += _loss_checks(footprint)
    stale = STALE.replace("Optimise", button)
    return f'=IF(IFERROR(AND({",".join(checks)}),FALSE),"","{stale}")'


def _model_sheet(model: Model | Fitting) -> Grid:
    assert model.statement.sheet is not None
    return model.statement.sheet


def _snapshot(model: Model | Fitting) -> list[list[object]]:
    rows = _model_sheet(model).rows
    rows = rows[: _MOST_CELLS // max(map(len, rows))]
    return [[float(cell) if type(cell) in (int, Decimal) else cell for cell in row] for row in rows]  # type: ignore[arg-type]


def _block(first_row: int, last_row: int, first_column: int, last_column: int) -> str:
    return f"${column_letters(first_column)}${first_row + 1}:${column_letters(last_column)}${last_row + 1}"


def _range(grid: Grid, first_row: int, last_row: int, first_column: int, last_column: int) -> str:
    block = _block(grid.top + first_row, grid.top + last_row, grid.left + first_column, grid.left + last_column)
    return f"{quoted(grid.sheet or '')}!{block}"


def _loss_checks(footprint: Footprint) -> Iterator[str]:
    grid, header, columns = footprint
    last = len(grid.rows) - 1
    for run in _runs(columns):
        cells = [(row - header + 1, at - run[0], grid.cell(row, at)) for row in range(header, last + 1) for at in run]
        first, final = (column_letters(grid.left + column) for column in (run[0], run[-1]))
        filled = _range(grid, header, last, run[0], run[-1])
        numeric = sum(_number(row[at]) is not None for row in grid.rows for at in run if at < len(row))
        yield f"COUNT({quoted(grid.sheet or '')}!${first}:${final})={numeric}"
        # Weighted by position, so that a swap or a sort of one column shows too.
        position = f"(ROW({filled})-MIN(ROW({filled}))+1)*(COLUMN({filled})-MIN(COLUMN({filled}))+1)"
        positions = [down * (across + 1) for down, across, _ in cells]
        yield _near(f"SUMPRODUCT({filled},{position})", positions, [_number(cell) or 0.0 for _, _, cell in cells])
        texts = [cell if isinstance(cell, str) else "" for _, _, cell in cells]
        marks, formula = [len(text) for text in texts], f"LEN({filled})"
        if all(text[:1].isascii() for text in texts):  # CODE differs between systems beyond that
            marks = [len(text) + 100 * (ord((text + " ")[0]) - 32) for text in texts]
            formula = f'({formula}+100*(CODE({filled}&" ")-32))'
        yield _near(f"SUMPRODUCT(ISTEXT({filled})*{formula},{position})", positions, marks)


def _runs(columns: Sequence[int]) -> list[range]:
    """Neighbouring columns together. The narrowest gaps are bridged, or the formula would be too long for Excel."""
    rising = sorted(columns)
    gaps = sorted((pair for pair in pairwise(rising) if pair[1] - pair[0] > 1), key=lambda pair: pair[0] - pair[1])
    ends = [rising[0], *(column for pair in sorted(gaps[: _MOST_RUNS - 1]) for column in pair), rising[-1]]
    return [range(first, last + 1) for first, last in zip(ends[::2], ends[1::2])]


def _number(cell: object) -> float | None:
    if isinstance(cell, datetime.datetime):
        return (cell.replace(tzinfo=None) - DAY_ZERO) / datetime.timedelta(days=1)
    return float(cell) if isinstance(cell, int | float | Decimal) and not isinstance(cell, bool) else None


def _near(formula: str, positions: Sequence[int], values: Sequence[float]) -> str:
    terms = [position * value for position, value in zip(positions, values)]
    # The spreadsheet's own sum is a little less exact, by more the more rows there are.
    tolerance = (1e-14 + 2e-16 * math.sqrt(len(terms))) * math.fsum(map(abs, terms))
    return f"ABS({formula}-({math.fsum(terms):.14E}))<={tolerance:.1E}"
