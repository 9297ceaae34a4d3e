"""The grammar of measures and distributions, such as `1.1*CoC(6%, TVaR(1 in 200))`. Nothing is evaluated as code."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Generic, NoReturn, TypeVar

from xlrisk.errors import InputError, suggest
from xlrisk.limits import MAX_NESTING
from xlrisk.wording import counted, shortened

_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,3})?"
_FACTOR = re.compile(rf"({_NUMBER})(%?)\*", re.I | re.A)
_ARGUMENT = re.compile(rf"1in(?P<period>{_NUMBER})|(?P<number>{_NUMBER})(?P<percent>%?)|inf(?:inity)?\b", re.I | re.A)
_NAME = re.compile(r"[a-z]+", re.I | re.A)
_DECIMAL_COMMA = re.compile(r"(?<![\d.])(?<!\d,)(\d+),(\d+)(?![\d.]|,\d)", re.A)
_THOUSANDS = re.compile(r"(?<![\d.,])[1-9]\d{0,2}(?:,\d{3}|\.\d\d0)(?![\d.]|,\d|\s*%)", re.A)

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Number:
    value: float
    text: str
    is_percentage: bool = False
    is_return_period: bool = False


@dataclass(frozen=True)
class Call:
    name: str
    arguments: "tuple[Number | Call, ...]"
    factor: float

    def number(self, position: int, what: str, valid: Callable[[float], bool], rule: str) -> float:
        """A numeric argument, which must meet its rule."""
        argument = self.arguments[position]
        if not isinstance(argument, Number) or argument.is_return_period:
            raise InputError(f"the {what} of {self.name} must be a number {rule}.")
        if not valid(argument.value):
            raise InputError(f"the {what} of {self.name} must be {rule}, not {argument.text}.")
        return argument.value

    def numbers(self) -> Iterator[Number]:
        """In the order written."""
        for argument in self.arguments:
            yield from [argument] if isinstance(argument, Number) else argument.numbers()

    def spelled(self, changes: Mapping[Number, str]) -> str:
        values = [changes.get(at, at.text) if isinstance(at, Number) else at.spelled(changes) for at in self.arguments]
        return f"{self.factor!r}*" * (self.factor != 1) + self.name + f"({', '.join(values)})" * bool(values)

    def positive(self, position: int, what: str) -> float:
        return self.number(position, what, lambda value: 0 < value < math.inf, "above 0")


@dataclass(frozen=True)
class Form(Generic[T]):
    """One entry of a catalogue: an example of its spelling, and how to build it."""

    example: str
    build: Callable[[Call], T]
    or_else: int | None = None  # how many values it may have instead of as many as its example

    @cached_property
    def count(self) -> int:
        return len(_Parser(self.example).whole().arguments)


def parse(text: str, catalogue: Mapping[str, Form[T]]) -> Call:
    """Commas separate values, unless semicolons do, or the values are the right number only with decimal commas."""
    local = _DECIMAL_COMMA.sub(r"\1.\2", text).replace(";", ",")
    if local == text:
        return _Parser(text).whole()
    if ";" not in text:
        with suppress(InputError):
            if _fits(call := _Parser(text).whole(), catalogue) or not _fits(_Parser(local).whole(), catalogue):
                return call
    if doubt := _THOUSANDS.search(text):
        whole, part = doubt[0][:-4], doubt[0][-3:]
        raise InputError(
            f"in '{shortened(text)}', {doubt[0]} could be read two ways. Write {whole}{part}, or {whole}.{part}00."
        )
    return _Parser(local, text).whole()


def _fits(call: Call, catalogue: Mapping[str, Form[T]]) -> bool:
    """Whether it has as many values as its name takes."""
    name = _known(call.name, catalogue)
    inner = (argument for argument in call.arguments if isinstance(argument, Call))
    is_right = name is None or len(call.arguments) in (catalogue[name].count, catalogue[name].or_else)
    return is_right and all(_fits(argument, catalogue) for argument in inner)


def _known(name: str, catalogue: Mapping[str, object]) -> str | None:
    return next((known for known in catalogue if known.lower() == name.lower()), None)


def build(call: Call, catalogue: Mapping[str, Form[T]], kind: str) -> T:
    """Look a call up by name, whatever its case, and build it."""
    name = _known(call.name, catalogue)
    if name is None:
        raise InputError(f"'{shortened(call.name)}' is not a {kind}. {suggest(call.name, catalogue)}")
    form = catalogue[name]
    if len(call.arguments) < form.count or (len(call.arguments) > form.count and form.or_else is None):
        hint = " With decimal commas, put semicolons between the values." * (len(call.arguments) > form.count > 1)
        raise InputError(
            f"{name} takes {counted(form.count, 'value')}, not {len(call.arguments)}. "
            f"Write it like {form.example}.{hint}"
        )
    return form.build(Call(name, call.arguments, call.factor))


def _value(digits: str, percent: str) -> float:
    # Decimal, so that 99.9% is the very same number as 0.999.
    return float(Decimal(digits).scaleb(-2)) if percent else float(digits)


class _Parser:
    def __init__(self, text: str, original: str = "") -> None:
        self._original = original or text
        self._text = "".join(text.split())
        self._at = 0

    def whole(self) -> Call:
        if re.search(r"[\d.]\s+[\d.]", self._original):
            raise InputError(f"cannot read '{shortened(self._original)}': put a comma between numbers, and no space.")
        call = self._call(depth=1)
        if self._at < len(self._text):
            self._fail("nothing more")
        return call

    def _call(self, depth: int) -> Call:
        if depth > MAX_NESTING:
            raise InputError(f"measures nest at most {MAX_NESTING} deep. Write a simpler one.")
        factor = self._match(_FACTOR)
        name = self._match(_NAME) or self._fail("a name")
        arguments: list[Number | Call] = []
        if self._take("(") and not self._take(")"):
            arguments.append(self._argument(depth))
            while self._take(","):
                arguments.append(self._argument(depth))
            if not self._take(")"):
                self._fail("a comma or a closing bracket")
        return Call(name[0], tuple(arguments), _value(factor[1], factor[2]) if factor else 1.0)

    def _argument(self, depth: int) -> Number | Call:
        found = None if _FACTOR.match(self._text, self._at) else self._match(_ARGUMENT)
        if not found:
            return self._call(depth + 1)
        if found["period"]:
            return Number(float(found["period"]), f"1 in {found['period']}", is_return_period=True)
        value = _value(found["number"], found["percent"]) if found["number"] else math.inf
        return Number(value, shortened(found[0]), is_percentage=bool(found["percent"]))

    def _match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self._text, self._at):
            self._at = found.end()
        return found

    def _take(self, mark: str) -> bool:
        found = self._text.startswith(mark, self._at)
        self._at += found
        return found

    def _fail(self, expected: str) -> NoReturn:
        rest = self._text[self._at :]
        where = f"at '{shortened(rest, 20)}'" if rest else "at the end"
        raise InputError(
            f"cannot read '{shortened(self._original)}': expected {expected} {where}. "
            "Write a name with its values in brackets, like TVaR(99%) or Pareto(3, 2000)."
        )
