"""`check`: how many failures a network survives, and where it is weakest."""

from typing import Any

from kconnect import formats
from kconnect.api import arguments
from kconnect.api.cut_search import CutSearch
from kconnect.api.edges import cheapest_of_each_pair, marked, merge_note, with_edges
from kconnect.api.needs import Needs, requirement_of, with_needs
from kconnect.api.results import Check
from kconnect.api.spots import Graph
from kconnect.model.checks import counted
from kconnect.model.errors import InputError
from kconnect.model.network import Network, Status
from kconnect.model.outcome import Survive


def check(
    network: Any, k: int | None = None, *, survive: Survive = "nodes", connectivity: Needs | None = None
) -> Check:
    """Measures the connectivity of a NetworkX graph or a `Network`, exactly, by Even's test.

    The answer has `connectivity`, a smallest `cut` and the nodes that it leaves `stranded`. With `k` it
    also says whether the network `passes`, and lists its `weak_spots`, worst first. `connectivity` maps
    nodes to their own requirement, from 0 to k.

    >>> import networkx as nx
    >>> found = check(nx.Graph(["ab", "bc", "ca", "cd"]))
    >>> found.connectivity, found.cut, found.stranded
    (1, ('c',), ('d',))
    """
    k = None if k is None else arguments.whole("k", k, 1)
    survive = arguments.one_of("survive", survive, Survive)
    network, notes = _counted(with_needs(formats.as_network(network), connectivity), survive)
    graph = Graph(len(network.nodes), network.ends, survive == "nodes")
    search = CutSearch(graph)
    smallest = search.smallest()
    value = len(smallest[0].cut) if smallest else graph.n - 1
    passes, spots = None, smallest
    if k is not None:
        requirement = requirement_of(network, k, survive)
        passes, spots = (True, []) if requirement.k <= value else search.shortfall(requirement)
    worst = graph.named(smallest[0], network) if smallest else None
    cut, stranded = (None, ()) if worst is None else (worst.cut, worst.stranded)
    weak_spots = tuple(graph.named(spot, network) for spot in spots)
    return Check(survive, value, cut, stranded, network, k, passes, weak_spots, notes)


def _counted(network: Network, survive: Survive) -> tuple[Network, tuple[str, ...]]:
    """The network with only the edges that count, and the notes on it."""
    if not network.nodes:
        raise InputError("the network has no nodes")
    allowed = marked(network, Status.PLAIN, Status.EXISTING, Status.REQUIRED)
    kept = cheapest_of_each_pair(network, allowed, network.costs) if survive == "nodes" else allowed
    notes = (*network.notes, *merge_note(len(allowed) - len(kept)))
    if unbuilt := len(network.ends) - len(allowed):
        notes += (f"Left out {counted(unbuilt, 'edge')} marked as candidate or forbidden.",)
    return network if len(kept) == len(network.ends) else with_edges(network, kept), notes
