"""A model spelled as the arguments of a call."""

from collections.abc import Mapping, Sequence
from functools import partial

from xlrisk.errors import Place
from xlrisk.model import schema, simulation, tabulated
from xlrisk.model.fields import Entry, Statement
from xlrisk.model.model import Model
from xlrisk.tables.loss_table import LossTable

Arguments = Sequence[tuple[schema.Section, Mapping[str, Entry]]]


def model_of(losses: LossTable | Entry, arguments: Arguments) -> Model:
    """`losses` is a table, or the spelling of a distribution."""
    place = Place("the arguments")
    statement = Statement(place)
    for section, entries in arguments:
        if section.repeats or not statement.all(section):
            statement.add(section, Place("losses") if section is schema.LOSSES else place, entries)
        else:
            statement.one(section).entries.update(entries)
    fields = statement.one(schema.LOSSES)
    if isinstance(losses, LossTable):
        return Model(place.label, statement, partial(tabulated.from_table, losses, fields))
    fields.entries["distribution"] = losses
    fields.require("distribution", "Pareto(3, 2000)")
    return Model(place.label, statement, partial(simulation.from_distribution, fields))
