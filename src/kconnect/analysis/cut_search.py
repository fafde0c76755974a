"""Finds a graph's smallest cuts, and those that fall short of a requirement.

Cuts of at most one node or edge come from a depth-first search, which finds them all. Larger ones are
sampled from a separation pass.
"""

from collections.abc import Iterable
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from kconnect.analysis.single_failures import SingleFailures
from kconnect.analysis.spots import Graph, Spot
from kconnect.analysis.stranding import stranded_by
from kconnect.analysis.weak_spots import ranked, sampled, spots_of, thin_nodes
from kconnect.flow.cuts import Cuts
from kconnect.flow.separation import deficient_cuts
from kconnect.model.arrays import Flags, Ints
from kconnect.model.requirement import Requirement
from kconnect.posing.needs import capped

_FEW = 10
"""How many smallest cuts of two or more members are compared. Widening each is slow beside the flows."""


class Listing(NamedTuple):
    """Cuts, worst first, whether there are no others, and every node that they strand."""

    spots: list[Spot]
    complete: bool
    exposed: Flags


class CutSearch:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._least_degree = int(graph.degree.min())
        self._uncut = graph.n == 1 or (graph.node_failures and self._least_degree == graph.n - 1)

    @cached_property
    def single_failures(self) -> SingleFailures:
        return SingleFailures(self._graph)

    @cached_property
    def _splitting(self) -> Listing:
        """Every cut of at most one member."""
        return self._singles(self._everywhere(2))

    def _singles(self, needs: Ints) -> Listing:
        spots, exposed = self.single_failures.short_of(needs)
        return Listing(spots, True, exposed)

    @property
    def nothing(self) -> Listing:
        return Listing([], True, np.zeros(self._graph.n, dtype=bool))

    def _everywhere(self, need: int) -> Ints:
        return np.full(self._graph.n, need, dtype=np.int32)

    def smallest(self) -> Listing:
        """Every cut of at most one member, or if there is none, some of the smallest.

        There are none only if no set of nodes is a cut.
        """
        graph, value = self._graph, self._least_degree
        if self._uncut:
            return self.nothing
        needs = self._everywhere(value)
        found = thin_nodes(graph, needs + 1)
        # No cut needs to be larger than the least degree, so one pass at that finds any that is smaller.
        if value > 1:
            cuts = deficient_cuts(Requirement(value, needs, graph.node_failures), graph.ends)
            if len(cuts):
                value = round(cuts.value.min())
                found = spots_of(graph, needs, cuts.take(cuts.value < value + 0.5))
        if value <= 1:
            return self._splitting
        return self._with_larger(self.nothing, sampled(graph, islice(found, _FEW), widen=True), needs + 1)

    def shortfall(self, requirement: Requirement) -> tuple[bool, Listing, Cuts | None]:
        """Whether a requirement above the connectivity is met, and the cuts that fall short of it.

        Last come the cuts of the pass, if one ran, which may mix nodes and edges.
        """
        graph = self._graph
        if self._uncut:
            return not requirement.needs.any(), self.nothing, None
        most = graph.n - 1 if graph.node_failures else int(graph.degree.max()) + 1
        possible, requirement = requirement.k <= most, capped(requirement, most)
        needs, cuts = requirement.needs, None
        if requirement.k > 2 or not requirement.uniform:
            cuts = deficient_cuts(requirement, graph.ends)
            if not len(cuts):
                return possible and not requirement.uniform, self.nothing, cuts
        tiny = self._splitting if requirement.uniform and requirement.k > 1 else self._singles(needs)
        if cuts is None or requirement.k <= 2:
            return False, tiny, cuts
        larger = spots_of(graph, needs, cuts.take(cuts.value > 1.5))
        return False, self._with_larger(tiny, sampled(graph, larger, widen=requirement.uniform), needs), cuts

    def _with_larger(self, tiny: Listing, sample: Iterable[Spot], needs: Ints) -> Listing:
        cuts = [spot.cut for spot in ranked(self._graph, sample) if len(spot.cut) > 1]
        larger, exposed = stranded_by(self._graph, cuts, needs), tiny.exposed.copy()
        for spot in larger:
            exposed[list(spot.side)] = True
        return Listing(sorted([*tiny.spots, *larger], key=lambda spot: spot.rank), False, exposed)
