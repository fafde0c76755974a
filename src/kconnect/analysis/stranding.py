"""What each of some cuts of any size strands, exactly."""

from collections.abc import Sequence

import numpy as np

from kconnect.analysis.spots import Graph, Spot
from kconnect.flow.components import components
from kconnect.model.arrays import Flags, Floats, Indices, Ints, longs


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
    for cut in cuts:
        working = np.ones(count, dtype=bool)
        if graph.node_failures:
            working[blob[list(cut)]] = False
        up = working[links].all(axis=1) if graph.node_failures else ~np.isin(touched, cut)
        piece = components(count, links[up])
        if are_parted(component, piece, working & (highest > len(cut))):
            lost = working & ~in_largest_piece(component, piece, np.bincount(piece, weight * working))
            spots.append(Spot(cut, np.flatnonzero(lost[blob] & (needs > 0)).tolist()))
    return spots


def are_parted(component: Ints, piece: Ints, asking: Flags) -> bool:
    """Whether two of the `asking` nodes share a component, but not one of the pieces that it falls into."""
    one_of_each = np.unique(piece[asking], return_index=True)[1]
    return bool(np.bincount(component[asking][one_of_each]).max(initial=0) > 1)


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
