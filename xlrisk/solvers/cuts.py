"""Cuts on layers, for several lines or an event table, with any convex measures and any number of scenarios.

Shares are constant between a few knots. Each valuation of a contract adds a cut for every curved part to a small
linear program, whose duals price every slice. That gives the lower bound, and shows where to add knots.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from xlrisk.arrays import Floats, Indices
from xlrisk.clock import Clock
from xlrisk.contracts import Tower
from xlrisk.solvers import bound
from xlrisk.solvers.bound import JointOutcome
from xlrisk.solvers.descent import Descent
from xlrisk.solvers.joint_judge import JointJudge
from xlrisk.solvers.knots import spaced
from xlrisk.solvers.master import Cut
from xlrisk.solvers.moves import Towers
from xlrisk.solvers.parts import Parts
from xlrisk.solvers.program import TARGET_GAP
from xlrisk.solvers.shorten import shorten

# Cuts close the last of a gap slowly, so less is left for shortening than in the other methods.
_TARGET_GAP = 3 * TARGET_GAP
_MANY_SOLVES, _LOOSEST_GAP = 150, 8 * TARGET_GAP
_FIRST_KNOTS = 24


def solve(parts: Parts, clock: Clock, rough: float | None = None) -> JointOutcome:
    """With `rough`, only to that gap, and with bands as they come."""
    program, lines, target = parts.program, parts.frame.lines, rough or _TARGET_GAP
    nothing = tuple(Tower.all_kept(line.edges[-1], program.parties) for line in lines)
    descent = Descent(parts, [line.edges[spaced(len(line.edges) - 1, _FIRST_KNOTS)] for line in lines], nothing)
    outcome, tolerance = JointOutcome.empty(parts, nothing), 1e-3
    while True:
        arrived = descent.run(tolerance, clock)
        if not (vertex := descent.vertex):
            break  # the linear solver failed
        duals, knots = descent.master.duals(vertex), descent.master.knots
        latest, splits = bound.constant(parts, duals), []
        for line, edges, prices in zip(lines, knots, bound.slice_prices(parts, duals)):
            latest += (cheapest := prices.min(axis=0)).sum()
            splits.append(_splits(np.searchsorted(line.edges, edges), prices - cheapest))
        lower, size = max(outcome.bound, latest), program.size(descent.objective)
        outcome = JointOutcome(descent.towers, descent.objective, lower, duals.multipliers, supports=duals.supports)
        gap = (outcome.objective - lower) / size
        clock.report(f"{sum(map(len, knots)):,} knots, gap {max(gap, 0):.0e}")
        target = max(target, _LOOSEST_GAP * (descent.solves > _MANY_SOLVES))
        if gap <= target or not arrived or clock.expired:
            break
        regrets = np.concatenate([regrets for _, regrets in splits])
        if regrets.sum() > 0.1 * target * size:
            worthwhile = (line.edges[at[own >= regrets.max() / 15]] for line, (at, own) in zip(lines, splits))
            descent.add_knots(list(map(np.union1d, knots, worthwhile)))
        elif tolerance <= target / 2:
            break
        tolerance = max(min(tolerance, (vertex.objective - latest) / size / 2), target / 2)

    if rough or outcome.objective == np.inf:
        return outcome
    refit = partial(_refit, parts, clock, descent.live_cuts)
    towers = shorten(JointJudge(descent.master), descent.towers, outcome, refit)
    return replace(outcome, contract=parts.within_limits(towers)[0])


def _splits(knots: Indices, excess: Floats) -> tuple[Indices, Floats]:
    """Where to cut blocks, each with its block's regret: what the best one party pays there above the cheapest."""
    regrets = np.add.reduceat(excess, knots[:-1], axis=1).min(axis=0)
    points, owners = [], []
    for block in np.flatnonzero((regrets > regrets.max() / 15) & (np.diff(knots) > 1)):
        first, last = knots[block : block + 2]
        below = np.cumsum(excess[:, first:last], axis=1)
        left = below[:, :-1].min(axis=0) + (below[:, -1:] - below[:, :-1]).min(axis=0)
        best = first + 1 + int(left.argmin())
        # Where one cut mends less than half, the cheapest party changes more than once.
        found = [best] if left.min() <= regrets[block] / 2 else [(first + best) // 2, best, (best + last) // 2]
        points += found
        owners += [block] * len(found)
    return np.array(points, dtype=np.intp), regrets[owners]


def _refit(parts: Parts, clock: Clock, cuts: list[Cut], towers: Towers) -> Towers | None:
    if clock.expired:
        return None
    descent = Descent(parts, [tower.edges for tower in towers], towers, cuts)
    return descent.towers if descent.run(TARGET_GAP, clock) else None
