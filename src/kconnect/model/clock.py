"""The means by which a run is told to stop."""

import contextlib
import threading
from collections.abc import Callable, Iterator

from kconnect.model.outcome import StoppedBy


class Stopped(Exception):
    """Unwinds a method once its run has been told to stop."""


class Clock:
    """Any thread may `stop` it. Work calls `check` between slices, or names a way to be interrupted."""

    def __init__(self) -> None:
        self.reason: StoppedBy | None = None
        self._lock = threading.Lock()
        self._interrupts: list[Callable[[], object]] = []

    def stop(self, reason: StoppedBy) -> None:
        with self._lock:
            self.reason = self.reason or reason
            for interrupt in self._interrupts:
                interrupt()

    def check(self) -> None:
        if self.reason is not None:
            raise Stopped

    @contextlib.contextmanager
    def interruptible(self, interrupt: Callable[[], object]) -> Iterator[None]:
        """Has `stop` call `interrupt` during the block, which is a long call into a solver."""
        with self._lock:
            self.check()
            self._interrupts.append(interrupt)
        try:
            yield
        finally:
            with self._lock:
                self._interrupts.remove(interrupt)
