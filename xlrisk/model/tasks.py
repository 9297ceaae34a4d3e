"""From a statement to the problem of its task."""

import math
from collections.abc import Sequence
from dataclasses import replace

from xlrisk.contracts import CONTRACT_CLASSES, ContractClass
from xlrisk.errors import InputError
from xlrisk.losses import Scenarios
from xlrisk.measures import Measure, parse_measure
from xlrisk.model import model_sets, schema
from xlrisk.model.fields import Fields, Statement
from xlrisk.model.source import Needs, ReadLosses, Source
from xlrisk.problems import robust
from xlrisk.problems.group import Entity, Group
from xlrisk.problems.transfer import CRITERIA, Buyer, Quote, Terms, Transfer
from xlrisk.tables.grid import plain
from xlrisk.tables.loss_table import Header

_FOREIGN = {"transfer": (schema.ENTITIES,), "group": (schema.MODELS, schema.BUYER, schema.SELLERS, schema.TERMS)}


def problem_of(statement: Statement, read_losses: ReadLosses) -> tuple[Transfer | Group, Source]:
    general = statement.one(schema.GENERAL)
    task = general.choice("task", tuple(_FOREIGN), unsupported=("share",))
    for section in _FOREIGN[task]:
        for fields in statement.all(section):
            advice = f"a {task} has no use for the {{}} under {section.title}. Remove it, or change the task."
            fields.refuse(fields.entries, advice)

    def checked(needs: Needs) -> Source:
        source = read_losses(needs)
        for section in (schema.BUYER, schema.SELLERS, schema.ENTITIES):
            for fields in statement.all(section):
                for key in filter(fields.has, ("measure", "premium")):
                    fields.parsed(key, lambda text: source.portfolio.with_divisor(parse_measure(text)))
        return source

    contract = general.choice("contract", CONTRACT_CLASSES)
    return _group(statement, contract, checked) if task == "group" else _transfer(statement, contract, checked)


def _transfer(statement: Statement, contract: ContractClass, read_losses: ReadLosses) -> tuple[Transfer, Source]:
    fields, terms = statement.one(schema.BUYER), statement.one(schema.TERMS)
    buyer = Buyer(_measure(fields, "measure", "TVaR(99%)"), fields.amount("weight", 1.0))
    sellers = _sellers(statement)
    limits = Terms(
        terms.amount("budget", math.inf),
        terms.amount("min_premium", 0.0),
        terms.flag("rational", True),
        terms.choice("pricing", ("per-line", "portfolio")) == "per-line",
        terms.choice("criterion", CRITERIA),
        terms.flag("pareto_repair", True),
    )
    measures = [buyer.measure, *(measure for seller in sellers for measure in seller.measures)]
    stated = statement.one(schema.MODELS)
    source = read_losses(Needs(measures, by_row=contract != "comonotone" or stated.has("fit"), models=stated))
    models, source = model_sets.candidates(stated, source)
    if not models and limits.criterion != "worst-case":
        terms.fail(
            "criterion", f"{limits.criterion} compares several models, and there are none. Give them, or remove it."
        )
    buyer = replace(buyer, models=model_sets.held(fields, models))
    sellers = tuple(
        replace(seller, models=model_sets.held(row, models))
        for seller, row in zip(sellers, statement.all(schema.SELLERS))
    )
    problem = (
        Transfer(source.portfolio, buyer, sellers, limits, contract)
        if not models
        else robust.among(
            source.portfolio, {name: model.weights for name, model in models.items()}, buyer, sellers, limits, contract
        )
    )
    return problem, source


def _group(statement: Statement, contract: ContractClass, read_losses: ReadLosses) -> tuple[Group, Source]:
    rows = statement.all(schema.ENTITIES)
    if not 2 <= len(rows) <= schema.MAX_ENTITIES:
        raise InputError(
            f"a group has from 2 to {schema.MAX_ENTITIES} entities, not {len(rows)}. "
            "List each with its name, loss column and risk measure.",
            (rows[-1] if rows else statement.one(schema.ENTITIES)).place,
        )
    lines: list[Header] = []
    entities: list[Entity] = []
    for fields in rows:
        fields.require("column", "Motor")
        line = Header(fields.text("column") or "", fields.place_of("column"))
        measure = _measure(fields, "measure", "CoC(6%, TVaR(99%))")
        entity = Entity(fields.text("name") or line.name, measure, fields.amount("limit", math.inf))
        _refuse_twice(fields, "column", line.name, [other.name for other in lines], "entities own the column")
        _refuse_twice(fields, "name", entity.name, [other.name for other in entities], "entities are called")
        lines.append(line)
        entities.append(entity)
    source = read_losses(Needs([entity.measure for entity in entities], by_row=True, lines=lines))
    assert isinstance(source.portfolio, Scenarios)
    return Group(source.portfolio, tuple(entities), contract), source


def _refuse_twice(fields: Fields, key: str, name: str, others: Sequence[str], what: str) -> None:
    if plain(name) in map(plain, others):
        fields.fail(key, f"two {what} '{name}'. Change one.")


def _measure(fields: Fields, key: str, example: str) -> Measure:
    fields.require(key, example)
    return fields.parsed(key, parse_measure)


def _sellers(statement: Statement) -> tuple[Quote, ...]:
    rows = statement.all(schema.SELLERS)
    if not rows:
        place = statement.one(schema.SELLERS).place
        raise InputError("there is no seller. Add one, with a name and a premium principle such as EV(25%).", place)
    if len(rows) > schema.MAX_SELLERS:
        raise InputError(
            f"at most {schema.MAX_SELLERS} sellers can quote. Remove some.", rows[schema.MAX_SELLERS].place
        )
    sellers: list[Quote] = []
    for number, fields in enumerate(rows, 1):
        seller = Quote(
            fields.text("name") or f"Seller {number}",
            _measure(fields, "premium", "EV(25%)"),
            fields.parsed("measure", parse_measure) if fields.has("measure") else None,
            fields.amount("weight", 0.0),
            fields.amount("fixed_cost", 0.0),
        )
        _refuse_twice(fields, "name", seller.name, [other.name for other in sellers], "sellers are called")
        if seller.weight and not seller.measure:
            fields.fail(
                "weight", f"{seller.name} has a weight but no own measure to weigh. Add one, or remove the weight."
            )
        sellers.append(seller)
    return tuple(sellers)
