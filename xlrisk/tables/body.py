"""The rows under a table's headers, as they are narrowed down to the losses."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from xlrisk.arrays import Flags, Floats, Indices
from xlrisk.errors import InputError, Place, suggest
from xlrisk.tables import numbers
from xlrisk.tables.grid import BrokenCell, bare, blanks_in, plain, text_of
from xlrisk.wording import counted, shortened


class Cells(Protocol):
    """A grid, or the ranges of a formula side by side."""

    @property
    def delimiter(self) -> str | None: ...

    def cell(self, row: int, column: int) -> object: ...

    def column(self, column: int, rows: Indices) -> Sequence[object]: ...

    def blanks(self, column: int, rows: Indices) -> Flags: ...

    def place(self, row: int, column: int) -> Place: ...


class Body:
    """The rows that are still in play, with their row `numbers` among the cells.

    `own` are the table's columns, without any notes beside it. `top` counts the rows before the first of the cells;
    it is None for a formula, which has no settings for a message to offer.
    """

    def __init__(
        self,
        cells: Cells,
        headers: Sequence[str],
        rows: range,
        own: Sequence[int],
        decimal: str | None = None,
        top: int | None = None,
    ) -> None:
        self._cells, self._decimal, self._top = cells, decimal, top
        self.headers, self.own = headers, own
        self.numbers = np.arange(rows.start, rows.stop)
        self.gaps = self.numbers[:0]  # the empty rows that were dropped
        self.skipped: list[str] = []
        self.warnings: list[str] = []
        self._columns: dict[int, Sequence[object]] = {}
        self._blanks: dict[int, Flags] = {}

    def __len__(self) -> int:
        return len(self.numbers)

    def cell(self, index: int, column: int) -> object:
        return self._cells.cell(int(self.numbers[index]), column)

    def column(self, column: int, indices: Indices | slice | None = None) -> Sequence[object]:
        if indices is not None:
            return self._cells.column(column, self.numbers[indices])
        if column not in self._columns:
            self._columns[column] = self._cells.column(column, self.numbers)
        return self._columns[column]

    def blanks(self, column: int) -> Flags:
        if column not in self._blanks:
            self._blanks[column] = self._cells.blanks(column, self.numbers)
        return self._blanks[column]

    def blank_in_all(self, columns: Sequence[int]) -> Indices:
        indices = np.flatnonzero(self.blanks(columns[0]))
        for column in columns[1:]:
            indices = indices[blanks_in(self.column(column, indices))] if len(indices) else indices
        return indices

    def find(self, *headers: str) -> int | None:
        """The column of the first of these that there is."""
        known = list(map(bare, self.headers))
        return next((known.index(bare(header)) for header in headers if bare(header) in known), None)

    def number_in(self, cell: object) -> float | None:
        if not isinstance(cell, str):
            return cell if isinstance(cell, int | float) and not isinstance(cell, bool) else None
        return numbers.parse(
            cell.strip(), self._decimal or ("," if self._cells.delimiter == ";" and "," in cell else ".")
        )

    def place_in(self, column: int) -> numbers.PlaceOf:
        return lambda index: self._cells.place(int(self.numbers[index]), column)

    def place_of_gap(self, column: int) -> Place:
        return self._cells.place(int(self.gaps[0]), column)

    @property
    def has_settings(self) -> bool:
        return self._top is not None

    def to_end_at(self, index: int) -> str:
        """A remedy: that the table ends with this row."""
        return self._setting("last", self.numbers[index])

    def to_start_at(self, index: int) -> str:
        return self._setting("first", self.numbers[index])

    def _setting(self, end: str, number: int) -> str:
        if self._top is None:
            return f"make {self._cells.place(int(number), self.own[0]).label.split(', ', 1)[-1]} the range's {end} row"
        return f"set the {end} row ('{end}_row') to {self._top + number + 1}"

    def amounts(self, column: int, what: str, blank_is_zero: bool = False) -> Floats:
        filled = np.flatnonzero(~self.blanks(column)) if blank_is_zero and self.blanks(column).any() else None
        cells, place_of = self.column(column, filled), self.place_in(column)
        if filled is None:
            return numbers.amounts(cells, what, place_of, self._decimal, self._cells.delimiter)
        values = np.zeros(len(self))
        values[filled] = numbers.amounts(
            cells, what, lambda at: place_of(filled[at]), self._decimal, self._cells.delimiter
        )
        return values

    def drop(self, indices: Sequence[int] | Indices, what: str = "", why: str = "") -> None:
        """The report tells of them, unless they are nothing."""
        if len(indices):
            self.numbers = np.delete(self.numbers, indices)
            self._columns.clear()
            self._blanks.clear()
            self.skipped += [counted(len(indices), what) + why] if what else []

    def keep_matching(self, column: int, wanted: Sequence[object], place: Place) -> None:
        """Keep the rows that have any of the wanted values."""
        cells, name = list(self.column(column)), shortened(self.headers[column] or "the filter's column")
        distinct = list(dict.fromkeys(cells))
        for cell in distinct:
            if isinstance(cell, BrokenCell):
                raise InputError(cell.fault, self.place_in(column)(cells.index(cell)))
        matches: set[object] = set()
        for value in wanted:
            if not (found := {cell for cell in distinct if self._same(cell, value)}):
                advice = suggest(text_of(value), [shortened(text_of(cell)) for cell in distinct[:200]])
                raise InputError(f"no row has {name} = {shortened(text_of(value))}. {advice}", place)
            matches |= found
        values = shortened(" or ".join(map(text_of, wanted)))
        self.drop([at for at, cell in enumerate(cells) if cell not in matches], "row", f" where {name} is not {values}")

    def _same(self, cell: object, wanted: object) -> bool:
        if isinstance(cell, str) and isinstance(wanted, int | float) and not isinstance(wanted, bool):
            return self.number_in(cell) == wanted
        return plain(cell) == plain(wanted)
