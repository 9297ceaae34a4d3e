"""The Python interface."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlrisk.arrays import Floats
from xlrisk.clock import Clock, Progress
from xlrisk.errors import InputError, Place
from xlrisk.model import schema
from xlrisk.model.fields import Entry
from xlrisk.model.fits import Fits, Fitting
from xlrisk.model.from_arguments import Arguments, in_arguments
from xlrisk.model.model import Model
from xlrisk.model.source import line_names
from xlrisk.model.stated import in_file
from xlrisk.problems.solution import Solution
from xlrisk.tables import numbers
from xlrisk.tables.loss_table import LossTable, joined, stacked
from xlrisk.tables.years import read_key

__all__ = ["Entity", "Fits", "Model", "Seller", "Solution", "fit", "load", "optimise", "optimise_group", "solve"]

Columns = ArrayLike | Mapping[str, ArrayLike]


@dataclass(frozen=True)
class Seller:
    """A reinsurer's quote: `Seller("Re A", "EV(25%)")`.

    Its premium covers `fixed_cost` plus the `premium` principle, and its own `measure` if it has one.
    A `weight` counts that measure, less the premium, in the objective. It holds all the `models` unless it names some.
    """

    name: str
    premium: str
    measure: str | None = None
    weight: float = 0.0
    fixed_cost: float = 0.0
    models: Sequence[str] | None = None


@dataclass(frozen=True)
class Entity:
    """A member of a group, which owns one `column` of the losses. `limit` caps its measure of what it cedes."""

    name: str
    column: str
    measure: str
    limit: float | None = None


def optimise(
    losses: Columns | str,
    measure: str,
    sellers: str | Seller | Sequence[str | Seller],
    *,
    weights: ArrayLike | None = None,
    budget: float | None = None,
    min_premium: float = 0.0,
    rational: bool = True,
    buyer_weight: float = 1.0,
    pricing: str = "per-line",
    models: Mapping[str, ArrayLike] | Sequence[str] | str | None = None,
    buyer_models: Sequence[str] | None = None,
    criterion: str = "worst-case",
    pareto_repair: bool = True,
    estimator: str = "likelihood",
    threshold: float = 0.0,
    contract: str = "comonotone",
    year: Columns | None = None,
    years: int | None = None,
    basis: str | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Solution:
    """The programme that minimises `measure` of the retained loss plus premiums.

    `losses` is a sample, with optional `weights`, or a distribution such as "Pareto(3, 2000)". Several lines are a
    mapping from their names, a data frame, or an array with a column for each. If the rows are events, `year` has the
    year of each, and `years` counts the loss-free ones too.
    `models` are families to fit, or a mapping from names to each row's probability; or "samples", if each column of
    the losses is one vendor's sample of the same line.
    A seller may be just a premium principle, such as "EV(25%)". Bad input raises InputError.
    """
    pooling = isinstance(models, str) and models == "samples"
    by_row = models is not None and (isinstance(models, Mapping) or hasattr(models, "columns"))
    families = None if pooling or by_row else models
    table = _samples(losses, weights, year) if pooling else _table(losses, weights, year, models if by_row else None)
    quotes = list(sellers) if isinstance(sellers, Sequence) and not isinstance(sellers, str) else [sellers]
    arguments: Arguments = [
        (schema.GENERAL, _named(contract=contract)),
        (schema.LOSSES, _named(years=years, basis=basis)),
        (schema.BUYER, _named(measure=measure) | {"weight": Entry(buyer_weight, Place("buyer_weight"))}),
        (schema.BUYER, {"models": Entry(buyer_models, Place("buyer_models"))}),
        (schema.MODELS, _named(estimator=estimator, threshold=threshold) | {"fit": Entry(families, Place("models"))}),
        (schema.TERMS, _named(criterion=criterion, pareto_repair=pareto_repair)),
        (schema.TERMS, _named(budget=budget, min_premium=min_premium, rational=rational, pricing=pricing)),
        *((schema.SELLERS, _row(quote, f"sellers[{index}]", "premium")) for index, quote in enumerate(quotes)),
    ]
    return solve(Model(in_arguments(table, arguments)), time_limit=time_limit, progress=progress)


def optimise_group(
    losses: Columns,
    entities: Sequence[Entity],
    *,
    weights: ArrayLike | None = None,
    contract: str = "comonotone",
    year: Columns | None = None,
    years: int | None = None,
    basis: str | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Solution:
    """The transfers between the entities that minimise the sum of their measures. The rest is as in `optimise`."""
    arguments: Arguments = [
        (schema.GENERAL, _named(task="group", contract=contract)),
        (schema.LOSSES, _named(years=years, basis=basis)),
        *((schema.ENTITIES, _row(entity, f"entities[{index}]", "name")) for index, entity in enumerate(entities)),
    ]
    return solve(
        Model(in_arguments(_table(losses, weights, year), arguments)), time_limit=time_limit, progress=progress
    )


def fit(
    losses: Columns,
    *,
    weights: ArrayLike | None = None,
    threshold: float = 0.0,
    families: Sequence[str] | None = None,
    tail_losses: int | None = None,
) -> Fits:
    """Fit distributions to each column of losses, flag outliers and estimate the tail. Rows are numbered from 1."""
    stated = _named(threshold=threshold, tail_losses=tail_losses) | {"fit": Entry(families, Place("families"))}
    return Fitting(in_arguments(_table(losses, weights, None), [(schema.MODELS, stated)])).fit(Clock())


def load(path: str | os.PathLike[str]) -> Model:
    """Read and check a model workbook or TOML file, with its losses."""
    return Model(in_file(Path(path)))


def solve(model: Model, *, time_limit: float | None = None, progress: Progress | None = None) -> Solution:
    """Solve a loaded model. After `time_limit` seconds the best programme so far is returned, with its gap."""
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"the time limit must be above 0 seconds, not {time_limit}.", Place("time_limit"))
    return model.solve(Clock(time_limit, progress))


def _named(**values: object) -> dict[str, Entry]:
    return {name: Entry(value, Place(name)) for name, value in values.items()}


def _row(row: object, name: str, lone_key: str) -> dict[str, Entry]:
    if isinstance(row, Seller | Entity):
        return {key.name: Entry(getattr(row, key.name), Place(f"{name}.{key.name}")) for key in fields(row)}
    return {lone_key: Entry(row, Place(name))}


def _table(
    losses: Columns | str, weights: ArrayLike | None, year: Columns | None, models: Any = None
) -> LossTable | Entry:
    if isinstance(losses, str):
        for name in (
            name for name, given in (("weights", weights), ("year", year), ("models", models)) if given is not None
        ):
            raise InputError(f"a distribution takes no {name}. Leave that out.", Place(name))
        return Entry(losses, Place("losses"))
    lines, keys = _columns(losses, "losses"), [] if year is None else _columns(year, "year")
    by_model = [] if models is None else _columns(models, "models")
    return joined(
        line_names([header for header, _, _ in lines], Place("losses")),
        [_amounts(cells, name, "loss") for _, name, cells in lines],
        None if weights is None else _amounts(_vector(weights, "weights"), "weights", "weight"),
        [read_key(header or "year", cells.tolist(), _places(name)) for header, name, cells in keys],
        "an array",
        {header or "": _amounts(cells, name, "probability") for header, name, cells in by_model},
    )


def _samples(losses: Columns | str, weights: ArrayLike | None, year: Columns | None) -> LossTable:
    if weights is not None or year is not None:
        raise InputError("separate samples take no weights and no year. Leave those out.", Place("models"))
    columns = _columns(losses, "losses")
    names = line_names([header for header, _, _ in columns], Place("losses"))
    return stacked(
        [
            joined([name], [_amounts(cells, at, "loss")], None, [], "an array")
            for name, (_, at, cells) in zip(names, columns)
        ],
        "Loss",
    )


def _columns(table: Any, name: str) -> list[tuple[str | None, str, Any]]:
    """Each column's header if it has one, the expression that gives it, and its cells."""
    if isinstance(table, Mapping) or hasattr(table, "columns"):
        named = [(header, f"{name}[{header!r}]") for header in getattr(table, "columns", table)]
        if not named:
            raise InputError("give at least one column.", Place(name))
        return [(str(header), at, _vector(table[header], at)) for header, at in named]
    array = _array(table, name)
    if array.ndim == 2 and array.shape[1] > 1 and array.size:
        return [(None, f"{name}[:, {column}]", cells) for column, cells in enumerate(array.T)]
    return [(None, name, _vector(array, name))]


def _array(values: Any, name: str) -> Any:
    if np.ma.is_masked(values):
        raise InputError("some values are masked. Leave them out or fill them in.", Place(name))
    # A list keeps its own types, so that True or "1.234" among the numbers is not converted unseen.
    return np.array(values, dtype=object) if isinstance(values, list | tuple) else np.asarray(values)


def _vector(values: Any, name: str) -> Any:
    array = _array(values, name)
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1 or not array.size:
        raise InputError(f"give one list of at least one number, not an array of shape {array.shape}.", Place(name))
    return array.astype(str) if array.dtype.kind in "Mm" else array


def _places(name: str) -> numbers.PlaceOf:
    return lambda index: Place(f"{name}[{index}]")


def _amounts(array: Any, name: str, what: str) -> Floats:
    if array.dtype.kind in "iuf":
        return numbers.checked(array.astype(float, copy=False), what, _places(name))
    cells = array.tolist() if array.dtype.kind in "OU" else list(array.astype(str))
    return numbers.amounts(cells, what, _places(name))
