"""Looks for a cheaper design along one trail that drops and adds edges in turn, as Lin and Kernighan do.

A trail has two loose ends, the anchor and the tip. A node short of edges takes a new one, and a node
that was just given one too many drops another. When no node is short but a remembered cut is, the trail
starts again from an edge across that cut. It is complete when nothing is short and it has gained.
"""

from typing import NamedTuple

import numpy as np

from kconnect.flow.compiled import inlined, step
from kconnect.flow.window import CUTS, DEPTH, Window, flip, slack_after_flip
from kconnect.model.arrays import Flags, Floats, Longs

EDGE, _ANCHOR, _TIP, _LEAST, _MOVE, _NODE, _CURSOR, _TRIED = range(8)
_DROP, _ADD, _CROSS, _DONE = range(4)
_RANDOM, STEPS = range(2)

_ADDS = (8, 5, 3, 2, 1)
_DROPS = (9, 9, 3, 1, 1)
"""How many edges are tried at each pair of levels. The last goes for all deeper ones."""
_STEPS_A_TRAIL = 100
_LOOSE = 5
"""Up to this length a trail may leave a cut two edges short. After it, one more edge must mend them all."""
_SHORTEST_KICK = 4
_SKIP_PERCENT = 30


class Trail(NamedTuple):
    """A stack of the search's state after each edge.

    `gain` is the cost saved so far, and a new edge must cost less than that. `locked` edges may not be
    flipped, and `rested` is the window's `spare` before the trail.
    """

    level: Longs
    gain: Floats
    locked: Flags
    rested: Longs
    tally: Longs

    @staticmethod
    def of(window: Window, seed: int) -> "Trail":
        level, gain = np.zeros((DEPTH + 1, 8), dtype=np.int64), np.zeros(DEPTH + 1)
        locked, tally = np.zeros(len(window.edge), dtype=bool), np.array([seed, 0], dtype=np.int64)
        return Trail(level, gain, locked, window.spare.copy(), tally)


@inlined
def draw(t: Trail, below: int) -> int:
    """A random number from 0 to below − 1, by Knuth's linear congruence."""
    t.tally[_RANDOM] = t.tally[_RANDOM] * 6364136223846793005 + 1442695040888963407
    return int(((t.tally[_RANDOM] >> 33) & 0x7FFFFFFF) * below >> 31)


@inlined
def _short_end(w: Window, t: Trail, d: int) -> int:
    tip, anchor = t.level[d, _TIP], t.level[d, _ANCHOR]
    return int(tip if w.spare[tip] < 0 else anchor if w.spare[anchor] < 0 else -1)


@inlined
def _plan_drops(w: Window, t: Trail, d: int) -> None:
    tip, anchor, node = t.level[d, _TIP], t.level[d, _ANCHOR], -1
    if w.chosen[t.level[d, EDGE]] and w.spare[tip] > 0:
        node = tip
    elif w.spare[tip] >= 0 and w.spare[anchor] > t.rested[anchor]:
        node = anchor
    t.level[d, _MOVE], t.level[d, _NODE], t.level[d, _TRIED] = _DROP, node, 0
    t.level[d, _CURSOR] = 0 if node < 0 else w.start[node + 1]


@inlined
def _plan_adds(w: Window, t: Trail, d: int) -> None:
    """For a move across a cut, the level's node is that cut."""
    node, move, cursor = _short_end(w, t, d), _ADD, 0
    if node >= 0:
        cursor = w.start[node]
    elif t.level[d, _LEAST] < 0:
        move, node = _CROSS, 0
        while node < CUTS - 1 and w.slack[d, node] != t.level[d, _LEAST]:
            node += 1
    else:
        move = _DONE
    t.level[d, _MOVE], t.level[d, _NODE], t.level[d, _CURSOR], t.level[d, _TRIED] = move, node, cursor, 0


