"""A stronger relaxation for requirements in which some nodes need only one path.

Cut rows alone let such a node hang from two half edges, and so can miss half of the cost. Here each
candidate has three columns, one for each role that `proof.roles` describes.
"""

import numpy as np

from kconnect.flow.separation import violated_cuts
from kconnect.lp.point import ZERO
from kconnect.lp.relaxation import CREEP, Relaxation
from kconnect.model.arrays import Floats, Ints, ints
from kconnect.model.candidates import Edges
from kconnect.model.problem import Requirement
from kconnect.proof.coefficients import Entries
from kconnect.proof.roles import core_of, entries_by_role, root_of
from kconnect.proof.rows import Kind, Rows


def suits(requirement: Requirement) -> bool:
    return not requirement.uniform and bool((requirement.needs == 1).any())


class Oriented(Relaxation):
    """`x` is the sum over an edge's roles. It serves as a bound and a guide, and cannot `buy`."""

    _WIDTH = 3

    def _entries(self, rows: Rows, edges: Edges) -> Entries:
        return entries_by_role(rows, self.problem.n, edges)

    def _violated(self, rounds: int) -> tuple[Rows, bool]:
        """As in the plain relaxation, some capacity on the ways to dodge a cut finds those that matter."""
        junctions = (self.problem.requirement.needs == 0).any()
        found = [
            self._core_cuts(CREEP),
            self._inflow_cuts(CREEP * (junctions | (self.reduced < self._tolerance))),
        ]
        if len(found[0]) < 3:
            found.append(self._core_cuts(0.0))
        if len(found[1]) < 3 or not junctions:
            found.append(self._inflow_cuts(0.0))
        return Rows.joined(found), False

    def _core_cuts(self, floor: float) -> Rows:
        in_core = np.maximum(self._by_column[::3], floor)
        return self._cuts(
            Kind.CORE, core_of(self.problem.requirement), self.problem.existing, self.columns.ends, in_core
        )

    def _inflow_cuts(self, floor: Floats | float) -> Rows:
        requirement, existing, ends = self.problem.requirement, self.problem.existing, self.columns.ends
        in_core, forward, backward = self._by_column.reshape(-1, 3).T
        inflow = np.maximum(np.stack([forward, backward]) + in_core / 2, floor).ravel()
        reached = Requirement(1, ints(np.minimum(requirement.needs, 1)), True, root_of(requirement))
        free, arcs = (np.concatenate([pairs, pairs[:, ::-1]]) for pairs in (existing, ends))
        return self._cuts(Kind.INFLOW, reached, free, arcs, inflow)

    def _cuts(self, kind: Kind, requirement: Requirement, free: Ints, ends: Ints, x: Floats) -> Rows:
        used = x > ZERO * 1e-2
        capacity = np.concatenate([np.ones(len(free)), np.minimum(x[used], 1.0)])
        cuts = violated_cuts(
            requirement, np.concatenate([free, ends[used]]), capacity, self.rng, self._enough
        )
        return Rows.cuts(cuts.sets, kind)
