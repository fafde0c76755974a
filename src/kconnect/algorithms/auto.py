"""The default method, and the exact one, which is the same with no limit on its effort."""

import math
from typing import NamedTuple

from kconnect.algorithms.guaranteed import by_rounding, by_the_paper, in_the_paper, promised_factor, relax
from kconnect.algorithms.improver import Improver
from kconnect.algorithms.rounding import dive
from kconnect.algorithms.run import Run
from kconnect.algorithms.tightening import cutting_round, strengthen
from kconnect.lp.highs import SolverFailure
from kconnect.lp.oriented import Oriented, suits
from kconnect.lp.relaxation import Relaxation

_MODERATE = 6000
"""Up to this many edges in a design, diving and branching are affordable."""
_FEW_NODES = 150
"""Past this, branching seldom pays where needs differ, as the relaxation then converges slowly."""


class _Effort(NamedTuple):
    """Work for each stage, counted in steps and not in seconds so that a seed repeats its run."""

    rounds: float
    sweeps: float
    nodes: float
    last_sweeps: float

    @staticmethod
    def of(run: Run) -> "_Effort":
        size = max(run.problem.n, 2 * len(run.design))
        sweeps = min(12.0, 85 / size**0.25)
        if run.settings.method == "auto" and run.settings.time_limit is None:
            return _Effort(min(40, 3 + 70_000 // size), sweeps, min(200, 1 + (2000 / size) ** 2 * 4), sweeps)
        return _Effort(math.inf, sweeps, math.inf, math.inf)


def automatically(run: Run) -> None:
    improver, effort, requirement = Improver(run), _Effort.of(run), run.problem.requirement
    try:
        if not requirement.uniform:
            _tighten_for_mixed_needs(run, improver, effort)
        if requirement.uniform or run.problem.n <= _FEW_NODES or run.settings.method == "exact":
            _tighten(run, improver, effort)
    except SolverFailure as failure:
        if run.settings.method == "exact":
            raise
        run.notes.append(f"{failure}, so the run went on with the search alone.")
    with run.phase("search"):
        improver.work(effort.last_sweeps)
    promised = promised_factor(requirement)
    if promised is not None and run.cost > promised * run.lower_bound:
        (by_the_paper if in_the_paper(requirement) else by_rounding)(run)


def _tighten(run: Run, improver: Improver, effort: _Effort) -> None:
    """Raises the bound in stages, each of which gives the search a better place to start."""
    moderate = len(run.design) <= _MODERATE
    if not moderate:
        with run.phase("search"):
            improver.work(2)
    with improver.meanwhile():
        relaxation = relax(run, least_gain=0.0 if run.problem.n < 500 else 2e-4)
    _search_from(run, improver, relaxation, 1 if run.settings.stronger_rows else effort.sweeps)
    finished = not run.settings.stronger_rows
    while not finished:
        with run.bounding_phase("strengthening"), improver.meanwhile():
            finished = strengthen(
                run, relaxation, effort.rounds, improver.guide, 12 if run.problem.n < 500 else 5
            )
        _search_from(run, improver, relaxation, effort.sweeps)
    if moderate:
        with run.phase("dive"):
            with improver.meanwhile():
                copy = run.relaxation(relaxation.columns)
                copy.add_rows(relaxation.rows)
                design = dive(copy)
            improver.start_from(design)
            improver.work(effort.sweeps)
    if moderate or run.settings.method == "exact":
        from kconnect.algorithms.exact import exact

        with run.phase("branch-and-cut"), improver.meanwhile():
            exact(run, relaxation, improver.glimpse, effort.nodes)


def _search_from(run: Run, improver: Improver, relaxation: Relaxation, sweeps: float) -> None:
    with run.phase("search"):
        improver.follow(relaxation)
        improver.work(sweeps)


def _tighten_for_mixed_needs(run: Run, improver: Improver, effort: _Effort) -> None:
    """Paths through other nodes take hundreds of rounds to settle, so the search follows as they come."""
    kind = Oriented if suits(run.problem.requirement) else Relaxation
    relaxation, values = run.relaxation(on_bound=run.offer_bound, kind=kind), [-math.inf]
    with run.bounding_phase("relaxation"):
        while len(values) <= effort.rounds / 3:
            with improver.meanwhile():
                stronger = len(values) > 2
                moving = all(cutting_round(run, relaxation, stronger and i % 5 == 0) for i in range(15))
                relaxation.add_missing_columns()
            improver.follow(relaxation)
            improver.work(0.5)
            values.append(relaxation.value)
            if not moving or values[-1] - values[-2] < 0.002 * (run.design.total - values[-1]):
                break
    with run.phase("search"):
        improver.work(effort.sweeps)
