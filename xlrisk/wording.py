"""Numbers as a slip would write them."""

import math
from collections.abc import Sequence


def decimals_for(value: float, digits: int = 4) -> int:
    """The decimal places that show `digits` significant digits of a value."""
    return max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value and math.isfinite(value) else 0


def amount(value: float, digits: int = 4) -> str:
    """2,500 or 21.47 or 1.26m or 90.26bn."""
    if math.isinf(value):
        return "infinite"
    for size, suffix in ((1e9, "bn"), (1e6, "m")):
        if abs(value) >= size:
            return amount(value / size, digits) + suffix if abs(value) < 1e15 else f"{value:.{digits}g}"
    return in_full(value, digits)


def in_full(value: float, digits: int = 7) -> str:
    """4,952,457, for checking against a sheet."""
    text = f"{value + 0.0:,.{decimals_for(value, digits)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def distinct_amounts(first: float, second: float) -> tuple[str, str]:
    """Two amounts, with as many digits as it takes to tell them apart."""
    digits = next((n for n in range(4, 10) if amount(first, n) != amount(second, n)), 4)
    return amount(first, digits), amount(second, digits)


def percent(fraction: float, digits: int = 4) -> str:
    """80% or 99.5%. Anything short of the whole is never shown as 100%."""
    while fraction < 1 and amount(100 * fraction, digits) == "100" and digits < 15:
        digits += 1
    return amount(100 * fraction, digits) + "%"


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Sequence[str]) -> str:
    """a, b and c."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def shortened(text: str, length: int = 60) -> str:
    """A user's text, cut to what a one-line message can quote."""
    text = " ".join(text.split())
    return text if len(text) <= length else text[: length - 3] + "..."
