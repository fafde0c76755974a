"""Turns a network and a question about it into the problem that the algorithms solve."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from kconnect.formats.assembly.costs import UnitCosts, in_one_unit
from kconnect.formats.common.risk_groups import RiskGroups, groups_in, with_groups_in_full
from kconnect.formats.joining.candidates import in_system_of, with_drawn_candidates
from kconnect.formats.joining.placing import Position, placed
from kconnect.formats.joining.rings import with_rings, without_rings
from kconnect.model.arrays import Floats, Ints, Longs, ints
from kconnect.model.candidates import Candidates, Edges, Listed
from kconnect.model.edges import (
    beside,
    cheapest_of_each_pair,
    edge_names,
    joined,
    marked,
    merge_note,
    pair_keys,
    usable,
    with_edges,
)
from kconnect.model.errors import InputError
from kconnect.model.inputs import Needs, Sites
from kconnect.model.messages import Caution, option
from kconnect.model.network import Network, Status
from kconnect.model.outcome import Rules, Survive
from kconnect.model.problem import Problem
from kconnect.model.requirement import Requirement
from kconnect.model.wording import counted
from kconnect.posing import arguments
from kconnect.posing.avail import on_nodes_of
from kconnect.posing.costs import all_pairs_of, edge_costs, with_cost_source, with_warnings
from kconnect.posing.hubs import hub_nodes, requirement_with_hubs, ties, with_hubs_found
from kconnect.posing.meaning import as_built, holds_edges, is_adjacency, lists_any, refuse_if_emptied
from kconnect.posing.needs import capped, stated, unreachable_k, with_needs
from kconnect.posing.ports import limits_of
from kconnect.posing.risks import notes_on_risks
from kconnect.posing.rules import Shaped, between_hubs, shaped, with_ports
from kconnect.posing.sites import sites_of, with_sites

Kind = Literal["design", "augment"]

_OFFERED = (Status.PLAIN, Status.CANDIDATE)
_NONE_LEFT = "All the candidates that the input lists are left out, so there is none to choose"


@dataclass(frozen=True, kw_only=True)
class Question:
    """What is asked of a network."""

    kind: Kind
    network: Network
    k: int
    survive: Survive
    sites: Sites | None = None
    site_positions: Sequence[Position] = ()
    """Sites to put on the lines first, as a result records them."""
    connectivity: Needs | None = None
    max_cost: float | None = None
    all_pairs: bool = False
    rules: Rules = field(default_factory=Rules)

    def checked(self) -> "Question":
        return replace(
            self,
            kind=arguments.one_of("the problem", self.kind, Kind),
            k=arguments.whole("k", self.k, 1),
            survive=arguments.one_of("survive", self.survive, Survive),
            connectivity=None if self.connectivity is None else stated(self.connectivity),
            max_cost=arguments.amount("the maximum cost", self.max_cost),
            all_pairs=bool(self.all_pairs),
        )


@dataclass(frozen=True, eq=False)
class Posed:
    """A problem, and the edges of `network` that it was made from. `listed` is None for all pairs.

    The question's sites are here a mapping from their ids, as text, to their needs.
    """

    question: Question
    shaped: Shaped
    network: Network
    costs: Floats
    existing: Longs
    required: Longs
    listed: Longs | None
    own_needs: Ints | None
    """Those that the input gives, before any sites and `connectivity`."""

    @property
    def problem(self) -> Problem:
        return self.shaped.problem

    @property
    def unsited(self) -> Network:
        return replace(self.network, needs=self.own_needs)

    def built(self, chosen: Edges) -> Network:
        """The network of the existing edges, then the required and the chosen ones with their costs."""
        listed = self.required[:0] if self.listed is None else self.listed[chosen.key]
        kept = np.concatenate([self.existing, self.required, listed])
        network = with_edges(
            replace(self.network, costs=self.costs, emptied=False, left_out=frozenset()), kept
        )
        if self.listed is None:
            status = np.zeros(len(chosen), dtype=np.int8)
            network = joined(network, Network(network.nodes, chosen.ends, chosen.cost, status))
        old = np.arange(len(network.ends)) < len(self.existing)
        return replace(network, status=np.where(old, Status.EXISTING, Status.PLAIN).astype(np.int8))


def pose(question: Question) -> Posed:
    if question.network.rings is None:
        _insist_on_two_nodes(question.network)
    network, pairs = _one_network(question)
    network, positions = placed(network, question.site_positions)[0], list(question.site_positions)
    own_needs = network.needs
    network = with_sites(network, question.sites, positions, least=1 if question.rules.hubs else 2)
    network = without_rings(network)
    _insist_on_two_nodes(network)
    if own_needs is not None:
        own_needs = ints(np.pad(own_needs, (0, len(network.nodes) - len(own_needs))))
    sites = None if question.sites is None else sites_of(network)
    network = with_needs(network, question.connectivity)
    rules = with_hubs_found(question.rules, network, question.k, question.survive)
    network = with_groups_in_full(network, rules.risks)
    hubs, groups = hub_nodes(rules, network), groups_in(network, rules.risks)
    requirement = requirement_with_hubs(network, question.k, question.survive, hubs, rules.hubs_fail)
    roles = _roles(network)
    network, costs, (existing, required, listed) = _costed(network, roles, requirement.node_failures, groups)
    paid = np.concatenate([required, listed])
    network = replace(network, notes=(*network.notes, *notes_on_risks(network, rules.risks, requirement.k)))
    network = with_warnings(network, paid, pairs, edge_failures=not requirement.node_failures)
    network = with_cost_source(network, paid, pairs)
    if not rules.hubs and not rules.partial:
        _check_range(network, requirement, np.concatenate([existing, required, listed]))
    requirement = capped(requirement, unreachable_k(network))

    candidates: Candidates
    if pairs:
        candidates = all_pairs_of(
            network, np.vstack([network.ends, ties(hubs, requirement)]), question.max_cost
        )
    else:
        listed = listed if question.max_cost is None else listed[costs[listed] <= question.max_cost]
        listed = listed[~np.isin(listed, between_hubs(network, listed, hubs))]
        candidates = Listed(len(network.nodes), network.ends[listed], costs[listed])
    # A required edge beside an existing one is paid for, but is no help against the failure of nodes.
    spare = beside(network, required, existing) & requirement.node_failures & (not groups.names)
    there = np.concatenate([existing, required[~spare]])
    found = shaped(
        network, requirement, rules, hubs, groups, there, listed[:0] if pairs else listed, candidates
    )
    problem = replace(found.problem, fixed_cost=float(costs[required].sum()))
    if rules.max_degree is not None:
        used = network.ends[np.concatenate([roles[0], required])]
        problem = with_ports(problem, limits_of(network, rules.max_degree), used)
    return Posed(
        replace(question, sites=sites, site_positions=positions, rules=rules),
        replace(found, problem=problem),
        network,
        costs,
        existing,
        required,
        None if pairs else listed,
        own_needs,
    )


_Roles = tuple[Longs, Longs, Longs]
"""The existing edges, the required ones and the listed candidates."""


def _costed(
    network: Network, roles: _Roles, node_failures: bool, groups: RiskGroups
) -> tuple[Network, Floats, _Roles]:
    """If nodes fail, parallel edges are one, unless risk groups may bring down one and not the other."""
    existing, required, listed = roles
    kinds = groups.kinds(len(network.ends)) if groups.names else None
    if node_failures:
        there = np.concatenate([existing, required])
        listed = listed[~beside(network, listed, there if kinds is None else there[kinds[there] == 0])]
    costs = edge_costs(network, np.concatenate([required, listed]))
    if node_failures:
        existing, required, listed = (
            cheapest_of_each_pair(network, edges, costs, kinds) for edges in (existing, required, listed)
        )
    merged = sum(map(len, roles)) - len(existing) - len(required) - len(listed)
    return replace(network, notes=(*network.notes, *merge_note(merged))), costs, (existing, required, listed)


def _insist_on_two_nodes(network: Network) -> None:
    if (n := len(network.nodes)) < 2:
        raise InputError(f"a network needs at least 2 nodes, but this one has {n}")


def _one_network(question: Question) -> tuple[Network, bool]:
    """Every edge in one network, and whether all pairs are the candidates in place of listed ones."""
    network = with_rings(question.network)
    network, extra = replace(network, candidates=None), network.candidates
    if question.kind == "design":
        if extra is not None:
            raise InputError(
                "design chooses among the network's own edges; separate candidates are for augment"
            )
        network = network.with_planned or network
        offered = np.isin(network.status, _OFFERED)
        if question.all_pairs:
            return with_edges(network, np.flatnonzero(~offered)), True
        refuse_if_emptied(network)
        if not lists_any(network, *_OFFERED):
            return network, True
        if not offered.any():
            note = f"{_NONE_LEFT}; {option('all_pairs', True)} uses every pair."
            network = replace(network, notes=(*network.notes, Caution(note)))
        return network, False
    if holds_edges(network) and (extra is not None or is_adjacency(network)):
        network = as_built(network)
    elif holds_edges(network):
        note = (
            "The matrix's entries are taken as candidates, and no edge as existing. "
            f"They exist if {option('avail')} gives the candidates."
        )
        network = replace(network, notes=(*network.notes, Caution(note)))
    status = np.where(network.status == Status.PLAIN, Status.EXISTING, network.status)
    network, own = replace(network, status=status.astype(np.int8)), marked(network, Status.CANDIDATE)
    if extra is None:
        if not lists_any(network, Status.CANDIDATE):
            return network, True
        said = f"Chose among {counted(len(own), 'marked candidate')}, and no other pair."
        if not len(own):
            said = Caution(f"{_NONE_LEFT}; without their rows, every pair would be one.")
        return replace(network, notes=(*network.notes, said)), False
    offered_as = in_system_of(network, extra)
    extra = on_nodes_of(network, offered_as)
    if extra.matrix is not None and len(own):
        raise InputError(
            f"the candidates are a cost matrix, but the network marks its own: {edge_names(network, own)}; "
            "give them in one way"
        )
    free = not len(marked(network, Status.REQUIRED, Status.CANDIDATE))
    if not free:
        network, extra = in_one_unit(network, extra)
    elif extra.cost_source:
        network = replace(network, cost_source=extra.cost_source, cost_unit=extra.cost_unit)
    if extra.matrix is not None:
        network = replace(network, matrix=extra.matrix)
    # What the existing edges would cost does not matter, unless some of the network's are paid for.
    notes = [
        str(note) if free and getattr(note, "topic", None) == "costs" else note for note in network.notes
    ]
    offered_notes = [note.within(network) if isinstance(note, UnitCosts) else note for note in extra.notes]
    notes = list(dict.fromkeys([*offered_notes, *notes]))
    if extra.matrix is None and not len(extra.ends):
        notes.append(Caution("The list of candidates holds no edges."))
    both = replace(joined(network, extra), notes=tuple(notes))
    return with_drawn_candidates(both, network, offered_as), extra.matrix is not None


def _roles(network: Network) -> _Roles:
    required = marked(network, Status.REQUIRED)
    if len(both := required[beside(network, required, marked(network, Status.FORBIDDEN))]):
        raise InputError(f"an edge cannot be both required and forbidden: {edge_names(network, both)}")
    allowed = usable(network)
    return marked(network, Status.EXISTING), required, allowed[np.isin(network.status[allowed], _OFFERED)]


def _check_range(network: Network, requirement: Requirement, edges: Longs) -> None:
    """Each further parallel edge may give one path more than the n − 1 of a simple graph."""
    spare = 0 if requirement.node_failures else len(edges) - len(np.unique(pair_keys(network, edges)))
    arguments.in_range(requirement.k, len(network.nodes), spare)
