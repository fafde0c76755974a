"""Orders a design's new edges into stages, greedily: each removes the most exposure for its cost."""

import math
from bisect import bisect_left
from itertools import islice

import numpy as np

from kconnect import tuning
from kconnect.analysis.stages.exposure import Exposure
from kconnect.analysis.stages.offers import offers, per_cost
from kconnect.model.arrays import Longs, longs
from kconnect.model.outcome import Outcome, Stage, Staging


def staged(outcome: Outcome) -> Staging:
    """Every stage lowers the exposure, except that the last may hold edges which only k asks for."""
    if outcome.problem != "augment" or not outcome.edges:
        return Staging()
    exposure = Exposure(outcome.network, outcome.survive, outcome.rules)
    first_new, before = len(outcome.network.ends) - len(outcome.edges), exposure.value
    least = exposure.with_edges(_unbuilt(exposure))
    budget = max(
        tuning.STAGES.seconds(outcome.time_limit) * tuning.STAGES.work_a_second,
        tuning.STAGES.least_rounds * exposure.work,
    )
    stages = []
    while len(unbuilt := _unbuilt(exposure)):
        rounds_left = int((budget - exposure.spent) / exposure.work)
        if exposure.value <= least or rounds_left < 2:
            exposure.build(edges := unbuilt)
        else:
            # The first stages remove the most, so they are the ones to keep small.
            hurried = exposure.spent > budget / 2
            size = math.ceil(2 * len(unbuilt) / rounds_left) if hurried else 1
            trials = int(tuning.STAGES.share_for_trials * rounds_left / len(unbuilt))
            edges = _built_next(exposure, size, min(tuning.STAGES.most_trials, trials))
        cost = math.fsum(exposure.graph.cost[edges])
        stages.append(Stage(tuple((np.sort(edges) - first_new).tolist()), cost, exposure.value))
    return Staging(before, tuple(stages))


def _unbuilt(exposure: Exposure) -> Longs:
    return longs(np.flatnonzero(~exposure.standing))


def _built_next(exposure: Exposure, size: int, trials: int) -> Longs:
    """Builds a stage that lowers the exposure, and returns its edges."""
    before = exposure.value
    in_one_piece = (exposure.tree.top == exposure.tree.order[0]).all()
    edges = _first_offers(exposure, size) if in_one_piece or trials < 2 else _best_tried(exposure, trials)
    if len(edges) and exposure.build(edges) < before:
        return edges
    exposure.build(more := _helping_together(exposure, before))
    return np.concatenate([edges, more])


def _first_offers(exposure: Exposure, size: int) -> Longs:
    chosen: set[int] = set()
    for edges in offers(exposure):
        chosen.update(edges.tolist())
        if len(chosen) >= size:
            break
    return longs(sorted(chosen))


def _best_tried(exposure: Exposure, trials: int) -> Longs:
    """Measures the most promising offers, and each edge alone if there are few."""
    unbuilt = _unbuilt(exposure)
    tried = [(edge,) for edge in unbuilt.tolist()] if len(unbuilt) <= trials else []
    tried += [tuple(edges.tolist()) for edges in islice(offers(exposure), trials)]
    best, best_ratio = unbuilt[:0], 0.0
    for edges in map(longs, dict.fromkeys(tried)):
        saved = exposure.value - exposure.with_edges(edges)
        if (ratio := float(per_cost(saved, exposure.graph.cost[edges].sum()))) > best_ratio:
            best, best_ratio = edges, ratio
    return best


def _helping_together(exposure: Exposure, target: int) -> Longs:
    """Cheap edges that together take the exposure below the target, as all the unbuilt ones would.

    The last edge of the shortest such run of the cheapest is needed. It is kept, and the search repeats among
    those before it. After `most_trials` edges the rest of the run is taken whole.
    """
    pool = _unbuilt(exposure)
    pool, needed = pool[np.argsort(exposure.graph.cost[pool], kind="stable")], pool[:0]

    def is_enough(count: int) -> bool:
        return exposure.with_edges(np.concatenate([needed, pool[:count]])) < target

    while len(needed) < tuning.STAGES.most_trials:
        count = bisect_left(range(len(pool)), True, key=is_enough)
        if not count:
            return needed
        pool, needed = pool[: count - 1], np.append(needed, pool[count - 1])
    return np.concatenate([needed, pool])
