"""What a worksheet function is, and how a spreadsheet calls one."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeVar

from xlrisk.errors import InputError, Place, XlriskError
from xlrisk.functions.cells import Cells

F = TypeVar("F", bound=Callable[..., Any])
Value = float | str
Rows = list[list[Value]]

# Excel turns a whole array into #VALUE! if one text in it is longer.
LONGEST_TEXT = 255


class NoAnswer(XlriskError):
    """The inputs are sound, but the figure asked for does not exist."""


class Failure(NamedTuple):
    error: Literal["#VALUE!", "#NUM!", "#N/A"]
    reason: str


@dataclass(frozen=True)
class Argument:
    name: str
    help: str
    optional: bool = False


@dataclass(frozen=True)
class Function:
    name: str
    summary: str
    arguments: tuple[Argument, ...]
    example: str  # its arguments, as the functions template has them
    compute: Callable[..., Value | Sequence[Sequence[Value | None]]] | None  # None where only the host can answer
    spills: bool = False

    @property
    def signature(self) -> str:
        names = (f"[{argument.name}]" if argument.optional else argument.name for argument in self.arguments)
        return f"{self.name}({', '.join(names)})"

    def call(self, values: Sequence[object], addresses: Sequence[str] = ()) -> Rows | Failure:
        """Each value is a cell, a row, or rows of cells; an address like `Losses!A5` says where it starts."""
        assert self.compute is not None
        padded = zip(
            self.arguments, [*values, *[None] * len(self.arguments)], [*addresses, *[""] * len(self.arguments)]
        )
        arguments = [Cells(argument.name, value, address) for argument, value, address in padded]
        try:
            for argument, cells in zip(self.arguments, arguments):
                if not argument.optional and cells.is_empty:
                    raise InputError(f"this is empty. {argument.help}", Place(argument.name))
            result = self.compute(*arguments)
        except InputError as error:
            return Failure("#VALUE!", str(error))
        except XlriskError as error:
            return Failure("#N/A" if isinstance(error, NoAnswer) else "#NUM!", str(error))
        if isinstance(result, float) and math.isinf(result):
            return Failure("#NUM!", "this is infinite under the distribution: its tail is too heavy.")
        return [[_shown(cell) for cell in row] for row in ([[result]] if isinstance(result, float | str) else result)]


FUNCTIONS: dict[str, Function] = {}


def function(name: str, *parameters: Argument, example: str, spills: bool = False) -> Callable[[F], F]:
    """Register a function. Its docstring is the help that users read."""

    def register(compute: F) -> F:
        FUNCTIONS[name] = Function(
            name, " ".join((compute.__doc__ or "").split()), parameters, example, compute, spills
        )
        return compute

    return register


def _shown(cell: Value | None) -> Value:
    if cell is None or isinstance(cell, str):
        return (cell or "")[:LONGEST_TEXT]
    return float(cell) if math.isfinite(cell) else "infinite"
