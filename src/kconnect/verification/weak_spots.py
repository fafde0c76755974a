"""Tests the weak spots that a partial result lists.

Only those of one failure or none are tested. Larger ones are a sample, which may differ between listings.
"""

from collections import Counter
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from kconnect.analysis.stranding import cut_off
from kconnect.analysis.weak_spots import FEW_NAMED
from kconnect.flow.components import components
from kconnect.formats.common.risk_groups import groups_in
from kconnect.model.arrays import Flags, ints
from kconnect.model.edges import needs_of
from kconnect.model.errors import InputError, WeakSpot
from kconnect.model.outcome import Survey
from kconnect.model.wording import listed
from kconnect.posing.hubs import hub_nodes
from kconnect.proof.certificate import Rejected


class _Listing(NamedTuple):
    """A spot as JSON has it. `key` is the same for the same failure and count."""

    key: str
    stranded: list[str]


def confirm_weak_spots(claimed: list[Any], found: Survey) -> None:
    """`found` is the survey of the design, with ids as text."""
    listings = [listing for spot in claimed if (listing := _single(spot))]
    true = [(each.key, spot) for spot in found.weak_spots if (each := _single(spot.to_dict(found.survive)))]
    if Counter(key for key, _ in listings) != Counter(key for key, _ in true):
        raise Rejected("the weak spots that it lists are not those that the design leaves")
    spots, design = dict(true), _Design(found)
    for key, names in listings:
        spot = spots[key]
        count = spot.stranded_count
        enough = min(count, FEW_NAMED) <= len(set(names)) == len(names) <= count
        if not enough or not (set(names) <= set(spot.stranded) or design.strands(spot, names)):
            failure = listed(spot.members(found.survive)) or "nothing"
            raise Rejected(f"it is wrong about which nodes are stranded when {failure} fails")


def _single(spot: Any) -> _Listing | None:
    """None for a spot of several failures."""
    fields = spot if isinstance(spot, dict) else {}
    parts: list[Any] = [fields.get(key) for key in ("cut", "edges", "risks", "stranded")]
    if not all(isinstance(part, list) for part in parts):
        raise InputError("the result is damaged: a weak spot lacks its members")
    *members, stranded = parts
    if not all(isinstance(name, str) for name in stranded):
        raise InputError("the result is damaged: the nodes that a weak spot strands are no ids")
    if sum(map(len, members)) > 1:
        return None
    names = [[sorted(map(str, one)) if isinstance(one, list) else one for one in part] for part in members]
    return _Listing(repr((names, fields.get("stranded_count"))), stranded)


class _Design:
    """Judges names that the survey does not give.

    They may still be right: the order of the edges decides which few of many nodes are named, and which of
    two equal pieces counts as stranded.
    """

    def __init__(self, found: Survey) -> None:
        self._network, self._survive, self._rules = found.network, found.survive, found.rules

    @cached_property
    def _index(self) -> dict[Any, int]:
        return {node: place for place, node in enumerate(self._network.nodes)}

    def strands(self, spot: WeakSpot, names: list[str]) -> bool:
        if not all(name in self._index for name in names):
            return False
        network, named = self._network, [self._index[name] for name in names]
        n, hubs = len(network.nodes), hub_nodes(self._rules, network)
        working, up = self._after(spot)
        sites, piece = working & (needs_of(network, unset=1) > 0), components(n, network.ends[up])
        whole = components(n, network.ends) if spot.failures else ints(np.zeros(n))
        size = np.bincount(piece, sites).astype(float)
        size[piece[named]] -= 0.5  # Of equal pieces, the named one is the stranded one.
        return bool((cut_off(whole, piece, working, hubs, size) & sites)[named].all())

    def _after(self, spot: WeakSpot) -> tuple[Flags, Flags]:
        """Marks the nodes and the edges that still work."""
        network, (nodes, edges) = self._network, spot.nodes_and_edges(self._survive)
        working = np.ones(len(network.nodes), dtype=bool)
        working[[self._index[node] for node in nodes]] = False
        up = np.asarray(working[network.ends].all(axis=1))
        for edge in edges:
            up &= ~np.isin(network.ends, [self._index[end] for end in edge]).all(axis=1)
        for name in spot.risks:
            groups = groups_in(network, self._rules.risks)
            up[groups.edges[groups.names.index(name)]] = False
        return working, up
