"""Improves one window: descend along trails, then kick and descend again, keeping what is no dearer.

Trails respect only the remembered cuts. Flows run when a change is about to be kept, and one that
fails adds its cut to the memory.
"""

from typing import NamedTuple

import numpy as np

from kconnect.flow.changes import attempt
from kconnect.flow.compiled import inlined, kernel, step
from kconnect.flow.linkage import INSIDE, OUTSIDE, UNLIMITED, WORK, Paths, place
from kconnect.flow.subgraph import Needs, Subgraph
from kconnect.flow.trails import EDGE, STEPS, Trail, draw, find_trail
from kconnect.flow.window import CUTS, Window, flip, slack_after_flip
from kconnect.model.arrays import Flags, Longs

_EDITS, _WAITING, _LEARNED = range(3)


class Journal(NamedTuple):
    """What has happened since the last design that flows confirmed, which is `safe`.

    `edits` lists once each the edges flipped since, and `waiting` the nodes to start trails from.
    """

    safe: Flags
    edits: Longs
    edited: Flags
    waiting: Longs
    is_waiting: Flags
    change: Longs
    tally: Longs

    @staticmethod
    def of(window: Window) -> "Journal":
        n, m = len(window.node), len(window.edge)
        return Journal(
            safe=window.chosen.copy(),
            edits=np.zeros(m, dtype=np.int64),
            edited=np.zeros(m, dtype=bool),
            waiting=np.arange(n, dtype=np.int64),
            is_waiting=np.ones(n, dtype=bool),
            change=np.zeros(m, dtype=np.int64),
            tally=np.array([0, n, 0], dtype=np.int64),
        )


@inlined
def _wake(j: Journal, v: int) -> None:
    if not j.is_waiting[v]:
        j.waiting[j.tally[_WAITING]], j.is_waiting[v] = v, True
        j.tally[_WAITING] += 1


@step
def _take_trail(w: Window, t: Trail, j: Journal, length: int) -> None:
    for c in range(CUTS):
        w.slack[0, c] = w.slack[length, c]
    for d in range(1, length + 1):
        edge = t.level[d, EDGE]
        t.locked[edge] = False
        if not j.edited[edge]:
            j.edits[j.tally[_EDITS]], j.edited[edge] = edge, True
            j.tally[_EDITS] += 1
        for side in range(2):
            t.rested[w.ends[edge, side]] = w.spare[w.ends[edge, side]]
            _wake(j, w.ends[edge, side])


@step
def _remember_cut(w: Window, j: Journal, p: Paths, lack: int) -> None:
    """Puts the cut that just refused a change in place of the oldest."""
    c = j.tally[_LEARNED] % CUTS
    j.tally[_LEARNED] += 1
    for edge in range(len(w.edge)):
        u, v = place(p, w.node[w.ends[edge, 0]]), place(p, w.node[w.ends[edge, 1]])
        w.crosses[edge, c] = min(u, v) == INSIDE and max(u, v) == OUTSIDE
    w.slack[0, c] = -lack
    p.tally[WORK] += len(w.edge) >> 2


@step
def _settle(g: Subgraph, r: Needs, p: Paths, w: Window, t: Trail, j: Journal, noise: float) -> None:
    """Keeps the edits if they cost no more than before and flows confirm them, or else undoes them."""
    size, dearer = 0, 0.0
    for i in range(j.tally[_EDITS]):
        edge = j.edits[i]
        if w.chosen[edge] != j.safe[edge]:
            j.change[size] = w.edge[edge] if w.chosen[edge] else ~w.edge[edge]
            dearer += w.cost[edge] if w.chosen[edge] else -w.cost[edge]
            size += 1
    keep = dearer <= noise
    if keep:
        lack = attempt(g, r, p, j.change, 0, size, UNLIMITED)
        keep = lack == 0
        if lack:
            _remember_cut(w, j, p, lack)
    for i in range(j.tally[_EDITS]):
        edge = j.edits[i]
        if not keep and w.chosen[edge] != j.safe[edge]:
            slack_after_flip(w, edge, 0, 0)
            flip(w, edge)
            for side in range(2):
                t.rested[w.ends[edge, side]] = w.spare[w.ends[edge, side]]
        j.safe[edge], j.edited[edge] = w.chosen[edge], False
    j.tally[_EDITS] = 0


@step
def _step_down(w: Window, t: Trail, j: Journal, noise: float) -> int:
    """Takes a trail that gains more than `noise` from a waiting node, and returns its length or 0."""
    while j.tally[_WAITING]:
        i = draw(t, j.tally[_WAITING])
        v = j.waiting[i]
        j.tally[_WAITING] -= 1
        j.waiting[i], j.is_waiting[v] = j.waiting[j.tally[_WAITING]], False
        for slot in range(w.start[v], w.start[v + 1]):
            edge = w.near[slot]
            length = find_trail(w, t, v, edge, -noise) if w.chosen[edge] and not t.locked[edge] else 0
            if length:
                _take_trail(w, t, j, length)
                return length
    return 0


@step
def _kick(w: Window, t: Trail, j: Journal, noise: float) -> None:
    """Forces a random edge in, or out at a loss of up to the spread of costs at an end, and descends."""
    t.tally[STEPS] += 1
    edge, length = draw(t, len(w.edge)), 1
    if w.chosen[edge]:
        v = w.ends[edge, draw(t, 2)]
        spread = w.cost[w.near[w.start[v + 1] - 1]] - w.cost[w.near[w.start[v]]]
        length = find_trail(w, t, v, edge, (spread + noise) * (1 + draw(t, 150)) / 100)
    else:
        slack_after_flip(w, edge, 0, 1)
        flip(w, edge)
        t.level[1, EDGE] = edge
    if length:
        _take_trail(w, t, j, length)
        # The edge is held at first, or the descent would simply undo the kick.
        for freed in range(2):
            t.locked[edge] = not freed
            for side in range(2):
                _wake(j, w.ends[edge, side])
            while _step_down(w, t, j, noise):
                pass


@kernel
def improve(
    g: Subgraph, r: Needs, p: Paths, w: Window, t: Trail, j: Journal, work: int, noise: float
) -> None:
    """Improves the design, which `g` and `w` both hold, for `work` steps. A gain under `noise` is none."""
    until = p.tally[WORK] + work
    while t.tally[STEPS] + p.tally[WORK] < until:
        if not _step_down(w, t, j, noise):
            _kick(w, t, j, noise)
        _settle(g, r, p, w, t, j, noise)
