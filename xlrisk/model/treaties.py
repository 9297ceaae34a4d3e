"""Layers as a user states them, and today's programme."""

import math
from collections.abc import Sequence

from xlrisk.contracts import Layer
from xlrisk.contracts.treaty import Treaty
from xlrisk.errors import suggest
from xlrisk.losses import Portfolio
from xlrisk.model.fields import Fields
from xlrisk.tables.grid import plain
from xlrisk.wording import percent, shortened

ANNUAL_KEYS = ("reinstatements", "reinstatement_premium", "aggregate_deductible", "annual_limit")
_DOUBTFUL_RATE = 5  # 100 is far likelier to be a percentage without its sign


def layer(fields: Fields) -> Layer:
    fields.require("attachment", "0")
    fields.require("limit", "1000, or the word unlimited")
    limit = _or_unlimited(fields, "limit")
    return Layer(fields.amount("attachment", 0.0), limit if limit < math.inf else None, fields.fraction("share", 1.0))


def refuse_overlap(layers: Sequence[tuple[Layer, Fields]]) -> None:
    for own, fields in reversed(layers):
        above = own.attachment * (1 + 1e-12)
        if (placed := sum(each.share for each, _ in layers if each.attachment <= above < each.exhaustion)) > 1 + 1e-9:
            fields.fail(
                "attachment",
                f"the layers overlap, ceding {percent(placed)} of losses just above {own.attachment:g}. "
                "Lower a share or a limit.",
            )


def programme(rows: Sequence[Fields], portfolio: Portfolio) -> tuple[Treaty, ...]:
    treaties = tuple(_treaty(fields, portfolio) for fields in rows)
    # A layer with an annual deductible may back up another, so those are checked by what they recover.
    towers = [(treaty.line, treaty.per_event, treaty.aggregate_deductible) for treaty in treaties]
    for tower in dict.fromkeys(towers):
        refuse_overlap([(treaty.layer, row) for treaty, row, own in zip(treaties, rows, towers) if own == tower])
    return treaties


def _treaty(fields: Fields, portfolio: Portfolio) -> Treaty:
    stated, line = layer(fields), _line(fields, portfolio)
    if stated.limit == 0:
        fields.fail("limit", "a layer with a limit of 0 pays nothing. Give its limit, or the word unlimited.")
    fields.require("premium", "250, as paid for the share placed")
    premium, usual = fields.amount("premium", 0.0), ("occurrence", "aggregate")
    if not portfolio.events:
        fields.refuse(
            (*ANNUAL_KEYS, "basis"), "the losses are not events by year, so there is no use for the {}. Remove it."
        )
    per_event = fields.choice("basis", usual if portfolio.events is portfolio else usual[::-1]) == "occurrence"
    if not per_event:
        fields.refuse(ANNUAL_KEYS, "this layer applies to the year's total, so there is no use for the {}. Remove it.")
    reinstatements, rates = _reinstatements(fields, stated)
    deductible, most = fields.amount("aggregate_deductible", 0.0), _or_unlimited(fields, "annual_limit")
    return Treaty(line, stated, premium, per_event, reinstatements, rates, deductible, most)


def _line(fields: Fields, portfolio: Portfolio) -> int:
    names, name = [plain(name) for name in portfolio.names], fields.text("line")
    if len(names) > 1:
        fields.require("line", portfolio.names[0])
    if name and plain(name) not in names:
        fields.fail("line", f"'{shortened(name)}' is not among the lines. {suggest(name, portfolio.names)}")
    return names.index(plain(name)) if name else 0


def _reinstatements(fields: Fields, stated: Layer) -> tuple[float, tuple[float, ...]]:
    count = _or_unlimited(fields, "reinstatements")
    if count < math.inf:
        count = fields.whole_number("reinstatements", 0, 0, 1000)
    rates = tuple(item.amount("reinstatement_premium", 0.0) for item in fields.items("reinstatement_premium"))
    if stated.limit is None and (count < math.inf or any(rates)):
        fields.fail("reinstatements", "an unlimited layer is never reinstated. Give its limit, or remove these terms.")
    if 0 < count < math.inf:
        fields.require("reinstatement_premium", "100%, or 0 if they are free")
    if any(rates):
        fields.require("reinstatements", "1, or the word unlimited")
    if max(rates, default=0) >= _DOUBTFUL_RATE:
        fields.fail("reinstatement_premium", f"this is a rate on the premium, not {max(rates):g}. Write it like 100%.")
    if len(rates) > 1 and len(rates) != count < math.inf:
        fields.fail(
            "reinstatement_premium", f"there are {len(rates)} rates for {count:g} reinstatements. Give one each."
        )
    return count, rates or (0.0,)


def _or_unlimited(fields: Fields, key: str) -> float:
    return math.inf if plain(fields.raw(key)) == "unlimited" else fields.amount(key, math.inf)
