"""Routes in the terms of a picture: the edges of each, and the places at which one failure ends several."""

from itertools import pairwise

from kconnect.model.errors import WeakSpot
from kconnect.model.outcome import Routing


def route_edges(routing: Routing) -> list[list[int]]:
    """Each route as edges of `routing.network`, which lists them in the order of their first use."""
    nodes = routing.network.nodes
    pairs = [frozenset((nodes[u], nodes[v])) for u, v in routing.network.ends.tolist()]
    latest: dict[frozenset[object], int] = {}
    routes: list[list[int]] = []
    unseen = 0
    for path in routing.paths:
        routes.append([])
        for pair in map(frozenset, pairwise(path)):
            if unseen < len(pairs) and pairs[unseen] == pair:
                latest[pair], unseen = unseen, unseen + 1
            routes[-1].append(latest[pair])
    return routes


def bottlenecks(routing: Routing) -> list[WeakSpot]:
    """The cut that allows no more routes, and whatever the routes share."""
    spots = [WeakSpot(routing.cut, ())] if routing.cut else []
    spots += [WeakSpot((node,), ()) for node in routing.shared_nodes]
    if routing.survive == "edges":
        spots += [WeakSpot((edge,), ()) for edge in routing.shared_edges]
    else:
        spots += [WeakSpot((), (), edges=(edge,)) for edge in routing.shared_edges]
    return spots + [WeakSpot((), (), risks=(name,)) for name in routing.shared_risks]
