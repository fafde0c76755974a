"""Branch-and-cut on the candidates that reduced costs cannot rule out.

A design with an edge of reduced cost r costs at least the bound plus r, and so does one without an edge
of reduced cost −r. So only edges with |r| under the gap are left to decide, and the proof covers the rest.
"""

import math
from collections.abc import Callable

import numpy as np

from kconnect.algorithms.run import Run
from kconnect.flow.separation import violated_cuts
from kconnect.lp.highs import SolverFailure
from kconnect.lp.point import Point
from kconnect.lp.relaxation import Relaxation, cost_scale
from kconnect.lp.scip import Block, branch_and_cut
from kconnect.lp.strengthening import stronger_rows
from kconnect.model.arrays import Flags, Floats
from kconnect.model.candidates import NO_EDGES, Edges
from kconnect.proof.bound import TOLERANCE, Pricer, Proof, settles, total_bound
from kconnect.proof.certificate import Branching
from kconnect.proof.coefficients import Coefficients
from kconnect.proof.rows import Rows
from kconnect.proof.validity import right_sides

_REMEMBERED = 400
"""How many of the rows found in the tree serve, beside the root's, to build stronger ones."""
_RESOLUTION = 1e-4
"""SCIP can be trusted to tell scaled costs apart if they differ by this much."""


class _TooCoarse(Exception):
    """The design has become so much cheaper that SCIP, at its scale, can no longer tell if it is the best."""


def _to_the_unit(cost: float, integral: bool) -> bool:
    """Whether a proof for a design of this cost must rule out one that is a single unit cheaper."""
    return integral and not settles(cost, cost - 1, integral)


def _scale(run: Run) -> float:
    """The usual scale, unless that would lose a unit of whole costs in SCIP's tolerances."""
    least = 2.0**-12 if _to_the_unit(run.design.total, run.problem.integral) else 0.0
    return max(cost_scale(run.design), least)


def exact(run: Run, relaxation: Relaxation, on_point: Callable[[Point], object], most_nodes: float) -> None:
    """Improves the run's design and bound, up to a proof unless the tree outgrows `most_nodes`."""
    most_edges = 2000 + len(run.design) + 20 * run.problem.n
    if (proof := relaxation.proof) is None:
        raise SolverFailure("The relaxation gave no bound to branch from")
    while True:
        gap = run.design.total - proof.bound
        edges, reduced, margin = _survivors(run, proof, gap, most_edges)
        oracle = _Oracle(
            run, edges, relaxation.rows, math.inf if margin >= gap else proof.bound + margin, on_point
        )
        rows, forced = oracle.block(relaxation.rows), reduced <= -gap
        try:
            ending = branch_and_cut(edges.cost, forced, rows, oracle, oracle.scale, run.clock, most_nodes)
            oracle.report(*ending, last=True)
        except _TooCoarse:
            run.clock.check()
            continue
        run.clock.check()
        if most_nodes < math.inf:
            return
        if margin >= gap:
            raise SolverFailure("SCIP ended without a proof")
        most_edges *= 4


def _survivors(run: Run, proof: Proof, margin: float, most: int) -> tuple[Edges, Floats, float]:
    """The candidates of reduced cost under `margin`, those costs, and the margin, cut to leave `most`.

    It tries small margins first, since a wide one can let nearly every pair through.
    """
    pricer, tried = Pricer(run.problem, proof.rows, proof.y), run.design.total / len(run.design) / 2
    while True:
        edges, reduced = NO_EDGES, np.zeros(0)
        for batch, values, _ in pricer.below(min(tried, margin)):
            run.clock.check()
            edges, reduced = Edges.joined([edges, batch]), np.concatenate([reduced, values])
            if len(edges) > most:
                margin = min(margin, float(np.partition(reduced, most)[most]))
                # Ties at the margin may stay: a bound needs only that no edge below it is left out.
                kept = np.sort(np.argsort(reduced, kind="stable")[:most])
                edges, reduced = edges[kept], reduced[kept]
        if tried >= margin:
            return edges, reduced, margin
        tried *= 2


class _Oracle:
    """Answers SCIP for the program on `edges`. A design with any other candidate costs at least `ceiling`."""

    def __init__(
        self, run: Run, edges: Edges, known: Rows, ceiling: float, on_point: Callable[[Point], object]
    ) -> None:
        self._run, self._edges, self._known, self._ceiling = run, edges, known, ceiling
        self._on_point, self._rng = on_point, run.rng.spawn(1)[0]
        self._recent = Rows.joined([])
        self._node = self._rounds = 0
        self._worth_reporting = 0.0
        self.scale = _scale(run)
        self._error = TOLERANCE * run.design.total
        """SCIP's rounding errors go with the scale, and so with the first design and not with the bound."""

    def block(self, rows: Rows) -> Block:
        problem = self._run.problem
        return Block(Coefficients(rows, problem.n).entries(self._edges), right_sides(rows, problem))

    def _cuts(self, point: Point) -> Rows:
        requirement = self._run.problem.requirement
        return Rows.cuts(
            violated_cuts(requirement, point.ends, point.capacity, self._rng, lambda _: False).sets
        )

    def refuse(self, chosen: Flags) -> Block | None:
        if len(rows := self._cuts(Point.of(self._run.problem, self._edges, chosen.astype(float)))):
            return self.block(rows)
        self._run.offer(self._edges[chosen])
        return None

    def separate(self, x: Floats) -> Block:
        point = Point.of(self._run.problem, self._edges, np.clip(x, 0.0, 1.0))
        rows = self._cuts(point)
        if not len(rows):
            self._on_point(point)
        self._rounds += 1
        if self._run.settings.stronger_rows and (self._rounds <= 3 or self._node <= 1):
            chains = self._node <= 1 or (
                self._rounds == 1 and self._node % 4 == 0
            )  # They are the slow family.
            known = Rows.joined([self._known, self._recent])
            rows = Rows.joined([rows, stronger_rows(point, known, self._rng, chains)])
            recent = Rows.joined([self._recent, rows])
            self._recent = recent.take(np.arange(len(recent))[-_REMEMBERED:])
        return self.block(rows)

    @property
    def limit(self) -> float:
        cost = self._run.design.total
        if _to_the_unit(cost, self._run.problem.integral):
            return cost - 1 + min(0.5, max(0.001, _RESOLUTION / self.scale))
        return cost * (1 - TOLERANCE / 2)

    def report(self, bound: float, nodes: int, last: bool = False) -> None:
        run = self._run
        if _scale(run) > 4 * self.scale:
            raise _TooCoarse
        if nodes != self._node:
            self._node, self._rounds = nodes, 0
        # Past the limit nothing better is left. Short of it, SCIP's rounding errors must not lift the bound.
        bound = min(
            self._ceiling, run.design.total if bound == math.inf else min(bound - self._error, self.limit)
        )
        if bound > self._worth_reporting or (last and bound > 0):
            self._worth_reporting = bound + 0.01 * (run.design.total - bound)
            run.offer_bound(Branching(total_bound(run.problem, bound), nodes))
