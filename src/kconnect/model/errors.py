"""The errors that kconnect raises."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class WeakSpot:
    """A cut that is too small: nodes, or (u, v) pairs if edges fail, and the smaller side it leaves."""

    cut: tuple[Any, ...]
    stranded: tuple[Hashable, ...]


class KconnectError(Exception):
    """The base of every error that kconnect raises."""


class InputError(KconnectError, ValueError):
    """A file, graph or argument cannot be used. The message names the cause."""


class Infeasible(KconnectError):
    """No design exists, even with every candidate built.

    `cut` and `stranded` describe the worst of the `weak_spots`. `highest_k` is the most that the
    candidates can give, and `max_cost_needed` the smallest `max_cost` that gives k, if one does.
    """

    def __init__(
        self,
        message: str,
        weak_spots: tuple[WeakSpot, ...] = (),
        highest_k: int = 0,
        max_cost_needed: float | None = None,
    ) -> None:
        super().__init__(message)
        self.weak_spots = weak_spots
        self.cut = weak_spots[0].cut if weak_spots else ()
        self.stranded = weak_spots[0].stranded if weak_spots else ()
        self.highest_k = highest_k
        self.max_cost_needed = max_cost_needed
