"""The default method, and the exact one, which is the same with no limit on its effort."""

import math
from typing import NamedTuple

from kconnect.algorithms.guaranteed import by_rounding, by_the_paper, in_the_paper, promised_factor, relax
from kconnect.algorithms.improver import Improver
from kconnect.algorithms.rounding import iterative_rounding
from kconnect.algorithms.run import Run
from kconnect.lp.highs import SolverFailure
from kconnect.lp.relaxation import Relaxation
from kconnect.lp.strengthening import stronger_rows

_MODERATE = 5000
"""Up to this many edges in a design, solving the relaxation again and again is affordable."""


class _Effort(NamedTuple):
    """Work for each stage, counted in steps and not in seconds so that a seed repeats its run."""

    rounds: float
    sweeps: float
    nodes: float
    last_sweeps: float

    @staticmethod
    def of(run: Run) -> "_Effort":
        size = max(run.problem.n, 2 * len(run.design))
        sweeps = min(25.0, 170 / size**0.25)
        if run.settings.method == "auto" and run.settings.time_limit is None:
            return _Effort(min(40, 2 + 80_000 // size), sweeps, min(200, 1 + 40_000 // size), sweeps / 2)
        return _Effort(math.inf, sweeps, math.inf, math.inf)


def automatically(run: Run) -> None:
    improver, effort = Improver(run), _Effort.of(run)
    try:
        _tighten(run, improver, effort)
    except SolverFailure as failure:
        if run.settings.method == "exact":
            raise
        run.notes.append(f"{failure}, so the run went on with the search alone.")
    with run.phase("search"):
        improver.work(effort.last_sweeps)
    promised = promised_factor(run.problem.requirement)
    if promised is not None and run.cost > promised * run.lower_bound:
        (by_the_paper if in_the_paper(run.problem.requirement) else by_rounding)(run)


def _tighten(run: Run, improver: Improver, effort: _Effort) -> None:
    """Raises the bound in stages, each of which gives the search a better place to start."""
    moderate = len(run.design) <= _MODERATE
    if not moderate:
        with run.phase("search"):
            improver.work(2)
    with improver.meanwhile():
        relaxation = relax(run, least_gain=0.0 if moderate else 2e-4)
    with run.phase("search"):
        improver.follow(relaxation)
        improver.work(1)
    if run.settings.stronger_rows:
        with improver.meanwhile():
            _strengthen(run, relaxation, effort.rounds)
    with run.phase("search"):
        improver.follow(relaxation)
        improver.work(effort.sweeps / 2)
    if moderate:
        with run.phase("dive"):
            with improver.meanwhile():
                design = iterative_rounding(_copy_of(run, relaxation), least=0.0)
            improver.start_from(design)
            improver.work(effort.sweeps / 2)
    if moderate or run.settings.method == "exact":
        from kconnect.algorithms.exact import exact

        with run.phase("branch-and-cut"), improver.meanwhile():
            exact(run, relaxation, improver.glimpse, effort.nodes)


def _strengthen(run: Run, relaxation: Relaxation, most_rounds: float) -> None:
    """Adds stronger rows until five rounds together close little of the gap, or half the time is gone."""
    values = [relaxation.value]
    with run.phase("strengthening") as phase:
        try:
            while len(values) <= most_rounds and not (len(run.design) > _MODERATE and run.half_over):
                added = relaxation.add_rows(stronger_rows(relaxation.point, relaxation.rows, relaxation.rng))
                if not added + relaxation.add_violated_cuts() and not relaxation.add_missing_columns():
                    break
                relaxation.resolve()
                values.append(relaxation.value)
                if len(values) % 3 == 0 or len(run.design) > _MODERATE:
                    relaxation.add_missing_columns()
                if len(values) > 5 and values[-1] - values[-6] < 0.03 * (run.design.total - values[-1]):
                    break
            relaxation.solve(least_gain=1e-5)
        finally:
            phase.cost = run.lower_bound


def _copy_of(run: Run, relaxation: Relaxation) -> Relaxation:
    copy = run.relaxation(relaxation.columns)
    copy.add_rows(relaxation.rows)
    copy.solve_on_columns()
    return copy
