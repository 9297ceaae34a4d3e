"""The one reader of loss tables, for files, sheets and the ranges of a formula."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from xlrisk import limits
from xlrisk.arrays import Flags, Floats
from xlrisk.errors import InputError
from xlrisk.tables import blanks, edges, numbers, oasis, totals
from xlrisk.tables.body import Body
from xlrisk.tables.grid import Grid, blanks_in, is_blank
from xlrisk.tables.headers import Header, Layout, find_layout
from xlrisk.tables.loss_table import Footprint, LossTable, check_weights, pooled
from xlrisk.tables.packed import PackedRows
from xlrisk.tables.years import read_key, read_labels
from xlrisk.wording import counted, shortened

_ENOUGH_TO_REPEAT = 20_000  # rows of an event table, in any order, for some year to come twice


@dataclass(frozen=True)
class Request:
    lines: Sequence[Header]
    weight: Header | None = None
    where: Mapping[Header, Sequence[object]] = field(default_factory=dict)
    year: Sequence[Header] = ()
    probabilities: Sequence[Header] = ()  # one column for each model
    vendor: Header | None = None  # names the model whose sample a row belongs to
    trigger: Header | None = None
    decimal: str | None = None
    blanks: str | None = None
    first_row: int | None = None  # as the user counts them
    last_row: int | None = None
    is_sample: bool = False  # one of several side by side, of which others may be longer

    @property
    def figures(self) -> list[Header]:
        return [*self.lines, *filter(None, [self.weight]), *self.probabilities]

    @property
    def headers(self) -> list[Header]:
        return [*self.figures, *self.year, *filter(None, [self.vendor, self.trigger]), *self.where]


def read_losses(grid: Grid, request: Request) -> LossTable:
    body, layout = _located(grid, request)
    columns = layout.columns
    lines, keys = [columns[header] for header in request.lines], [columns[header] for header in request.year]
    _trim(body, request, columns)
    if not len(body):
        place = grid.place(layout.first_row - 1, lines[0]) if layout.first_row else request.lines[0].place
        raise InputError("there are no losses under this header. Paste them in.", place)
    limits.check_rows(len(body), len(request.figures), request.lines[0].place)
    _refuse_extra_cells(grid, body)
    blanks.drop_empty_rows(body, lines, request.blanks)
    for header, values in request.where.items():
        body.keep_matching(columns[header], values, header.place)
    if keys:
        oasis.keep_samples(body, keys)
    has_labels = not isinstance(grid.rows, PackedRows) or totals.may_have_labels(grid.rows.words_from(layout.first_row))
    amounts = read_amounts(body, lines, request, layout.header_row is not None, has_labels, grid.hidden)
    body.warnings += () if request.blanks else blanks.gap_warnings(body, lines)
    body.warnings += () if request.weight or request.probabilities else oasis.curve_warnings(body)
    if keys:
        oasis.refuse_mixtures(body, keys, [columns[header] for header in request.where], request.year[0].place)
    period_weight, warnings = oasis.period_weight(body) if keys and not request.weight else (None, ())
    hidden = int(np.isin(body.numbers, grid.hidden).sum()) if len(grid.hidden) else 0
    top = layout.first_row if layout.header_row is None else layout.header_row
    table = LossTable(
        tuple(header.name for header in request.lines),
        amounts,
        _weights(body, columns[request.weight], "weight") if request.weight else None,
        grid.span(body.numbers[0], body.numbers[-1], lines) + " (no header)" * (layout.header_row is None),
        tuple(read_key(header.name, body.column(at), body.place_in(at)) for header, at in zip(request.year, keys)),
        grid.top + 1 + body.numbers,
        period_weight,
        (*body.warnings, *(warnings if keys or request.vendor or request.is_sample else _looks_like_events(body))),
        tuple(body.skipped),
        None if grid.source else Footprint(grid, top, tuple(dict.fromkeys(columns.values()))),
        {header.name: _weights(body, columns[header], "probability") for header in request.probabilities},
        hidden=hidden,
    )
    if request.trigger:
        name = body.headers[column := columns[request.trigger]] or request.trigger.name
        table = replace(table, trigger=read_labels(name, body.column(column), body.place_in(column)))
    return _by_vendor(table, body, request.vendor, columns[request.vendor]) if request.vendor else table


def read_amounts(
    body: Body,
    lines: Sequence[int],
    request: Request,
    has_header: bool,
    has_labels: bool = True,
    hidden: Sequence[int] = (),
) -> Floats:
    """By line, then row. The body is left with the rows that are losses."""
    blanks.settle(body, lines, request.blanks)
    if not len(body):
        raise InputError("every row has a blank loss. Name other columns, or enter 0s.", request.lines[0].place)
    amounts = np.array([body.amounts(column, "loss", request.blanks == "zero") for column in lines])
    if request.first_row is None:
        edges.refuse_heading(body, amounts, lines, has_header)
    if has_labels:
        amounts = _without(totals.labelled_totals(body, amounts.sum(axis=0), lines), body, amounts)
    is_hidden: Flags | None = np.isin(body.numbers, hidden) if len(hidden) else None
    amounts = _without(totals.bare_totals(body, amounts.sum(axis=0), lines, is_hidden), body, amounts)
    if request.last_row is None:
        edges.refuse_summary(body, lines)
    return amounts


def _without(total_rows: list[int], body: Body, amounts: Floats) -> Floats:
    body.drop(total_rows, "total row")
    return np.delete(amounts, total_rows, axis=1) if total_rows else amounts


def _located(grid: Grid, request: Request) -> tuple[Body, Layout]:
    first = None if request.first_row is None else max(request.first_row - 1 - grid.top, 0)
    if first is not None and first >= len(grid.rows):
        reason = f"{grid.name} has nothing from row {request.first_row:,} on. Correct the first row ('first_row')."
        raise InputError(reason, request.lines[0].place)
    layout = find_layout(grid, request.headers, first)
    _refuse_shared_columns(request, layout.columns)
    stop = len(grid.rows) if request.last_row is None else min(max(request.last_row - grid.top, 0), len(grid.rows))
    rows = range(layout.first_row, max(stop, layout.first_row))
    body = Body(grid, layout.names, rows, _own_columns(grid, layout), request.decimal, grid.top)
    if further := [f"'{shortened(text, 40)}'" for text in layout.further_headers]:
        body.skipped.append(f"{counted(len(further), 'further header row')} ({', '.join(further[:3])})")
    if stop < len(grid.rows):
        body.skipped.append(f"all below row {request.last_row:,}")
    return body, layout


def _refuse_shared_columns(request: Request, columns: Mapping[Header, int]) -> None:
    for line in request.lines:
        for other in request.headers:
            if other is not line and other not in request.where and columns[other] == columns[line]:
                reason = f"'{shortened(other.name)}' is also the column of the losses '{shortened(line.name)}'."
                raise InputError(f"{reason} Name another.", other.place)


def _own_columns(grid: Grid, layout: Layout) -> list[int]:
    """Those that are asked for, and their neighbours as far as the first empty column."""
    top = (layout.names, *grid.rows[layout.first_row : layout.first_row + 3])
    filled = {column for row in top for column, cell in enumerate(row) if not is_blank(cell)}
    own = set(layout.columns.values())
    for step in (1, -1):
        for column in range(len(layout.names))[::step]:
            own |= {column} if column in filled and column - step in own else set()
    return sorted(own)


def _trim(body: Body, request: Request, columns: Mapping[Header, int]) -> None:
    figures = [columns[header] for header in request.figures]
    end, years = edges.end_of_figures(body, figures), body.find("Year", "Period", "Scenario")
    counts_years = end and years in body.own and not (request.year or request.is_sample or request.blanks == "skip")
    if counts_years and years is not None and (count := edges.years_without_loss(body, end, years)):
        if request.blanks == "zero":
            end += count
        else:
            body.warnings.append(
                f"{body.headers[years]} goes on for {counted(count, 'row')} after the last loss, which were skipped. "
                f"If they are years without a loss, {blanks.SETTING} zero; if not, to skip."
            )
    edges.cut_below(body, end, figures)


def _refuse_extra_cells(grid: Grid, body: Body) -> None:
    """In a text file, a delimiter inside a value pushes the rest of its line to the right. Notes beside do not."""
    if not isinstance(grid.rows, PackedRows):
        return
    headed = [column for column, name in enumerate(body.headers) if name]
    width = headed[-1] + 1 if headed else int(grid.rows.widths[body.numbers[0]])
    if not len(long := np.flatnonzero(grid.rows.widths[body.numbers] > width)):
        return
    ends_in_figures = numbers.is_figure(body.cell(0, width - 1))
    for index in long[~blanks_in(body.column(width, long))]:
        is_note = numbers.is_words(body.cell(index, width)) and numbers.is_figure(body.cell(index, width - 1))
        if not (is_note and ends_in_figures):
            raise InputError(
                f"the line has {grid.rows.widths[body.numbers[index]]} cells and the "
                f"{'header' if headed else 'first line'} only {width}. Put quotation marks round any value that "
                "contains the delimiter, or add the missing header.",
                body.place_in(width)(index),
            )


def _weights(body: Body, column: int, what: str) -> Floats:
    weights = body.amounts(column, what)
    check_weights(weights, len(body), body.place_in(column)(0))
    return weights


def _by_vendor(table: LossTable, body: Body, header: Header, column: int) -> LossTable:
    key = read_key(header.name, body.column(column), body.place_in(column))
    limits.check_count(len(key.values), limits.MAX_MODELS, "models", header.place)
    limits.check_rows(len(body), len(table.names) + len(key.values), header.place)
    counts = 1.0 if table.weights is None else table.weights
    return pooled(table, {str(name): counts * (key.of_row == at) for at, name in enumerate(key.values)})


def _looks_like_events(body: Body) -> Iterator[str]:
    if (column := body.find("Period", "Year")) is None:
        return
    cells = body.column(column, slice(_ENOUGH_TO_REPEAT))
    if len(set(cells)) < len(cells) and len(set(body.column(column))) > 1:
        yield (
            f"Several rows have the same {body.headers[column]}, yet each row is taken for a whole year or scenario. "
            "If the rows are events, give the year column and the number of years."
        )
