"""What a report is made of."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from xlrisk._version import __version__
from xlrisk.tables.grid import Grid

# Starts the second row of every sheet that xlrisk may replace.
SIGNATURE = "Written by xlrisk"
BANNER = "A3"
SNAPSHOT_COLUMN = 100  # right of any chart's data


def byline(source: str) -> str:
    return f"{SIGNATURE} {__version__} from {source} on {datetime.datetime.now():%Y-%m-%d at %H:%M}."


def is_signed(sheet: Grid) -> bool:
    return any(str(row[0]).startswith(SIGNATURE) for row in sheet.rows[:2] if row)


Kind = Literal["text", "amount", "percent", "ratio", "number", "score"]


@dataclass(frozen=True)
class Figure:
    """A number of another kind than the rest of its column."""

    value: float
    kind: Kind


Cell = str | float | Figure | None


@dataclass(frozen=True)
class Paragraph:
    text: str
    style: Literal["headline", "warning", "note"] = "note"

    def __str__(self) -> str:
        return ("Warning: " if self.style == "warning" else "") + self.text


@dataclass(frozen=True)
class Column:
    title: str
    kind: Kind = "amount"
    span: int = 1  # how many of the page's columns it takes
    brief: str | None = None  # its title where space is short; "" leaves it out there


@dataclass(frozen=True)
class Table:
    title: str
    columns: tuple[Column, ...]
    rows: tuple[tuple[Cell, ...], ...]
    has_total: bool = False  # as its last row


Block = Paragraph | Table


def change(before: float, after: float) -> float | None:
    return after / before - 1 if 0 < before < math.inf else None


@dataclass(frozen=True)
class Series:
    name: str
    values: tuple[float, ...]
    party: int | None = None  # gives it that party's colour, where 0 is the buyer; None is gross
    shares: tuple[float, ...] = ()  # in a tower: each party's share of this band
    as_points: bool = False
    x: tuple[float, ...] = ()  # for a few marks that do not share the chart's


@dataclass(frozen=True)
class Chart:
    kind: Literal["lines", "curve", "log lines", "log-log", "columns", "stacks", "tower"]
    title: str
    x_title: str
    y_title: str
    x: tuple[float, ...] | tuple[str, ...]
    series: tuple[Series, ...]
    parties: tuple[int, ...] = ()  # in a tower: whose colour each column has
    x_kind: str = "amount"  # of a curve, whose axes fit its data where those of lines start at 0


@dataclass(frozen=True)
class Page:
    name: str
    title: str
    blocks: tuple[Block, ...]
    charts: tuple[Chart, ...] = ()
    listing: Table | None = None  # below the blocks: a table that may fill the sheet
    has_banner: bool = False  # leaves the BANNER cell free for a formula
    snapshot: Sequence[Sequence[object]] = ()  # cells kept out of sight, from SNAPSHOT_COLUMN of the first row


@dataclass(frozen=True)
class Report:
    pages: tuple[Page, ...]
    byline: str  # starts with SIGNATURE
    decimals: int  # of amounts
