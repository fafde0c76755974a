"""Sparse Gaussian elimination modulo 2, in search of light combinations of odd parity."""

from typing import NamedTuple

import numpy as np

from kconnect.flow.compiled import inlined, kernel
from kconnect.model.arrays import Flags, Floats, Ints, Longs, ints, longs
from kconnect.model.ragged import Ragged, offsets, spans

_LONGEST = 600
_LIGHT = 0.97


class _System(NamedTuple):
    """Row i is arena[first[i]:last[i]], sorted, and has `paid` for the columns already eliminated.

    The rows whose next column is c are linked from waiting[c] through `after`. A sum is written to fresh
    space, so each entry of `found`, a (first, last) pair, stays as it was.
    """

    arena: Ints
    first: Longs
    last: Longs
    paid: Floats
    odd: Flags
    weight: Floats
    waiting: Longs
    after: Longs
    found: Longs


@inlined
def _file(s: _System, row: int, done: int) -> float:
    """Queues a row at its first column past `done` if it can still be light, and returns its weight."""
    at, total = s.first[row], 0.0
    while at < s.last[row] and s.arena[at] <= done:
        total += s.weight[s.arena[at]]
        at += 1
    s.paid[row] = total
    if total < _LIGHT and at < s.last[row]:
        s.after[row], s.waiting[s.arena[at]] = s.waiting[s.arena[at]], row
    for rest in range(at, s.last[row]):
        total += s.weight[s.arena[rest]]
    return total


@inlined
def _add(s: _System, row: int, pivot: int, free: int) -> int:
    """Adds the pivot to the row, in the space from `free` on, and returns where that space now starts."""
    i, j, s.first[row] = s.first[row], s.first[pivot], free
    while i < s.last[row] or j < s.last[pivot]:
        a = s.arena[i] if i < s.last[row] else len(s.weight)
        b = s.arena[j] if j < s.last[pivot] else len(s.weight)
        s.arena[free] = min(a, b)
        free, i, j = free + (a != b), i + (a <= b), j + (b <= a)
    s.last[row], s.odd[row] = free, s.odd[row] != s.odd[pivot]
    return free


@kernel
def _eliminate(s: _System, free: int) -> int:
    count = 0
    for row in range(len(s.first)):
        _file(s, row, -1)
    for column in range(len(s.weight)):
        if s.weight[column] == 0 or s.waiting[column] < 0:
            continue
        pivot, row, best = -1, s.waiting[column], np.inf
        while row >= 0:
            score = s.paid[row] + 1e-4 * (s.last[row] - s.first[row])
            pivot, best = (row, score) if score < best else (pivot, best)
            row = s.after[row]
        following = s.waiting[column]
        while following >= 0:
            row, following = following, s.after[following]
            length = s.last[row] - s.first[row] + s.last[pivot] - s.first[pivot]
            if row != pivot and length <= _LONGEST and free + length < len(s.arena):
                free = _add(s, row, pivot, free)
                if _file(s, row, column) < _LIGHT and s.odd[row] and count < len(s.found):
                    s.found[count, 0], s.found[count, 1] = s.first[row], s.last[row]
                    count += 1
        _file(s, pivot, column)
    return count


def light_odd_sums(rows: Ragged, odd: Flags, weight: Floats) -> Ragged:
    """The columns of some sums of rows that are odd and weigh less than 1.

    Each row lists its columns in rising order, which is the order of elimination: heavy ones belong first.
    """
    count, used = len(rows), len(rows.items)
    system = _System(
        arena=np.concatenate([ints(rows.items), np.empty(60 * used + 10_000, dtype=np.int32)]),
        first=rows.start[:-1].copy(),
        last=rows.start[1:].copy(),
        paid=np.zeros(count),
        odd=odd.copy(),
        weight=weight,
        waiting=np.full(len(weight), -1, dtype=np.int64),
        after=np.zeros(count, dtype=np.int64),
        found=np.zeros((4 * count, 2), dtype=np.int64),
    )
    first, last = system.found[: _eliminate(system, used)].T
    return Ragged(offsets(last - first), longs(system.arena[spans(first, last - first)]))
