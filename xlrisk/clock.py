"""The time limit of one solve, and its line to whoever shows progress."""

import math
import time
from collections.abc import Callable

Progress = Callable[[str], None]

DEFAULT_TIME_LIMIT = 300.0  # seconds, where someone is waiting


class Clock:
    def __init__(self, limit: float | None = None, progress: Progress | None = None) -> None:
        self._start = time.perf_counter()
        self._limit = math.inf if limit is None else limit
        self._progress = progress

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._start

    @property
    def remaining(self) -> float:
        return self._limit - self.elapsed

    @property
    def expired(self) -> bool:
        return self.remaining <= 0

    def portion(self, fraction: float) -> "Clock":
        """A clock for a step that may take only this part of the time left."""
        return Clock(fraction * self.remaining, self._progress)

    def at_least(self, seconds: float) -> "Clock":
        return Clock(max(self.remaining, seconds), self._progress)

    def quiet(self) -> "Clock":
        """For a step whose own progress would only confuse."""
        return Clock(self.remaining)

    def report(self, message: str) -> None:
        if self._progress:
            self._progress(message)
