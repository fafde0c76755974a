"""Finds violated chain rows, the SP-partition inequalities, for odd k.

Along a string of clusters the relaxation is content with k/2 across every gap, where a design needs
(k + 1)/2 across all but one. Take a host set that has little slack. Each nested cut of the graph
inside the host adds what it lacks of (k + 1)/2 to the violation, and the host's slack counts against it.
"""

from typing import NamedTuple

import numpy as np

from kconnect import tuning
from kconnect.compiled.decorators import inlined, kernel
from kconnect.flow.attachment import by_attachment
from kconnect.flow.ball import ball
from kconnect.flow.cuts import Cuts, failing_cuts, nodes_of, other_side
from kconnect.flow.maxflow import Digraph
from kconnect.lp.point import NearCuts, Point
from kconnect.model.arrays import Flags, Floats, Longs, floats, ints, longs
from kconnect.model.ragged import Ragged, spans
from kconnect.model.requirement import FAN, Queries
from kconnect.proof.rows import Kind, Rows

_LEAST_GAIN = 0.02
_MOST_GAPS = 200


def chain_rows(point: Point, cuts: NearCuts, known: Rows, rng: np.random.Generator, budget: int) -> Rows:
    """`budget` limits the total size of the hosts that are tried."""
    hosts, slack = _hosts(point, cuts, known, rng, budget)
    gaps = _weak_cuts(point, hosts)
    host_of = hosts.owner[nodes_of(gaps.sets.items[gaps.sets.start[:-1]])]
    gain = ((point.problem.requirement.k + 1) / 2 - gaps.value) * (gaps.sets.sizes < hosts.sizes[host_of])
    needed = np.maximum(slack, 0) + _LEAST_GAIN
    useful = np.flatnonzero(gain > 1e-4)
    by_host = Ragged.grouped(host_of[useful], useful, len(hosts))
    promising = np.flatnonzero(np.bincount(host_of, gain, len(hosts)) > needed)
    chains = []
    for host in rng.permutation(promising)[: tuning.STRONGER_ROWS.chain_rows(point.problem.n)]:
        mine = by_host[host][:_MOST_GAPS]
        parts, total = _best_chain(hosts[host], gaps.sets.take(mine), int(hosts.start[host]), gain[mine])
        if total > needed[host]:
            chains.append(parts)
    return Rows.of(Kind.CHAIN, Ragged.joined(chains), [len(parts) for parts in chains])


