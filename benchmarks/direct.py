"""The same problems as one would write them in cvxpy, with a variable for every row."""

import math
import time
import warnings
from collections.abc import Callable
from typing import Any

import cvxpy as cp
import numpy as np
from scipy.special import ndtr, ndtri

from benchmarks.problems import (
    BUDGET,
    GROUP_LEVEL,
    LEVEL,
    LIMITS,
    LOADING,
    RATES,
    ROBUST_BUDGET,
    ROBUST_LOADING,
    SHIFT,
    WEIGHTS,
)
from benchmarks.timing import Direct
from xlrisk.arrays import Floats

_SETTINGS: dict[str, dict[str, Any]] = {cp.CLARABEL: {"tol_gap_rel": 1e-5}, cp.HIGHS: {}}


def fastest(build: Callable[[], tuple[Any, float]], cap: float = 900.0) -> Direct:
    """By Clarabel and, if it is linear, by HiGHS, for at most `cap` seconds each. `build` gives it and its unit."""
    best = Direct(cap, None, "stopped")
    for solver, settings in _SETTINGS.items():
        start = time.perf_counter()
        problem, unit = build()
        if solver == cp.HIGHS and not problem.is_lp():
            continue
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of stopping at the limit
            problem.solve(solver, time_limit=best.seconds, **settings)
        if problem.status == cp.OPTIMAL and (seconds := time.perf_counter() - start) < best.seconds:
            best = Direct(seconds, unit * problem.value, solver)
    return best


def _wang_prices(rows: int) -> Floats:
    return -np.diff(ndtr(ndtri(np.arange(rows, -1, -1) / rows) + SHIFT))


def problem_3_1(losses: Floats) -> tuple[Any, float]:
    """Sparse, and in units of the mean loss."""
    n, unit = len(losses), float(losses.mean())
    x, at = np.sort(losses) / unit, math.ceil(n * LEVEL) - 1
    z, premium, risk = cp.Variable(n), cp.Variable(), cp.Variable()
    steps = cp.hstack([z[:1], cp.diff(z)])
    constraints = [
        cp.sum(z) / n + LOADING * cp.norm(z - cp.Variable()) / math.sqrt(n - 1) <= risk,
        risk <= premium,
        _wang_prices(n) @ z <= premium,
        premium <= BUDGET / unit,
        premium <= z[at],
        steps >= 0,
        steps <= np.diff(x, prepend=0.0),
    ]
    objective = WEIGHTS[0] * (x[at] - z[at] + premium) + WEIGHTS[1] * (risk - premium)
    return cp.Problem(cp.Minimize(objective), constraints), unit


def dense_problem_3_1(losses: Floats) -> float:
    """Equation (3.3) of Asimit, Gao, Hu and Kim (2018), with its n x n matrices, in units of the mean loss."""
    n, unit = len(losses), losses.mean()
    x, at = np.sort(losses) / unit, math.ceil(n * LEVEL) - 1
    centring, differences = np.eye(n) - 1 / n, np.eye(n) - np.eye(n, k=-1)
    prices = _wang_prices(n)
    y, z, premium, spread = cp.Variable(n), cp.Variable(n), cp.Variable(nonneg=True), cp.Variable()
    seller_risk = cp.sum(z) / n + LOADING * spread / math.sqrt(n - 1)
    constraints = [
        cp.norm(centring @ z) <= spread,
        seller_risk <= premium,
        prices @ z <= premium,
        premium <= BUDGET / unit,
        y[at] + premium <= x[at],
        differences @ y <= differences @ x,
        differences @ z <= differences @ x,
        y + z == x,
    ]
    objective = WEIGHTS[0] * (y[at] + premium) + WEIGHTS[1] * (seller_risk - premium)
    return unit * cp.Problem(cp.Minimize(objective), constraints).solve(cp.CLARABEL)


def tvar(amounts: Any, probabilities: Floats, level: float) -> Any:
    threshold = cp.Variable()
    return threshold + probabilities @ cp.pos(amounts - threshold) / (1 - level)


def worst_case(losses: Floats, models: dict[str, Floats]) -> tuple[Any, float]:
    """Theorem 4.1 of Asimit, Bignozzi, Cheung, Hu and Kim (2017), in layers and with a rational buyer."""
    order, unit = np.argsort(losses), float(losses.mean())
    x = losses[order] / unit
    z, premium, worst = cp.Variable(len(x)), cp.Variable(), cp.Variable()
    steps = cp.hstack([z[:1], cp.diff(z)])
    constraints = [steps >= 0, steps <= np.diff(x, prepend=0.0), premium <= ROBUST_BUDGET / unit]
    for p in (model[order] for model in models.values()):
        risk, gross = cp.Variable(), np.diff(np.minimum(np.cumsum(p[::-1]) / (1 - GROUP_LEVEL), 1), prepend=0) @ x[::-1]
        constraints += [tvar(x - z, p, GROUP_LEVEL) <= risk, risk <= worst, risk + premium <= gross]
        constraints.append((1 + ROBUST_LOADING) * p @ z <= premium)
    return cp.Problem(cp.Minimize(worst + premium), constraints), unit


def worst_case_by_slices(losses: Floats, models: dict[str, Floats]) -> tuple[Any, float]:
    """The same with xlrisk's own insight: layers keep the losses in order, which makes each TVaR linear."""
    order, unit = np.argsort(losses), float(losses.mean())
    x, probabilities = losses[order] / unit, np.array(list(models.values()))[:, order]
    reached = np.cumsum(probabilities[:, ::-1], axis=1)[:, ::-1]
    widths, tails = np.diff(x, prepend=0.0), np.minimum(reached / (1 - GROUP_LEVEL), 1.0)
    ceded, premium, worst = cp.Variable(len(x), bounds=[0, widths]), cp.Variable(), cp.Variable()  # of each slice
    relief = tails @ ceded
    constraints = [
        (1 + ROBUST_LOADING) * reached @ ceded <= premium,
        premium <= ROBUST_BUDGET / unit,
        premium <= relief,
        tails @ widths - relief <= worst,
    ]
    return cp.Problem(cp.Minimize(worst + premium), constraints), unit


def free_group(losses: Floats) -> tuple[Any, float]:
    """Problem (5.2) of Asimit, Gao, Hu and Kim (2018), in units of the mean total."""
    n, unit = len(losses), float(losses.sum(axis=1).mean())
    x, p = losses.T / unit, np.full(n, 1 / n)
    z = [cp.Variable(n, bounds=[0, line]) for line in x]

    def measure(entity: int, amounts: Any) -> Any:
        return (1 - RATES[entity]) * p @ amounts + RATES[entity] * tvar(amounts, p, GROUP_LEVEL)

    objective = measure(0, x[0] - z[0] + z[1]) + measure(1, x[1] - z[1] + z[0])
    return cp.Problem(cp.Minimize(objective), [measure(at, z[at]) <= LIMITS[at] / unit for at in (0, 1)]), unit
