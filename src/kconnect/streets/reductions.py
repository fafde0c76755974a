"""Shrinks a graph whose sites need one path, and keeps a cheapest tree of it (after Duin and Volgenant).

Each test of distances is strict, so what it says holds for every cheapest tree, and all can apply at once.
"""

from typing import NamedTuple

import numpy as np

from kconnect import tuning
from kconnect.compiled.decorators import kernel, subroutine
from kconnect.flow.heap import Heap, clear, is_empty, pop, push
from kconnect.flow.shortest import Graph, shortest_paths
from kconnect.model.arrays import Flags, Floats, Indices, Ints, Longs, floats, ints, longs
from kconnect.streets.ascent import Dual
from kconnect.streets.minor import Minor


def _first_of_each(group: Indices, value: Floats) -> tuple[Longs, Floats]:
    """For each group that occurs, the place of its least value, and its second least value or infinity."""
    order = np.lexsort((value, group))
    is_first = np.diff(group[order], prepend=-1) != 0
    following = np.append(np.where(is_first[1:], np.inf, value[order[1:]]), np.inf)
    return longs(order[is_first]), floats(following[: len(order)][is_first])


def cheapest_parallels(graph: Graph) -> Flags:
    u, v = longs(graph.ends.T)
    kept = np.zeros(len(u), dtype=bool)
    kept[_first_of_each(np.minimum(u, v) * len(graph.need) + np.maximum(u, v), graph.cost)[0]] = True
    return kept


def certain_edges(graph: Graph) -> Flags:
    """Edges that every cheapest tree has: the cheapest way out of a site, or out of its Voronoi region.

    A tree that leaves by another edge could drop that for the path through this one to another site.
    """
    length, tail, head = np.repeat(graph.cost, 2), graph.ends.ravel(), graph.ends[:, ::-1].ravel()
    regions = shortest_paths(graph, length, np.flatnonzero(graph.need))
    leaves = regions.source[tail] != regions.source[head]
    onward = np.where(leaves, regions.distance[tail] + length + regions.distance[head], np.inf)
    certain = np.zeros(len(graph.cost), dtype=bool)
    for arcs in (np.flatnonzero(graph.need[tail]), np.flatnonzero(leaves)):
        first, second = _first_of_each(regions.source[tail[arcs]], length[arcs])
        certain[arcs[first[(second == np.inf) | (onward[arcs[first]] * (1 + 1e-12) < second)]] >> 1] = True
    return certain


class _Detours(NamedTuple):
    """For each node `reached`: the way there since the last site, and the longest such leg so far."""

    leg: Floats
    longest: Floats
    reached: Ints


@subroutine
def _search_detours(graph: Graph, detours: _Detours, heap: Heap, origin: int, limit: float) -> int:
    detours.leg[origin], detours.longest[origin], detours.reached[0], count = 0.0, 0.0, origin, 1
    clear(heap)
    push(heap, 0.0, origin)
    for _ in range(len(detours.reached)):
        if is_empty(heap):
            break
        v = pop(heap)
        for slot in range(graph.start[v], min(graph.start[v + 1], graph.start[v] + len(detours.reached))):
            w, leg = graph.head[slot], detours.leg[v] + graph.cost[graph.arc[slot] >> 1]
            longest = max(leg, detours.longest[v])
            if longest >= min(limit, detours.longest[w]):
                continue
            if detours.longest[w] == np.inf:
                if count == len(detours.reached):
                    return count
                detours.reached[count] = w
                count += 1
            detours.leg[w], detours.longest[w] = 0.0 if graph.need[w] else leg, longest
            push(heap, detours.leg[w], w)
    return count


@kernel
def _mark_bypassed(graph: Graph, detours: _Detours, heap: Heap, bypassed: Flags) -> None:
    for v in range(len(graph.need)):
        dearest = 0.0
        for slot in range(graph.start[v], graph.start[v + 1]):
            dearest = max(dearest, graph.cost[graph.arc[slot] >> 1])
        count = _search_detours(graph, detours, heap, v, dearest)
        for slot in range(graph.start[v], graph.start[v + 1]):
            edge = graph.arc[slot] >> 1
            bypassed[edge] |= detours.longest[graph.head[slot]] * (1 + 1e-12) < graph.cost[edge]
        for entry in range(count):
            detours.longest[detours.reached[entry]] = np.inf


def bypassed_edges(graph: Graph) -> Flags:
    """Edges that no cheapest tree has, since a detour's legs between sites are each cheaper."""
    n, most, bypassed = len(graph.need), tuning.STREETS.detour_nodes, np.zeros(len(graph.cost), dtype=bool)
    detours = _Detours(np.empty(n), np.full(n, np.inf), np.empty(most, dtype=np.int32))
    _mark_bypassed(graph, detours, Heap.of(most * most), bypassed)
    return bypassed


def shrunk(minor: Minor, kept: Flags) -> Minor:
    """With only the `kept` edges, after the tests of distances, for as long as they pay."""
    minor = minor.keeping(kept)
    while np.count_nonzero(minor.graph.need) > 1:
        before = len(minor.graph.cost)
        minor = minor.contracting(certain_edges(minor.graph))
        minor = minor.keeping(cheapest_parallels(minor.graph) & ~bypassed_edges(minor.graph))
        if len(minor.graph.cost) >= (1 - tuning.STREETS.least_shrinking) * before:
            break
    return minor


def least_with_each_edge(graph: Graph, dual: Dual) -> Floats:
    """What a tree without dead ends costs at least if it has the edge.

    It pays the bound, and the reduced costs of a path from the root through the edge to a site.
    """
    sites, tail = np.flatnonzero(graph.need), graph.ends.ravel()
    turned = dual.residual.reshape(-1, 2)[:, ::-1].ravel()
    outward = shortest_paths(graph, dual.residual, ints([dual.root])).distance
    inward = shortest_paths(graph, turned, sites[sites != dual.root]).distance
    head = graph.ends[:, ::-1].ravel()
    through = np.where(head == dual.root, np.inf, outward[tail] + dual.residual + inward[head])
    return floats(dual.bound + through.reshape(-1, 2).min(axis=1))
