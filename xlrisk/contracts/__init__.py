"""Contracts: layers as a slip states them, the tower that the solvers work on, and amounts row by row."""

from xlrisk.contracts.layers import GROSS, Layer, ceded, ceded_on, exposure, retained_layers
from xlrisk.contracts.schedule import (
    CONTRACT_CLASSES,
    Cession,
    Contract,
    ContractClass,
    Cover,
    Schedule,
    layers_of,
    takes_any,
)
from xlrisk.contracts.tower import KEPT, Tower

__all__ = [
    "CONTRACT_CLASSES",
    "GROSS",
    "KEPT",
    "Cession",
    "Contract",
    "ContractClass",
    "Cover",
    "Layer",
    "Schedule",
    "Tower",
    "ceded",
    "ceded_on",
    "exposure",
    "layers_of",
    "retained_layers",
    "takes_any",
]
