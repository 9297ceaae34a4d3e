"""A checked model, ready to solve."""

from dataclasses import replace

from xlrisk.clock import Clock
from xlrisk.model import tasks
from xlrisk.model.stated import Stated
from xlrisk.problems import answer, commentary, group_answer
from xlrisk.problems.group import Group
from xlrisk.problems.solution import Solution


class Model:
    """What `load` returns and `solve` takes. Its attributes are not part of the public interface."""

    def __init__(self, stated: Stated) -> None:
        self.name, self.statement = stated.name, stated.statement
        with self.statement.placed():
            self.problem, self.source = tasks.problem_of(stated.statement, stated.read_losses)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those that need no solve."""
        if isinstance(self.problem, Group):
            return (*self.source.warnings, *group_answer.input_warnings(self.problem))
        return (*self.source.warnings, *commentary.input_warnings(self.problem))

    def solve(self, clock: Clock) -> Solution:
        problem, source = self.problem, self.source
        with self.statement.placed():
            solution = (
                group_answer.answer(problem, clock) if isinstance(problem, Group) else answer.answer(problem, clock)
            )
        if solution.cessions:  # loss-free years have no row to stand in
            rows = tuple(source.labels)
            cessions = tuple(replace(part, amounts=part.amounts[: len(rows)]) for part in solution.cessions)
            solution = replace(solution, rows=rows, cessions=cessions)
        return replace(solution, losses=source.description, warnings=source.warnings + solution.warnings)
