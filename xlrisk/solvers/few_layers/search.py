"""From the exact optimum to a few layers: grow and prune them on a coarse grid, then refine their edges."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from xlrisk.arrays import Floats
from xlrisk.clock import Clock
from xlrisk.contracts import Layer
from xlrisk.losses import Continuous, Losses
from xlrisk.solvers import set_aside
from xlrisk.solvers.few_layers.moves import Mover, nearest
from xlrisk.solvers.few_layers.slots import Fill, Planes, Slot, towers_of
from xlrisk.solvers.form import Form
from xlrisk.solvers.knots import spaced
from xlrisk.solvers.moves import Towers
from xlrisk.solvers.parts import Parts
from xlrisk.solvers.program import OPTIMAL_GAP, Program

SHARE_STEP = 0.01  # where amounts are rounded
_POINTS = 120
_ZOOMS = 4
_GRACE = 2.0  # seconds past the time limit
_MOST_GROWN = 24
_MOST_PRUNED = 4
_FEW = 5  # lines

Placed = tuple[int, int, Layer]  # a line, a party, and its layer there


def simplified(
    program: Program, exact: Sequence[Placed], objective: float, form: Form, clock: Clock, lines: int | None = None
) -> Towers:
    """The best towers found, from the exact optimum and its objective.

    Only layers on the first `lines` lines count; any line after them is shared out whole.
    """
    return _Search(program, exact, objective, form, clock, lines).towers()


class _Search:
    def __init__(
        self, program: Program, exact: Sequence[Placed], objective: float, form: Form, clock: Clock, lines: int | None
    ) -> None:
        self._program, self._form, self._clock = program, form, clock.at_least(_GRACE)
        self._scale = program.unit * program.cost_scale  # of a fill's objective
        self._best, self._size = objective / self._scale, program.size(objective) / self._scale
        single = program.portfolio.single
        self._basis: Parts | Losses = single if isinstance(single, Continuous) else Parts.of(program)
        self._lines = lines or len(program.portfolio.names)
        self._grids = [self._grid(line, exact) for line in range(len(program.portfolio.names))]
        self._tops = [float(grid[-1]) for grid in self._grids]
        self._whole = [
            Slot(line, party, 0.0, self._tops[line])
            for line in range(len(self._grids))[self._lines :][:1]
            for party in range(1, program.parties)
        ]
        self._exact = [
            Slot(line, party, layer.attachment, min(layer.exhaustion, self._tops[line]), layer.share)
            for line, party, layer in exact
        ]

    def _grid(self, line: int, exact: Sequence[Placed]) -> Floats:
        if isinstance(self._basis, Parts):
            edges = self._basis.frame.lines[line].edges
            points = edges[spaced(len(edges) - 1, _POINTS)]
            if len(edges) < _POINTS:  # a limit or a floor may bind between two losses
                points = np.r_[points, np.linspace(0, edges[-1], _POINTS - len(edges))]
        else:
            edges, chances = (
                self._basis.edges,
                np.r_[np.linspace(0.99, 0.02, _POINTS // 2), np.geomspace(0.02, 1e-6, 60)],
            )
            points = np.array([self._basis.quantile(1 - chance) for chance in chances])
        if line >= self._lines:
            return edges[[0, -1]]
        own = [edge for at, _, layer in exact if at == line for edge in (layer.attachment, layer.exhaustion)]
        floors = np.array([appetite.floor for appetite in self._program.appetites])
        points = self._rounded(np.r_[points, own[:: 1 + len(own) // _POINTS], floors], edges[-1])
        return np.r_[points, self._up(edges[-1])]

    def _up(self, amount: float) -> float:
        step = self._form.rounding
        return _multiples(math.ceil(amount / step - 1e-9), step).item() if step and amount / step < 1e14 else amount

    def _rounded(self, points: Floats, top: float) -> Floats:
        """From 0, and below the top."""
        points = points[points < top]
        if step := self._form.rounding:
            points = _multiples(np.r_[np.floor(points / step), np.ceil(points / step)], step)
        points = np.union1d(0.0, points)
        return points[points < self._up(top)]

    def towers(self) -> Towers:
        basis, towers = self._basis, self._towers(self._exact, np.array([slot.fixed for slot in self._exact]))
        if not isinstance(basis, Parts) or all(part.is_convex for part in basis.curved):
            return self._searched(basis)
        # A VaR of a sum is stood for by the largest amount, once the worst scenarios of a contract are set aside.
        found = [towers := self._searched(set_aside.stand_in(basis, towers, set_aside.Pass())) for _ in range(2)]
        return min(found, key=lambda each: basis.within_limits(each)[1])

    def _towers(self, slots: Sequence[Slot], shares: Floats) -> Towers:
        return towers_of(slots, shares, self._tops, self._program.parties)

    def _mover(self, basis: Parts | Losses, grids: Sequence[Floats], rough: bool) -> Mover:
        planes = Planes(self._program, basis, grids, 0.2 * OPTIMAL_GAP * self._size * rough)
        return Mover(planes, self._lines, self._best, 0.1 * OPTIMAL_GAP * self._size, self._clock)

    def _searched(self, basis: Parts | Losses) -> Towers:
        # A sketch has the program's own measures, so it cannot stand for a stand-in.
        sketch = basis.sketch if basis is self._basis and isinstance(basis, Parts) and basis.curved else basis
        mover = self._mover(sketch, self._grids, rough=True)
        fill = mover.moved(min(self._starts(mover), key=lambda found: found.objective))
        for zoom in range(_ZOOMS):
            grids = [self._zoomed(line, grid, fill) for line, grid in enumerate(mover.planes.grids)]
            if zoom < 2 or any(len(new) > len(old) for new, old in zip(grids, mover.planes.grids)):
                mover = self._mover(basis, grids, rough=not zoom)
                fill = mover.moved(mover.filled(fill.slots), (4, 1))
        if self._form.rounding:
            fill = mover.moved(mover.in_whole_steps(fill, SHARE_STEP), (1,))
        else:
            grids = list(mover.planes.grids)
            for slot in mover.layers(fill):
                reach = min(slot.top - slot.bottom, max(slot.bottom, self._program.unit))
                grids[slot.line] = np.union1d(grids[slot.line], slot.bottom + reach * np.geomspace(1e-6, 0.1, 40))
            mover = self._mover(basis, grids, rough=False)
            fill = mover.made_whole(mover.filled(fill.slots))
        return self._towers(fill.slots, fill.shares)

    def _starts(self, mover: Mover) -> Iterator[Fill]:
        form = self._form
        # Rounding alone is no reason for more layers than the exact optimum has.
        most = min(form.max_layers, len(self._exact) + 2) if form.max_layers else len(self._exact)
        enough = self._best + OPTIMAL_GAP * self._size if form.enough is None else form.enough / self._scale
        snapped = [slot for slot in map(self._snapped, self._exact) if slot.bottom < slot.top]
        if len(snapped) <= most + _MOST_PRUNED and form.enough is None:
            fill = mover.filled([*snapped, *self._whole])
            while len(mover.layers(fill)) > most:
                fill = mover.with_one_less(fill)
            yield mover.moved(fill, (4, 1))
        hints = []
        for _, own in groupby(sorted(snapped), key=lambda slot: slot[:2]):
            first, *others = own
            hints.append(first._replace(top=max(slot.top for slot in (first, *others))))
        fill = mover.filled(self._whole)
        # Edges are not worth placing well while many lines wait for a layer, which will move them again.
        lines = len({hint.line for hint in hints})
        hasty = min(most, lines) > _FEW
        for _ in range(2 * _MOST_GROWN):
            count = len(mover.layers(fill))
            if count >= min(most, _MOST_GROWN) or fill.objective <= enough or mover.spent:
                break
            self._clock.report(f"looking for the best {count + 1} layers")
            more = mover.with_one_more(fill, hints, hasty)
            if more is fill and not hasty:
                break
            if hasty and (more is fill or len({slot.line for slot in mover.layers(more)}) >= min(most, lines)):
                more, hasty = mover.moved(more), False
            fill = more
        yield fill
        if (
            0 < len(mover.layers(fill)) == most and fill.objective > enough and not mover.spent
        ):  # an early choice may have been outgrown
            more = mover.with_one_more(fill, hints)
            yield mover.with_one_less(more) if len(mover.layers(more)) > most else more

    def _snapped(self, slot: Slot) -> Slot:
        grid = self._grids[slot.line]
        allowed = grid[grid >= min(self._program.appetite(slot.party).floor, grid[-1])]
        return Slot(slot.line, slot.party, nearest(allowed, slot.bottom), nearest(grid, slot.top))

    def _zoomed(self, line: int, grid: Floats, fill: Fill) -> Floats:
        """With the cells beside each edge cut finer."""
        edges = [edge for slot in fill.slots if slot.line == line < self._lines for edge in (slot.bottom, slot.top)]
        near = np.searchsorted(grid, edges)[:, None] + np.arange(-2, 2)
        near = np.unique(near[(near >= 0) & (near < len(grid) - 1 - isinstance(self._basis, Continuous))])
        return np.union1d(grid, self._rounded(np.linspace(grid[near], grid[near + 1], 9)[1:-1].ravel(), grid[-1]))


def _multiples(counts: Floats | float, step: float) -> Floats:
    """Without the last bits of rounding error: three times 0.1 is 0.3."""
    return np.round(np.asarray(counts, dtype=np.float64) * step, max(0, 10 - math.floor(math.log10(step))))
