"""Answers as strict JSON."""

import math
from dataclasses import fields, is_dataclass
from typing import Any


def strict(value: Any) -> Any:
    """Records become dictionaries, tuples lists, and infinite figures None."""
    if is_dataclass(value):
        return {field.name: strict(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, tuple):
        return [strict(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value
