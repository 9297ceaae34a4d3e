"""Value a programme from its cessions alone, apart from any solver."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from xlrisk.contracts import Cover, Layer, layers_of, takes_any
from xlrisk.losses import Position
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
    net: Position
    retained_risk: float
    objective: float
    feasible: bool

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
    net = portfolio.position(retained) if any(map(takes_any, programme)) else portfolio.gross
    retained_risk = net.risk(problem.buyer.measure)
    prices = [
        seller.fixed_cost + problem.price(seller, cover) if takes_any(cover) else 0.0
        for seller, cover in zip(sellers, programme)
    ]
    risks = [
        portfolio.position(cover).risk(seller.measure) if seller.measure else None
        for seller, cover in zip(sellers, programme)
    ]
    premiums = [max(price, risk or 0.0) for price, risk in zip(prices, risks)]

    takers = [index for index, cover in enumerate(programme) if takes_any(cover)]
    least = max(sum(premiums), terms.min_premium)
    most = min(terms.budget, problem.gross_risk - retained_risk if terms.rational else math.inf)
    tolerance = FEASIBILITY_TOLERANCE * max(problem.gross_risk, problem.unit)
    feasible = least <= most + tolerance and least < math.inf and bool(takers or not terms.min_premium)
    feasible &= all(portfolio.admits(problem.contract, line, cessions) for line, cessions in by_line)
    if feasible and takers:
        # Whatever is paid beyond the quotes does most good with the seller of the greatest weight.
        favoured = max(takers, key=lambda index: (sellers[index].weight, premiums[index]))
        total = max(least, most) if sellers[favoured].weight > problem.buyer.weight else least
        total = terms.budget if total > terms.budget * (1 - 1e-12) else total  # not 399.99999999999994
        if total != sum(premiums):
            premiums[favoured] = max(total - math.fsum(premiums[:favoured] + premiums[favoured + 1 :]), 0.0)

    objective = problem.buyer.weight * (retained_risk + sum(premiums))
    objective += sum(
        seller.weight * ((risk or 0.0) - premium) for seller, risk, premium in zip(sellers, risks, premiums)
    )
    placements = tuple(map(Placement, programme, prices, risks, premiums))
    return Audit(placements, retained, net, retained_risk, objective, feasible)
