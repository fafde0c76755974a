"""The order of maximum adjacency, after Nagamochi and Ibaraki."""

import numpy as np

from kconnect.compiled.decorators import kernel
from kconnect.flow.heap import Heap, is_empty, pop, push
from kconnect.flow.maxflow import Digraph
from kconnect.model.arrays import Floats, Indices, Longs, longs


@kernel
def _attach(graph: Digraph, starts: Longs, heap: Heap, joined: Floats, order: Longs) -> int:
    """`joined` is each node's capacity to those in the order, or −1 once it is there itself."""
    size = 0
    for start in starts:
        push(heap, 0.0, start)
        while not is_empty(heap):
            node = pop(heap)
            if joined[node] < 0:
                continue
            order[size], joined[node] = node, -1.0
            size += 1
            for arc in range(graph.start[node], graph.start[node + 1]):
                other = graph.head[arc]
                if joined[other] >= 0:
                    joined[other] += graph.capacity[arc]
                    push(heap, -joined[other], other)
    return size


def by_attachment(graph: Digraph, starts: Indices) -> Longs:
    """What each start reaches, in turn. The next node is the one with most capacity to those before it."""
    n = len(graph.start) - 1
    order = np.empty(n, dtype=np.int64)
    return order[: _attach(graph, longs(starts), Heap.of(len(graph.head) + 1), np.zeros(n), order)]
