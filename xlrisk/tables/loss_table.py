"""Find a table of losses in a grid by its headers, and read it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from xlrisk.arrays import Floats, Indices, sums_by
from xlrisk.errors import InputError, Place, suggest
from xlrisk.tables import numbers, oasis, totals
from xlrisk.tables.body import Body
from xlrisk.tables.grid import Grid, is_blank, plain, text_of
from xlrisk.tables.years import Key, read_key, read_labels
from xlrisk.wording import listed, shortened

_HEADER_ROWS = 200  # how far down the headers may stand


class Header(NamedTuple):
    """A column's name, and where the user asked for it."""

    name: str
    place: Place


@dataclass(frozen=True)
class Request:
    lines: Sequence[Header]
    weight: Header | None = None
    where: Mapping[Header, Sequence[object]] = field(default_factory=dict)
    decimal: str | None = None
    year: Sequence[Header] = ()
    probabilities: Sequence[Header] = ()  # one column for each model
    vendor: Header | None = None  # names the model whose sample a row belongs to
    trigger: Header | None = None


class Footprint(NamedTuple):
    """The cells that a table was read from: its header row and all below, in these columns."""

    grid: Grid
    header_row: int
    columns: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class LossTable:
    names: tuple[str, ...]
    amounts: Floats  # by line, then row
    weights: Floats | None
    origin: str
    year: tuple[Key, ...] = ()  # where the rows are events
    rows: Indices | Sequence[str] | None = None  # their numbers as the user sees them, if not from 1 on
    period_weight: float | None = None  # the probability that an Oasis table gives every period
    warnings: tuple[str, ...] = ()
    skipped: tuple[str, ...] = ()
    footprint: Footprint | None = None  # only in the model's own workbook
    models: Mapping[str, Floats] = field(default_factory=dict)  # each one's weight on every row
    are_samples: bool = False  # then the models' weights count losses
    trigger: Key | None = None


def check_weights(weights: Floats | None, rows: int, place: Place) -> None:
    if weights is not None and len(weights) != rows:
        raise InputError(f"there are {len(weights):,} weights for {rows:,} losses. Give one for each.", place)
    if weights is not None and not weights.any():
        raise InputError("every weight is 0. Give some losses a weight, or leave the weights out.", place)


def joined(
    names: Sequence[str],
    lines: Sequence[Floats],
    weights: Floats | None,
    year: Sequence[Key],
    origin: str,
    models: Mapping[str, Floats] | None = None,
    trigger: Key | None = None,
) -> LossTable:
    """A table from columns that were given one by one."""
    rows = len(lines[0])
    for name, line in zip(names, lines):
        if len(line) != rows:
            reason = f"{name} has {len(line):,} losses and {names[0]} has {rows:,}. A row is one scenario: enter 0s."
            raise InputError(reason, Place("losses"))
    for key in year:
        if len(key.of_row) != rows:
            raise InputError(f"there are {len(key.of_row):,} years for {rows:,} events. Give one each.", Place("year"))
    if trigger and len(trigger.of_row) != rows:
        reason = f"there are {len(trigger.of_row):,} triggers for {rows:,} losses. Give one each."
        raise InputError(reason, Place("trigger"))
    check_weights(weights, rows, Place("weights"))
    for name, probabilities in (models or {}).items():
        check_weights(probabilities, rows, Place(f"models, {name}"))
    return LossTable(tuple(names), np.array(lines), weights, origin, tuple(year), models=models or {}, trigger=trigger)


