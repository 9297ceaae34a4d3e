"""Value a programme from its cessions alone, apart from any solver."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from statistics import fmean

from xlrisk.contracts import Cover, Layer, layers_of, takes_any
from xlrisk.losses import Portfolio, Position
from xlrisk.problems.transfer import Transfer
from xlrisk.solvers.program import FEASIBILITY_TOLERANCE


@dataclass(frozen=True, eq=False)
class Placement:
    """What one seller takes, and is paid."""

    cover: Cover
    price: float  # by its premium principle, fixed cost included
    risk: float | None  # by its own measure
    premium: float

    @property
    def takes_any(self) -> bool:
        return takes_any(self.cover)

    @property
    def layers(self) -> list[Layer]:
        return [layer for cession in self.cover for layer in layers_of(cession)]


@dataclass(frozen=True, eq=False)
class Audit:
    placements: tuple[Placement, ...]
    retained: Cover
    risks: tuple[float, ...]  # of what is retained, under each of the buyer's models and then each mixture
    objectives: tuple[float, ...]  # under each of those
    view: Portfolio  # the one of the largest risk
    net: Position  # under that
    objective: float
    feasible: bool

    @property
    def retained_risk(self) -> float:
        return max(self.risks)

    @property
    def premium(self) -> float:
        return math.fsum(placement.premium for placement in self.placements)

    @property
    def covers(self) -> list[Cover]:
        return [placement.cover for placement in self.placements]

    @property
    def buys_any(self) -> bool:
        return any(map(takes_any, self.covers))


def audit(problem: Transfer, programme: Sequence[Cover]) -> Audit:
    """Price each seller's cover, set the best premiums that the terms allow, and check every constraint."""
    portfolio, terms, sellers = problem.portfolio, problem.terms, problem.sellers
    by_line = list(enumerate(zip(*programme)))
    retained = tuple(portfolio.retained(line, cessions) for line, cessions in by_line)
    views, aim = problem.views, problem.aim
    nets = [view.position(retained) if any(map(takes_any, programme)) else view.gross for view in views]
    kept = [net.risk(problem.buyer.measure) for net in nets]
    prices = [
        seller.fixed_cost + problem.price(seller, cover) if takes_any(cover) else 0.0
        for seller, cover in zip(sellers, programme)
    ]
    risks = [
        max(belief.position(cover).risk(seller.measure) for belief in problem.beliefs(seller))
        if seller.measure
        else None
        for seller, cover in zip(sellers, programme)
    ]
    premiums = [max(price, risk or 0.0) for price, risk in zip(prices, risks)]

    takers = [index for index, cover in enumerate(programme) if takes_any(cover)]
    least = max(sum(premiums), terms.min_premium)
    benefit = min(gross - risk for gross, risk in zip(problem.gross_risks, kept))
    most = min(terms.budget, benefit if terms.rational else math.inf)
    tolerance = FEASIBILITY_TOLERANCE * max(problem.gross_risk, problem.unit)
    feasible = least <= most + tolerance and least < math.inf and bool(takers or not terms.min_premium)
    feasible &= all(portfolio.admits(problem.contract, line, cessions) for line, cessions in by_line)
    feasible &= max(kept) + least <= terms.max_risk + tolerance
    for seller, cover in zip(sellers, programme):
        feasible &= not seller.has_limits or seller.would_write([la for part in cover for la in layers_of(part)])
    if feasible and takers:
        # Whatever is paid beyond the quotes does most good with the seller of the greatest weight.
        favoured = max(takers, key=lambda index: (sellers[index].weight, premiums[index]))
        total = max(least, most) if sellers[favoured].weight > problem.buyer.weight else least
        total = terms.budget if total > terms.budget * (1 - 1e-12) else total  # not 399.99999999999994
        if total != sum(premiums):
            premiums[favoured] = max(total - math.fsum(premiums[:favoured] + premiums[favoured + 1 :]), 0.0)

    of_sellers = sum(each.weight * ((risk or 0.0) - premium) for each, risk, premium in zip(sellers, risks, premiums))
    objectives = [problem.buyer.weight * (risk + sum(premiums)) + of_sellers for risk in kept]
    objective = max(map(sum, zip_longest(objectives, aim.handicaps, fillvalue=0.0)))
    if terms.seeks_cheapest:
        objective = math.fsum(premiums)
        objectives = [objective] * len(kept)
    if aim.ceilings:
        objective = fmean(objectives[: len(problem.gross_risks)])
        feasible &= all(own <= most + tolerance * problem.largest_weight for own, most in zip(objectives, aim.ceilings))
    placements = tuple(map(Placement, programme, prices, risks, premiums))
    worst = next(at for at, risk in enumerate(kept) if risk >= max(kept) - tolerance)  # rounding must not break a tie
    return Audit(placements, retained, tuple(kept), tuple(objectives), views[worst], nets[worst], objective, feasible)
