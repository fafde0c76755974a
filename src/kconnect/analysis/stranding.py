"""What each of some cuts of any size strands, exactly."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from kconnect.analysis.spots import Graph, Spot
from kconnect.flow.components import components
from kconnect.model.arrays import Flags, Floats, Indices, Ints, ints, longs

_MOST_AT_ONCE = 100_000
"""Nodes and edges, over the cuts of one batch. It bounds the memory."""


def stranded_by(graph: Graph, cuts: Sequence[tuple[int, ...]], needs: Ints) -> list[Spot]:
    """A spot for each cut that parts two nodes which need more paths than it has members.

    It strands the nodes that need a path and end up outside the largest piece of their component. What none
    of the cuts touches is contracted first, so each cut takes a pass over only the little that is left.
    """
    members = longs([member for cut in cuts for member in cut])
    touched = (
        np.flatnonzero(np.isin(graph.ends, members).any(axis=1))
        if graph.node_failures
        else np.unique(members)
    )
    blob = components(graph.n, np.delete(graph.ends, touched, axis=0))
    count, links = int(blob.max()) + 1, blob[graph.ends[touched]]
    weight, highest = np.bincount(blob, needs > 0, count), np.zeros(count, dtype=np.int64)
    np.maximum.at(highest, blob, needs)
    component, spots = components(count, links), []
    step = max(1, _MOST_AT_ONCE // (count + len(links)))
    for batch in (cuts[start : start + step] for start in range(0, len(cuts), step)):
        working, up = np.ones((len(batch), count), dtype=bool), np.ones((len(batch), len(links)), dtype=bool)
        sizes = longs(list(map(len, batch)))
        rows, failed = np.repeat(np.arange(len(batch)), sizes), longs(list(chain.from_iterable(batch)))
        if graph.node_failures:
            working[rows, blob[failed]] = False
            up = working[:, links[:, 0]] & working[:, links[:, 1]]
        else:
            up[rows, np.searchsorted(touched, failed)] = False
        lost = _lost_in_each(component, links, up, weight * working, working & (highest > sizes[:, None]))
        spots += [
            Spot(cut, np.flatnonzero((own & alive)[blob] & (needs > 0)).tolist())
            for cut, own, alive in zip(batch, lost, working, strict=True)
            if own.any()
        ]
    return spots


def _lost_in_each(component: Ints, ends: Ints, up: Flags, weight: Indices | Floats, asking: Flags) -> Flags:
    """For each row of edges that are `up`, the nodes outside the largest pieces, if it parts two that ask.

    The rows are taken as copies of the graph, side by side in one.
    """
    (copies, n), (copy, edge) = asking.shape, np.nonzero(up)
    whole = ints(component + (component.max() + 1) * np.arange(copies)[:, None]).ravel()
    piece = components(copies * n, ends[edge] + n * copy[:, None])
    lost = ~in_largest_piece(whole, piece, np.bincount(piece, weight.ravel()))
    parted = _pieces_that_ask(whole, piece, asking.ravel()).reshape(copies, -1).max(axis=1) > 1
    return np.asarray(lost.reshape(copies, n) & parted[:, None])


def are_parted(component: Ints, piece: Ints, asking: Flags) -> bool:
    """Whether two of the `asking` nodes share a component, but not one of the pieces that it falls into."""
    return bool(_pieces_that_ask(component, piece, asking).max(initial=0) > 1)


def _pieces_that_ask(component: Ints, piece: Ints, asking: Flags) -> Indices:
    """For each component, how many of its pieces hold an `asking` node."""
    one_of_each = np.unique(piece[asking], return_index=True)[1]
    return np.bincount(component[asking][one_of_each], minlength=component.max(initial=0) + 1)


def cut_off(component: Ints, piece: Ints, working: Flags, hubs: Ints, size: Indices | Floats) -> Flags:
    """Marks the working nodes that a failure strands, given each node's component before it and piece after.

    They have lost their way to every hub. With no hubs, they are outside their component's largest piece.
    """
    if not len(hubs):
        return working & ~in_largest_piece(component, piece, size)
    return working & np.isin(component, component[hubs]) & ~np.isin(piece, piece[hubs[working[hubs]]])


def in_largest_piece(component: Ints, piece: Ints, size: Indices | Floats) -> Flags:
    """Whether each node is in the largest piece of its component."""
    order = np.lexsort((-size[piece], component))
    largest = piece[order[np.unique(component[order], return_index=True)[1]]]
    return np.asarray(piece == largest[component])
