"""`outconnected`: the cheapest arcs that give disjoint paths from a root to every node."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from kconnect.api import arguments
from kconnect.api.costs import edge_costs
from kconnect.api.edges import id_pairs, node_names
from kconnect.model.arrays import Ints, ints
from kconnect.model.candidates import Edges, Listed
from kconnect.model.checks import counted
from kconnect.model.errors import Infeasible, InputError, WeakSpot
from kconnect.model.network import Network


@dataclass(frozen=True)
class Arcs:
    """The chosen arcs, as (tail, head) pairs, and what they cost."""

    edges: tuple[tuple[Hashable, Hashable], ...]
    cost: float


def outconnected(digraph: Any, root: Hashable, k: int, weight: str | None = "weight") -> Arcs:
    """Chooses the cheapest arcs of a DiGraph that give k paths from `root` to every other node.

    The paths to one node share nothing but their ends. The answer is exact (after Frank and Tardos).
    An arc costs its attribute `weight`, or 1 if that is None, or is "weight" and no arc has one.
    Raises `Infeasible` if all arcs together do not give the paths.

    >>> import networkx as nx
    >>> outconnected(nx.complete_graph(4, nx.DiGraph), root=0, k=2).cost
    6.0
    """
    from kconnect.algorithms import rooted

    network, k = _as_arcs(digraph, weight), arguments.whole("k", k, 1)
    (start,), n = arguments.indices_of([root], network.nodes, "the root"), len(network.nodes)
    arguments.in_range(k, n)
    arcs = Listed(n, network.ends, edge_costs(network, np.arange(len(network.ends)))).edges
    arcs = arcs[np.argsort(arcs.cost, kind="stable")]
    arcs = arcs[np.unique(arcs.u * np.int64(n) + arcs.v, return_index=True)[1]]
    arcs = Listed(n, arcs.ends[arcs.v != start], arcs.cost[arcs.v != start]).edges
    try:
        chosen = rooted.outconnected(n, start, k, arcs)
    except rooted.Unreachable as error:
        raise _explained(network, arcs, start, k, ints(error.side)) from None
    return Arcs(id_pairs(network, chosen.ends), chosen.total)


def _as_arcs(digraph: Any, weight: str | None) -> Network:
    if not hasattr(digraph, "is_directed") or not digraph.is_directed():
        raise InputError(
            "outconnected takes a NetworkX DiGraph; to use edges both ways, pass G.to_directed()"
        )
    rows = [(u, v, data[weight]) if weight in data else (u, v) for u, v, data in digraph.edges(data=True)]
    if weight not in (None, "weight") and rows and all(len(row) == 2 for row in rows):
        raise InputError(f"no arc has the attribute {weight!r}")
    return Network.from_edges(rows, digraph.nodes)


def _explained(network: Network, arcs: Edges, root: int, k: int, side: Ints) -> Infeasible:
    """The side's cut: the tails of the arcs into it, or their heads where the tail is the root."""
    direct = arcs.v[arcs.u == root]
    beyond = np.setdiff1d(side, direct)
    stranded = beyond if len(beyond) else side[:1]
    cut = np.setdiff1d(arcs.u[np.isin(arcs.v, stranded)], [root, *stranded])
    ways = [f"pass through {node_names(network, cut)}"] * bool(len(cut)) + ["be the direct arc"] * (
        not len(beyond)
    )
    reason = f"each path must {' or '.join(ways)}" if ways else "there is no path at all"
    paths = counted(k, "disjoint path")
    message = f"The arcs do not give {paths} from the root to {node_names(network, stranded)}: {reason}."
    return Infeasible(
        message, (WeakSpot(*(tuple(network.nodes[v] for v in part) for part in (cut, stranded))),)
    )
