"""Renumbers a large set of points so that near ones are near in memory, which halves the time of flows."""

from dataclasses import dataclass, replace

import numpy as np

from kconnect import tuning
from kconnect.model.arrays import Longs, ints, longs
from kconnect.model.candidates import Edges
from kconnect.model.pairs import Points
from kconnect.model.problem import Problem
from kconnect.model.ragged import Ragged
from kconnect.proof.certificate import AnyProof
from kconnect.proof.spanning import TreeProof
from kconnect.proof.streets import StreetProof


@dataclass(frozen=True, eq=False)
class Renumbering:
    """Node i of `problem` is node original[i] of the caller's. The methods translate back."""

    problem: Problem
    original: Longs | None

    @staticmethod
    def of(problem: Problem) -> "Renumbering":
        # Where needs differ, some rows depend on which node comes first.
        points = problem.candidates
        many = problem.n >= tuning.SIZES.renumbered_points
        if (
            not isinstance(points, Points)
            or not many
            or not (problem.requirement.uniform and problem.requirement.plain)
        ):
            return Renumbering(problem, None)
        order = points.spatial_order()
        existing = ints(np.argsort(order)[problem.existing])
        return Renumbering(replace(problem, existing=existing, candidates=points.in_order(order)), order)

    def _keys(self, original: Longs, keys: Longs) -> Longs:
        u, v = original[np.stack(np.divmod(keys, len(original)))]
        return longs(np.minimum(u, v) * len(original) + np.maximum(u, v))

    def edges(self, edges: Edges) -> Edges:
        if self.original is None:
            return edges
        keys = self._keys(self.original, edges.key)
        return Edges(keys, ints(keys // self.problem.n), ints(keys % self.problem.n), edges.cost)

    def proof(self, proof: AnyProof) -> AnyProof:
        if self.original is None or isinstance(proof, StreetProof):
            return proof
        if isinstance(proof, TreeProof):
            return TreeProof(self.original[proof.order], proof.heights)
        sets, skips = proof.rows.sets, proof.rows.skips
        # Index ~v counts from the end, so this table maps v to original[v], and ~v to ~original[v].
        members = np.concatenate([self.original, ~self.original[::-1]])[sets.items]
        keys = self._keys(self.original, skips.items)
        skips = Ragged(skips.start, keys[np.lexsort((keys, skips.owner))])
        return replace(proof, rows=replace(proof.rows, sets=Ragged(sets.start, members), skips=skips))
