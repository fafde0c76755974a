"""What the failure of each risk group cuts off, and what a new link would save."""

from typing import NamedTuple

from kconnect.compiled.decorators import inlined, kernel, subroutine
from kconnect.model.arrays import Flags, Floats, Ints, Longs


class Grouped(NamedTuple):
    """A network in which the edges that always stand are contracted, and `edges` lists the others.

    Group g holds member[start[g]:start[g + 1]]. `ends` are contracted nodes, which have a `weight`. `leader`
    and `size` are room for a union-find.
    """

    start: Longs
    member: Longs
    edges: Longs
    ends: Ints
    weight: Longs
    leader: Longs
    size: Longs


class Links(NamedTuple):
    """Possible new links: the contracted `ends` of each, an `edge` on it, and what it has `saved` so far."""

    ends: Ints
    edge: Longs
    saved: Floats


@inlined
def _find(leader: Longs, v: int) -> int:
    while leader[v] != v:
        leader[v] = leader[leader[v]]
        v = leader[v]
    return v


@subroutine
def _largest_piece(network: Grouped, standing: Flags, down: Flags) -> int:
    largest = 0
    for v in range(len(network.weight)):
        network.leader[v], network.size[v] = v, network.weight[v]
        largest = max(largest, network.weight[v])
    for edge in network.edges:
        if standing[edge] and not down[edge]:
            a, b = _find(network.leader, network.ends[edge, 0]), _find(network.leader, network.ends[edge, 1])
            if a != b:
                network.leader[max(a, b)] = min(a, b)
                network.size[min(a, b)] += network.size[max(a, b)]
                largest = max(largest, network.size[min(a, b)])
    return largest


@kernel
def largest_pieces(
    network: Grouped, groups: Longs, standing: Flags, down: Flags, links: Links, largest: Longs
) -> None:
    """The weight of the largest piece after each of the groups fails. `down` is left all false."""
    for place, group in enumerate(groups):
        for entry in range(network.start[group], network.start[group + 1]):
            down[network.member[entry]] = True
        largest[place] = _largest_piece(network, standing, down)
        for link in range(len(links.edge)):
            a, b = _find(network.leader, links.ends[link, 0]), _find(network.leader, links.ends[link, 1])
            if a != b and not down[links.edge[link]]:
                links.saved[link] += max(0, network.size[a] + network.size[b] - largest[place])
        for entry in range(network.start[group], network.start[group + 1]):
            down[network.member[entry]] = False
