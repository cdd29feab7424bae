"""A progress bar on standard error, for a terminal only."""

from __future__ import annotations

import math
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_WIDTH = 24
_TICK_S = 0.5


class Progress:
    """Of tasks whose sizes are the seconds that each is expected to take.

    The kernel does not say how far it has come, so a running task counts by the time gone by.
    """

    def __init__(self, label: str, total_s: float) -> None:
        self._label, self._total_s, self._done_s = label, max(total_s, 1e-9), 0.0
        self._running: dict[object, tuple[float, float]] = {}
        self._started, self._ended = time.monotonic(), threading.Event()
        self._painter = threading.Thread(target=self._paint, daemon=True)

    def __enter__(self) -> Progress:
        if sys.stderr and sys.stderr.isatty():
            self._painter.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        if self._painter.is_alive():
            self._painter.join()

    @contextmanager
    def task(self, expected_s: float) -> Iterator[None]:
        self._running[key := object()] = time.monotonic(), max(expected_s, 1e-9)
        try:
            yield
        finally:
            del self._running[key]
            self._done_s += expected_s

    def _paint(self) -> None:
        line = ""
        while not self._ended.wait(_TICK_S):
            now, running = time.monotonic(), [*self._running.values()]
            partial_s = sum(size * math.tanh((now - start) / size) for start, size in running)
            share = min((self._done_s + partial_s) / self._total_s, 0.99)
            bar = ("#" * int(share * _WIDTH)).ljust(_WIDTH, "-")
            line = f"{self._label}  [{bar}] {share:4.0%}  {now - self._started:.0f} s"
            print(f"\r{line}", end="", file=sys.stderr, flush=True)
        if line:
            print(f"\r{' ' * len(line)}\r", end="", file=sys.stderr, flush=True)


@contextmanager
def working(label: str, expected_s: float) -> Iterator[None]:
    """A bar for one task."""
    with Progress(label, expected_s) as progress, progress.task(expected_s):
        yield
