"""A linear program whose first rows may be broken, at a fine."""

import numpy as np

from kconnect.lp.highs import LinearProgram
from kconnect.lp.point import ZERO
from kconnect.model.arrays import Floats, Indices, ints
from kconnect.model.clock import Clock
from kconnect.proof.coefficients import Entries

_RISE = 16


class Elastic(LinearProgram):
    """Under limits on ports no design may be known, and so no columns that make the program feasible.

    Each of the first `count` rows has a column that takes up its breach. Callers do not see those columns. A
    fine limits its row's multiplier, so it rises for as long as it is paid, up to `most`.
    """

    def __init__(self, scale: float, count: int, fine: float, most: float) -> None:
        super().__init__(scale)
        self._count, self._fine, self._most, self._paid = count, fine, most, False
        self._linked = False
        none = ints([])
        super().add_columns(np.full(count, fine), Entries(none, none, none), upper=np.inf)

    def add_rows(self, rhs: Floats, entries: Entries) -> None:
        """The first call must add exactly the rows that may be broken."""
        own = ints(np.arange(0 if self._linked else self._count))
        self._linked, (edge, row, value) = True, entries
        both = (np.append(own, edge + self._count), np.append(own, row), np.append(np.ones_like(own), value))
        super().add_rows(rhs, Entries(*map(ints, both)))

    def delete_columns(self, columns: Indices) -> None:
        super().delete_columns(columns + self._count)

    def fix_at_one(self, columns: Indices) -> None:
        super().fix_at_one(columns + self._count)

    def solve(self, clock: Clock) -> tuple[Floats, Floats, Floats, Floats]:
        x, reduced, activity, y = super().solve(clock)
        self._paid = bool((x[: self._count] > 10 * ZERO).any())
        return x[self._count :], reduced[self._count :], activity, y

    def raise_fines(self) -> bool:
        if not self._paid or self._fine > self._most:
            return False
        self._fine *= _RISE
        self.set_costs(np.full(self._count, self._fine))
        return True
