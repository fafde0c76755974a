"""Edge failures, beside NetworkX's `k_edge_augmentation`, on simple graphs with every absent pair."""

import itertools
import multiprocessing
import statistics
import time

import networkx as nx
import numpy as np
from harness import header, line, main, percent

import kconnect

LIMIT = 60


def _by_networkx(graph, k, avail):
    list(nx.k_edge_augmentation(nx.path_graph(4), k, avail=[(0, 2, 1), (0, 3, 1), (1, 3, 1)]))  # A warm-up.
    began, cost = time.monotonic(), {frozenset((u, v)): c for u, v, c in avail}
    edges = list(nx.k_edge_augmentation(graph, k, avail=avail))
    return sum(cost[frozenset(edge)] for edge in edges), time.monotonic() - began


def _compare(network, k):
    """Our result, and NetworkX's cost and seconds or None if it runs out of time."""
    graph = nx.empty_graph(len(network.nodes))
    graph.add_edges_from(network.ends.tolist())
    u, v = np.array([pair for pair in itertools.combinations(graph, 2) if not graph.has_edge(*pair)]).T
    avail = list(
        zip(
            u.tolist(),
            v.tolist(),
            network.metric.between(network.points[u], network.points[v]).tolist(),
            strict=True,
        )
    )
    result = kconnect.augment(graph, k, avail=avail, survive="edges", time_limit=5)
    assert nx.is_k_edge_connected(nx.compose(graph, nx.Graph(result.edges)), k)
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return result, pool.apply_async(_by_networkx, (graph, k, avail)).get(LIMIT)
        except multiprocessing.TimeoutError:
            return result, None


def scigrid(data):
    """The German grid, 585 buses. We get 5 seconds and NetworkX 60."""
    folder = data / "pypsa"
    network = kconnect.read(folder / "lines.csv", folder / "transformers.csv", nodes=folder / "buses.csv")
    header("k", "kconnect, km", "Status", "Seconds", "NetworkX, km", "Seconds")
    for k in (2, 3):
        result, theirs = _compare(network, k)
        peer = (f"{theirs[0]:,.1f}", f"{theirs[1]:.1f}") if theirs else ("no answer", LIMIT)
        line(k, f"{result.cost:,.1f}", result.status, f"{result.seconds:.1f}", *peer)


def zoo(data):
    """Every Topology Zoo sample of up to 200 nodes that has positions and an absent pair."""
    networks = [kconnect.read(path) for path in sorted((data / "zoo").glob("*.gml"))]
    networks = [
        n for n in networks if n.points is not None and np.isfinite(n.points).all() and len(n.nodes) <= 200
    ]
    networks = [n for n in networks if nx.density(nx.Graph(n.ends.tolist())) < 1]
    header(
        "k",
        "Networks",
        "We are cheaper",
        "Equal",
        "Dearer",
        "NetworkX's mean excess",
        "NetworkX is quicker",
        "Median seconds: ours, its",
    )
    for k in (2, 3):
        pairs = [pair for pair in (_compare(network, k) for network in networks) if pair[1]]
        sign = [np.sign(round(cost - result.cost, 6)) for result, (cost, _) in pairs]
        excess = statistics.mean(cost / result.cost - 1 for result, (cost, _) in pairs if result.cost)
        quicker = sum(seconds < result.seconds for result, (_, seconds) in pairs)
        medians = statistics.median(r.seconds for r, _ in pairs), statistics.median(t[1] for _, t in pairs)
        line(
            k,
            f"{len(pairs)} of {len(networks)}",
            *map(sign.count, (1, 0, -1)),
            percent(excess, 0),
            quicker,
            "{:.3f}, {:.3f}".format(*medians),
        )


if __name__ == "__main__":
    main(scigrid, zoo)
