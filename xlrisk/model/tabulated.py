"""A model's losses, from a table in some file or sheet."""

import codecs
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from xlrisk import limits
from xlrisk.errors import InputError, Place, located
from xlrisk.losses import Scenarios
from xlrisk.model import events, schema, simulation, triggers
from xlrisk.model.fields import Fields
from xlrisk.model.source import Needs, Source, headers, in_order
from xlrisk.tables import blanks, numbers, text_file, totals, workbook_file
from xlrisk.tables.grid import Book, Grid, bare, find_sheet, plain
from xlrisk.tables.headers import Header
from xlrisk.tables.loss_table import LossTable, stacked
from xlrisk.tables.reader import Request, read_losses
from xlrisk.wording import counted, in_full, listed, shortened

_NO_LINES = ("year", "period", "scenario", "eventid", "weight", "probability")


def from_table(table: LossTable, fields: Fields, needs: Needs) -> Source:
    order = in_order(table.names, needs, fields)
    portfolio = Scenarios([table.names[line] for line in order], table.amounts[order], table.weights)
    totals_by_row, noun = portfolio.amounts.sum(axis=0), "event" if table.year else "row"
    rows = counted(len(totals_by_row), noun if table.weights is None else f"weighted {noun}")
    of_lines = f" of {listed(portfolio.names)}" if len(order) > 1 else ""
    description = (
        f"{rows}{of_lines} from {table.origin}: total {in_full(float(totals_by_row.sum()))}, "
        f"largest {in_full(float(totals_by_row.max()))}."
    )
    if table.are_samples:
        samples = [
            f"{name} ({in_full(float(weights.sum()))} losses, total {in_full(float(weights @ totals_by_row))})"
            for name, weights in table.models.items()
        ]
        largest = in_full(float(totals_by_row.max()))
        description = f"Samples{of_lines} from {table.origin}: {listed(samples)}, pooled on {rows}; largest {largest}."
    if table.skipped:
        description += f" Skipped: {listed(table.skipped)}."
    if table.hidden:
        description += f" Counted with the rest: {counted(table.hidden, 'hidden or filtered row')}."
    warnings = (*table.warnings, *_doubtful_lines(table, fields))
    labels = range(1, len(totals_by_row) + 1) if table.rows is None else table.rows
    source = Source(
        portfolio, description, warnings, table.footprint, labels, table.models, table.are_samples, table.trigger
    )
    if table.are_samples:
        fields.refuse(
            ("year", "years", "basis"), "separate samples need a row for each year, not events. Remove the {}."
        )
    if table.year:
        return events.by_year(source, table, fields)
    fields.refuse(("years", "basis"), "the {} applies only to events. Name their year column too, or remove it.")
    return source


def _doubtful_lines(table: LossTable, fields: Fields) -> list[str]:
    """A column that is no line, but was taken along with them."""
    limits.check_count(len(table.names), limits.MAX_LINES, "lines", fields.place_of("columns"))
    for name in table.names:
        if len(table.names) > 1 and bare(name) in _NO_LINES:
            fields.fail("columns", f"'{name}' would be taken for a line of losses. Leave it out, or rename it.")
    warnings = []
    for name in (table.names[line] for line in totals.total_lines(table.amounts)):
        fault = f"{name} is the sum of the other lines, so every loss is counted twice"
        if totals.is_a_label(name):
            fields.fail("columns", f"{fault}. Leave it out.")
        warnings.append(f"{fault} if it is only their total.")
    return warnings


def from_fields(fields: Fields, needs: Needs, book: Book | None, folder: Path | None) -> Source:
    if needs.triggers:
        return triggers.simulated(fields, needs)
    if fields.has("distribution"):
        return simulation.from_distribution(fields, needs)
    for key in filter(fields.has, ("scenarios", "seed", "copula")):
        fields.fail(key, f"'{key}' applies only to a distribution. Remove it.")
    if book is None:
        fields.require("file", '"losses.csv", or a distribution instead')
    models = needs.models or Fields(schema.MODELS, fields.place)
    if samples := headers(models, "samples"):
        return _from_samples(fields, models, samples, book, folder)
    if not (lines := headers(fields, "columns") or needs.lines):
        fields.fail(
            "columns", "the loss column ('columns') is missing. Give its header, or its place, such as column B."
        )
    weight, year = fields.text("weight"), headers(fields, "year")
    if year:
        events.count_of_years(fields)  # before a long read
    probabilities, vendor = headers(models, "columns"), headers(models, "vendor")
    limits.check_count(len(lines), limits.MAX_LINES, "lines", fields.place_of("columns"))
    limits.check_count(len(probabilities), limits.MAX_MODELS, "models", models.place_of("columns"))
    trigger = fields.text("trigger")
    if vendor:
        fields.refuse(("trigger",), "separate samples are pooled by their losses, so they can have no {}. Remove it.")
        models.refuse(("columns",), "there are both separate samples and {}. Remove the one that you do not mean.")
    if twice := {plain(line.name) for line in lines} & {
        plain(weight),
        plain(trigger),
        *(plain(key.name) for key in (*year, *probabilities)),
    }:
        fields.fail(
            "columns", f"'{twice.pop()}' cannot hold both losses and the years, weights or triggers. Name another."
        )
    request = replace(
        _request(fields, lines),
        weight=Header(weight, fields.place_of("weight")) if weight else None,
        year=year,
        probabilities=probabilities,
        vendor=next(iter(vendor), None),
        trigger=Header(trigger, fields.place_of("trigger")) if trigger else None,
    )
    return from_table(read_losses(_grid(fields, request, book, folder), request), fields, needs)


