"""Decides whether a subgraph still meets its requirement after losing an edge.

Only a cut that the lost edge crossed can have become deficient, so k disjoint paths between its ends
settle the matter. They are found by searching from both ends at once: a failure then costs only as
much as the smaller side of its cut.

Node v is two states, as in `maxflow`. The search from the source (side 0) arrives at 2v and leaves
from 2v + 1. The search from the target (side 1) is its mirror image.
"""

from typing import NamedTuple

import numpy as np

from kconnect.flow.compiled import inlined, step
from kconnect.flow.maxflow import FAN
from kconnect.flow.subgraph import Needs, Subgraph
from kconnect.model.arrays import Ints, Longs

INSIDE, IN_CUT, OUTSIDE = range(3)
UNLIMITED = 1 << 60
GLANCE = 24
"""A limit under which only small cuts are looked for."""
UNDECIDED = -1

_STAMP, _TOUCHED, _STUCK_SIDE, WORK, _HEAD, _, _TAIL, _ = range(8)
_GOING, _MET, _STUCK = range(3)


class Paths(NamedTuple):
    """Disjoint paths so far, and the two search trees.

    `flow` is 1 on an edge used from its lower end to its higher, −1 for the reverse, and `load` counts
    the used edges at a node. A state reached by a side has label stamp + side, and came[state] holds
    the state before it and the edge between them, or -1 within a node.
    """

    flow: Ints
    load: Ints
    touched: Ints
    label: Longs
    came: Ints
    queue: Ints
    tally: Longs

    @staticmethod
    def of(graph: Subgraph) -> "Paths":
        n, m = len(graph.stop), len(graph.ends)
        return Paths(
            flow=np.zeros(m, dtype=np.int32),
            load=np.zeros(n, dtype=np.int32),
            touched=np.zeros((m, 2), dtype=np.int32),
            label=np.zeros(2 * n, dtype=np.int64),
            came=np.zeros((2 * n, 2), dtype=np.int32),
            queue=np.zeros((2, 2 * n), dtype=np.int32),
            tally=np.zeros(8, dtype=np.int64),
        )


@step
def _send(p: Paths, state: int, before: int, edge: int, side: int) -> None:
    """Adds a unit along a side's tree, from its origin to `before`, and on to `state` by `edge`."""
    while before >= 0:
        if edge >= 0:
            a, b = before >> 1, state >> 1
            change = -1 if p.flow[edge] else 1
            p.flow[edge] += 1 if (a < b) != (side == 1) else -1
            p.load[a] += change
            p.load[b] += change
            # Column 0 lists the edges to clear, and column 1 says which are listed.
            if not p.touched[edge, 1]:
                p.touched[p.tally[_TOUCHED], 0], p.touched[edge, 1] = edge, 1
                p.tally[_TOUCHED] += 1
        state, before, edge = before, p.came[before, 0], p.came[before, 1]


@inlined
def _grow(g: Subgraph, r: Needs, p: Paths, side: int, below: int) -> int:
    """Extends one side's tree a little, and augments if it meets the other or a free node ranked `below`."""
    mine, theirs = p.tally[_STAMP] + side, p.tally[_STAMP] + 1 - side
    head, tail = p.tally[_HEAD + side], p.tally[_TAIL + side]
    last = head + 4 + (head >> 3)
    while head < min(tail, last):
        state = p.queue[side, head]
        head += 1
        v, leaving = state >> 1, (state & 1) != side
        busy = p.load[v] != 0
        # The slot past the last stands for going back within a node that carries a path.
        for slot in range(g.start[v], g.stop[v] + (busy and leaving and r.node_failures)):
            w, edge = (g.slots[slot, 0], g.slots[slot, 1]) if slot < g.stop[v] else (v, -1)
            if busy and edge >= 0:
                along = p.flow[edge] * (1 if (v < w) != (side == 1) else -1)
                if along != (0 if leaving else -1) and (r.node_failures or along == 1):
                    continue
            arrival = (2 * w + side) ^ (not leaving)
            if p.label[arrival] == mine:
                continue
            passable = p.load[w] == 0 or not r.node_failures
            if p.label[arrival] == theirs or (below > 0 and passable and r.rank[w] < below):
                _send(p, arrival, state, edge, side)
                if below == 0:
                    _send(p, arrival, p.came[arrival, 0], p.came[arrival, 1], 1 - side)
                return _MET
            p.label[arrival] = mine
            arrival ^= passable
            p.label[arrival], p.came[arrival, 0], p.came[arrival, 1] = mine, state, edge
            p.queue[side, tail] = arrival
            tail += 1
        p.tally[_HEAD + side], p.tally[_TAIL + side] = head, tail
    return _STUCK if head == tail else _GOING


