"""Total rows, which must never be taken for losses."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from xlrisk.arrays import Floats
from xlrisk.errors import InputError
from xlrisk.tables.numbers import PlaceOf
from xlrisk.wording import amount, shortened

_LABEL = re.compile(
    r"\W*(?:(?:grand |sub-?|\w+ )?totals?|total .*|sum|summe|gesamt\w*|somme|totale|totaal|suma"
    r"|average|mean|median|max(?:imum)?|min(?:imum)?|count)\W*",
    re.I,
)
_HINT = re.compile(r"tota|sum|somme|gesamt|average|mean|median|max|min|count")
# Below this, a loss that equals the sum of the others is an ordinary coincidence.
_FEWEST_ROWS = 5


def labelled_totals(values: Floats, labels: Iterable[Sequence[object]], place_of: PlaceOf) -> list[int]:
    """The rows that another column calls a total, and that are one. A label that does not add up is refused."""
    totals: set[int] = set()
    for column in labels:
        words = [cell if isinstance(cell, str) else "" for cell in column]
        if not _HINT.search(" ".join(words).lower()):
            continue
        names = {word for word in set(words) if _LABEL.fullmatch(word)}
        marked = [index for index, word in enumerate(words) if word in names]
        losses = values.copy()
        losses[marked] = 0.0
        running = np.r_[0.0, np.cumsum(losses)]
        sums = {
            index
            for previous, index in zip([0, *marked], marked)
            for start, end in ((previous, index), (0, len(values)))
            if end - start > 1 and _adds_up(values[index], running[end] - running[start])
        }
        # Labels all down a column are a kind of claim, such as "Total loss"; a summary stands at the foot.
        at_foot = bool(marked) and len(marked) <= 6 and marked[0] + len(marked) == len(values)
        doubtful = [index for index in marked if index not in sums]
        if doubtful and (at_foot or 2 * len(sums) >= len(marked)):
            label = shortened(words[doubtful[0]])
            reason = f"this row is labelled '{label}', so it is not taken for a loss. Remove the row or its label."
            raise InputError(reason, place_of(doubtful[0]))
        totals |= set() if doubtful else sums
    return sorted(totals)


def is_a_label(text: str) -> bool:
    return bool(_LABEL.fullmatch(text))


def total_lines(amounts: Floats) -> list[int]:
    """The lines that are the sum of two or more others, in every row."""
    if np.count_nonzero(amounts.any(axis=1)) < 3:
        return []
    whole = amounts.sum(axis=0)
    return [line for line, losses in enumerate(amounts) if np.abs(2 * losses - whole).sum() <= 1e-3 * losses.sum()]


def refuse_bare_total(values: Floats, place_of: PlaceOf) -> None:
    if np.count_nonzero(values) > _FEWEST_ROWS:
        total = float(values.sum())
        for index in (len(values) - 1, 0):
            if _adds_up(values[index], total - values[index]):
                raise InputError(
                    f"{amount(values[index])} is the sum of all the other losses, so it looks like a total. "
                    "Leave it out; if it is a real loss, move it between two other rows.",
                    place_of(index),
                )


def _adds_up(value: float, total: float) -> bool:
    # A total may be shown to fewer decimals than its parts.
    return abs(value - total) <= 1e-5 * total
