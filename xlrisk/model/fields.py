"""A model as its user wrote it: raw values with their places, and the checks that make them typed."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from numbers import Real
from typing import NamedTuple, NoReturn, TypeVar

import numpy as np

from xlrisk.errors import InputError, Place, TermError, located, suggest
from xlrisk.model import schema
from xlrisk.tables import numbers
from xlrisk.tables.grid import BrokenCell, Grid, is_blank, plain, text_of
from xlrisk.wording import shortened

T = TypeVar("T")
S = TypeVar("S", bound=str)

_LONGEST_TEXT = 1000
_SEMICOLON = re.compile(r";(?![^()]{0,200}\))")  # between items, not inside the brackets of Pareto(3; 2000)


class Entry(NamedTuple):
    value: object
    place: Place


@dataclass
class Fields:
    """One section's entries, by key. A blank entry has a place, but counts as left out."""

    section: schema.Section
    place: Place
    entries: dict[str, Entry] = field(default_factory=dict)

    def place_of(self, key: str) -> Place:
        return self.entries[key].place if key in self.entries else self.place

    def fail(self, key: str, reason: str) -> NoReturn:
        raise InputError(reason, self.place_of(key))

    def has(self, key: str) -> bool:
        return self.raw(key) is not None

    def raw(self, key: str) -> object:
        value = self.entries[key].value if key in self.entries else None
        if isinstance(value, BrokenCell):
            self.fail(key, value.fault)
        return None if is_blank(value) else value

    def require(self, key: str, example: str) -> None:
        if not self.has(key):
            named = "" if key in self.entries else f" ('{key}')"
            self.fail(key, f"the {self._label(key)}{named} is missing. Give one, such as {example}.")

    def text(self, key: str) -> str | None:
        value = self.raw(key)
        if value is None:
            return None
        if isinstance(value, bool) or not isinstance(value, str | int | float):
            self.fail(key, f"the {self._label(key)} must be one piece of text, not {shortened(str(value))}.")
        if len(text := text_of(value)) > _LONGEST_TEXT or any(
            letter < " " or "\x7f" <= letter < "\xa0" for letter in text
        ):
            self.fail(key, f"the {self._label(key)} is too long or holds control characters. Type it again.")
        return text

    def items(self, key: str) -> list["Fields"]:
        """A list, or a text with semicolons between its items: each as if it stood there alone."""
        value = self.raw(key)
        if not isinstance(value, list | tuple):
            value = [] if value is None else _SEMICOLON.split(value) if isinstance(value, str) else [value]
            value = [item for item in value if not is_blank(item)]
        elif any(map(is_blank, value)):
            self.fail(key, f"an item of the {self._label(key)} is blank. Fill it in or remove it.")
        return [Fields(self.section, self.place, {key: Entry(item, self.place_of(key))}) for item in value]

    def refuse(self, keys: Iterable[str], reason: str) -> None:
        """`reason` may have {} for the label of the first of these keys that is given."""
        for key in filter(self.has, keys):
            self.fail(key, reason.format(self._label(key)))

    def parsed(self, key: str, parse: Callable[[str], T]) -> T:
        """A spelling, with its place on any error. Check first that it is there."""
        with located(self.place_of(key)):
            return parse(self.text(key) or "")

    def amount(self, key: str, default: float) -> float:
        """A number that is not negative. It may be infinite only where its default is."""
        value = self.raw(key)
        if value is None or (isinstance(value, float) and value == default):
            return default
        if isinstance(value, str):
            (value,) = numbers.numbers([value], self._label(key), lambda _: self.place_of(key))
        if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= value < numbers.LARGEST:  # type: ignore[operator]
            self.fail(key, f"the {self._label(key)} must be a number of 0 or more, not {shortened(text_of(value))}.")
        return float(value)

    def fraction(self, key: str, default: float) -> float:
        if (value := self.amount(key, default)) > 1:
            self.fail(key, f"a {self._label(key)} of {value:g} is more than the whole. Write it like 80% or 0.8.")
        return value

    def whole_number(self, key: str, default: int, least: int, most: int) -> int:
        value = self.amount(key, default)
        if value != math.floor(value) or not least <= value <= most:
            self.fail(key, f"the {self._label(key)} must be a whole number from {least:,} to {most:,}, not {value:g}.")
        return int(value)

    def flag(self, key: str, default: bool) -> bool:
        value = self.raw(key)
        if value is None:
            return default
        if not isinstance(value, np.bool_) and plain(value) not in ("yes", "true", "1", "no", "false", "0"):
            self.fail(key, f"{self._label(key)} must be true or false (Yes or No), not {shortened(str(value))}.")
        return plain(value) in ("yes", "true", "1")

    def choice(self, key: str, choices: Sequence[S]) -> S:
        """One of the choices; the first if left out."""
        value = plain(self.text(key) or choices[0])
        if value not in choices:
            self.fail(key, f"'{shortened(value)}' is not a choice of {self._label(key)}. {suggest(value, choices)}")
        return next(choice for choice in choices if choice == value)

    def _label(self, key: str) -> str:
        return self.section.key(key).label.lower()


@dataclass
class Statement:
    """All the sections of one model."""

    place: Place
    sections: dict[str, list[Fields]] = field(default_factory=dict)
    sheet: Grid | None = None  # the Model sheet, if that is how it was written

    def add(self, section: schema.Section, place: Place, entries: Mapping[str, Entry] | None = None) -> Fields:
        fields = Fields(section, place, dict(entries or {}))
        self.sections.setdefault(section.name, []).append(fields)
        return fields

    def all(self, section: schema.Section) -> list[Fields]:
        return self.sections.get(section.name, [])

    @contextmanager
    def placed(self) -> Iterator[None]:
        """Give the engine's faults the place of their key."""
        try:
            yield
        except TermError as error:
            name, key = error.key.split(".")
            section = next(section for section in schema.SECTIONS if section.name == name)
            fields = self.all(section)[error.row] if error.row else self.one(section)
            raise InputError(error.reason, fields.place_of(key)) from None

    def one(self, section: schema.Section) -> Fields:
        where = Place(f"{self.place.label}, {section.name or 'top'}", self.place.sheet, self.place.cell)
        return next(iter(self.all(section)), Fields(section, where))


def refuse_newer(version: Entry) -> None:
    """Checked before all else, since a newer model's other keys may mean nothing here."""
    fields = Fields(schema.GENERAL, version.place, {"format_version": version})
    if (number := fields.whole_number("format_version", 1, 1, 10**6)) > schema.FORMAT_VERSION:
        fields.fail(
            "format_version",
            f"this model has format version {number}, and this xlrisk reads up to {schema.FORMAT_VERSION}. "
            "Upgrade xlrisk.",
        )


def unknown_key(section: schema.Section, word: str, known: Sequence[str], place: Place) -> InputError:
    homes = [other for other in schema.SECTIONS if other.find(word)]
    if homes and section not in homes and f"{word}s" not in known:
        home = f"under {homes[0].name}" if homes[0].name else "at the top"
        return InputError(f"'{word}' does not belong here. Move it {home}.", place)
    return InputError(f"'{shortened(word)}' is not known here. {suggest(word, known)}", place)