@step
def _count_paths(g: Subgraph, r: Needs, p: Paths, source: int, target: int, wanted: int, limit: int) -> int:
    """Up to `wanted` disjoint paths to a node or a `FAN`, or `UNDECIDED` if a search outgrows `limit`."""
    found, outcome = 0, _MET
    below = r.rank[source] if target == FAN else 0
    while found < wanted and outcome == _MET:
        p.tally[_STAMP] += 2
        for side in range(1 if target == FAN else 2):
            origin = 2 * (target if side else source) + 1 - side
            p.label[origin] = p.label[origin ^ 1] = p.tally[_STAMP] + side
            p.came[origin, 0], p.queue[side, 0] = -1, origin
            p.tally[_HEAD + side], p.tally[_TAIL + side] = 0, 1
        outcome = _GOING
        while outcome == _GOING and p.tally[_HEAD] < limit:
            p.tally[_STUCK_SIDE] = target != FAN and p.tally[_TAIL + 1] < p.tally[_TAIL]
            outcome = _grow(g, r, p, p.tally[_STUCK_SIDE], below)
        p.tally[WORK] += 8 + p.tally[_HEAD] + (0 if target == FAN else p.tally[_HEAD + 1])
        found += outcome == _MET
    for i in range(p.tally[_TOUCHED]):
        edge = p.touched[i, 0]
        p.flow[edge] = p.touched[edge, 1] = p.load[g.ends[edge, 0]] = p.load[g.ends[edge, 1]] = 0
    p.tally[_TOUCHED] = 0
    return UNDECIDED if outcome == _GOING else found


@inlined
def place(p: Paths, v: int) -> int:
    """Where a node lies in the cut that stopped the last search."""
    side = p.tally[_STUCK_SIDE]
    mine = p.tally[_STAMP] + side
    return (
        INSIDE if p.label[2 * v + 1 - side] == mine else IN_CUT if p.label[2 * v + side] == mine else OUTSIDE
    )


@step
def _highest_need(r: Needs, p: Paths) -> int:
    """The most paths that any pair across that cut needs."""
    side, inside = p.tally[_STUCK_SIDE], 0
    for i in range(p.tally[_TAIL + side]):
        if place(p, p.queue[side, i] >> 1) == INSIDE:
            inside = max(inside, r.need[p.queue[side, i] >> 1])
    for v in r.order:
        if place(p, v) == OUTSIDE:
            return int(min(inside, r.need[v]))
    return 0


@step
def shortfall(g: Subgraph, r: Needs, p: Paths, edge: int, limit: int) -> int:
    """For an edge just switched off: 0 if no cut that it crossed is deficient, else how much one lacks.

    `place` then describes that cut. The answer is `UNDECIDED` if a search outgrows `limit`.
    """
    found = _count_paths(g, r, p, g.ends[edge, 0], g.ends[edge, 1], r.k, limit)
    if found == UNDECIDED:
        return UNDECIDED
    if found == r.k or r.uniform:
        return r.k - found
    lack = _highest_need(r, p) - found
    if lack > 0:
        return lack
    if limit <= GLANCE:
        return UNDECIDED
    # That cut is harmless, but a larger one may not be: run Even's test on the nodes that need more.
    for rank in range(1, len(r.order)):
        v = r.order[rank]
        if r.need[v] <= found:
            break
        paired = r.node_failures and rank < r.need[v]
        for earlier in range(rank if paired else 1):
            lack = r.need[v] - _count_paths(
                g, r, p, v, r.order[earlier] if paired else FAN, r.need[v], UNLIMITED
            )
            if lack:
                return int(lack)
    return 0