@inlined
def _next_edge(w: Window, t: Trail, d: int) -> int:
    """The next edge that could follow the first d: drops, dearest first, then adds, cheapest first."""
    stage = min(d >> 1, len(_ADDS) - 1)
    if t.level[d, _MOVE] == _DROP:
        node = t.level[d, _NODE]
        while node >= 0 and t.level[d, _CURSOR] > w.start[node] and t.level[d, _TRIED] < _DROPS[stage]:
            t.level[d, _CURSOR] -= 1
            edge = w.near[t.level[d, _CURSOR]]
            if w.chosen[edge] and not t.locked[edge]:
                return int(edge)
        _plan_adds(w, t, d)
    move, node, limit = t.level[d, _MOVE], t.level[d, _NODE], t.gain[d]
    if move == _DONE or t.level[d, _TRIED] >= _ADDS[stage]:
        return -1
    if move == _CROSS and limit > 0:  # Both ends of this edge will have one to drop, so it may overdraw.
        limit += w.cost[t.level[d, EDGE]] / 2
    for cursor in range(t.level[d, _CURSOR], len(w.edge) if move == _CROSS else w.start[node + 1]):
        edge = cursor if move == _CROSS else w.near[cursor]
        if w.cost[edge] >= limit:
            break
        if not (w.chosen[edge] or t.locked[edge] or (move == _CROSS and not w.crosses[edge, node])):
            t.level[d, _CURSOR] = cursor + 1
            return int(edge)
    return -1


@inlined
def _extend(w: Window, t: Trail, d: int, edge: int, least: int) -> None:
    """Makes `edge` the trail's edge d + 1."""
    u, v = w.ends[edge, 0], w.ends[edge, 1]
    anchor, tip, origin = t.level[d, _ANCHOR], t.level[d, _TIP], t.level[d, _NODE]
    if t.level[d, _MOVE] == _CROSS:
        anchor = origin = u if t.tally[STEPS] & 1 else v
    elif origin != tip:
        anchor = tip
    t.gain[d + 1] = t.gain[d] + (w.cost[edge] if w.chosen[edge] else -w.cost[edge])
    flip(w, edge)
    t.locked[edge] = True
    t.level[d + 1, EDGE], t.level[d + 1, _LEAST] = edge, least
    t.level[d + 1, _ANCHOR], t.level[d + 1, _TIP] = anchor, u + v - origin
    _plan_drops(w, t, d + 1)


@step
def find_trail(w: Window, t: Trail, anchor: int, first: int, credit: float) -> int:
    """Searches from dropping the edge `first` at `anchor` for a trail whose gain plus `credit` is positive.

    Returns its length with its edges flipped and locked, or 0 with nothing changed. A positive credit
    asks for a kick: the search then skips edges at random, so as to land somewhere new.
    """
    t.level[0, _ANCHOR] = t.level[0, _TIP] = t.level[0, _NODE] = anchor
    t.level[0, _MOVE], t.gain[0] = _DROP, credit
    d, edge, until, kick = 0, first, t.tally[STEPS] + _STEPS_A_TRAIL, credit > 0
    while True:
        if edge >= 0:
            t.tally[STEPS] += 1
            least = slack_after_flip(w, edge, d, d + 1)
            if least >= (-2 if d < _LOOSE else -1 if w.chosen[edge] else 0):
                t.level[d, _TRIED] += 1
                _extend(w, t, d, edge, least)
                d += 1
                if least >= 0 and t.gain[d] > 0 and _short_end(w, t, d) < 0 and d >= kick * _SHORTEST_KICK:
                    return d
        else:
            flip(w, t.level[d, EDGE])
            t.locked[t.level[d, EDGE]] = False
            d -= 1
        if d == 0:
            return 0
        edge = -1
        while d < DEPTH and t.tally[STEPS] < until:
            edge = _next_edge(w, t, d)
            if edge < 0 or not kick or draw(t, 100) >= _SKIP_PERCENT:
                break
