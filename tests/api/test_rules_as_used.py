"""Hubs, risk groups, ports and partial cover: known answers, refusals, and forged results."""

import json

import networkx as nx
import numpy as np
import pytest

from kconnect import (
    Infeasible,
    InputError,
    InputWarning,
    Network,
    Undecided,
    augment,
    check,
    design,
    routes,
    verify,
)

DUCTED = [("s", "a", 1, "d"), ("a", "t", 1, ""), ("s", "b", 1, "d"), ("b", "t", 1, ""), ("s", "t", 9, "")]


def graph_of(rows):
    graph = nx.MultiGraph()
    graph.add_edges_from((u, v, {"cost": cost, "srlg": groups}) for u, v, cost, groups in rows)
    return graph


def points(n, seed=0):
    return Network.from_points(np.random.default_rng(seed).integers(0, 1000, (n, 2)))


def test_the_petersen_graph_is_proved_to_have_no_tour():
    with pytest.raises(Infeasible, match="partial"):
        design(nx.petersen_graph(), 2, max_degree=2, method="exact")


def test_with_no_time_for_a_proof_the_answer_is_unknown():
    with pytest.raises(Undecided) as raised:
        design(nx.generalized_petersen_graph(53, 2), 2, max_degree=2, time_limit=0.001)
    assert raised.value.to_dict()["status"] == "unknown"


def test_an_odd_number_of_ports_that_must_all_be_used_is_a_proof():
    with pytest.raises(Infeasible):
        design(points(41), 3, max_degree=3)


@pytest.mark.usefixtures("short_search")
@pytest.mark.parametrize("count", [1, 2, 5])
def test_every_node_reaches_a_hub_after_any_failure_and_no_edge_is_made_up(count):
    network = points(40, count)
    hubs = set(network.nodes[:count])
    result = design(network, 2, hubs=hubs)
    graph = result.to_networkx()
    assert set(graph) == set(network.nodes) and graph.number_of_edges() == len(result.edges)
    for node in set(graph) - (hubs if count < 2 else set()):
        assert all(piece & hubs for piece in nx.connected_components(nx.restricted_view(graph, [node], [])))
    assert result.rules.hubs_fail == (count > 1) and verify(result.to_dict(), network)


def test_an_unused_column_of_risk_groups_is_a_warning():
    with pytest.warns(InputWarning, match="risks='srlg'"):
        assert design(graph_of(DUCTED), 2).cost == 4
    assert design(graph_of(DUCTED), 2, sites=["s", "t"], risks="srlg").cost == 11


def test_a_check_lists_a_group_as_a_weak_spot():
    (spot,) = check(graph_of(DUCTED[:4]), 2, risks="srlg").weak_spots
    assert (spot.cut, spot.risks, spot.stranded) == ((), ("d",), ("s",))


def test_too_many_groups_for_three_paths_are_refused():
    ring = nx.circulant_graph(120, [1, 2])
    nx.set_edge_attributes(ring, {edge: f"g{number // 2}" for number, edge in enumerate(ring.edges)}, "srlg")
    with pytest.raises(InputError, match="100"):
        design(ring, 3, risks="srlg")


def test_parallel_candidates_of_one_cost_verify_by_their_groups():
    graph = graph_of([("a", "b", 1, "d"), ("a", "b", 1, ""), ("b", "c", 1, "d"), ("a", "c", 1, "")])
    result = design(graph, 2, survive="edges", risks="srlg")
    assert result.cost == 3 and verify(result.to_dict(), graph)


@pytest.mark.parametrize(
    ("method", "rules"), [("rounding", {"max_degree": 3}), ("cheriyan-vegh", {"hubs": [0]})], ids=str
)
def test_a_method_that_cannot_keep_a_rule_is_refused_by_name(method, rules):
    with pytest.raises(InputError, match=method):
        design(points(8), 2, method=method, **rules)


