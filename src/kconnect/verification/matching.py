"""Finds the edges of the input that a result's edges stand for."""

import math
from collections import defaultdict

import numpy as np

from kconnect.formats.common.columns import Names
from kconnect.formats.common.options import ReadOptions
from kconnect.formats.common.risk_groups import group_names_in
from kconnect.model.arrays import Ints, floats, ints, longs
from kconnect.model.candidates import Edges
from kconnect.model.names import with_suggestions
from kconnect.model.network import Network
from kconnect.model.pairs import Pairs
from kconnect.posing.question import Posed
from kconnect.proof.certificate import Rejected
from kconnect.verification.claims import Claims

_REQUIRED = -1
"""The key of a required edge, which is no candidate."""


def chosen_candidates(claims: Claims, posed: Posed) -> Edges:
    """Matches each claimed edge with a required edge or a candidate of its own, at the same cost.

    Of parallel candidates that cost the same, it is the one in the risk groups that its record names.
    """
    place = {node: index for index, node in enumerate(posed.network.nodes)}
    if unknown := [node for edge in claims.edges for node in edge[:2] if node not in place]:
        raise Rejected(f"the input has no node {with_suggestions(unknown, place)}")
    ends = np.sort(ints([(place[u], place[v]) for u, v, _ in claims.edges]).reshape(-1, 2))
    offers, keys, costs = _offers(posed, ends), [], []
    groups, risks = defaultdict(set), posed.problem.requirement.risks
    for name, members in zip(
        posed.shaped.group_names, [] if risks is None else risks.members.tolist(), strict=False
    ):
        for key in members:
            groups[key].add(name)
    column = Names(posed.network.edge_columns, ReadOptions()).named(claims.rules.risks) or ""
    for pair, (u, v, cost), record in zip(ends.tolist(), claims.edges, claims.edge_records, strict=True):
        unused = offers[tuple(pair)]
        if not unused:
            raise Rejected(f"edge {(u, v)!r} is not a candidate, or is there twice")
        named = group_names_in(record.get(column, record.get(f"input_{column}")))
        match = min(
            unused,
            key=lambda offer: (abs(offer[1] - cost), offer[0] != _REQUIRED, len(groups[offer[0]] ^ named)),
        )
        if not _same_cost(match[1], cost, posed.network):
            raise Rejected(f"edge {(u, v)!r} costs {match[1]!r}, not {cost!r}")
        unused.remove(match)
        keys.append(match[0])
        costs.append(match[1])
    if keys.count(_REQUIRED) < len(posed.required):
        raise Rejected("the design leaves out a required edge")
    chosen = Edges(longs(keys), ends[:, 0], ends[:, 1], floats(costs))
    return chosen[chosen.key != _REQUIRED]


def _same_cost(true: float, claimed: float, network: Network) -> bool:
    """A cost that was given must be met exactly. A computed distance may vary a little by machine."""
    if network.points is None or (true.is_integer() and claimed.is_integer()):
        return true == claimed
    return math.isclose(true, claimed, rel_tol=1e-13, abs_tol=1e-10 if network.metric.spherical else 0.0)


def _offers(posed: Posed, ends: Ints) -> dict[tuple[int, ...], list[tuple[int, float]]]:
    """The key and cost of every edge that can be built between each of these pairs, required ones first."""
    offers = defaultdict(list)
    for edge in posed.required.tolist():
        offers[tuple(sorted(posed.network.ends[edge].tolist()))].append((_REQUIRED, float(posed.costs[edge])))
    candidates = posed.problem.candidates
    for batch in [Edges.union(candidates.of(*ends.T))] if isinstance(candidates, Pairs) else candidates:
        pairs = np.sort(batch.ends).tolist()
        for key, pair, cost in zip(batch.key.tolist(), pairs, batch.cost.tolist(), strict=True):
            offers[tuple(pair)].append((key, cost))
    return offers
