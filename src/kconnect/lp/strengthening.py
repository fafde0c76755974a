"""Rows beyond LP-VC, which close most of its gap."""

import numpy as np

from kconnect.lp.chains import chain_rows
from kconnect.lp.parity import handshake_row, parity_rows
from kconnect.lp.partitions import partition_rows
from kconnect.lp.point import Point
from kconnect.proof.rows import Rows

_LEAST_VIOLATION = 0.01


def stronger_rows(point: Point, known: Rows, rng: np.random.Generator, chains: bool = True) -> Rows:
    """Parity, partition and chain rows that the point violates, built from the sets of the known rows."""
    n, requirement = point.problem.n, point.problem.requirement
    cuts = point.near_cuts(known)
    found = [
        parity_rows(point, cuts, rng, passes=3 if n < 5000 else 1),
        partition_rows(point, cuts, most=min(20, 5 + 20_000 // n)),
    ]
    if n < 2000:
        found.append(handshake_row(point))
    if chains and requirement.k % 2 and requirement.k > 1:
        found.append(chain_rows(point, cuts, known, rng, budget=10 * n))
    rows = Rows.joined(found)
    return rows.take(point.violation(rows) > _LEAST_VIOLATION)
