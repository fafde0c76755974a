"""What an edge at each node usually costs, so that the search can tell a dear edge from a remote one.

A trail that adds an edge at a node can drop another there, and one that leaves a node short must still buy
it one. Counting both at the node's price steers a trail as Held and Karp's penalties steer Helsgaun's.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kconnect import tuning
from kconnect.model.arrays import Floats, floats
from kconnect.model.candidates import Edges, contains


@dataclass(frozen=True, eq=False)
class Prices:
    """From the `reduced` costs of some `edges`, which are in order of key."""

    n: int
    edges: Edges
    reduced: Floats

    @staticmethod
    def of_design(n: int, design: Edges) -> "Prices":
        """With no relaxation to go by, each edge of the design is taken to be worth just what it costs."""
        return Prices(n, Edges.union(design), np.zeros(len(design)))

    @cached_property
    def by_node(self) -> Floats:
        """Fitted by least squares, so that an edge's cost less its ends' prices is about its reduced cost."""
        u, v, worth = self.edges.u, self.edges.v, self.edges.cost - self.reduced
        weight = np.where(self.reduced <= 1e-6 * self.edges.cost, 1.0, tuning.SEARCH.weight_of_dear_edges)

        def at_nodes(values: Floats) -> Floats:
            return floats(np.bincount(u, values, self.n) + np.bincount(v, values, self.n))

        price, total = np.zeros(self.n), at_nodes(weight).clip(min=1e-9)
        for _ in range(tuning.SEARCH.fitting_rounds):
            price += at_nodes(weight * (worth - price[u] - price[v])) / (2 * total)
        return price.clip(min=0.0)

    def reduced_costs(self, edges: Edges) -> Floats:
        """An estimate, for the edges that it was not given."""
        estimate = edges.cost - self.by_node[edges.u] - self.by_node[edges.v]
        known = contains(self.edges.key, edges.key)
        estimate[known] = self.reduced[np.searchsorted(self.edges.key, edges.key[known])]
        return floats(estimate)
