"""The model that people write by hand: a variable for every pair, and cuts only at integer points."""

import itertools
import time
from typing import NamedTuple

import networkx as nx
import numpy as np
import pyscipopt
from pyscipopt import SCIP_RESULT


class Answer(NamedTuple):
    cost: float | None
    proved: bool
    seconds: float


class _Cuts(pyscipopt.Conshdlr):
    def __init__(self, existing, x, k, deadline):
        self.existing, self.x, self.k, self.deadline = existing, x, k, deadline

    def _deficient(self, solution):
        """A cut of fewer than k nodes and the pieces that it leaves, or None."""
        graph = self.existing.copy()
        graph.add_edges_from(e for e, x in self.x.items() if self.model.getSolVal(solution, x) > 0.5)
        if not nx.is_connected(graph):
            cut = set()
        elif nx.density(graph) == 1 or len(cut := nx.minimum_node_cut(graph)) >= self.k:
            return None
        return cut, list(nx.connected_components(graph.subgraph(set(graph) - cut)))

    def conscheck(self, constraints, solution, *_):
        if time.monotonic() > self.deadline:
            return {"result": SCIP_RESULT.INFEASIBLE}
        return {"result": SCIP_RESULT.INFEASIBLE if self._deficient(solution) else SCIP_RESULT.FEASIBLE}

    def consenfolp(self, *_):
        if not (found := self._deficient(None)):
            return {"result": SCIP_RESULT.FEASIBLE}
        cut, pieces = found
        for piece in pieces:
            across = (x for (u, v), x in self.x.items() if (u in piece) != (v in piece) and not {u, v} & cut)
            self.model.addCons(pyscipopt.quicksum(across) >= self.k - len(cut))
        return {"result": SCIP_RESULT.CONSADDED}

    consenfops = consenfolp

    def conslock(self, constraint, kind, positive, negative):
        for x in self.x.values():
            self.model.addVarLocksType(x, kind, positive, negative)


def textbook(network, k, limit):
    """Makes a network k-node-connected with absent pairs. Its edges, if it has any, exist."""
    began, n = time.monotonic(), len(network.nodes)
    existing = nx.empty_graph(n)
    existing.add_edges_from(network.ends.tolist())
    pairs = [pair for pair in itertools.combinations(range(n), 2) if not existing.has_edge(*pair)]
    u, v = np.array(pairs).T
    costs = (
        network.metric.between(network.points[u], network.points[v])
        if network.matrix is None
        else network.matrix[u, v]
    )
    model = pyscipopt.Model()
    model.hideOutput()
    x = {pair: model.addVar(vtype="B", obj=cost) for pair, cost in zip(pairs, costs.tolist(), strict=True)}
    for a in range(n):
        mine = (x[min(a, b), max(a, b)] for b in nx.non_neighbors(existing, a))
        model.addCons(pyscipopt.quicksum(mine) >= k - existing.degree(a))
    model.includeConshdlr(
        _Cuts(existing, x, k, began + limit),
        "cuts",
        "",
        enfopriority=-1,
        chckpriority=-9_000_000,
        needscons=False,
    )
    model.setParams(
        {
            "misc/usesymmetry": 0,
            "constraints/components/maxprerounds": 0,
            "constraints/components/propfreq": -1,
        }
    )
    if (left := limit - (time.monotonic() - began)) <= 0:
        return Answer(None, False, limit)
    model.setParam("limits/time", left)
    model.optimize()
    cost, proved = model.getObjVal() if model.getNSols() else None, model.getStatus() == "optimal"
    return Answer(cost, proved, time.monotonic() - began if proved else limit)
