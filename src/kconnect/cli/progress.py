"""Shows a run on standard error: one live line on a terminal, and plain lines in a log."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import ROUND_FLOOR

from kconnect.cli.terminal import warn
from kconnect.compiled.events import Compilation
from kconnect.model.outcome import Progress
from kconnect.model.wording import number, percent

Show = Callable[[Progress], object]

_SECONDS_BETWEEN_LINES = 2.0
_COMPILING = "Compiling, on the first run only. This takes some seconds, which a time limit does not count."


@contextmanager
def display(quiet: bool) -> Iterator[Show | None]:
    """Yields the callback for a run, and says so if the block has to compile."""
    if quiet:
        yield None
        return
    with Compilation(lambda: warn(_COMPILING)).followed():
        if sys.stderr.isatty():
            with _live() as show:
                yield show
        else:
            yield _Log()


def _state(progress: Progress) -> str:
    cost = "-" if progress.cost is None else number(progress.cost)
    gap = "-" if progress.gap is None else percent(progress.gap)
    bound = cost if progress.gap == 0 else number(progress.lower_bound, ROUND_FLOOR)
    return f"{progress.phase:<14}  cost {cost}  bound {bound}  gap {gap}"


@contextmanager
def _live() -> Iterator[Show]:
    from rich import progress as rich
    from rich.console import Console

    columns = (
        rich.SpinnerColumn(),
        rich.TimeElapsedColumn(),
        rich.TextColumn("{task.description}", markup=False),
    )
    with rich.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as line:
        task = line.add_task("working", total=None)
        yield lambda progress: line.update(task, description=_state(progress))


class _Log:
    """Prints a line when a phase first starts, and otherwise only for news, every few seconds."""

    def __init__(self) -> None:
        self._phases: set[str] = set()
        self._last, self._due = "", 0.0

    def __call__(self, progress: Progress) -> None:
        state = _state(progress)
        if progress.phase not in self._phases or (state != self._last and progress.seconds >= self._due):
            self._phases.add(progress.phase)
            self._last, self._due = state, progress.seconds + _SECONDS_BETWEEN_LINES
            warn(f"{progress.seconds:7.1f} s  {state}")
