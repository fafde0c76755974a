"""Breadth-first order."""

import numpy as np

from kconnect.compiled.decorators import kernel
from kconnect.flow.components import components
from kconnect.model.arrays import Flags, Indices, Longs
from kconnect.model.ragged import Ragged


@kernel
def _spread(start: Longs, neighbours: Longs, seen: Flags, nodes: Longs, size: int) -> int:
    at = 0
    while at < size < len(nodes):
        for slot in range(start[nodes[at]], start[nodes[at] + 1]):
            if not seen[neighbours[slot]] and size < len(nodes):
                nodes[size], seen[neighbours[slot]] = neighbours[slot], True
                size += 1
        at += 1
    return size


def ball(neighbours: Ragged, centres: Indices, most: int) -> Longs:
    """Up to `most` nodes, in the order in which a search from the centres reaches them."""
    nodes, seen = np.empty(most, dtype=np.int64), np.zeros(len(neighbours), dtype=bool)
    nodes[: len(centres)], seen[centres] = centres, True
    return nodes[: _spread(neighbours.start, neighbours.items, seen, nodes, len(centres))]


def territories(n: int, ends: Indices, centres: Indices) -> Ragged:
    """Shares out the nodes that the centres reach, each to a centre that is fewest steps away."""
    tail, head = ends.ravel(), ends[:, ::-1].ravel()
    order = ball(Ragged.grouped(tail, head, n), centres, n)
    rank = np.full(n, n)
    rank[order] = np.arange(len(order))
    earliest, later = rank.copy(), order[len(centres) :]
    np.minimum.at(earliest, tail, rank[head])
    tree = components(len(order), np.column_stack([rank[later], earliest[later]]))
    return Ragged.grouped(tree, order, len(centres))
