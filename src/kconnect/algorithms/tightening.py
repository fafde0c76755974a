"""Rounds of cutting planes that stop when they no longer pay."""

import time
from collections.abc import Callable

from kconnect.algorithms.run import Run
from kconnect.lp.point import Point
from kconnect.lp.relaxation import Relaxation
from kconnect.lp.strengthening import stronger_rows


def cutting_round(run: Run, relaxation: Relaxation, stronger: bool) -> bool:
    """Solves, adds what is violated or else what is missing, and says whether there was any."""
    relaxation.resolve()
    added = relaxation.add_violated_cuts()
    if run.settings.stronger_rows and (stronger or not added):
        added += relaxation.add_rows(stronger_rows(relaxation.point, relaxation.rows, relaxation.rng))
    return bool(added or relaxation.add_missing_columns())


def strengthen(
    run: Run,
    relaxation: Relaxation,
    most_rounds: float,
    on_point: Callable[[Point], object],
    patience: int,
) -> bool:
    """Adds stronger rows until `patience` rounds together close little of the gap.

    It breaks off, and returns False, when half of the time that was left has gone.
    """
    values: list[float] = []
    until, finished = time.monotonic() + max(run.seconds_left / 2, 1.0), True
    while finished and len(values) < most_rounds and cutting_round(run, relaxation, stronger=True):
        on_point(relaxation.point)
        values.append(relaxation.value)
        if len(values) % (3 if run.problem.n < 500 else 1) == 0:
            relaxation.add_missing_columns()
        if len(values) > patience and values[-1] - values[-1 - patience] < 0.03 * (
            run.design.total - values[-1]
        ):
            break
        if len(values) == 1 + patience // 2 and values[-1] <= values[0] * (1 + 1e-9):
            break
        finished = time.monotonic() < until
    relaxation.solve(least_gain=1e-5 if run.problem.n < 500 else 1e-3)
    return finished
