"""A checked model, ready to solve."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from xlrisk.clock import Clock
from xlrisk.errors import InputError, Place, TermError
from xlrisk.model import schema, tabulated, tasks
from xlrisk.model.fields import Statement
from xlrisk.model.from_sheet import read_sheet
from xlrisk.model.from_toml import read_toml
from xlrisk.model.source import Needs, Source
from xlrisk.problems import answer, commentary, group_answer
from xlrisk.problems.group import Group
from xlrisk.problems.solution import Solution
from xlrisk.tables import workbook_file
from xlrisk.tables.grid import Book, find_sheet, plain


class Model:
    """What `load` returns and `solve` takes. Its attributes are not part of the public interface."""

    def __init__(self, name: str, statement: Statement, read_losses: Callable[[Needs], Source]) -> None:
        self.name, self.statement = name, statement
        with self._placed():
            self.problem, self.source = tasks.problem_of(statement, read_losses)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those that need no solve."""
        if isinstance(self.problem, Group):
            return (*self.source.warnings, *group_answer.input_warnings(self.problem))
        return (*self.source.warnings, *commentary.input_warnings(self.problem))

    def solve(self, clock: Clock) -> Solution:
        problem, source = self.problem, self.source
        with self._placed():
            solution = (
                group_answer.answer(problem, clock) if isinstance(problem, Group) else answer.answer(problem, clock)
            )
        if solution.cessions:  # loss-free years have no row to stand in
            rows = tuple(source.rows.tolist() if isinstance(source.rows, np.ndarray) else source.rows)
            cessions = tuple(replace(part, amounts=part.amounts[: len(rows)]) for part in solution.cessions)
            solution = replace(solution, rows=rows, cessions=cessions)
        return replace(solution, losses=source.description, warnings=source.warnings + solution.warnings)

    @contextmanager
    def _placed(self) -> Iterator[None]:
        try:
            yield
        except TermError as error:
            name, key = error.key.split(".")
            section = next(section for section in schema.SECTIONS if section.name == name)
            raise InputError(error.reason, self.statement.one(section).place_of(key)) from None


def load_file(path: Path) -> Model:
    if path.suffix.lower() in workbook_file.HIDING_ERRORS:  # a budget of #REF! would be read as no budget
        raise InputError(f"a model cannot be read safely from {path.suffix}. Save it as .xlsx.", Place(str(path)))
    if path.suffix.lower() in workbook_file.SUFFIXES:
        return load_book(workbook_file.WorkbookFile(path, is_model=True))
    if path.suffix.lower() != ".toml":
        raise InputError(
            "a model is a workbook or a .toml file. To start from a list of losses, run 'xlrisk new transfer' "
            "and paste them in.",
            Place(str(path)),
        )
    return _from_statement(path.name, read_toml(path), None, path.parent)


def load_book(book: Book) -> Model:
    if plain(schema.MODEL_SHEET) not in map(plain, book.sheet_names):
        raise InputError(
            f"{book.name} has no sheet named {schema.MODEL_SHEET}. Start from a template, and paste your losses in."
        )
    return _from_statement(book.name, read_sheet(find_sheet(book, schema.MODEL_SHEET)), book, book.folder)


def _from_statement(name: str, statement: Statement, book: Book | None, folder: Path | None) -> Model:
    return Model(
        name, statement, partial(tabulated.from_fields, statement.one(schema.LOSSES), book=book, folder=folder)
    )
