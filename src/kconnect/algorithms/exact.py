"""Branch-and-cut on the candidates that reduced costs cannot rule out.

A design with an edge of reduced cost r costs at least the bound plus r, and so does one without an edge
of reduced cost −r. So only edges with |r| under the gap are left to decide, and the proof covers the rest.
"""

import math
from collections.abc import Callable

import numpy as np

from kconnect.algorithms.run import Run
from kconnect.algorithms.tightening import strengthen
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
_SCOUTING = 50
"""Nodes for a first run on few edges."""
_RESOLUTION = 1e-4
"""SCIP can be trusted to tell scaled costs apart if they differ by this much."""


class _Restart(Exception):
    """The design has become so much cheaper that the program's edges or scale no longer suit it."""


def _to_the_unit(cost: float, integral: bool) -> bool:
    """Whether a proof for a design of this cost must rule out one that is a single unit cheaper."""
    return integral and not settles(cost, cost - 1, integral)


def _scale(run: Run) -> float:
    """The usual scale, unless that would lose a unit of whole costs in SCIP's tolerances."""
    least = 2.0**-12 if _to_the_unit(run.design.total, run.problem.integral) else 0.0
    return max(cost_scale(run.design), least)


def _proof_of(relaxation: Relaxation) -> Proof:
    if relaxation.proof is None:
        raise SolverFailure("The relaxation gave no bound to branch from")
    return relaxation.proof


def exact(run: Run, relaxation: Relaxation, on_point: Callable[[Point], object], most_nodes: float) -> None:
    """Improves the run's design and bound, up to a proof unless the tree outgrows `most_nodes`."""
    proof, few = _proof_of(relaxation), len(run.design) + 3 * run.problem.n
    # A wide gap leaves many edges, and makes every node slow. So first narrow it from both sides: by a
    # short run on the likeliest edges, and by more patience at the root.
    if (
        most_nodes > _SCOUTING
        and len(_survivors(run, proof, run.design.total - proof.bound, 3 * few)[0]) == 3 * few
    ):
        _branch(run, relaxation.rows, proof, on_point, few, _SCOUTING)
        if run.settings.stronger_rows:
            strengthen(run, relaxation, most_nodes, on_point, patience=25)
        proof = _proof_of(relaxation)
    most_edges = 2000 + 7 * few
    while not _branch(run, relaxation.rows, proof, on_point, most_edges, most_nodes):
        if most_nodes < math.inf:
            return
        most_edges *= 4
    if most_nodes == math.inf:
        raise SolverFailure("SCIP ended without a proof")


def _branch(
    run: Run,
    rows: Rows,
    proof: Proof,
    on_point: Callable[[Point], object],
    most_edges: int,
    most_nodes: float,
) -> bool:
    """One run of SCIP, which a proof ends by stopping the clock. Returns whether it had every survivor."""
    while True:
        gap = run.design.total - proof.bound
        edges, reduced, margin = _survivors(run, proof, gap, most_edges)
        ceiling = math.inf if margin >= gap else proof.bound + margin
        # Once the gap has halved, a fresh start has far fewer edges.
        restart_below = (
            proof.bound + gap / 2 if len(edges) > len(run.design) + 4 * run.problem.n else -math.inf
        )
        oracle = _Oracle(run, edges, rows, ceiling, restart_below, on_point)
        try:
            ending = branch_and_cut(
                edges.cost, reduced <= -gap, oracle.block(rows), oracle, oracle.scale, run.clock, most_nodes
            )
            oracle.report(*ending, last=True)
        except _Restart:
            run.clock.check()
            continue
        run.clock.check()
        return margin >= gap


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
        self,
        run: Run,
        edges: Edges,
        known: Rows,
        ceiling: float,
        restart_below: float,
        on_point: Callable[[Point], object],
    ) -> None:
        self._run, self._edges, self._known, self._ceiling = run, edges, known, ceiling
        self._on_point, self._rng = on_point, run.rng.spawn(1)[0]
        self._restart_below, self._recent = restart_below, Rows.joined([])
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
        if self._run.design.total < self._restart_below:
            raise _Restart
        point = Point.of(self._run.problem, self._edges, np.clip(x, 0.0, 1.0))
        rows = self._cuts(point)
        if not len(rows):
            self._on_point(point)
        self._rounds += 1
        if self._run.settings.stronger_rows and (self._rounds <= 3 or self._node <= 1):
            # Chains are the slow family.
            chains = self._node <= 1 or (self._rounds == 1 and self._node % 4 == 0)
            known = Rows.joined([self._known, self._recent])
            rows = Rows.joined([rows, self._deepest(stronger_rows(point, known, self._rng, chains), x)])
            recent = Rows.joined([self._recent, rows])
            self._recent = recent.take(np.arange(len(recent))[-_REMEMBERED:])
        return self.block(rows)

    def _deepest(self, rows: Rows, x: Floats) -> Rows:
        """The few rows that cut x off by the greatest distance. Handing a row to SCIP is slow."""
        if len(rows) <= (most := 10 + self._run.problem.n // 50):
            return rows
        (edge, row, value), sides = self.block(rows)
        violation = sides - np.bincount(row, value * x[edge], len(rows))
        return rows.take(
            np.argsort(-violation / np.sqrt(1 + np.bincount(row, value**2, len(rows))), kind="stable")[:most]
        )

    @property
    def limit(self) -> float:
        cost = self._run.design.total
        if _to_the_unit(cost, self._run.problem.integral):
            return cost - 1 + min(0.5, max(0.001, _RESOLUTION / self.scale))
        return cost * (1 - TOLERANCE / 2)

    def report(self, bound: float, nodes: int, last: bool = False) -> None:
        run = self._run
        if _scale(run) > 4 * self.scale:
            raise _Restart
        if nodes != self._node:
            self._node, self._rounds = nodes, 0
        # Past the limit nothing better is left. Short of it, SCIP's rounding errors must not lift the bound.
        bound = min(
            self._ceiling, run.design.total if bound == math.inf else min(bound - self._error, self.limit)
        )
        if bound > self._worth_reporting or (last and bound > 0):
            self._worth_reporting = bound + 0.01 * (run.design.total - bound)
            run.offer_bound(Branching(total_bound(run.problem, bound), nodes))
