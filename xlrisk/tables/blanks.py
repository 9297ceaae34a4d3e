"""Empty rows, and rows whose loss is blank."""

from collections.abc import Iterator, Sequence

import numpy as np

from xlrisk.errors import InputError
from xlrisk.tables import numbers
from xlrisk.tables.body import Body
from xlrisk.wording import counted, shortened

CHOICES = ("skip", "zero")
SETTING = "set Blank losses ('blanks') to"


def drop_empty_rows(body: Body, lines: Sequence[int], choice: str | None) -> None:
    """Where a table has only losses, an empty row may be a year without one. A formula has no room to warn of that."""
    others = [column for column in body.own if column not in lines]
    if others or (choice != "zero" and body.has_settings):
        empty = body.blank_in_all([*lines, *others])
        body.gaps = body.numbers[empty]
        body.drop(empty, "empty row")


def gap_warnings(body: Body, lines: Sequence[int]) -> Iterator[str]:
    """Unless a year or some other figure beside the losses shows that the rows after a gap are more of the same."""
    others = [column for column in body.own if column not in lines]
    count = np.count_nonzero(body.gaps < body.numbers[-1])
    if count and not any(numbers.is_figure(body.cell(0, column)) for column in others):
        above = int(np.searchsorted(body.numbers, body.gaps[0]))
        yield (
            f"The losses have {counted(int(count), 'empty row')} among them, from {body.place_of_gap(lines[0]).label}."
            + (f" If the table ends there, {body.to_end_at(above - 1)}." if above else "")
            + (f" To read on, {SETTING} skip" if others else f" To count years without a loss, {SETTING} zero")
            + (", as was done." if others else "; to leave them out, as was done, to skip.")
        )


def settle(body: Body, lines: Sequence[int], choice: str | None) -> None:
    """Skip the rows with a blank loss, count the zeros, or refuse the first."""
    blank = np.array([body.blanks(column) for column in lines])
    if not blank.any():
        return
    if choice == "zero":
        body.skipped.append(f"{counted(int(blank.sum()), 'blank loss', 'blank losses')}, read as 0")
    elif choice == "skip":
        body.drop(np.flatnonzero(blank.any(axis=0)), "row", " with a blank loss")
    else:
        index = int(np.argmax(blank.any(axis=0)))
        line = int(np.argmax(blank[:, index]))
        reason = "the loss is blank. Enter it, as 0 if that is what it is, or remove the row."
        if blank[line, index:].all() and not blank[:, index:].all():
            reason = (
                f"{shortened(body.headers[lines[line]]) or 'this column'} ends here, but another line goes on. "
                "A row is one scenario for all the lines, so enter 0s; separate samples go under Sample columns."
            )
        raise InputError(reason + f" Or {SETTING} zero or skip." * body.has_settings, body.place_in(lines[line])(index))
