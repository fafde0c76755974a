"""Branch-and-cut on random covering programs, against SciPy's MILP."""

import math

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

from kconnect.lp.node_program import Block
from kconnect.lp.tree import branch_and_cut
from kconnect.model.arrays import floats, ints
from kconnect.model.clock import Clock
from kconnect.proof.coefficients import Entries


def block(matrix, rhs):
    edge, row = np.nonzero(matrix.T)
    return Block(Entries(ints(edge), ints(row), ints(matrix[row, edge])), floats(rhs))


class Lazy:
    """Reveals a few violated rows at a time."""

    def __init__(self, costs, matrix, rhs):
        self.costs, self.matrix, self.rhs, self.best, self.bounds = costs, matrix, rhs, costs.sum() + 1, []

    def separate(self, x):
        violated = np.flatnonzero(self.matrix @ x < self.rhs - 1e-6)[:3]
        return block(self.matrix[violated], self.rhs[violated])

    def refuse(self, chosen):
        if len((rows := self.separate(floats(chosen))).rhs):
            return rows
        self.best = min(self.best, self.costs[chosen].sum())
        return None

    def report(self, bound, _):
        self.bounds.append(min(bound, self.best))

    @property
    def limit(self):
        return self.best - 0.5


@pytest.mark.parametrize("columns", [12, 40, 200])
@pytest.mark.parametrize("most_nodes", [3, math.inf])
def test_it_reaches_the_optimum_and_never_reports_more(columns, most_nodes):
    rng, branched = np.random.default_rng(columns), 0
    for _ in range(12):
        matrix = rng.choice([0, 1, 2, -1], (25, columns), p=[0.7, 0.2, 0.05, 0.05])
        costs, rhs, forced = (
            floats(rng.integers(1, 30, columns)),
            rng.integers(0, 3, 25),
            rng.random(columns) < 0.03,
        )
        answer = milp(
            costs, constraints=LinearConstraint(matrix, rhs), integrality=1, bounds=(floats(forced), 1)
        )
        least, oracle = answer.fun if answer.success else costs.sum() + 1, Lazy(costs, matrix, rhs)
        likely = rng.random(columns) < rng.choice([0, 0.3, 1])
        bound, nodes = branch_and_cut(
            costs, forced, likely, block(matrix[:5], rhs[:5]), oracle, 64.0, Clock(), most_nodes
        )
        assert max([*oracle.bounds, min(bound, oracle.best)]) <= least + 1e-6
        assert bound < math.inf or oracle.best == pytest.approx(least)
        assert bound == math.inf or nodes >= most_nodes
        branched += nodes > 1
    assert branched or columns == 12
