"""Answers as strict JSON."""

import math
from dataclasses import fields, is_dataclass
from typing import Any

from xlrisk._version import __version__


class Answer:
    """A dataclass that a command can print."""

    def to_dict(self) -> dict[str, Any]:
        """As the command prints it with `--json`. An infinite figure or an unlimited limit becomes None."""
        return {**_strict(self), "version": __version__}


def _strict(value: Any) -> Any:
    """Records become dictionaries, tuples lists, and infinite figures None."""
    if is_dataclass(value):
        return {field.name: _strict(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, tuple):
        return [_strict(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value
