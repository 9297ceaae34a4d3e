"""The problems that are timed, and their seeded losses."""

import numpy as np

import xlrisk
from xlrisk.arrays import Floats, Indices

LEVEL, SHIFT, LOADING, BUDGET, WEIGHTS = 0.95, 0.4, 0.5, 900.0, (0.8, 0.2)
GROUP_LEVEL, RATES, LIMITS = 0.99, (0.10, 0.12), (861.0, 1143.0)
ROBUST_LOADING, ROBUST_BUDGET = 0.5, 400.0
_EVENTS_A_YEAR = 5


def pareto(rows: int) -> Floats:
    return 2000 * np.random.default_rng(2018).pareto(3, rows)


def problem_3_1(losses: Floats) -> xlrisk.Solution:
    seller = xlrisk.Seller("Re A", f"Wang({SHIFT})", f"SampleSD({LOADING})", weight=WEIGHTS[1])
    return xlrisk.optimise(losses, f"VaR({LEVEL})", seller, buyer_weight=WEIGHTS[0], budget=BUDGET)


def panel(losses: Floats) -> xlrisk.Solution:
    return xlrisk.optimise(losses, "TVaR(99%)", ["EV(150%)", "1.1*Wang(0.3)"], budget=400)


def lognormals(rows: int, lines: int = 2) -> Floats:
    """The first two lines are those of the group case study. All are joined by a Gaussian copula of 0.3."""
    random = np.random.default_rng(2018)
    means, variances = 1000 + 500 * np.arange(lines), np.log1p(np.resize([3, 1.5, 2, 1], lines))
    scores = 0.3**0.5 * random.standard_normal((rows, 1)) + 0.7**0.5 * random.standard_normal((rows, lines))
    return means * np.exp(np.sqrt(variances) * scores - variances / 2)


def group(losses: Floats, contract: str = "comonotone") -> xlrisk.Solution:
    entities = [
        xlrisk.Entity(f"Entity {number}", f"Line {number}", f"CoC({rate}, TVaR({GROUP_LEVEL}))", limit)
        for number, rate, limit in zip((1, 2), RATES, LIMITS)
    ]
    return xlrisk.optimise_group(losses, entities, contract=contract)


def lines(losses: Floats, pricing: str = "per-line", measure: str = "TVaR(99%)") -> xlrisk.Solution:
    budget = 0.25 * losses.sum(axis=1).mean()
    return xlrisk.optimise(losses, measure, ["EV(100%)", "1.1*Wang(0.3)", "PH(0.7)"], budget=budget, pricing=pricing)


def rival_models(rows: int) -> tuple[Floats, dict[str, Floats]]:
    """Five lognormal models of one sample, each by its density over that of the one that drew the sample."""
    scores = np.random.default_rng(2018).standard_normal(rows)
    shapes = ((0.0, 1.0), (0.1, 0.9), (-0.15, 1.1), (0.2, 0.85), (-0.05, 1.05))
    ratios = [np.exp((scores**2 - ((scores - shift) / spread) ** 2) / 2) for shift, spread in shapes]
    return 1000 * np.exp(scores), {f"Model {number}": ratio / ratio.sum() for number, ratio in enumerate(ratios, 1)}


def worst_case(losses: Floats, models: dict[str, Floats]) -> xlrisk.Solution:
    return xlrisk.optimise(losses, f"TVaR({GROUP_LEVEL})", f"EV({ROBUST_LOADING})", models=models, budget=ROBUST_BUDGET)


def event_table(events: int) -> tuple[Floats, Indices]:
    return pareto(events), np.random.default_rng(1).integers(events // _EVENTS_A_YEAR, size=events)


def events(table: tuple[Floats, Indices]) -> xlrisk.Solution:
    losses, year = table
    years = len(losses) // _EVENTS_A_YEAR
    return xlrisk.optimise(losses, "TVaR(99%)", ["EV(100%)", "SD(0.3)"], budget=1500, year=year, years=years)
