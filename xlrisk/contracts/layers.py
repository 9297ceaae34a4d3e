"""Layers: what they pay, and how they are worded."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from xlrisk.arrays import Floats
from xlrisk.wording import amount, percent


@dataclass(frozen=True)
class Layer:
    """Pays `share` of min(max(loss - attachment, 0), limit). A limit of None is unlimited."""

    attachment: float
    limit: float | None
    share: float = 1.0

    @property
    def exhaustion(self) -> float:
        """The loss at which the layer is used up."""
        return math.inf if self.limit is None else self.attachment + self.limit

    @staticmethod
    def between(attachment: float, exhaustion: float, share: float = 1.0) -> "Layer":
        limit = None if math.isinf(exhaustion) else float(exhaustion - attachment)
        return Layer(float(attachment), limit, float(share))

    def rounded(self, step: float) -> "Layer":
        """With its limit a clean multiple, after subtraction has left an error in the last bits."""
        if not (step and self.limit):
            return self
        return Layer(self.attachment, float(f"{round(self.limit / step) * step:.14g}"), round(self.share, 12))

    def __str__(self) -> str:
        limit = "unlimited" if self.limit is None else amount(self.limit)
        return f"{percent(self.share)} of {limit} xs {amount(self.attachment)}"


GROSS = (Layer(0.0, None),)


def ceded(layers: Sequence[Layer], losses: Floats) -> Floats:
    """What the layers pay together on each loss."""
    paid = np.zeros(np.shape(losses))
    for layer in layers:
        paid += layer.share * np.clip(losses - layer.attachment, 0.0, layer.limit)
    return paid


def retained_layers(layers: Sequence[Layer]) -> list[Layer]:
    """What the layers leave with the buyer, itself as layers."""
    edges = sorted({0.0, math.inf, *(edge for layer in layers for edge in (layer.attachment, layer.exhaustion))})
    kept = []
    for bottom, top in pairwise(edges):
        share = 1 - sum(layer.share for layer in layers if layer.attachment <= bottom and top <= layer.exhaustion)
        # Attachment plus limit can miss the next attachment by a rounding error, which is no layer.
        if share > 1e-12 and top - bottom > 1e-14 * bottom:
            kept.append(Layer.between(bottom, top, share))
    return kept


def ceded_on(layers: Sequence[Layer], loss: float) -> float:
    return float(ceded(layers, np.array(loss)))


def exposure(layers: Sequence[Layer]) -> float:
    """The most that the layers can pay together, on one loss of each line."""
    return math.fsum(layer.share * (math.inf if layer.limit is None else layer.limit) for layer in layers)
