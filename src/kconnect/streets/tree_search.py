"""Branch-and-bound for a cheapest tree: reduce, ascend, and branch on whether a junction is used."""

import heapq
import itertools
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kconnect import tuning
from kconnect.flow.shortest import Graph
from kconnect.model.arrays import Flags, Floats
from kconnect.model.clock import Clock
from kconnect.proof.bound import TOLERANCE, settles
from kconnect.streets.ascent import Dual, ascend, away_from
from kconnect.streets.minor import Minor, degrees
from kconnect.streets.reductions import least_with_each_edge, shrunk
from kconnect.streets.rejoining import improved
from kconnect.streets.trees import grown, tidied


class Attempt(NamedTuple):
    """One ascent on a minor, the tree that it led to, and the least cost of a tree with each edge."""

    bound: float
    tree: Flags | None
    least_with: Floats


def tree_of(graph: Graph, dual: Dual) -> Flags | None:
    """A tree along the arcs that the moats have paid off."""
    cost = np.repeat(graph.cost, 2)
    return grown(graph, np.where(dual.residual <= 1e-9 * cost, cost, np.inf), dual.root)


def attempt(
    graph: Graph, guide: Flags | None, rng: np.random.Generator, clock: Clock, most_torn: int
) -> Attempt:
    """From a random root. `guide` is a tree of the graph."""
    root = int(rng.choice(np.flatnonzero(graph.need)))
    dual = ascend(graph, root, clock, None if guide is None else away_from(graph, guide, root))
    if dual.bound == np.inf:
        return Attempt(np.inf, None, np.full(len(graph.cost), np.inf))
    tree = tree_of(graph, dual)
    if tree is not None:
        tree = improved(graph, tree, rng, clock, most_torn)
    return Attempt(dual.bound, tree, least_with_each_edge(graph, dual))


def completed(minor: Minor, chosen: Flags) -> Flags | None:
    """A tree of the minor that follows a design of the larger graph as far as it can."""
    graph = minor.graph
    length = np.where(minor.lowered(chosen), 1e-3, 1.0) * graph.cost
    return grown(graph, np.repeat(length, 2), int(graph.need.argmax()))


class TreeSearch:
    """Seeks a tree of `graph` that is cheaper than `best`. Every open minor stands for some of its trees."""

    def __init__(
        self,
        graph: Graph,
        best: Flags,
        rng: np.random.Generator,
        clock: Clock,
        on_tree: Callable[[Flags], object],
    ) -> None:
        self.graph, self.best, self.cost = graph, best, float(graph.cost[best].sum())
        self._rng, self._clock, self._on_tree = rng, clock, on_tree
        self._integral = not (graph.cost % 1).any()
        self._open: list[tuple[float, int, Minor]] = []
        self._deep: list[tuple[float, int, Minor]] = []
        """Searched first, depth first, once the others fill their share of the memory."""
        self._order, self._held = itertools.count(), 0
        self.nodes = 0

    @property
    def cutoff(self) -> float:
        """A tree that costs this much is no improvement."""
        if self._integral and not settles(self.cost, self.cost - 1, integral=True):
            return self.cost - 0.5
        return self.cost * (1 - TOLERANCE / 2)

    @property
    def bound(self) -> float:
        """No tree costs less. Rounding errors in the ascents are taken off."""
        least = min((bound for bound, *_ in (*self._open[:1], *self._deep)), default=np.inf)
        return self.cutoff if least >= self.cutoff else least * (1 - TOLERANCE / 100)

    @property
    def is_over(self) -> bool:
        return self.bound >= self.cutoff

    def offer(self, chosen: Flags) -> None:
        tree = tidied(self.graph, chosen)
        if (cost := float(self.graph.cost[tree].sum())) < self.cost:
            self.best, self.cost = tree, cost
            self._on_tree(tree)

    def add(self, minor: Minor, bound: float) -> None:
        if bound >= self.cutoff:
            return
        if self._deep or self._held > tuning.STREETS.held_edges:
            self._deep.append((bound, 0, minor))
        else:
            heapq.heappush(self._open, (bound, -next(self._order), minor))
            self._held += minor.size

    def step(self) -> None:
        """Settles or splits an open minor."""
        if self._deep:
            bound, _, minor = self._deep.pop()
        else:
            bound, _, minor = heapq.heappop(self._open)
            self._held -= minor.size
        self.nodes += 1
        kept = np.ones(len(minor.graph.cost), dtype=bool)
        while True:
            minor = shrunk(minor, kept)
            if self._solved_outright(minor):
                return
            guide = completed(minor, self.best)
            found = attempt(minor.graph, guide, self._rng, self._clock, most_torn=2)
            if found.tree is not None:
                self.offer(minor.lifted(found.tree, len(self.best)))
            bound = max(bound, minor.fixed_cost + found.bound)
            kept = minor.fixed_cost + found.least_with < self.cutoff
            if bound >= self.cutoff:
                return
            if kept.mean() > 1 - tuning.STREETS.least_shrinking:
                return self._split(minor, kept, bound, found)

    def _solved_outright(self, minor: Minor) -> bool:
        """One site needs no edge, and a graph without junctions needs its minimum spanning tree."""
        graph = minor.graph
        if np.count_nonzero(graph.need) <= 1:
            self.offer(minor.lifted(np.zeros(len(graph.cost), dtype=bool), len(self.best)))
        elif graph.need.all():
            if (tree := grown(graph, np.repeat(graph.cost, 2), 0)) is not None:
                self.offer(minor.lifted(tree, len(self.best)))
        else:
            return False
        return True

    def _split(self, minor: Minor, kept: Flags, bound: float, found: Attempt) -> None:
        """On the junction with the most edges in the tree, and then the most that are nearly free."""
        graph = minor.graph
        nearly_free = found.least_with <= found.bound * (1 + TOLERANCE)
        merit = degrees(graph, nearly_free) + self._rng.random(len(graph.need))
        if found.tree is not None:
            merit += 10 * degrees(graph, found.tree)
        junction = int(np.where(graph.need > 0, -1, merit).argmax())
        self.add(minor.keeping(kept & (graph.ends != junction).all(axis=1)), bound)
        need = graph.need.copy()
        need[junction] = 1
        self.add(replace(minor, graph=graph._replace(need=need)).keeping(kept), bound)
