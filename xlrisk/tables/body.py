"""The rows under a table's headers, as they are narrowed down to the losses."""

from collections.abc import Sequence
from operator import itemgetter

import numpy as np

from xlrisk.arrays import Floats
from xlrisk.errors import InputError, Place, suggest
from xlrisk.tables import numbers
from xlrisk.tables.grid import BrokenCell, Grid, bare, is_blank, plain, text_of
from xlrisk.wording import counted, shortened


class Body:
    """The rows under the headers that are still in play, with their row `numbers` in the grid."""

    def __init__(self, grid: Grid, header_row: int, decimal: str | None) -> None:
        self._grid, self._decimal = grid, decimal
        self.headers = [text_of(cell) for cell in grid.rows[header_row]]
        self.width = len(self.headers)
        self.rows = list(grid.rows[header_row + 1 :])
        self.numbers = np.arange(header_row + 1, len(grid.rows))
        self.skipped: list[str] = []

    def column(self, column: int) -> list[object]:
        return list(map(itemgetter(column), self.rows))

    def find(self, header: str) -> int | None:
        return next((column for column, text in enumerate(self.headers) if bare(text) == bare(header)), None)

    def number_in(self, cell: object) -> float | None:
        if not isinstance(cell, str):
            return cell if isinstance(cell, int | float) and not isinstance(cell, bool) else None
        return numbers.parse(
            cell.strip(), self._decimal or ("," if self._grid.delimiter == ";" and "," in cell else ".")
        )

    def place_in(self, column: int) -> numbers.PlaceOf:
        return lambda index: self._grid.place(int(self.numbers[index]), column)

    def amounts(self, column: int, what: str) -> Floats:
        return numbers.amounts(self.column(column), what, self.place_in(column), self._decimal, self._grid.delimiter)

    def trim(self, columns: Sequence[int]) -> None:
        """End the table at its last value in these columns, and make every row as wide as the header."""
        below = 0
        while self.rows and all(is_blank(self._grid.cell(len(self.rows) - 1 + self.numbers[0], at)) for at in columns):
            below += not all(map(is_blank, self.rows.pop()))
        self.numbers = self.numbers[: len(self.rows)]
        if below:
            self.skipped.append(f"{counted(below, 'row')} with other entries below the last loss")
        for index in np.flatnonzero(np.fromiter(map(len, self.rows), int) != self.width):
            row = self.rows[index]
            if self._grid.delimiter and not all(map(is_blank, row[self.width :])):
                raise InputError(
                    f"the line has {len(row)} cells and the header only {self.width}. "
                    "Put quotation marks round any value that contains the delimiter, or add the missing header.",
                    self.place_in(self.width)(int(index)),
                )
            self.rows[index] = [*row, *[""] * (self.width - len(row))]
        # In a sheet or a lone column, an empty row may as well be a loss that went missing, and is refused as one.
        if self._grid.delimiter and self.width > 1 and "" in (first := self.column(columns[0])):
            empty = [index for index, cell in enumerate(first) if not cell and all(map(is_blank, self.rows[index]))]
            self.drop(empty, "empty line")

    def drop(self, indices: Sequence[int], what: str, why: str = "") -> None:
        if indices:
            dropped = set(indices)
            self.rows = [row for index, row in enumerate(self.rows) if index not in dropped]
            self.numbers = np.delete(self.numbers, list(indices))
            self.skipped.append(counted(len(indices), what) + why)

    def keep_matching(self, column: int, wanted: Sequence[object], place: Place) -> None:
        """Keep the rows that have any of the wanted values."""
        cells, name = self.column(column), shortened(self.headers[column])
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
