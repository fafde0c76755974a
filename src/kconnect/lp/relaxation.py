"""LP-VC and its relatives, solved on a few rows and columns and proved over all of them."""

import copy
from collections.abc import Callable

import numpy as np

from kconnect.flow.cuts import Cuts
from kconnect.flow.separation import violated_cuts
from kconnect.lp.highs import LinearProgram, SolverFailure
from kconnect.lp.point import ZERO, Point
from kconnect.lp.pricing import price
from kconnect.model.arrays import Floats, Longs
from kconnect.model.candidates import NO_EDGES, Edges, contains
from kconnect.model.clock import Clock
from kconnect.model.problem import Problem
from kconnect.model.ragged import Ragged
from kconnect.proof.bound import Proof
from kconnect.proof.coefficients import Coefficients, Entries
from kconnect.proof.rows import Rows
from kconnect.proof.validity import right_sides

CREEP = 1 / 16
"""The capacity that separation lends to every column where needs differ."""
_PATIENCE, _ROOTED_PATIENCE = 3, 100
"""A row that is slack in this many solutions running leaves the program. Rooted ones tend to come back."""


def cost_scale(design: Edges) -> float:
    """A power of two that takes a design's mean cost to about 4,000, far from any solver's tolerances."""
    return float(2.0 ** np.round(12 - np.log2(design.total / len(design)))) if design.total > 0 else 1.0