def _from_samples(
    fields: Fields, models: Fields, samples: list[Header], book: Book | None, folder: Path | None
) -> Source:
    for section, keys in ((fields, ("columns", "weight", "year", "trigger")), (models, ("columns", "vendor"))):
        section.refuse(
            keys, "the sample columns hold all the losses, so they leave no use for the {}. Remove one of the two."
        )
    limits.check_count(len(samples), limits.MAX_MODELS, "samples", models.place_of("samples"))
    requests = [replace(_request(fields, [sample]), is_sample=True) for sample in samples]
    grid = _grid(fields, requests[0], book, folder)
    return from_table(stacked([read_losses(grid, request) for request in requests], "Loss"), fields, Needs())


def _request(fields: Fields, lines: Sequence[Header]) -> Request:
    most = 2 * limits.MAX_ROWS
    first = fields.whole_number("first_row", 1, 1, most) if fields.has("first_row") else None
    return Request(
        lines,
        where=_filter(fields),
        decimal=fields.choice("decimal", (".", ",")) if fields.has("decimal") else None,
        blanks=fields.choice("blanks", blanks.CHOICES) if fields.has("blanks") else None,
        first_row=first,
        last_row=fields.whole_number("last_row", 1, first or 1, most) if fields.has("last_row") else None,
    )


def _encoding(fields: Fields) -> str | None:
    if (name := fields.text("encoding")) is None:
        return None
    try:
        "0".encode(name)  # fails for codecs that are not of text, too
    except (LookupError, ValueError):
        fields.fail("encoding", f"'{shortened(name)}' is not an encoding. Give one such as utf-8, cp1250 or cp1251.")
    return codecs.lookup(name).name


def _filter(fields: Fields) -> dict[Header, list[object]]:
    """A column that is given several values may have any of them."""
    stated, place = fields.raw("where"), fields.place_of("where")
    conditions = []
    if isinstance(stated, str):
        conditions = [_condition(part, place) for part in stated.split(";") if part.strip()]
    elif isinstance(stated, Mapping):
        lists = ((name, value if isinstance(value, list) and value else [value]) for name, value in stated.items())
        conditions = [(name, value) for name, values in lists for value in values]
    if not isinstance(stated, str | Mapping | None) or any(isinstance(value, list | dict) for _, value in conditions):
        fields.fail("where", "give a value or a list of them for each column, as in where = { SampleId = -1 }.")
    names = {plain(name): name for name, _ in conditions}
    return {Header(name, place): [v for n, v in conditions if plain(n) == key] for key, name in names.items()}


def _condition(text: str, place: Place) -> tuple[str, object]:
    name, _, value = (part.strip() for part in text.partition("="))
    if not (name and value):
        raise InputError(
            f"cannot read the filter '{shortened(text)}'. Write it like SampleId = -1; Peril = Wind.", place
        )
    number = numbers.parse(value, ".")
    return name, value if number is None else number


def _grid(fields: Fields, request: Request, book: Book | None, folder: Path | None) -> Grid:
    sheet = fields.text("sheet")
    if fields.text("file") or book is None:
        path = Path(str(fields.raw("file")).strip().replace("\\", "/"))
        if not path.is_absolute():
            if folder is None:
                fields.fail(
                    "file", "this workbook has no folder on this computer. Save it, or give the file's full path."
                )
            path = folder / path
        with located(fields.place_of("file")):
            if path.suffix.lower() not in workbook_file.SUFFIXES:
                filtered = [value for values in request.where.values() for value in values if isinstance(value, str)]
                words = [*(header.name for header in request.headers), *filtered]
                return text_file.read_grid(path, words, _encoding(fields), request.decimal)
            book = workbook_file.WorkbookFile(path)
        if sheet is None and len(book.sheet_names) == 1:
            sheet = book.sheet_names[0]
    with located(fields.place_of("sheet")):
        if sheet is None and schema.LOSS_SHEET not in book.sheet_names:
            raise InputError(f"say which sheet of {book.name} holds the losses: {', '.join(book.sheet_names)}.")
        return find_sheet(book, sheet or schema.LOSS_SHEET)
