"""Finds violated {0, ½}-cuts of a program's own rows, whatever their kind.

`parity` halves sums of cuts, and soon runs out of violated ones. Halving sums that hold its rows in turn
closes much of what is left. No sets of nodes describe such a row, so it serves only in a branching tree.
"""

import numpy as np

from kconnect import tuning
from kconnect.lp.block import Block
from kconnect.lp.parity import odd_sums
from kconnect.model.arrays import Flags, Floats, ints, longs
from kconnect.model.ragged import Ragged
from kconnect.proof.coefficients import Entries

_MOST_CELLS = 2_000_000
"""The sums are added up in full, zeros included, in batches of this size."""


def halved_rows(rows: Block, x: Floats, most: int, rng: np.random.Generator) -> Block:
    """The `most` that cut x off farthest. They hold wherever the rows do and every column is 0 or 1."""
    effort, slack = tuning.STRONGER_ROWS, rows.slack(x)
    rows = rows.only(near := slack < effort.most_slack_halved)
    size = np.bincount(rows.entries.row, minlength=len(rows.rhs))
    tried = effort.halved_for_each_kept * most
    sums = odd_sums(rows.entries, rows.rhs, slack[near].clip(0), size, x, rng, effort.halving_passes, tried)
    batches = np.array_split(np.arange(len(sums)), 1 + len(sums) * rows.width // _MOST_CELLS)
    by_row = Ragged.grouped(rows.entries.row, np.arange(len(rows.entries.row)), len(rows.rhs))
    found = Block.joined(*(_halves(rows, by_row, sums.take(batch), x > 0.5) for batch in batches))
    return found.only(found.deepest(x, most) & (found.slack(x) < -effort.least_violation))


def _halves(rows: Block, by_row: Ragged, sums: Ragged, high: Flags) -> Block:
    """An odd coefficient is made even with x ≥ 0, or with x ≤ 1 if its column is `high`."""
    (edge, _, value), width, listed = rows.entries, rows.width, by_row.take(sums.items)
    cell = (longs(sums.owner) * width).repeat(listed.sizes) + edge[listed.items]
    totals = np.bincount(cell, value[listed.items], len(sums) * width)
    owner, column = np.divmod(cell := np.flatnonzero(totals), width)
    total = longs(totals[cell])
    rhs = sums.totals(rows.rhs[sums.items]) - np.bincount(owner, (total & 1) * high[column], len(sums))
    kept = np.flatnonzero(half := (total + ~high[column]) >> 1)
    return Block(Entries(ints(column[kept]), ints(owner[kept]), ints(half[kept])), np.ceil(rhs / 2), width)
