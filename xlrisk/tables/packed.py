"""Delimited text as one block of bytes, so that a million rows are not a million lists of strings."""

import csv
import io
from collections.abc import Iterator, Sequence
from typing import overload

import numpy as np

from xlrisk.arrays import Flags, Indices, joined_ranges
from xlrisk.errors import InputError, Place

END = b"\0"  # of every cell; no text holds one
_QUOTE, _NEWLINE = b'"\n'
_BLOCK = 1 << 15  # cells gathered at a time, to stay in the processor's cache


class PackedColumn(Sequence[str]):
    """Cells in UTF-8, each followed by END, which stands at `ends`."""

    def __init__(self, data: bytes, ends: Indices) -> None:
        self.data, self.ends = data, ends

    def __len__(self) -> int:
        return len(self.ends)

    def __iter__(self) -> Iterator[str]:
        return iter(self.data.decode().split("\0")[:-1])

    @overload
    def __getitem__(self, index: int) -> str: ...

    @overload
    def __getitem__(self, index: slice) -> list[str]: ...

    def __getitem__(self, index: int | slice) -> str | list[str]:
        at = range(len(self))[index]
        if isinstance(at, range):
            return [self[each] for each in at]
        return self.data[self.ends[at - 1] + 1 if at else 0 : self.ends[at]].decode()

    def blanks(self) -> Flags:
        data = self.data.translate(None, b" \t")
        if not data.isascii():
            data = data.replace("\xa0".encode(), b"")
        ends = self.ends if len(data) == len(self.data) else _positions(data, 0)
        return np.diff(ends, prepend=-1) == 1


class PackedRows(Sequence[Sequence[str]]):
    """`source` names the file, and `top` counts its lines before `text`."""

    def __init__(self, text: bytes, delimiter: str, source: str, top: int) -> None:
        if b"\r" in text:
            text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        text += b"" if text.endswith(b"\n") else b"\n"
        split = _split(text, ord(delimiter)) or _split(_requoted(text, delimiter, source, top), ord(delimiter))
        assert split is not None
        self._cells, ends_row = split
        self._firsts = np.r_[0, np.flatnonzero(ends_row) + 1]
        self.widths = np.diff(self._firsts)

    def __len__(self) -> int:
        return len(self.widths)

    @overload
    def __getitem__(self, index: int) -> list[str]: ...

    @overload
    def __getitem__(self, index: slice) -> list[list[str]]: ...

    def __getitem__(self, index: int | slice) -> list[str] | list[list[str]]:
        at = range(len(self))[index]
        if isinstance(at, range):
            return [self[each] for each in at]
        return self._between(self._firsts[at], self._firsts[at + 1]).decode().split("\0")[:-1]

    def text_from(self, row: int) -> bytes:
        return self._between(self._firsts[row], len(self._cells))

    def column(self, column: int, rows: Indices) -> PackedColumn:
        """A row that is too short has a blank."""
        ends, cells = self._cells.ends, self._firsts[rows]
        if len(rows) and not column and self._firsts[rows[-1] + 1] - cells[0] == len(rows):  # a lone column
            own = ends[cells[0] : cells[-1] + 1]
            data = self._between(cells[0], cells[-1] + 1)
            return PackedColumn(data, own - (own[-1] + 1 - len(data)))
        widths = self.widths[rows]
        cells = cells + np.minimum(column, widths - 1)
        stops = ends[cells] + 1
        sizes = np.where(column < widths, stops - np.where(cells > 0, ends[cells - 1] + 1, 0), 1)
        whole, starts = np.frombuffer(self._cells.data, np.uint8), stops - sizes
        blocks = (slice(first, first + _BLOCK) for first in range(0, len(rows), _BLOCK))
        data = b"".join(whole[joined_ranges(starts[block], sizes[block])].tobytes() for block in blocks)
        return PackedColumn(data, np.cumsum(sizes) - 1)

    def _between(self, first: int, stop: int) -> bytes:
        ends = self._cells.ends
        return self._cells.data[ends[first - 1] + 1 if first else 0 : ends[stop - 1] + 1]


def _positions(data: bytes, letter: int) -> Indices:
    return np.flatnonzero(np.frombuffer(data, np.uint8) == letter)


def _split(text: bytes, delimiter: int) -> tuple[PackedColumn, Flags] | None:
    """All the cells, and which of them end a row. None unless every quotation mark stands where a program puts it."""
    letters = np.frombuffer(text, np.uint8)
    is_end = (letters == delimiter) | (letters == _NEWLINE)
    if b'"' not in text:
        ends = np.flatnonzero(is_end)
        data = text.translate(bytes.maketrans(bytes([delimiter, _NEWLINE]), END * 2))
        return PackedColumn(data, ends), letters[ends] == _NEWLINE
    is_quote = letters == _QUOTE
    quotes, is_edge = np.flatnonzero(is_quote), is_end | is_quote
    opening, closing = quotes[::2], quotes[1::2]
    if len(quotes) % 2 or not (is_edge[opening - 1].all() and is_edge[closing + 1].all()):
        return None
    is_end &= ~np.logical_xor.accumulate(is_quote)
    is_quote[opening[is_quote[opening - 1]]] = False  # the second of a doubled mark stays
    data = (letters * ~is_end)[~is_quote].tobytes()
    return PackedColumn(data, _positions(data, 0)), letters[is_end] == _NEWLINE


def _requoted(text: bytes, delimiter: str, source: str, top: int) -> bytes:
    """Quotation marks as people type them, such as after a space or for inches, made regular."""
    reader = csv.reader(io.StringIO(text.decode(), newline=""), delimiter=delimiter, skipinitialspace=True, strict=True)
    regular = io.StringIO()
    try:
        csv.writer(regular, delimiter=delimiter, lineterminator="\n").writerows(reader)
    except csv.Error as error:
        reason = f"cannot split this into cells ({error}). Check the quotation marks up to here."
        raise InputError(reason, Place(f"{source}, line {top + reader.line_num}")) from None
    return regular.getvalue().encode()