@pytest.mark.filterwarnings("ignore::kconnect.InputWarning")
@pytest.mark.parametrize("rules", [{"max_degree": 2}, {"risks": "srlg"}], ids=str)
def test_a_certificate_proves_nothing_for_a_question_without_its_rule(rules):
    """The rule raises the cost, so its rows must not be accepted once it is gone."""
    star = [("s", "t", 1, "d"), ("s", "a", 1, "d"), ("s", "b", 1, "d"), ("s", "c", 1, "")]
    graph = graph_of([*star, *((u, v, 1 if u == "t" else 5, "e") for u, v in ("ta", "tb", "tc", "ab", "bc"))])
    nx.set_edge_attributes(graph, {(u, v, 0): "" for u, v in ("ta", "tb", "tc", "ab", "bc")}, "srlg")
    graph.edges["s", "c", 0].update(cost=1 if "max_degree" in rules else 20)
    result = design(graph, 2, **rules)
    plain = design(graph, 2)
    assert result.cost > plain.cost and verify(result.to_dict(), graph).certified_bound > plain.cost
    forged = json.loads(json.dumps(result.to_dict() | {"options": plain.to_dict()["options"]}))
    assert not verify(forged, graph)


def test_a_partial_design_never_passes_for_one_that_meets_k():
    graph = nx.path_graph(5)
    offers = [(0, 2, 3), (1, 3, 9)]
    result = augment(graph, 2, offers, partial=True)
    assert (result.cost, result.meets_k, [spot.cut for spot in result.weak_spots]) == (12, False, [(3,)])
    assert verify(result.to_dict(), graph, offers)
    assert not verify(result.to_dict() | {"meets_k": True}, graph, offers)
    assert not verify(result.to_dict() | {"weak_spots": []}, graph, offers)


HUGE = [2**31 - 1, 2**32 + 1, 10**30]


@pytest.mark.parametrize("k", HUGE)
@pytest.mark.parametrize("survive", ["nodes", "edges"])
@pytest.mark.parametrize("rule", [{}, {"hubs": ["s"]}, {"hubs": ["s", "t"]}, {"risks": "srlg"}])
def test_no_network_passes_a_huge_k(k, survive, rule):
    found = check(graph_of(DUCTED), k, survive=survive, **rule)
    assert (found.k, found.passes) == (k, False)


@pytest.mark.parametrize("k", HUGE)
@pytest.mark.parametrize("hubs", [[0], [0, 1]])
def test_a_huge_k_has_no_design_that_reaches_hubs(k, hubs):
    with pytest.raises(Infeasible) as raised:
        design(nx.cycle_graph(4), k, hubs=hubs)
    assert raised.value.highest_k == 2
    forged = design(nx.cycle_graph(4), 1, hubs=hubs).to_dict() | {"k": k}
    assert not verify(forged, nx.cycle_graph(4))


@pytest.mark.parametrize("hubs", [None, [0]])
def test_partial_cover_of_a_huge_k_builds_everything(hubs):
    result = design(nx.cycle_graph(4), 10**30, hubs=hubs, partial=True)
    assert (result.cost, result.meets_k) == (4, False)
    assert verify(result, nx.cycle_graph(4))


def test_partial_cover_does_not_try_every_set_for_a_huge_k():
    with pytest.raises(InputError, match="every 20 of the 40 nodes and edges"):
        design(nx.cycle_graph(20), 1000, connectivity={0: 1}, partial=True)


@pytest.mark.parametrize("k", HUGE)
def test_a_huge_k_gives_all_the_routes_there_are(k):
    found = routes(nx.cycle_graph(4), 0, 2, k)
    assert (found.k, len(found.paths), found.cut) == (k, 2, (1, 3))
    assert len(routes(points(5), 0, 2, k).paths) == 4
    with pytest.raises(InputError, match="at most 10,000"):
        routes(nx.cycle_graph(4), 0, 2, k, partial=True)


@pytest.mark.parametrize("huge", HUGE)
def test_a_huge_need_or_limit_does_not_wrap_round(huge):
    ring = nx.cycle_graph(4)
    nx.set_node_attributes(ring, huge, "ports")
    for limit in (huge, {0: huge}, "ports"):
        assert design(ring, 2, max_degree=limit).cost == 4
    for asked in ("sites", "connectivity"):
        assert not check(ring, huge, hubs=[0], **{asked: {1: huge, 2: huge}}).passes


def test_the_highest_k_ignores_the_ports():
    with pytest.raises(Infeasible) as raised:
        design(nx.complete_graph(5), 3, max_degree=2)
    assert raised.value.highest_k == 3


def test_groups_that_look_alike_are_quoted_as_they_are_written():
    with pytest.warns(InputWarning, match="separate groups: 'Node 1' and 'node 1'"):
        check(
            graph_of([("a", "b", 1, "node 1"), ("b", "c", 1, "node 1"), ("c", "a", 1, "Node 1")]),
            risks="srlg",
        )