def _hosts(
    point: Point, cuts: NearCuts, known: Rows, rng: np.random.Generator, budget: int
) -> tuple[Ragged, Floats]:
    """Sides of cuts, and the hosts of known chains, with their slack. A few large ones are complements."""
    n, chains = point.problem.n, known.take(known.kind == Kind.CHAIN)
    listed = Ragged(chains.sets.start[chains.first], chains.sets.items)
    first = np.unique(longs(listed.owner) * n + nodes_of(listed.items), return_index=True)[1]
    old = Rows.cuts(Ragged.grouped(listed.owner[first], listed.items[first], len(chains)))
    sets = Ragged.joined([cuts.sets, old.sets])
    slack = np.concatenate([cuts.slack, -point.violation(old)])
    order = rng.permutation(np.flatnonzero(sets.sizes >= 3))
    direct = order[np.cumsum(sets.sizes[order]) <= budget]
    # A single node's complement is tried only if its edges are fractional, as it is then on a weak string.
    fractional = np.bincount(cuts.entries.row, point.x[cuts.entries.edge] < 0.999, len(cuts.rhs)) > 0
    turned = rng.permutation(np.flatnonzero(fractional & (cuts.slack < 0.5)))
    turned = turned[np.argsort(cuts.sets.sizes[turned] < 2, kind="stable")][: budget // (2 * n)]
    hosts = Ragged.joined([sets.take(direct), Ragged.of(other_side(sets[i], n) for i in turned)])
    return hosts, np.concatenate([slack[direct], slack[turned]])


def _weak_cuts(point: Point, hosts: Ragged) -> Cuts:
    """Cuts below (k + 1)/2 in the disjoint union of the hosts' subgraphs, whose nodes are the hosts' items.

    Taking nodes in order from one end, the first node beyond each weak cut fails its flow. Each flow goes on
    from the last, so that in a ring only the first must go all the way round.
    """
    requirement, size, node = point.problem.requirement, len(hosts.items), nodes_of(hosts.items)
    names = longs(hosts.owner) * point.problem.n + node
    by_name, arcs = np.argsort(names), point.arcs.take(node)
    tail = arcs.owner
    wanted = (names - node)[tail] + point.ends.ravel()[arcs.items ^ 1]
    head = by_name[np.minimum(np.searchsorted(names[by_name], wanted), size - 1)]
    inner = names[head] == wanted
    capacity = point.capacity[arcs.items[inner] >> 1]
    graph = Digraph.of(size, tail[inner], head[inner], capacity, 1.0 if requirement.node_failures else np.inf)
    neighbours, end = Ragged(graph.start, longs(graph.head)), np.empty(len(hosts), dtype=np.int64)
    reached = ball(neighbours, hosts.start[:-1], size)
    end[hosts.owner[reached]] = reached
    order, rank = by_attachment(graph, end), np.full(size, size, dtype=np.int32)
    rank[order] = np.arange(len(order))
    source = ints(order[~np.isin(order, end)])
    queries = Queries(
        source, ints(np.full(len(source), FAN)), np.full(len(source), (requirement.k + 1) / 2), rank
    )
    return failing_cuts(graph, queries, enough=lambda held: held > 20 * size, keep=True)


def _best_chain(members: Longs, gaps: Ragged, first: int, gain: Floats) -> tuple[Ragged, float]:
    """The parts between the nested gaps of most gain, and that gain. A gap names members from `first` on."""
    far, closure = np.zeros((2, len(gaps), len(members)), dtype=bool)
    closure[gaps.owner, nodes_of(gaps.items) - first] = True
    far[gaps.owner, nodes_of(gaps.items) - first] = gaps.items >= 0
    own_far, own_near = far & (members >= 0), ~closure & (members >= 0)
    usable = np.flatnonzero(own_far.any(axis=1) & own_near.any(axis=1))
    order = usable[np.argsort(-far.sum(axis=1)[usable], kind="stable")]
    total, before = np.zeros(len(gaps)), np.full(len(gaps), -1)
    _nest(_Gaps(*map(_words, (far, closure, own_far, own_near))), order, floats(gain), total, before)
    nest = [int(total.argmax())] if len(gaps) else [-1]
    while nest[-1] >= 0:
        nest.append(int(before[nest[-1]]))
    low, high = longs(far[nest[:-1]].sum(axis=0)), longs(closure[nest[:-1]].sum(axis=0))
    member, part = np.repeat(np.arange(len(members)), high - low + 1), spans(low, high - low + 1)
    # Only a node's first listing may say that it is in the hub as well.
    listed = np.where(part == low[member], members[member], nodes_of(members[member]))
    return Ragged.grouped(part, listed, len(nest)), float(total.max(initial=0.0))


class _Gaps(NamedTuple):
    """A row of bits for each gap: its far side, that with its cut, and each side's nodes outside the hub."""

    far: Longs
    closure: Longs
    own_far: Longs
    own_near: Longs


def _words(sets: Flags) -> Longs:
    padded = np.zeros((len(sets), -(-sets.shape[1] // 64) * 64), dtype=bool)
    padded[:, : sets.shape[1]] = sets
    return np.packbits(padded, axis=1).view(np.int64)


@inlined
def _follows(gaps: _Gaps, inner: int, outer: int) -> bool:
    """Whether one gap can come just beyond another. The part between them must keep a node to itself."""
    between = 0
    for word in range(gaps.far.shape[1]):
        if gaps.far[inner, word] & ~gaps.far[outer, word]:
            return False
        if gaps.closure[inner, word] & ~gaps.closure[outer, word]:
            return False
        between |= gaps.own_near[inner, word] & gaps.own_far[outer, word]
    return between != 0


@kernel
def _nest(gaps: _Gaps, order: Longs, gain: Floats, total: Floats, before: Longs) -> None:
    """For each gap, the most gain of a nest that ends in it, and the gap before it there."""
    for place, gap in enumerate(order):
        best = 0.0
        for outer in order[:place]:
            if total[outer] > best and _follows(gaps, gap, outer):
                best, before[gap] = total[outer], outer
        total[gap] = best + gain[gap]
