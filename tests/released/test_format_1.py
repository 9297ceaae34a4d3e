"""Models as users saved them in format version 1. The files beside this are never edited or made again."""

from pathlib import Path

import openpyxl
import pytest

import xlrisk
from tests.workbooks import beside, saved

FOLDER = Path(__file__).with_name("format-1")


def solved(name):
    return xlrisk.solve(xlrisk.load(FOLDER / name))


@pytest.mark.parametrize("name", ["transfer.toml", "transfer.xlsx"])
def test_a_transfer(name):
    # Losses of 10, 20, ..., 100. Cover pays where 1.5 times the chance of a loss is below 1: from 40, with mean 21.
    solution = solved(name)
    (seller,) = solution.parties
    assert (seller.name, [str(layer) for layer in seller.layers]) == ("Re A", ["100% of unlimited xs 40"])
    assert (seller.premium, solution.objective) == pytest.approx((1 + 1.5 * 21, 40 + 1 + 1.5 * 21))
    assert solution.current.objective == pytest.approx((85 + 90) / 2 + 4)


@pytest.mark.parametrize("name", ["share.toml", "share.xlsx"])
def test_a_share(name):
    # A risk-neutral seller takes all the risk, which gains 95 - 55.
    solution = solved(name)
    assert (solution.objective, solution.parties[0].gain) == pytest.approx((55, 0.75 * 40))


@pytest.mark.parametrize("name", ["group.toml", "group.xlsx"])
def test_a_group(name):
    # The two lines always add up to 110, so a pool has no risk.
    solution = solved(name)
    assert ([party.name for party in solution.parties], solution.objective) == (["North", "South"], pytest.approx(110))


def test_a_newer_workbook_is_refused_before_its_unknown_labels(tmp_path):
    book = openpyxl.load_workbook(FOLDER / "transfer.xlsx")
    beside(book["Model"], "Budget").offset(column=-1).value = "A term of the future"
    beside(book["Model"], "Format version").value = 1000
    with pytest.raises(xlrisk.InputError, match=r"Model!B\d+.*format version 1000.*Upgrade xlrisk"):
        xlrisk.load(saved(book, tmp_path / "newer.xlsx"))