def read_losses(grid: Grid, request: Request) -> LossTable:
    weight = [request.weight] if request.weight else []
    vendor = [request.vendor] if request.vendor else []
    trigger = [request.trigger] if request.trigger else []
    wanted = [*request.lines, *weight, *request.year, *request.probabilities, *vendor, *trigger, *request.where]
    header_row, columns = _find_headers(grid, wanted)
    body, lines = Body(grid, header_row, request.decimal), [columns[header] for header in request.lines]
    keys = [columns[header] for header in request.year]
    body.trim([*lines, *(columns[header] for header in (*weight, *request.probabilities))])
    if not body.rows:
        raise InputError("there are no losses under this header. Paste them in.", grid.place(header_row, lines[0]))
    for header, values in request.where.items():
        body.keep_matching(columns[header], values, header.place)
    if keys:
        oasis.keep_samples(body, keys)

    amounts = np.array([body.amounts(column, "loss") for column in lines])
    labels = (body.column(column) for column in range(body.width) if column not in lines)
    if total_rows := totals.labelled_totals(amounts.sum(axis=0), labels, body.place_in(lines[0])):
        body.drop(total_rows, "total row")
        amounts = np.delete(amounts, total_rows, axis=1)
    totals.refuse_bare_total(amounts.sum(axis=0), body.place_in(lines[0]))
    weights = body.amounts(columns[weight[0]], "weight") if weight else None
    check_weights(weights, len(body.rows), (request.weight or request.lines[0]).place)
    if keys:
        oasis.refuse_mixtures(body, keys, [columns[header] for header in request.where], request.year[0].place)
    period_weight, warnings = oasis.period_weight(body) if keys and not weight else (None, ())
    models = {header.name: body.amounts(columns[header], "probability") for header in request.probabilities}
    for header in request.probabilities:
        check_weights(models[header.name], len(body.rows), grid.place(header_row, columns[header]))
    table = LossTable(
        tuple(header.name for header in request.lines),
        amounts,
        weights,
        listed(list(dict.fromkeys(grid.span(body.numbers[0], body.numbers[-1], column) for column in lines))),
        tuple(read_key(body.headers[column], body.column(column), body.place_in(column)) for column in keys),
        grid.top + 1 + body.numbers,
        period_weight,
        warnings if keys or vendor else tuple(_looks_like_events(body)),
        tuple(body.skipped),
        None if grid.source else Footprint(grid, header_row, tuple(dict.fromkeys(columns.values()))),
        models,
    )
    for column in map(columns.__getitem__, trigger):
        table = replace(table, trigger=read_labels(body.headers[column], body.column(column), body.place_in(column)))
    for header in vendor:
        key = read_key(header.name, body.column(columns[header]), body.place_in(columns[header]))
        counts = 1.0 if weights is None else weights
        table = pooled(table, {str(name): counts * (key.of_row == at) for at, name in enumerate(key.values)})
    return table


def pooled(table: LossTable, samples: Mapping[str, Floats]) -> LossTable:
    """With equal rows as one, so that the samples stand on one support."""
    amounts, first, at = np.unique(table.amounts, axis=1, return_index=True, return_inverse=True)
    models = {name: sums_by(at.ravel(), weights, len(first)) for name, weights in samples.items()}
    rows = first + 1 if table.rows is None else np.asarray(table.rows)[first]
    return replace(table, amounts=amounts, weights=None, rows=rows, models=models, are_samples=True)


def stacked(samples: Sequence[LossTable], line: str) -> LossTable:
    """Tables of one line each, as samples of the same line."""
    owners = np.repeat(np.arange(len(samples)), [sample.amounts.shape[1] for sample in samples])
    numbered = (range(1, each.amounts.shape[1] + 1) if each.rows is None else each.rows for each in samples)
    footprints = [sample.footprint for sample in samples if sample.footprint]
    table = LossTable(
        (line,),
        np.hstack([sample.amounts for sample in samples]),
        None,
        listed(list(dict.fromkeys(sample.origin for sample in samples))),
        rows=[f"{sample.names[0]} {row}" for sample, rows in zip(samples, numbered) for row in rows],
        # Below a shorter sample stand only the rows of the longer ones.
        skipped=tuple(
            f"{note} in {each.names[0]}" for each in samples for note in each.skipped if "below the last" not in note
        ),
        footprint=footprints[0]._replace(columns=tuple({at for each in footprints for at in each.columns}))
        if footprints
        else None,
    )
    return pooled(table, {sample.names[0]: 1.0 * (owners == at) for at, sample in enumerate(samples)})


def _looks_like_events(body: Body) -> Iterator[str]:
    column = next((found for name in ("Period", "Year") if (found := body.find(name)) is not None), None)
    if column is not None and 1 < len(set(body.column(column))) < len(body.rows):
        yield (
            f"Several rows have the same {body.headers[column]}, yet each row is taken for a whole year or scenario. "
            "If the rows are events, give the year column and the number of years."
        )


def _find_headers(grid: Grid, wanted: Sequence[Header]) -> tuple[int, dict[Header, int]]:
    names = {plain(header.name) for header in wanted}
    top = [[plain(cell) for cell in row] for row in grid.rows[:_HEADER_ROWS]]
    if not any(map(any, top)):
        raise InputError(f"{grid.name} is empty. Put the losses in it, under a header.", wanted[0].place)

    def likeness(row: int) -> tuple[int, int]:
        words = sum(bool(cell) and numbers.parse(cell, ".") is None for cell in top[row])
        return len(names & set(top[row])), 0 if names <= set(top[row]) else words

    row = max(range(len(top)), key=likeness)
    columns = {}
    for header in wanted:
        found = [column for column, cell in enumerate(top[row]) if cell == plain(header.name)]
        if not found:
            known = [shortened(text_of(cell)) for cell in grid.rows[row] if not is_blank(cell)]
            advice = suggest(header.name, known) if likeness(row) > (0, 0) else "Put a header above the losses."
            advice += " Separate several columns with semicolons." * ("," in header.name)
            raise InputError(f"{grid.name} has no column '{shortened(header.name)}'. {advice}", header.place)
        if len(found) > 1:
            raise InputError(
                f"two columns are headed '{shortened(header.name)}'. Rename one.", grid.place(row, found[1])
            )
        columns[header] = found[0]
    return row, columns
