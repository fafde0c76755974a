"""What could be built next: single edges, and paths of them through nodes that are not joined yet."""

from collections.abc import Iterator

import numpy as np

from kconnect.analysis.stages.exposure import Exposure
from kconnect.flow.shortest import Forest, shortest_paths
from kconnect.model.arrays import Flags, Floats, Ints, Longs, ints, longs

_FREE = 1e-200
"""Stands for a cost of 0 in a ratio."""


def per_cost(saved: Floats | float, cost: Floats | float) -> Floats:
    return np.asarray(saved / np.maximum(cost, _FREE))


def offers(exposure: Exposure) -> Iterator[Longs]:
    """Sets of unbuilt edges that promise to lower the exposure, by the most for their cost first.

    Each is an edge with the cheapest ways from its two ends to the main component, where they are not in it.
    """
    graph, tree, edges = exposure.graph, exposure.tree, longs(np.flatnonzero(~exposure.standing))
    ends, in_main = graph.ends[edges], tree.top == tree.order[0]
    if in_main[ends].all():
        for place in _best_first(exposure.savings(ints(ends), edges), graph.cost[edges]):
            yield edges[place : place + 1]
        return
    forest = _ways_out(exposure, in_main, ends)
    reached = forest.source[ends[:, 0]] >= 0
    edges, ends = edges[reached], ends[reached]
    # An edge of the forest joins a piece to the main component, and any other edge closes a cycle.
    enters = forest.via[ends] >> 1 == edges[:, None]
    joins, far = enters.any(axis=1), np.where(enters[:, 0], ends[:, 0], ends[:, 1])
    saved = np.where(
        joins,
        tree.below[tree.top[far]] * float(exposure.failure_count),
        exposure.savings(ints(forest.source[ends]), edges),
    )
    costs = np.where(joins, forest.distance[far], forest.distance[ends].sum(axis=1) + graph.cost[edges])
    for place in _best_first(saved, costs):
        ways = [edge for end in ends[place].tolist() for edge in _way_back(exposure, forest, end)]
        yield longs(sorted({int(edges[place]), *ways}))


def _ways_out(exposure: Exposure, in_main: Flags, ends: Ints) -> Forest:
    """The cheapest way from the main component to each other node. `ends` are those of the unbuilt edges."""
    graph, inside = exposure.graph, in_main[ends]
    border = ends[inside & ~inside[:, ::-1]]
    lengths = np.repeat(graph.cost * ~exposure.standing, 2)
    lengths[in_main[graph.ends[:, ::-1].ravel()]] = np.inf
    forest = shortest_paths(graph, lengths, np.unique(border))
    main = ends[inside]
    forest.source[main], forest.distance[main] = main, 0.0
    exposure.spent += len(graph.cost)
    return forest


def _best_first(saved: Floats, costs: Floats) -> Iterator[int]:
    """Most rounds take only the first, so the others are sorted only when they are asked for."""
    ratio = per_cost(saved, costs)
    if (ratio > 0).any():
        yield int(ratio.argmax())
        yield from np.argsort(-ratio, kind="stable")[1 : np.count_nonzero(ratio > 0)].tolist()


def _way_back(exposure: Exposure, forest: Forest, node: int) -> Iterator[int]:
    while (arc := int(forest.via[node])) >= 0:
        if not exposure.standing[arc >> 1]:
            yield arc >> 1
        node = exposure.graph.ends[arc >> 1, arc & 1]
