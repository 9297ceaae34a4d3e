"""The columns that say which year, trigger or vendor a row belongs to."""

import datetime
import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlrisk.arrays import Indices
from xlrisk.errors import InputError
from xlrisk.tables import numbers
from xlrisk.tables.grid import BrokenCell, is_blank, plain, text_of
from xlrisk.tables.packed import END, PackedColumn
from xlrisk.wording import shortened

_DATE = re.compile(r"\d{1,4}[-/. ]\w{1,9}[-/. ]\d{1,4}\b.*")
_NUMBER = re.compile(r"[-+]?\d+(\.\d*)?", re.A)


class Key(NamedTuple):
    """One such column: its distinct `values`, and which of them each row has."""

    header: str
    values: list[int | str]
    of_row: Indices

    @property
    def span(self) -> int:
        """How many values it must have had in all: whole numbers are taken to run without a break."""
        whole = [value for value in self.values if isinstance(value, int)]
        return max(whole) - min(whole) + 1 if len(whole) == len(self.values) else len(self.values)


def read_key(header: str, cells: Sequence[object], place_of: numbers.PlaceOf) -> Key:
    """1, 1.0 and "1" are one year, and so are texts that differ only in case."""
    key = _of_whole_numbers(header, cells, place_of) or _of_any_cells(header, list(cells), place_of)
    if len(key.values) > 1 and (negative := [value for value in key.values if isinstance(value, int) and value < 0]):
        raise InputError(
            f"{header} {negative[0]} is negative, which in a cat model's table marks a statistic such as the mean. "
            "Leave those rows out.",
            place_of(int(np.argmax(key.of_row == key.values.index(negative[0])))),
        )
    return key


def read_labels(header: str, cells: Sequence[object], place_of: numbers.PlaceOf) -> Key:
    """Names or numbers, as texts in rising order. 1, 1.0 and "1" are one label, and so are Wind and wind."""
    cells = list(cells)
    keys: dict[object, float | str] = {}
    names: dict[float | str, int | str] = {}
    for cell in dict.fromkeys(cells):
        if isinstance(cell, BrokenCell) or is_blank(cell) or cell != cell:
            fault = cell.fault if isinstance(cell, BrokenCell) else f"{header} is blank. Every row needs one."
            raise InputError(fault, place_of(next(at for at, other in enumerate(cells) if other is cell)))
        names.setdefault(keys.setdefault(cell, label_key(cell)), text_of(cell))
    order = {key: at for at, key in enumerate(sorted(names, key=lambda key: (isinstance(key, str), key)))}
    codes = {cell: order[key] for cell, key in keys.items()}
    return Key(header, [names[key] for key in order], np.fromiter(map(codes.__getitem__, cells), np.intp))


def label_key(cell: object) -> float | str:
    """What two spellings of one label have in common."""
    return float(text) if _NUMBER.fullmatch(text := plain(cell)) else text


def _of_whole_numbers(header: str, cells: Sequence[object], place_of: numbers.PlaceOf) -> Key | None:
    """The quick way."""
    if isinstance(cells, PackedColumn):
        if cells.data.translate(None, b"0123456789" + END) or cells.blanks().any():
            return None
    elif not set(map(type, cells)) <= {int, float}:
        return None
    values, of_row = np.unique(numbers.numbers(cells, header, place_of), return_inverse=True)
    if not (np.abs(values) < 1e15).all() or (values % 1).any():
        return None
    return Key(header, values.astype(np.int64).tolist(), of_row)


def _of_any_cells(header: str, cells: Sequence[object], place_of: numbers.PlaceOf) -> Key:
    values: dict[object, tuple[int, int | str]] = {}
    codes = {}
    for cell in dict.fromkeys(cells):
        try:
            value = _value(cell, header)
        except InputError as error:
            raise InputError(error.reason, place_of(cells.index(cell))) from None
        codes[cell] = values.setdefault(plain(value) if isinstance(value, str) else value, (len(values), value))[0]
    return Key(header, [value for _, value in values.values()], np.fromiter(map(codes.__getitem__, cells), np.intp))


def _value(cell: object, header: str) -> int | str:
    if isinstance(cell, str) and cell.isascii() and cell.isdigit() and len(cell) < 18:
        return int(cell)
    if type(cell) is int:
        return cell
    if isinstance(cell, float) and not math.isfinite(cell):
        cell = None
    if isinstance(cell, BrokenCell):
        raise InputError(cell.fault)
    if is_blank(cell):
        raise InputError(f"{header} is blank. Every row needs one, so fill it in.")
    text = text_of(cell)
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta) or _DATE.fullmatch(text):
        raise InputError(f"{header} holds a date, {shortened(text)}. Add a column with only the year, and name that.")
    number = numbers.parse(text, ".")
    if number is None:
        return text
    if not number.is_integer():
        raise InputError(f"{header} is {shortened(text)}, not a whole number. Name the column that holds the years.")
    return int(number)


def combined(keys: Sequence[Key]) -> tuple[Indices, Indices]:
    """The year of each row, numbered from 0, and one row of each year."""
    codes = keys[0].of_row
    for key in keys[1:]:
        codes = np.unique(codes * len(key.values) + key.of_row, return_inverse=True)[1]
    rows = np.empty(codes.max() + 1, dtype=np.intp)
    rows[codes] = np.arange(len(codes))
    return codes, rows
