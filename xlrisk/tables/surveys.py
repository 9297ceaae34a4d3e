"""What calamine does not tell of a sheet: its error cells, unsaved formulas and hidden rows, and how large it is."""

import html
import io
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO
from xml.parsers import expat

from xlrisk.limits import MAX_SHEET_CELLS
from xlrisk.tables.grid import BrokenCell, column_index

_UNSAVED = BrokenCell("the formula has no saved value. Open the workbook, let it calculate, and save it.")
_ERROR = re.compile(rb"""t=["']e["']""")
_NO_VALUE = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f\b[^>]*/>)\s*(?:<(?:\w+:)?v\s*/>|<(?:\w+:)?v></|</)")
_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]{1,3})(\d{1,7})["'][^>]*>""")
_FILLED_COLUMN = re.compile(rb""" r=["']([A-Z]{1,3})\d[^>]*+(?<!/)>(?!</)""")
_HIDDEN_ROW = re.compile(rb"""row\s(?=[^>]*\bhidden=["'](?:1|true))[^>]*?\br=["'](\d{1,7})""")
_BINARY_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


@dataclass
class Survey:
    """Rows and columns count from 0. The height and width reach from A1 to the last entry."""

    height: int = 0
    width: int = 0
    hidden: list[int] = field(default_factory=list)
    broken: list[tuple[int, int, BrokenCell]] = field(default_factory=list)

    def reach(self, row: int, column: int) -> None:
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)


def of_xlsx(xml: bytes) -> Survey:
    survey, end = Survey(), xml.rfind(b"sheetData>")
    # Below the last entry there may be a million rows of formats.
    last = max(xml.rfind(mark, 0, end) for mark in (b"v>", b"is>", b"f>", b"<f ", b":f "))
    if last < 0:
        return survey
    xml = xml[: last + 1000]
    if cell := _cell_at(xml, last):
        columns = [column_index(letters.decode()) for letters in set(_FILLED_COLUMN.findall(xml))]
        survey.reach(int(cell[2]) - 1, max(columns, default=0))
    if b"hidden=" in xml:
        survey.hidden = [int(number) - 1 for number in _HIDDEN_ROW.findall(xml)]
    survey.broken = list(_broken_cells(xml))
    for row, column, _ in survey.broken:
        survey.reach(row, column)
    return survey


def _cell_at(xml: bytes, at: int) -> re.Match[bytes] | None:
    start = xml.rfind(b"<c ", max(at - 40_000, 0), at)
    start = xml.rfind(b":c ", max(at - 40_000, 0), at) if start < 0 else start
    return _CELL.match(xml, xml.rfind(b"<", 0, start + 1)) if start >= 0 else None


def _broken_cells(xml: bytes) -> Iterator[tuple[int, int, BrokenCell]]:
    suspects = [(found.start(), True) for found in _ERROR.finditer(xml)]
    if b"f>" in xml or b"<f " in xml:
        suspects += [(found.start(), False) for found in _NO_VALUE.finditer(xml)]
    for at, is_error in suspects:
        cell = _cell_at(xml, at)
        if not cell or (is_error and at > cell.end()) or (not is_error and b'"str"' in cell[0]):
            continue  # not a cell's type, or a formula whose saved value is empty text
        code = re.search(rb"v>([^<]+)<", xml[cell.end() : xml.find(b"c>", cell.end())])
        yield (
            int(cell[2]) - 1,
            column_index(cell[1].decode()),
            BrokenCell.error(html.unescape(code[1].decode())) if code else _UNSAVED,
        )


def of_xlsb(data: bytes) -> Survey:
    """The records are those of [MS-XLSB]: 0 starts a row, and 2 to 11 are cells with a value."""
    survey, row = Survey(), 0
    for kind, at in _records(data):
        if kind == 0:
            (row,) = struct.unpack_from("<I", data, at)
            survey.hidden += [row] if data[at + 11] & 0x10 else []
        elif 2 <= kind <= 11:
            (column,) = struct.unpack_from("<I", data, at)
            survey.reach(row, column)
            if kind in (3, 11):
                survey.broken.append((row, column, _binary_error(data[at + 8])))
        elif kind == 146:  # the end of the cells
            break
    return survey


