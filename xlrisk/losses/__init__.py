"""Gross losses: one line as a sample or a distribution, and several lines or events as joint scenarios."""

from xlrisk.losses.base import DIVERGENT, Losses
from xlrisk.losses.continuous import Continuous
from xlrisk.losses.distributions import Distribution, parse_distribution
from xlrisk.losses.portfolio import OneLine, Portfolio, Position, Scenarios, Years
from xlrisk.losses.sample import Sample

__all__ = [
    "DIVERGENT",
    "Continuous",
    "Distribution",
    "Losses",
    "OneLine",
    "Portfolio",
    "Position",
    "Sample",
    "Scenarios",
    "Years",
    "parse_distribution",
]
