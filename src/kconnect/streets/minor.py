"""A smaller graph that stands for a larger one: without dead ends, and with each chain as one edge."""

from dataclasses import dataclass, replace

import numpy as np

from kconnect.compiled.decorators import kernel
from kconnect.flow.components import components
from kconnect.flow.shortest import Graph
from kconnect.model.arrays import Flags, Ints, Longs, ints, longs
from kconnect.model.ragged import Ragged


@kernel
def _peel(graph: Graph, on: Flags, degree: Longs) -> None:
    """Switches off the edges of dead ends, from each junction that has one edge inward."""
    for first in range(len(degree)):
        v = first
        while degree[v] == 1 and graph.need[v] == 0:
            slot = graph.start[v]
            while not on[graph.arc[slot] >> 1]:
                slot += 1
            on[graph.arc[slot] >> 1], degree[v], v = False, 0, graph.head[slot]
            degree[v] -= 1


def degrees(graph: Graph, on: Flags) -> Longs:
    return longs(np.bincount(graph.ends[on].ravel(), minlength=len(graph.need)))


def key_nodes(graph: Graph, degree: Longs) -> Flags:
    """The sites, and the forks of a design with these degrees. Its stretches run between them."""
    return np.asarray((graph.need > 0) | (degree > 2))


def without_dead_ends(graph: Graph, on: Flags) -> Flags:
    kept = on.copy()
    _peel(graph, kept, degrees(graph, on))
    return kept


@kernel
def _trace(graph: Graph, left: Flags, kept: Flags, ends: Ints, start: Longs, edges: Longs) -> int:
    """Lists the chains of the edges that are `left`, between `kept` nodes, but no loops. Returns how many."""
    count = 0
    for first in range(len(kept)):
        if not kept[first]:
            continue
        for leaving in range(graph.start[first], graph.start[first + 1]):
            slot, used, v = leaving, start[count], first
            while left[graph.arc[slot] >> 1]:
                left[graph.arc[slot] >> 1], edges[used], v = False, graph.arc[slot] >> 1, graph.head[slot]
                used += 1
                if not kept[v]:
                    slot = graph.start[v]
                    while not left[graph.arc[slot] >> 1]:
                        slot += 1
            if v != first:
                ends[count, 0], ends[count, 1], start[count + 1] = first, v, used
                count += 1
    return count


@dataclass(frozen=True, eq=False)
class Minor:
    """Edge e of `graph` stands for the edges members[e] of a larger graph, of which `fixed` are bought."""

    graph: Graph
    members: Ragged
    fixed: Longs
    fixed_cost: float

    @staticmethod
    def whole(graph: Graph) -> "Minor":
        m = len(graph.cost)
        return Minor(graph, Ragged(longs(np.arange(m + 1)), longs(np.arange(m))), longs([]), 0.0)

    @property
    def size(self) -> int:
        """How many edges it holds in memory."""
        return len(self.graph.cost) + len(self.members.items) + len(self.fixed)

    def lifted(self, on: Flags, size: int) -> Flags:
        """A design of this graph as one of the larger, which has `size` edges."""
        chosen = np.zeros(size, dtype=bool)
        chosen[self.members.take(on).items] = chosen[self.fixed] = True
        return chosen

    def lowered(self, chosen: Flags) -> Flags:
        """The edges whose members a design of the larger graph holds all of."""
        return np.asarray(self.members.sums(~chosen[self.members.items]) == 0)

    def keeping(self, on: Flags) -> "Minor":
        """With only these edges, and then without dead ends, chains, loops and unused junctions."""
        graph, on = self.graph, without_dead_ends(self.graph, on)
        kept, m = key_nodes(graph, degrees(graph, on)), int(on.sum())
        ends, start, edges = np.empty((m, 2), dtype=np.int32), longs(np.zeros(m + 1)), longs(np.zeros(m))
        count = _trace(graph, on, kept, ends, start, edges)
        chains = Ragged(start[: count + 1], edges[: start[count]])
        cost = chains.totals(graph.cost[chains.items])
        members = self.members.take(chains.items)
        smaller = Graph.of((np.cumsum(kept) - 1)[ends[:count]], cost, graph.need[kept])
        return replace(self, graph=smaller, members=Ragged(members.start[chains.start], members.items))

    def simplified(self) -> "Minor":
        return self.keeping(np.ones(len(self.graph.cost), dtype=bool))

    def contracting(self, bought: Flags) -> "Minor":
        """With these edges bought and their ends merged, which is sound only where sites need one path."""
        graph = self.graph
        merged = components(len(graph.need), graph.ends[bought])
        ends, need = merged[graph.ends], np.bincount(merged, graph.need) > 0
        need[ends[bought & (graph.cost > 0), 0]] = True
        kept = ends[:, 0] != ends[:, 1]
        fixed = np.concatenate([self.fixed, self.members.take(bought).items])
        smaller = Graph.of(ends[kept], graph.cost[kept], ints(need))
        return Minor(
            smaller, self.members.take(kept), fixed, self.fixed_cost + float(graph.cost[bought].sum())
        )
