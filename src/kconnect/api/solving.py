"""`design` and `augment`."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from kconnect.api import arguments
from kconnect.api.avail import with_candidates
from kconnect.api.edges import id_pairs
from kconnect.api.fingerprint import fingerprint
from kconnect.api.infeasibility import explained
from kconnect.api.needs import Needs, stated, with_needs
from kconnect.api.posing import Posed, Question, pose
from kconnect.api.results import Result
from kconnect.model.outcome import Method, Phase, Progress, Survive
from kconnect.model.problem import NoDesign, SecondRoots, Settings, Solution


def design(
    network: Any,
    k: int,
    *,
    weight: str | None = None,
    survive: Survive = "nodes",
    connectivity: Needs | None = None,
    max_cost: float | None = None,
    all_pairs: bool = False,
    method: Method = "auto",
    time_limit: float | None = None,
    gap: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    second_roots: SecondRoots = "auto",
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Chooses cheap edges of `network` that keep it connected when any k − 1 nodes, or edges, fail.

    `network` is a NetworkX graph or a `Network`. Its edges are the candidates, at the cost in their
    attribute `weight`. If it has none, or with `all_pairs`, every pair of nodes is a candidate.
    `connectivity` maps nodes to their own requirement from 0 to k, and `max_cost` leaves out dearer
    candidates. The run ends with a proof, after `time_limit` seconds, at `gap`, on Ctrl-C, or when
    its default effort is spent, and calls `progress` as it goes.

    The design is checked before it is returned, and no design costs less than its `lower_bound`. A run
    that completes costs at most `guarantee` times the optimum: 6 if nodes fail, after Cheriyan and
    Végh, and 2 if edges fail, after Jain.

    Raises `Infeasible` if no design exists, and `InputError` for an unusable input.

    >>> from kconnect import Network
    >>> result = design(Network.from_points([(0, 0), (4, 0), (4, 3), (0, 3)]), k=2)
    >>> result.cost, result.status
    (14.0, 'optimal')
    """
    how = arguments.settings(time.monotonic(), method, time_limit, gap, seed, threads, second_roots, progress)
    nodes = with_needs(arguments.network_of(network, None if all_pairs else weight), connectivity)
    question = Question("design", nodes, k, survive, max_cost, all_pairs)
    return answer(question, how, _recorded(weight, connectivity))


def augment(
    network: Any,
    k: int,
    avail: Any = None,
    *,
    weight: str | None = None,
    survive: Survive = "nodes",
    connectivity: Needs | None = None,
    max_cost: float | None = None,
    method: Method = "auto",
    time_limit: float | None = None,
    gap: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    second_roots: SecondRoots = "auto",
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Chooses cheap new edges after which `network` stays connected when any k − 1 nodes, or edges, fail.

    The network's edges exist and are free, unless their `status` says otherwise. The candidates are those
    with the status "candidate" and those in `avail`, or with neither, every absent pair. `avail` is (u, v)
    pairs, (u, v, cost) or (u, v, attributes) triples, a mapping of pairs to costs, a NumPy array of
    rows, a graph or a `Network`. The other arguments, the guarantee and the errors are as in `design`.

    >>> import networkx as nx
    >>> result = augment(nx.path_graph("abcd"), k=2, avail=[("a", "d", 12.5), ("a", "c", 9), ("b", "d", 9)])
    >>> result.edges, result.cost
    ((('a', 'd'),), 12.5)
    """
    how = arguments.settings(time.monotonic(), method, time_limit, gap, seed, threads, second_roots, progress)
    existing, candidates = with_candidates(network, avail, weight)
    question = Question(
        "augment", with_needs(existing, connectivity), k, survive, max_cost, False, candidates
    )
    return answer(question, how, _recorded(weight, connectivity))


def _recorded(weight: str | None, connectivity: Needs | None) -> dict[str, Any]:
    needs = {} if connectivity is None else stated(connectivity)
    return {
        "read": {} if weight is None else {"weight": weight},
        "connectivity": {str(node): need for node, need in needs.items()},
    }


def answer(question: Question, settings: Settings, recorded: Mapping[str, Any]) -> Result:
    """Solves a question. `recorded` is what `verify` must know to make the same networks again."""
    from kconnect.algorithms.solve import solve

    posed = pose(question.checked())
    try:
        solution = solve(posed.problem, settings)
    except NoDesign:
        limit = math.inf if settings.time_limit is None else settings.time_limit
        raise explained(posed, settings.started + limit) from None
    return _result(posed, settings, solution, recorded)


def _result(posed: Posed, settings: Settings, solution: Solution, recorded: Mapping[str, Any]) -> Result:
    question, network = posed.question, posed.built(solution.edges)
    options = {
        **recorded,
        "max_cost": question.max_cost,
        "all_pairs": question.all_pairs,
        "candidates": question.candidates is not None,
        "seed": settings.seed,
        "fingerprint": fingerprint(posed),
    }

    def in_ids(phase: Phase) -> Phase:
        roots: Any = phase.roots
        return phase if roots is None else replace(phase, roots=tuple(network.nodes[root] for root in roots))

    return Result(
        problem=question.kind,
        k=question.k,
        survive=question.survive,
        method=settings.method,
        status="optimal" if solution.optimal else "feasible",
        stopped_by=solution.stopped_by,
        cost=solution.cost,
        lower_bound=solution.lower_bound,
        edges=id_pairs(network, network.ends[len(posed.existing) :]),
        network=network,
        guarantee=solution.guarantee,
        seconds=time.monotonic() - settings.started,
        phases=tuple(map(in_ids, solution.phases)),
        history=solution.history,
        notes=(*network.notes, *solution.notes),
        options=options,
        certificate=solution.certificate,
    )
