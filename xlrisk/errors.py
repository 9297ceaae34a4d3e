"""The errors that xlrisk raises, and the places they point to."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches


@dataclass(frozen=True)
class Place:
    """Where an input stands: in words, and as a cell that a spreadsheet can select when it has one."""

    label: str
    sheet: str | None = None
    cell: str | None = None


class XlriskError(Exception):
    """A failure that xlrisk can explain in a sentence."""


class InputError(XlriskError, ValueError):
    """Bad input or an impossible problem. The message names the place and the remedy."""

    def __init__(self, reason: str, place: Place | None = None) -> None:
        super().__init__(reason)
        self.reason = reason
        self.place = place

    def __str__(self) -> str:
        return f"{self.place.label}: {self.reason}" if self.place else self.reason


class TermError(InputError):
    """A fault that the engine finds in one key of the model, such as `terms.budget`; the door knows its place."""

    def __init__(self, reason: str, key: str, row: int = 0) -> None:
        super().__init__(reason, Place(key))
        self.key, self.row = key, row


@contextmanager
def located(place: Place) -> Iterator[None]:
    """Give a place to any input error raised without one."""
    try:
        yield
    except InputError as error:
        error.place = error.place or place
        raise


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or lists them."""
    by_lower = {name.lower(): name for name in known}
    if nearest := get_close_matches(word.lower(), by_lower, n=1):
        return f"Did you mean '{by_lower[nearest[0]]}'?"
    names = list(by_lower.values())
    return f"Choose from: {', '.join(names[:20])}{', ...' if len(names) > 20 else '.'}" if names else ""