def xlsb_sheets(data: bytes) -> dict[str, str]:
    """Each sheet's link to its part, from the workbook's records of type 156."""
    links = {}
    for kind, at in _records(data):
        if kind == 156:
            link, after = _wide_text(data, at + 8)
            links[_wide_text(data, after)[0]] = link
    return links


def _records(data: bytes) -> Iterator[tuple[int, int]]:
    """Each one's type, and where its content starts."""
    at = 0
    while at < len(data):
        kind, at = _varint(data, at)
        size, at = _varint(data, at)
        yield kind, at
        at += size


def _wide_text(data: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + 2 * max(struct.unpack_from("<i", data, at)[0], 0)
    return data[at + 4 : end].decode("utf-16-le"), end


def _varint(data: bytes, at: int) -> tuple[int, int]:
    value = 0
    for shift in (0, 7, 14, 21):
        value |= (data[at] & 0x7F) << shift
        at += 1
        if data[at - 1] < 0x80:
            break
    return value, at


def _binary_error(code: int) -> BrokenCell:
    return BrokenCell.error(_BINARY_ERRORS.get(code, "value"))


def of_xls(data: bytes) -> dict[str, Survey]:
    import xlrd

    surveys = {}
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    for sheet in book.sheets():
        survey = surveys[sheet.name] = Survey(hidden=[row for row, info in sheet.rowinfo_map.items() if info.hidden])
        for row in range(sheet.nrows):
            errors = (column for column, kind in enumerate(sheet.row_types(row)) if kind == xlrd.XL_CELL_ERROR)
            survey.broken += [(row, column, _binary_error(sheet.cell_value(row, column))) for column in errors]
    return surveys


class OdsSurveyor:
    """One element of an OpenDocument sheet can stand for many equal rows or cells."""

    def __init__(self, content: IO[bytes]) -> None:
        self.surveys: dict[str, Survey] = {}
        self._survey, self._rows, self._columns = Survey(), range(0), range(0)
        self._hidden: list[range] = []
        self._error: list[str] | None = None  # the text of the error cell that is being read
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = lambda text: self._error.append(text) if self._error is not None else None
        parser.ParseFile(content)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._survey = self.surveys.setdefault(attributes["table:name"], Survey())
            self._rows, self._hidden = range(0), []
        elif tag == "table:table-row":
            self._rows, self._columns = _next(self._rows, attributes.get("table:number-rows-repeated")), range(0)
            self._hidden += [self._rows] if attributes.get("table:visibility", "visible") != "visible" else []
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self._columns = _next(self._columns, attributes.get("table:number-columns-repeated"))
            self._error = [] if attributes.get("calcext:value-type") == "error" else None
            if "office:value-type" in attributes:
                self._survey.reach(self._rows.stop - 1, self._columns.stop - 1)

    def _end(self, tag: str) -> None:
        if tag == "table:table-cell" and self._error is not None:
            text = "".join(self._error).strip()
            self._survey.reach(self._rows.stop - 1, self._columns.stop - 1)
            if self._survey.height * self._survey.width <= MAX_SHEET_CELLS:  # else it is about to be refused
                self._survey.broken += [(row, at, BrokenCell.error(text)) for row in self._rows for at in self._columns]
            self._error = None
        elif tag == "table:table":
            stop = min(self._survey.height, 1 << 20)
            self._survey.hidden = [row for rows in self._hidden for row in range(rows.start, min(rows.stop, stop))]


def _next(last: range, repeats: str | None) -> range:
    return range(last.stop, last.stop + int(repeats or 1))
