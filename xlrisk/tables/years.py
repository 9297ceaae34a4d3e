"""The columns that say which year an event belongs to."""

import datetime
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlrisk.arrays import Indices
from xlrisk.errors import InputError
from xlrisk.tables import numbers
from xlrisk.tables.grid import BrokenCell, is_blank, plain, text_of
from xlrisk.wording import shortened

_DATE = re.compile(r"\d{1,4}[-/. ]\w{1,9}[-/. ]\d{1,4}\b.*")


class Key(NamedTuple):
    """One column of a year's name: its distinct `values`, and which of them each row has."""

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
    values: dict[object, tuple[int, int | str]] = {}
    codes = {}
    for cell in dict.fromkeys(cells):
        try:
            value = _value(cell, header)
        except InputError as error:
            raise InputError(error.reason, place_of(cells.index(cell))) from None
        codes[cell] = values.setdefault(plain(value) if isinstance(value, str) else value, (len(values), value))[0]
    key = Key(header, [value for _, value in values.values()], np.fromiter(map(codes.__getitem__, cells), np.intp))
    if len(values) > 1 and (negative := [at for at, value in values.values() if isinstance(value, int) and value < 0]):
        raise InputError(
            f"{header} {key.values[negative[0]]} is negative, which in a cat model's table marks a statistic such as "
            "the mean. Leave those rows out.",
            place_of(int(np.argmax(key.of_row == negative[0]))),
        )
    return key


def _value(cell: object, header: str) -> int | str:
    if isinstance(cell, str) and cell.isascii() and cell.isdigit() and len(cell) < 18:
        return int(cell)
    if isinstance(cell, BrokenCell):
        raise InputError(cell.fault)
    if is_blank(cell):
        raise InputError(f"{header} is blank. Every event needs its year, so fill it in.")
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
    """The year of each row, numbered from 0, and the first row of each year."""
    codes = np.zeros(len(keys[0].of_row), dtype=np.intp)
    for key in keys:
        _, first, codes = np.unique(codes * len(key.values) + key.of_row, return_index=True, return_inverse=True)
    return codes, first
