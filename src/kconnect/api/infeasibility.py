"""Explains why no design exists, and what would change that."""

import math
import time
from dataclasses import replace
from decimal import ROUND_CEILING

import numpy as np

from kconnect.algorithms.support import saturate
from kconnect.api.cut_search import CutSearch
from kconnect.api.edges import node_names
from kconnect.api.needs import capped
from kconnect.api.posing import Posed, pose
from kconnect.api.spots import Graph, Spot
from kconnect.api.weak_spots import ranked, sampled, spots_of, thin_nodes
from kconnect.flow.cuts import Cuts
from kconnect.flow.separation import deficient_cuts
from kconnect.model.arrays import ints
from kconnect.model.candidates import Edges, Listed
from kconnect.model.checks import counted, listed
from kconnect.model.errors import Infeasible
from kconnect.model.problem import Problem
from kconnect.report import words


def explained(posed: Posed, deadline: float) -> Infeasible:
    """The error for a problem with no design. The search for a `max_cost` is given up at `deadline`."""
    problem, network, question = posed.problem, posed.network, posed.question
    support, cuts = saturate(problem)
    graph, needs = _with_every_candidate(problem, support), problem.requirement.needs
    thin = list(thin_nodes(graph, needs))
    if isinstance(problem.candidates, Listed):
        _, found = CutSearch(graph).shortfall(problem.requirement)
    else:
        found = ranked(graph, sampled(graph, spots_of(graph, needs, cuts)))
    stranding = {(spot.cut, node) for spot in found for node in spot.side}
    spots = found + [spot for spot in thin if (spot.cut, *spot.side) not in stranding]
    highest = _highest_k(problem, cuts)
    needed = None if question.max_cost is None else _least_max_cost(posed, deadline)

    sentences = [f"No design exists for k = {question.k}.", _failure(posed, graph, spots[0])]
    if thin:
        names = node_names(network, ints([node for spot in thin for node in spot.side]))
        sentences.append(f"There are too few candidates at {counted(len(thin), 'node')}: {names}.")
    sentences.append(f"The highest possible k is {highest}." if highest else "Not even k = 1 is possible.")
    if needed is not None:
        sentences.append(f"The smallest maximum cost that gives k = {question.k} is {_at_least(needed)}.")
    return Infeasible("\n".join(sentences), tuple(graph.named(s, network) for s in spots), highest, needed)


def _failure(posed: Posed, graph: Graph, spot: Spot) -> str:
    stranded = f"{counted(len(spot.side), 'node')} ({node_names(posed.network, ints(sorted(spot.side)))})"
    if not spot.cut:
        return f"Even with every candidate built, it has {stranded} cut off."
    cut = (
        node_names(posed.network, ints(spot.cut))
        if graph.node_failures
        else listed(graph.named(spot, posed.network).cut)
    )
    return f"Even with every candidate built, the failure of {cut} strands {stranded}."


def _with_every_candidate(problem: Problem, support: Edges) -> Graph:
    """A graph that holds, besides the support, every candidate at a node that has too few."""
    requirement, candidates = problem.requirement, problem.candidates
    if isinstance(candidates, Listed):
        support = candidates.edges
    else:
        degree = np.bincount(np.concatenate([problem.existing, support.ends]).ravel(), minlength=problem.n)
        thin = np.flatnonzero(degree < requirement.needs)
        support = Edges.union(support, *(candidates.across(ints([v]), ints([]), requirement.k) for v in thin))
    return Graph(problem.n, np.concatenate([problem.existing, support.ends]), requirement.node_failures)


def _highest_k(problem: Problem, cuts: Cuts) -> int:
    """No k above the value of a deficient cut is possible, so descend until none is left."""
    k = problem.requirement.k
    while k and len(cuts):
        k = round(cuts.value.min())
        if k:
            cuts = saturate(replace(problem, requirement=capped(problem.requirement, k)))[1]
    return k


def _least_max_cost(posed: Posed, deadline: float) -> float | None:
    """Finds the threshold on a sparse set, until the candidates just below it are proved not to do."""
    best, limit = None, None
    while best is None or time.monotonic() < deadline:
        problem = pose(replace(posed.question, max_cost=limit)).problem
        support, cuts = saturate(problem)
        if len(cuts):
            return best
        best = _threshold(problem, support)
        limit = math.nextafter(best, 0.0)
    return None


def _threshold(problem: Problem, edges: Edges) -> float:
    """The least cost up to which the edges, which together are enough, meet the requirement."""
    costs = np.unique(edges.cost)
    low, high = 0, len(costs) - 1
    while low < high:
        middle = (low + high) // 2
        ends = np.concatenate([problem.existing, edges[edges.cost <= costs[middle]].ends])
        short = len(deficient_cuts(problem.requirement, ends, deadline=0.0))
        low, high = (middle + 1, high) if short else (low, middle)
    return float(costs[low])


def _at_least(value: float) -> str:
    """A short number that works when it is typed back."""
    text = words.number(value, ROUND_CEILING).replace(",", "")
    return text if float(text) >= value else repr(value)
