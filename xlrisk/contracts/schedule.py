"""A contract that is no set of layers: an amount for each row. And the types that stand for either kind."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from xlrisk.arrays import Floats
from xlrisk.contracts.layers import Layer
from xlrisk.contracts.tower import KEPT, Tower, shrunk

ContractClass = Literal["comonotone", "retained-monotone", "free"]
CONTRACT_CLASSES: tuple[ContractClass, ...] = get_args(ContractClass)

# What one party takes of one line: layers, or an amount for each row. Nothing is always ().
Cession = tuple[Layer, ...] | Floats
# What one party takes of each line.
Cover = tuple[Cession, ...]


@dataclass(frozen=True, eq=False)
class Schedule:
    """`amounts[party, row]` of one line. A row's amounts add up to its loss."""

    amounts: Floats

    @staticmethod
    def all_kept(losses: Floats, parties: int) -> "Schedule":
        return Schedule(np.eye(parties)[:, [KEPT]] * losses)

    def cession(self, party: int, unlimited: bool = True) -> Cession:
        return self.amounts[party] if self.amounts[party].any() else ()

    def largest_payouts(self) -> Floats:
        return self.amounts.max(axis=1)

    def shrunk(self, factor: float) -> "Schedule":
        return Schedule(shrunk(self.amounts, factor))

    def with_token(self, party: int, width: float) -> "Schedule":
        """With a sliver of every amount, of at most `width` in a row, given to this party."""
        losses = self.amounts.sum(axis=0)
        sliver = min(width / losses.max(), 1.0)
        amounts = self.amounts * (1 - sliver)
        amounts[party] += sliver * losses
        return Schedule(amounts)


# How each line is shared out.
Contract = tuple[Tower | Schedule, ...]


def takes_any(cover: Cover) -> bool:
    return any(map(len, cover))


def layers_of(cession: Cession) -> tuple[Layer, ...]:
    return cession if isinstance(cession, tuple) else ()
