"""The bound and the moves that serve needs that differ by node."""

import networkx as nx
import numpy as np
import pytest
from solver.instances import opened, problem_of, small_problems
from solver.oracles import meets, optimum

from kconnect.algorithms.rerouting import Rerouter
from kconnect.lp.oriented import Oriented, suits
from kconnect.model.clock import Clock
from kconnect.proof.certificate import audit, encode


def solved_by_role(problem):
    relaxation = opened(problem).relaxation(kind=Oriented)
    relaxation.solve()
    return relaxation


def test_roles_stop_a_ring_of_half_edges_from_standing_in_for_a_tree():
    ring = [(u, v, 1.5) for u, v in nx.cycle_graph(8).edges]
    problem = problem_of([1] * 8 + [0], [*ring, (0, 8, 1.5)])
    plain = opened(problem).relaxation()
    plain.solve()
    assert plain.proof.bound == pytest.approx(6)
    assert solved_by_role(problem).proof.bound == pytest.approx(10.5)


@pytest.mark.parametrize("node_failures", [True, False])
def test_the_bound_by_role_is_audited_and_never_above_the_optimum(node_failures):
    problems = [p for p in small_problems(3, 20, node_failures, False, "real") if suits(p.requirement)]
    problems = [p for p in problems if optimum(p) > 0]
    assert problems
    for problem in problems:
        bound = audit(problem, encode(solved_by_role(problem).proof, None)).root_bound
        assert 0 < bound <= optimum(problem)


def test_rerouting_finds_the_two_cheapest_paths_between_two_sites():
    rng, grid = np.random.default_rng(4), nx.convert_node_labels_to_integers(nx.grid_2d_graph(7, 7))
    costs = {edge: int(rng.integers(1, 30)) for edge in grid.edges}
    problem = problem_of([2] + [0] * 47 + [2], [(*e, c) for e, c in costs.items()], node_failures=False)
    arcs = nx.DiGraph()
    arcs.add_edges_from((*e[::s], {"weight": c, "capacity": 1}) for e, c in costs.items() for s in (1, -1))
    nx.set_node_attributes(arcs, {0: -2, 48: 2}, "demand")
    first = opened(problem).design
    design = Rerouter(problem, problem.candidates.edges, rng, Clock()).improved(first, 60)
    assert meets(problem, design)
    assert design.total == nx.min_cost_flow_cost(arcs) < first.total
