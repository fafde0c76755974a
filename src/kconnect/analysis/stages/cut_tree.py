"""What the failure of each single node or edge cuts off, and what a new link would save, from one search.

A node's `need` in the graph is its weight: 1 if it counts when cut off, and else 0. The search starts at a
root that lies in the largest piece after any failure but its own, so what a failure cuts off is what hangs
from it.
"""

from typing import NamedTuple

import numpy as np

from kconnect.compiled.decorators import inlined, kernel, subroutine
from kconnect.flow.shortest import Graph
from kconnect.model.arrays import Flags, Floats, Ints, Longs


class Failures(NamedTuple):
    """How many times the failure of each node and each edge counts. `hub` is the root, or else −1."""

    of_node: Ints
    of_edge: Ints
    hub: int


class CutTree(NamedTuple):
    """A depth-first search, by node. `top` is where its component's search began, and `order[0]` is the root.

    `below` is the weight of a node's subtree. A `block` goes by its first node, whose subtree the failure of
    its parent cuts off. `hanging` sums those subtrees for the parent, and `heaviest` is the largest of them.
    """

    order: Ints
    place: Ints
    top: Ints
    parent: Ints
    via: Ints
    low: Ints
    below: Ints
    block: Ints
    hanging: Ints
    heaviest: Ints
    slot: Longs

    @staticmethod
    def of(n: int) -> "CutTree":
        arrays = dict(zip(CutTree._fields[:-1], np.zeros((10, n), dtype=np.int32), strict=True))
        return CutTree(**arrays, slot=np.zeros(n, dtype=np.int64))


@subroutine
def _search(graph: Graph, standing: Flags, root: int, tree: CutTree) -> None:
    n, count = len(graph.need), 0
    for v in range(n):
        tree.place[v], tree.parent[v], tree.via[v], tree.hanging[v], tree.heaviest[v] = -1, -1, -1, 0, 0
        tree.below[v], tree.slot[v], tree.block[v] = graph.need[v], graph.start[v], -1
    for turn in range(-1, n):
        top = root if turn < 0 else turn
        v = top if tree.place[top] < 0 else -1
        while v >= 0:
            if tree.place[v] < 0:
                tree.place[v] = tree.low[v] = count
                tree.order[count], tree.top[v], count = v, top, count + 1
            if tree.slot[v] == graph.start[v + 1]:
                v = _leave(tree, v)
                continue
            edge, other = graph.arc[tree.slot[v]] >> 1, graph.head[tree.slot[v]]
            tree.slot[v] += 1
            if standing[edge] and tree.place[other] < 0:
                tree.parent[other], tree.via[other], v = v, edge, other
            elif standing[edge] and edge != tree.via[v]:
                tree.low[v] = min(tree.low[v], tree.place[other])
    for v in tree.order:
        if tree.block[v] < 0:
            tree.block[v] = v if tree.parent[v] < 0 else tree.block[tree.parent[v]]


@inlined
def _leave(tree: CutTree, v: int) -> int:
    """Hands what was found under a node to its parent, and returns that."""
    parent = tree.parent[v]
    if parent >= 0:
        tree.low[parent] = min(tree.low[parent], tree.low[v])
        tree.below[parent] += tree.below[v]
        if tree.low[v] >= tree.place[parent]:
            tree.block[v] = v
            tree.hanging[parent] += tree.below[v]
            tree.heaviest[parent] = max(tree.heaviest[parent], tree.below[v])
    return int(parent)


@subroutine
def _central(graph: Graph, tree: CutTree) -> int:
    """The present root if no failure parts it from the largest piece, and else a node for which that holds.

    The centroid of the heaviest component's search tree is one: any other node leaves it half the weight.
    """
    root = top = tree.order[0]
    for v in tree.order:
        if tree.below[v] > tree.below[top]:
            top = v
    centroid, will_do = top, top == root
    for v in tree.order:
        if tree.top[v] == top and v != top and 2 * tree.below[v] > tree.below[top]:
            centroid = v
            will_do = will_do and 2 * (graph.need[v] + tree.hanging[v]) <= tree.below[top]
    return int(root if will_do else centroid)


@inlined
def _is_bridge(tree: CutTree, v: int) -> bool:
    """Whether the edge from its parent is the only way to the node."""
    return bool(tree.parent[v] >= 0 and tree.low[v] == tree.place[v])


@kernel
def cut_off(graph: Graph, standing: Flags, failures: Failures, tree: CutTree) -> int:
    """The weight outside the largest piece, or the hub's, summed over the failures. It fills the tree."""
    _search(graph, standing, failures.hub if failures.hub >= 0 else int(tree.order[0]), tree)
    central = _central(graph, tree)
    if failures.hub < 0 and central != tree.order[0]:
        _search(graph, standing, central, tree)
    root, outside, rival, total = tree.order[0], 0, 0, 0
    for v in tree.order:
        if tree.parent[v] < 0 and v != root:
            outside += tree.below[v]
            rival = max(rival, tree.below[v] if failures.hub < 0 else 0)
    main = tree.below[root]
    for v in tree.order:
        kept = main
        if tree.top[v] == root:
            kept = tree.heaviest[v] if v == root else main - graph.need[v] - tree.hanging[v]
            if _is_bridge(tree, v):
                total += failures.of_edge[tree.via[v]] * (main - max(main - tree.below[v], rival))
        total += failures.of_node[v] * (main + outside - graph.need[v] - max(kept, rival))
    for edge in range(len(standing)):
        total += standing[edge] * failures.of_edge[edge] * outside
    return total


@kernel
def add_savings(tree: CutTree, failures: Failures, links: Ints, saved: Floats) -> None:
    """What each link between two nodes of the root's component would take off `cut_off`.

    It bypasses every bridge and cut node on the way between its ends. Where the two ends' ways meet it
    only joins two pieces that are both cut off, which helps if together they become the largest.
    """
    for link in range(len(links)):
        a, b, last_a, last_b = links[link, 0], links[link, 1], 0, 0
        while tree.block[a] != tree.block[b]:
            if tree.place[tree.block[a]] < tree.place[tree.block[b]]:
                a, b, last_a, last_b = b, a, last_b, last_a
            block = tree.block[a]
            a = tree.parent[block]
            last_a = failures.of_node[a] * tree.below[block]
            saved[link] += last_a
            if _is_bridge(tree, block):
                saved[link] += failures.of_edge[tree.via[block]] * tree.below[block]
        if a == b:
            saved[link] -= last_a + last_b
            if tree.parent[a] < 0:
                saved[link] += max(0, last_a + last_b - tree.heaviest[a])