class Relaxation:
    """Minimises cost over 0 ≤ x ≤ 1 and the cut rows of a problem's requirement.

    The first `columns` must hold a design, so that the program stays feasible whatever valid rows are
    added. After a solve, `x` and `reduced` go by column, and `y` and `slack` by row.
    """

    _WIDTH = 1
    """How many of the program's columns stand for one candidate."""

    def __init__(
        self,
        problem: Problem,
        columns: Edges,
        scale: float,
        rng: np.random.Generator,
        clock: Clock,
        on_bound: Callable[[Proof], object] | None = None,
    ) -> None:
        self.problem, self.rng, self.clock = problem, rng, clock
        self.columns, self.rows = NO_EDGES, Rows.joined([])
        self.x = self._by_column = self.reduced = self.y = self.slack = self.sides = np.zeros(0)
        self.proof: Proof | None = None
        """The best bound so far."""
        self._on_bound, self._rooted = on_bound, problem.requirement.root is not None
        self._tolerance = 1e-7 / scale
        self._program = LinearProgram(scale)
        self._marks: Longs = np.zeros(0, dtype=np.int64)
        self._idle: Longs = np.zeros(0, dtype=np.int64)
        self._value_at_last_purge = -np.inf
        self.add_columns(columns)
        self.add_rows(Rows.degrees(problem.n).take(np.arange(problem.n) != problem.requirement.root))

    @property
    def value(self) -> float:
        """The cost of x. It bounds nothing until pricing has been through every candidate."""
        return float((np.repeat(self.columns.cost, self._WIDTH) * self._by_column).sum())

    @property
    def point(self) -> Point:
        return Point.of(self.problem, self.columns, self.x)

    def _entries(self, rows: Rows, edges: Edges) -> Entries:
        return Coefficients(rows, self.problem.n, directed=self._rooted).entries(edges)

    def add_columns(self, edges: Edges) -> None:
        self._program.add_columns(np.repeat(edges.cost, self._WIDTH), self._entries(self.rows, edges))
        self._by_column = np.pad(self._by_column, (0, len(edges) * self._WIDTH))
        self.columns = Edges.joined([self.columns, edges])
        self.x, self.reduced = np.pad(self.x, (0, len(edges))), np.pad(self.reduced, (0, len(edges)))

    def add_rows(self, rows: Rows) -> int:
        """Adds the rows that are new and ask for something, and returns how many."""
        marks, first = np.unique(rows.marks(), return_index=True)
        rows = rows.take(np.sort(first[~contains(np.sort(self._marks), marks)]))
        sides = right_sides(rows, self.problem)
        rows, sides = rows.take(sides > 0), sides[sides > 0]
        if len(rows):
            self._program.add_rows(sides, self._entries(rows, self.columns))
            self.rows, self.sides = Rows.joined([self.rows, rows]), np.concatenate([self.sides, sides])
            self._marks = np.concatenate([self._marks, rows.marks()])
            self._idle = np.concatenate([self._idle, np.zeros(len(rows), dtype=np.int64)])
        return len(rows)

    def buy(self, edges: Edges) -> None:
        """Fixes edges at 1, as if they existed. The bound in `proof` stays true, but no longer tight."""
        if len(new := edges.without(self.columns)):
            self.add_columns(new)
        self._program.fix_at_one(np.flatnonzero(self.columns.among(edges)))

    def resolve(self) -> None:
        """Solves the program as it stands."""
        self._by_column, reduced, left, self.y = self._program.solve(self.clock)
        self.x = np.minimum(self._by_column.reshape(-1, self._WIDTH).sum(axis=1), 1.0)
        self.reduced = reduced.reshape(-1, self._WIDTH).min(axis=1)
        self.slack = left - self.sides
        self._idle = np.where(self.slack > ZERO, self._idle + 1, 0)
        self._purge()

    def _purge(self) -> None:
        # Rows leave only when the value has risen since they last did, which rules out cycling.
        degree_row = np.diff(self.rows.sets.start[self.rows.first]) <= 1
        stale = (self._idle >= (_ROOTED_PATIENCE if self._rooted else _PATIENCE)) & ~degree_row
        if stale.sum() > len(stale) // 20 and self.value > self._value_at_last_purge * (1 + 1e-9):
            self._value_at_last_purge = self.value
            self._program.delete_rows(np.flatnonzero(stale))
            self.rows, self.sides, self.y = self.rows.take(~stale), self.sides[~stale], self.y[~stale]
            self.slack, self._marks, self._idle = self.slack[~stale], self._marks[~stale], self._idle[~stale]

    def _enough(self, held: int) -> bool:
        self.clock.check()
        return held > 100_000 + 50 * self.problem.n

    def cuts_violated_by(
        self, x: Floats, rng: np.random.Generator | None = None, suspects: Longs | None = None
    ) -> Cuts:
        point = Point.of(self.problem, self.columns, x)
        return violated_cuts(
            self.problem.requirement, point.ends, point.capacity, rng or self.rng, self._enough, suspects
        )

    def _violated(self, rounds: int) -> tuple[Rows, bool]:
        """Cuts that x violates, and whether one does so by more than rounding can explain.

        The first cuts that flows find are often those that the next vertex dodges at no cost, and hundreds
        of rounds can pass with little gain. A little capacity on the ways to dodge finds those that matter:
        on every column if paths may run through nodes that need less, else on those of no reduced cost.
        """
        found = []
        if not self.problem.requirement.uniform:
            found.append(self.cuts_violated_by(np.maximum(self.x, CREEP)).sets)
            if len(found[0]) >= 3:
                return Rows.cuts(found[0]), False
        # More capacity fails no new flow, so the same order of the nodes needs only those that failed.
        order = copy.deepcopy(self.rng) if self._rooted else None
        cuts = self.cuts_violated_by(self.x)
        if len(cuts):
            found += [
                self.cuts_violated_by(np.maximum(self.x, lent), copy.deepcopy(order), cuts.query).sets
                for lent in self._loans(rounds)
            ]
        plainly = bool((np.ceil(cuts.value) - cuts.value > 1e-4).any())
        return Rows.cuts(Ragged.joined([cuts.sets, *found])), plainly

    def _loans(self, rounds: int) -> list[Floats | float]:
        """Capacities to lend, more of them as the rounds drag on. Rooted programs drag from the start."""
        free = self.reduced < self._tolerance
        loans: list[Floats | float] = [free / 8] if rounds >= (2 if self._rooted else 16) else []
        return [*loans, free / 16, free / 64, CREEP / 2] if self._rooted and rounds > 8 else loans

    def add_violated_cuts(self, rounds: int = 0) -> int:
        rows, plainly = self._violated(rounds)
        if not (added := self.add_rows(rows)) and plainly:
            raise SolverFailure("HiGHS returned a point that violates its own rows")
        return added

    def add_missing_columns(self) -> int:
        """Prices every candidate, which also updates `proof`."""
        solved = len(self.y)
        rows, sides = self.rows.take(np.arange(solved)), self.sides[:solved]
        proof, missing = price(self.problem, rows, sides, self.y, self.columns, self._tolerance, self.clock)
        if proof is not None and (self.proof is None or proof.bound > self.proof.bound):
            self.proof = proof
            if self._on_bound:
                self._on_bound(proof)
        if len(missing):
            self.add_columns(missing)
        return len(missing)

    def solve_on_columns(self) -> None:
        """Finds a vertex that violates no cut, among the columns that are there."""
        self.resolve()
        while self.add_violated_cuts():
            self.resolve()

    def solve(self, least_gain: float = 0.0) -> None:
        """Finds an optimal vertex over all cuts and all candidates.

        With `least_gain` it ends early, with a bound, once a round moves the value by less than that share.
        """
        rounds, pricing_due, value = 0, 1, -np.inf
        while True:
            self.resolve()
            rounds, moved, value = rounds + 1, abs(self.value - value), self.value
            flat = moved < least_gain * value
            added = 0 if flat else self.add_violated_cuts(rounds)
            if not added or rounds >= pricing_due:
                added += self.add_missing_columns()
                unproved = np.inf if self.proof is None else value - self.proof.bound
                if not added or (flat and unproved < 5 * least_gain * value):
                    return
                pricing_due = rounds + 1 + (rounds // 2 if unproved < 1e-3 * value else 0)
