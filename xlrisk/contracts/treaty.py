"""A layer as it is really bought: with its premium, reinstatements and annual terms."""

import math
from dataclasses import dataclass

import numpy as np

from xlrisk.arrays import Floats
from xlrisk.contracts.layers import Layer


@dataclass(frozen=True)
class Treaty:
    """The annual amounts are for 100% of the layer, like its limit. The premium is for the share placed."""

    line: int
    layer: Layer
    premium: float
    per_event: bool = False
    reinstatements: float = math.inf
    reinstatement_rates: tuple[float, ...] = (0.0,)  # of the premium, for each in turn; the last holds for the rest
    aggregate_deductible: float = 0.0
    annual_limit: float = math.inf

    def settled(self, to_the_layer: Floats) -> tuple[Floats, Floats]:
        """From each year's losses to the whole layer: the recoveries, and the reinstatement premiums.

        Those are pro rata as to amount. Only what could be used again is reinstated, so the last limit is not.
        """
        limit = self.layer.limit or math.inf
        most = min(self.annual_limit, (1 + self.reinstatements) * limit)
        used = np.clip(to_the_layer - self.aggregate_deductible, 0.0, most)
        due = np.zeros(len(used))
        if any(self.reinstatement_rates):
            limits = np.minimum(used, max(most - limit, 0.0)) / limit
            *first, last = self.reinstatement_rates
            for number, rate in enumerate(first):
                due += rate * np.clip(limits - number, 0.0, 1.0)
            due += last * np.maximum(limits - len(first), 0.0)
        return self.layer.share * used, self.premium * due
