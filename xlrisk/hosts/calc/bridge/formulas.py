"""The worksheet functions, and XLR_WHY."""

from __future__ import annotations

import re
import struct
from typing import Any

from com.sun.star.uno import Exception as UnoError

from .link import Fault, worker
from .ranges import document_of, read, used

_ERROR_CODES = {"#VALUE!": 519, "#NUM!": 503, "#N/A": 32767}
_TOKEN = re.compile(r""""(?:[^"]|"")*"|'(?:[^']|'')*'|[^"']""")

_last_reasons: dict[str, str] = {}


def _evaluate(name: str, arguments: list[Any]) -> Any:
    values, addresses = [], []
    try:
        for argument in arguments:
            is_range = hasattr(argument, "RangeAddress")
            values.append(read(used(argument)) if is_range else argument)
            corner = argument.getCellByPosition(0, 0).AbsoluteName.rpartition(".")[2] if is_range else ""
            addresses.append(f"{argument.Spreadsheet.Name}!{corner}" if is_range else "")
        return worker.request(function=name, values=values, addresses=addresses)
    except Fault as fault:
        return {"error": "#VALUE!", "reason": str(fault)}


def call(name: str, arguments: Any) -> Any:
    """A worksheet function's value."""
    result = _evaluate(name, [getattr(argument, "CellRange", argument) for argument in arguments])
    if "rows" in result:
        rows = result["rows"]
        return rows[0][0] if len(rows) == len(rows[0]) == 1 else tuple(map(tuple, rows))
    _last_reasons[name] = result["reason"]
    # Calc holds an error as a NaN with the error's number inside.
    return struct.unpack("<d", struct.pack("<Q", 0x7FF8 << 48 | _ERROR_CODES[result["error"]]))[0]


def why(reference: Any) -> str:
    """Calc does not say which cell calls a function, so the failed call is read from the formula and made again."""
    if not hasattr(reference, "CellRange"):
        return "Give XLR_WHY the cell that shows the error."
    cell = reference.CellRange.getCellByPosition(0, 0)
    if not cell.getError():
        return "This cell shows no error."
    calls = list(re.finditer(r"\b(XLR_(?!WHY)[A-Z_]+)\(", cell.Formula, re.I))
    for found in reversed(calls):  # inner calls first
        name = found[1].upper()
        try:
            arguments = [_argument(text, cell.Spreadsheet) for text in _arguments(cell.Formula[found.end() :])]
        except (UnoError, ValueError):
            if name in _last_reasons:
                return f"The latest failure of {name}, in this cell or another: {_last_reasons[name]}"
            continue
        if reason := _evaluate(name, arguments).get("reason"):
            return reason
    return "This error does not come from xlrisk. Look at the cells that the formula refers to."


def _arguments(text: str) -> list[str]:
    """The arguments up to the bracket that closes a call."""
    arguments, depth = [""], 0
    for token in _TOKEN.findall(text):
        depth += (token in ("(", "{")) - (token in (")", "}"))
        if depth < 0:
            break
        if token == ";" and not depth:
            arguments.append("")
        else:
            arguments[-1] += token
    return [argument.strip() for argument in arguments]


def _argument(text: str, sheet: Any) -> Any:
    document = document_of(sheet)
    if re.fullmatch(r'"(?:[^"]|"")*"|', text):
        return text[1:-1].replace('""', '"')
    if re.fullmatch(r"-?[\d.]+(E[-+]?\d+)?%?", text):
        return float(text.rstrip("%")) / (100 if text.endswith("%") else 1)
    if document.NamedRanges.hasByName(text) and document.NamedRanges.getByName(text).ReferredCells:
        return document.NamedRanges.getByName(text).ReferredCells
    return document.Sheets.getCellRangesByName(text)[0] if "." in text else sheet.getCellRangeByName(text)
