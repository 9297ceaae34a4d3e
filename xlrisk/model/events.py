"""A table of events, as years."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from xlrisk import limits
from xlrisk.arrays import Floats, Indices
from xlrisk.losses import Scenarios, Years
from xlrisk.model.fields import Fields
from xlrisk.model.source import Source
from xlrisk.tables import oasis
from xlrisk.tables.grid import bare
from xlrisk.tables.loss_table import LossTable
from xlrisk.tables.years import combined
from xlrisk.wording import amount, counted, in_full


def count_of_years(fields: Fields) -> int:
    if not fields.has("years"):
        fields.fail(
            "years" if "years" in fields.entries else "year",
            "the number of years ('years') is missing. Years without a loss are not in an event table, yet they count: "
            "leaving them out would overstate every figure. Give how many years the events cover.",
        )
    return fields.whole_number("years", 1, 1, limits.MAX_ROWS)


def by_year(source: Source, table: LossTable, fields: Fields) -> Source:
    rows = source.portfolio
    assert isinstance(rows, Scenarios)
    years, basis = count_of_years(fields), fields.choice("basis", ("occurrence", "aggregate"))
    limits.check_rows(years, len(table.names) + len(table.models), fields.place_of("years"))
    of_row, one_each = combined(table.year)
    samples = next((len(key.values) for key in table.year if _is_sample(key.header)), 1)
    periods = next((key for key in table.year if not _is_sample(key.header)), table.year[0])
    if samples > 1 and len(table.year) > 1 and (years < periods.span * samples or years % samples):
        fields.fail(
            "years",
            f"each of the {samples:,} samples of a period is a year of its own, and there are at least "
            f"{periods.span:,} periods, so there cannot be {years:,} years. Give the periods times {samples:,}.",
        )
    if len(one_each) > years:
        fields.fail(
            "years",
            f"the events fall in {len(one_each):,} different years, which is more than {years:,}. Give the number of "
            "years that they cover, loss-free ones included.",
        )
    weights = None if table.weights is None else _weights(table.weights / samples, of_row, one_each, years, fields)
    events = Scenarios(rows.names, rows.amounts, weights, Years(of_row, years))
    mean = float(np.average(events.totals(rows.amounts.sum(axis=0)), weights=weights))
    description = (
        f"{source.description} They cover {counted(years, 'year')}, {years - len(one_each):,} of them with no "
        f"event, and the mean annual loss is {in_full(mean)}. Layers apply to "
        + ("each event." if basis == "occurrence" else "the year's total.")
    )
    warnings = (*source.warnings, *_doubts(table, years, samples, len(one_each)))
    models = {name: _weights(own / samples, of_row, one_each, years, fields) for name, own in source.models.items()}
    source = replace(source, portfolio=events, description=description, warnings=warnings, models=models)
    return source if basis == "occurrence" else replace(source, portfolio=events.annual(), rows=_names(table, one_each))


def _is_sample(header: str) -> bool:
    return bare(header) == bare(oasis.SAMPLE)


def _names(table: LossTable, one_each: Indices) -> list[int | str]:
    columns = [[key.values[code] for code in key.of_row[one_each].tolist()] for key in table.year]
    return columns[0] if len(columns) == 1 else ["/".join(map(str, parts)) for parts in zip(*columns)]


def _weights(by_row: Floats, of_row: Indices, one_each: Indices, years: int, fields: Fields) -> Floats:
    """A weight is its year's probability. The years without an event share what is left."""
    listed = by_row[one_each]
    if not np.allclose(by_row, listed[of_row], rtol=1e-9, atol=0):
        fields.fail(
            "weight",
            "in an event table the weight is the year's probability, but it differs between events of one year. "
            "Remove the weight column if it holds the events' rates.",
        )
    if len(one_each) == years:
        return listed
    if listed.sum() > 1 + 1e-6:
        fields.fail(
            "weight",
            f"the years' weights add up to {amount(listed.sum())}, which leaves nothing for the loss-free years. "
            "Give each year's probability.",
        )
    return np.r_[listed, np.full(years - len(one_each), max(1 - listed.sum(), 0.0) / (years - len(one_each)))]


def _doubts(table: LossTable, years: int, samples: int, listed: int) -> Iterator[str]:
    # Oasis prints its weights to six decimals.
    if table.period_weight and abs(table.period_weight - samples / years) > 1e-6:
        yield (
            f"The table's PeriodWeight of {table.period_weight:g} means {samples / table.period_weight:,.0f} years, "
            f"not {years:,}. Check the number of years."
        )
        return
    span, names = math.prod(key.span for key in table.year), " and ".join(key.header for key in table.year)
    # Years with events would hardly all lie within a narrow span by chance. Names say nothing of a span.
    numbered = all(isinstance(value, int) for key in table.year for value in key.values)
    if span > years or (numbered and span < 0.95 * years and (span / years) ** (listed - 1) < 1e-9):
        yield f"The values of {names} span {span:,} years, but the number of years is {years:,}. Check it."
