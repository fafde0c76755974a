"""`routes`: the cheapest disjoint routes between two nodes."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from kconnect.api import arguments
from kconnect.api.costs import all_pairs_of, edge_costs, with_cost_source
from kconnect.api.edges import cheapest_of_each_pair, id_pairs, marked, merge_note, usable, with_edges
from kconnect.api.route_pairs import promising_pairs
from kconnect.flow.paths import PathFlow
from kconnect.model.errors import InputError
from kconnect.model.network import Network, Status
from kconnect.model.outcome import Survive


@dataclass(frozen=True)
class Routes:
    """The cheapest k disjoint routes, or as many as exist, in order of cost."""

    source: Hashable
    target: Hashable
    k: int
    survive: Survive
    paths: tuple[tuple[Hashable, ...], ...]
    """The nodes of each route, from source to target."""
    costs: tuple[float, ...]
    cut: tuple[Any, ...] | None
    """With fewer than k routes, the nodes, or (u, v) edges, that every route but a direct edge must use."""
    network: Network = field(repr=False, compare=False)
    """The edges of the routes."""
    notes: tuple[str, ...] = field(default=(), repr=False)

    @property
    def cost(self) -> float:
        return math.fsum(self.costs)


def routes(
    network: Any,
    source: Hashable,
    target: Hashable,
    k: int = 2,
    *,
    weight: str | None = None,
    survive: Survive = "nodes",
    max_cost: float | None = None,
    all_pairs: bool = False,
) -> Routes:
    """Finds k routes of least total cost that share no node but their ends, or else no edge.

    The answer is exact: a minimum-cost flow (after Suurballe). If fewer than k routes exist,
    it holds the cheapest set of as many as there are, and the `cut` that prevents more. Routes follow
    the network's edges; if it has none, or with `all_pairs`, they may join any two nodes.

    >>> import networkx as nx
    >>> routes(nx.cycle_graph("abcde"), "a", "c", k=2).paths
    (('a', 'b', 'c'), ('a', 'e', 'd', 'c'))
    """
    k, max_cost = arguments.whole("k", k, 1), arguments.amount("the maximum cost", max_cost)
    node_failures = arguments.one_of("survive", survive, Survive) == "nodes"
    network = arguments.network_of(network, None if all_pairs else weight)
    start, end = arguments.indices_of([source, target], network.nodes, "the route")
    if start == end:
        raise InputError(f"a route needs two different nodes, but both ends are {source!r}")
    if all_pairs or not len(marked(network, Status.PLAIN, Status.CANDIDATE, Status.EXISTING)):
        network = _useful_pairs(network, start, end, k, node_failures, max_cost)
    else:
        network = _own_edges(network, node_failures, max_cost)

    flow = PathFlow(len(network.nodes), network.ends, network.costs, start, end, k, node_failures)
    found = sorted(flow.paths(), key=lambda path: (network.costs[path].sum(), len(path)))
    return Routes(
        network.nodes[start],
        network.nodes[end],
        k,
        survive,
        tuple(_stops(network, start, path.tolist()) for path in found),
        tuple(math.fsum(network.costs[path]) for path in found),
        None if len(found) == k else _cut(network, flow, node_failures),
        with_edges(network, np.concatenate([np.arange(0), *found])),
        network.notes,
    )


def _own_edges(network: Network, node_failures: bool, max_cost: float | None) -> Network:
    """The edges that a route may use, each with its cost."""
    allowed = usable(network)
    costs = edge_costs(network, allowed)
    kept = cheapest_of_each_pair(network, allowed, costs) if node_failures else allowed
    notes = (*network.notes, *merge_note(len(allowed) - len(kept)))
    network = replace(with_cost_source(network, kept, False), costs=costs, notes=notes)
    return with_edges(network, kept if max_cost is None else kept[costs[kept] <= max_cost])


def _useful_pairs(
    network: Network, start: int, end: int, k: int, node_failures: bool, max_cost: float | None
) -> Network:
    forbidden = marked(network, Status.FORBIDDEN)
    metric = network.matrix is None and max_cost is None and not len(forbidden)
    pairs = all_pairs_of(network, forbidden, max_cost)
    edges = promising_pairs(pairs, network.metric if metric else None, start, end, k, node_failures)
    bare = with_edges(with_cost_source(network, forbidden[:0], True), forbidden[:0])
    return replace(
        bare, ends=edges.ends, costs=edges.cost, status=np.zeros(len(edges), np.int8), edge_columns={}
    )


def _stops(network: Network, start: int, path: list[int]) -> tuple[Hashable, ...]:
    nodes = [start]
    for u, v in network.ends[path].tolist():
        nodes.append(v if u == nodes[-1] else u)
    return tuple(network.nodes[node] for node in nodes)


def _cut(network: Network, flow: PathFlow, node_failures: bool) -> tuple[Any, ...]:
    side, cut = flow.blockage()
    if node_failures:
        return tuple(network.nodes[node] for node in cut.tolist())
    return id_pairs(network, network.ends[np.isin(network.ends, side).sum(axis=1) == 1])
