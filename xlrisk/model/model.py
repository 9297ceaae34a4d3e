"""A checked model, ready to solve."""

from dataclasses import replace

from xlrisk.clock import Clock
from xlrisk.model import tasks
from xlrisk.model.stated import Stated
from xlrisk.problems import answer, commentary, group_answer
from xlrisk.problems.group import Group
from xlrisk.problems.sharing import answer as share_answer
from xlrisk.problems.sharing import commentary as share_commentary
from xlrisk.problems.sharing.problem import Share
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
        match self.problem:
            case Group():
                found = group_answer.input_warnings(self.problem)
            case Share():
                found = share_commentary.input_warnings(self.problem)
            case _:
                found = commentary.input_warnings(self.problem)
        return (*self.source.warnings, *found)

    def solve(self, clock: Clock) -> Solution:
        problem, source = self.problem, self.source
        with self.statement.placed():
            match problem:
                case Group():
                    solution = group_answer.answer(problem, clock)
                case Share():
                    solution = share_answer.answer(problem, clock)
                case _:
                    solution = answer.answer(problem, clock)
        if solution.cessions:  # loss-free years have no row to stand in
            rows = tuple(source.labels)
            cessions = tuple(replace(part, amounts=part.amounts[: len(rows)]) for part in solution.cessions)
            solution = replace(solution, rows=rows, cessions=cessions)
        return replace(solution, losses=source.description, warnings=source.warnings + solution.warnings)
