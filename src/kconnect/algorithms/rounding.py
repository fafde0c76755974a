"""Iterative rounding (Figure 1): buy edges whose value is at least ½, solve again, and repeat.

Each edge costs at most twice its share of the relaxation, so a run that never stalls costs at most
twice the relaxation. That holds whichever of the eligible edges a round buys.
"""

from dataclasses import dataclass

import numpy as np

from kconnect.lp.point import ZERO
from kconnect.lp.relaxation import Relaxation
from kconnect.model.arrays import Flags, Floats
from kconnect.model.candidates import Edges


@dataclass
class Stall(Exception):
    """No edge has a value of ½. `bought` is what is built so far, and `x` the values of `fractional`."""

    bought: Edges
    fractional: Edges
    x: Floats


def _far_apart(edges: Edges, x: Floats, n: int, steps: int) -> Flags:
    """Marks the edges of largest value, and then least cost, among those within some steps of them.

    Buying one edge of a fractional cycle settles the others, so buying them all at once would waste half.
    """
    rank = np.argsort(np.lexsort((edges.cost, -x.round(6))))
    nearby = rank
    for _ in range(steps):
        best = np.full(n, len(rank))
        np.minimum.at(best, edges.ends.ravel(), np.repeat(nearby, 2))
        nearby = np.minimum(best[edges.u], best[edges.v])
    marked: Flags = nearby == rank
    return marked


def iterative_rounding(relaxation: Relaxation, least: float = 0.5) -> Edges:
    """Rounds a solved relaxation, which it changes. A `least` of 0 never stalls, and guarantees nothing."""
    while True:
        columns, x = relaxation.columns, relaxation.x
        whole = columns[x > 1 - 10 * ZERO]
        undecided = (x > 10 * ZERO) & (x <= 1 - 10 * ZERO)
        if not undecided.any():
            return whole
        edges, x = columns[undecided], x[undecided]
        buy = _far_apart(edges, x, relaxation.problem.n, 2) & (x >= least - 10 * ZERO)
        if not buy.any():
            raise Stall(whole, edges, x)
        relaxation.buy(Edges.joined([whole, edges[buy]]))
        relaxation.solve_on_columns()
