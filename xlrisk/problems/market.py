"""Programmes that a broker could place: a few layers at round figures, and what that simplicity costs."""

from collections.abc import Sequence
from dataclasses import replace

from xlrisk.clock import Clock
from xlrisk.contracts import Cover, layers_of
from xlrisk.errors import TermError
from xlrisk.problems.audit import Audit, audit
from xlrisk.problems.proof import Proof
from xlrisk.problems.solution import Solution
from xlrisk.problems.transfer import Transfer
from xlrisk.problems.transfer_program import program_of
from xlrisk.solvers.few_layers.search import Placed, simplified
from xlrisk.solvers.form import Form
from xlrisk.wording import amount, counted, in_full, percent

_MANY = 4  # more layers than there are pairs of line and party
_SPARED = 0.01  # of the saving, for the sake of fewer layers


def placed(covers: Sequence[Cover]) -> list[Placed]:
    """The covers are those of parties 1, 2, ..."""
    lines = ((party, line, part) for party, cover in enumerate(covers, 1) for line, part in enumerate(cover))
    return [(line, party, layer) for party, line, part in lines for layer in layers_of(part)]


def rounded(covers: Sequence[Cover], form: Form) -> list[Cover]:
    return [tuple(tuple(la.rounded(form.rounding) for la in layers_of(part)) for part in cover) for cover in covers]


def fits(layers: Sequence[Placed], form: Form) -> bool:
    """Whether the exact optimum will do as it is."""
    return not layers or (not form.rounding and len(layers) <= (form.max_layers or len(layers)))


def a_few(layers: Sequence[Placed], objective: float, without: float) -> Form | None:
    """The form to lead with, if the optimum is a curve of thin layers. `without` is the objective with no cover."""
    pairs, lines = len({(line, party) for line, party, _ in layers}), len({line for line, _, _ in layers})
    if len(layers) < pairs + _MANY:
        return None
    return Form(min(pairs + 2, max(5, lines + 2)), enough=objective + _SPARED * abs(without - objective))


def proof_of(form: Form, objective: float, bound: float, size: float) -> Proof:
    gap, kept = (objective - bound) / size, "a few layers"
    if form.enough is None:
        count = [counted(form.max_layers, "layer")] if form.max_layers else []
        kept = " in ".join([*count, *[f"multiples of {in_full(form.rounding)}"] * bool(form.rounding)])
    cost = f"at most {amount(objective - bound, 3)}, or {percent(gap, 2)}"
    return Proof(gap, False, f"Keeping to {kept} costs {cost}, against the best layers of any shape.")


def beside(exact: Solution, few: Solution) -> Solution:
    return replace(exact, signable=few, extra_cost=max(few.objective - exact.objective, 0.0))


def refusal(form: Form, wanted: str) -> TermError:
    key, remedy = ("rounding", "Round more finely") if form.rounding else ("max_layers", "Allow more layers")
    return TermError(
        f"no programme of this shape was found that {wanted}. {remedy}, or ease the terms.", f"terms.{key}"
    )


def transfer(problem: Transfer, exact: Audit, form: Form, clock: Clock) -> Audit | None:
    """The best programme of this form that was found, priced afresh; None if none meets the terms."""
    if fits(placed(exact.covers), form):
        return exact

    def with_panel(panel: Sequence[int]) -> Audit:
        program, _ = program_of(problem, panel, panel)
        towers = simplified(program, placed([exact.covers[seller] for seller in panel]), exact.objective, form, clock)
        return audit(problem, rounded(problem.covers(panel, towers), form))

    def rank(found: Audit) -> tuple[bool, float]:
        return not found.feasible, found.objective

    sellers = problem.sellers
    panel = [at for at, seller in enumerate(sellers) if exact.placements[at].takes_any or not seller.fixed_cost]
    best = with_panel(panel)
    # With fewer layers, a seller may no longer be worth its fixed cost.
    while len(panel) > 1 and not clock.expired:
        smaller = [[other for other in panel if other != seller] for seller in panel if sellers[seller].fixed_cost]
        trials = sorted(((with_panel(each), each) for each in smaller), key=lambda trial: rank(trial[0]))
        if not trials or rank(trials[0][0]) >= rank(best):
            break
        best, panel = trials[0]
    best = min(audit(problem, [problem.portfolio.nothing] * len(sellers)), best, key=rank)
    return best if best.feasible else None
