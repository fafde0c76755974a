"""What `design`, `augment` and `check` return: the model's plain data, with ways to show and save it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from kconnect import formats, report
from kconnect.api.edges import marked, with_edges
from kconnect.formats import result_json
from kconnect.formats.source import FilePath
from kconnect.model.errors import InputError, WeakSpot
from kconnect.model.network import Network, Status
from kconnect.model.outcome import Outcome, Survey


def is_picture(path: FilePath) -> bool:
    """Whether the extension asks for a page or a picture, and not for data."""
    suffix = Path(path).suffix.lower()
    if suffix not in report.WRITABLE and suffix not in formats.WRITABLE:
        known = ", ".join([*formats.WRITABLE, *report.WRITABLE])
        raise InputError(f"cannot write {path}: the extension must be one of {known}")
    return suffix in report.WRITABLE


class _Presentable:
    network: Network

    def to_networkx(self) -> Any:
        """The network as a NetworkX graph with its attributes: for a result, existing and new edges."""
        return formats.to_networkx(self.network, built=isinstance(self, Survey))

    def to_dict(self: Any) -> dict[str, Any]:
        """The values that a JSON file holds."""
        return result_json.to_dict(self)

    def plot(self: Any, ax: Any = None) -> Any:
        """Draws the network with Matplotlib, on `ax` or on a new figure, and returns the axes."""
        return report.plot(self, ax)

    def write(self: Any, path: FilePath) -> None:
        """Saves data, a picture or an interactive page, as the extension says, in one atomic step."""
        if is_picture(path):
            report.write(self, path, _weak_spots_before(self) if isinstance(self, Outcome) else ())
        else:
            formats.write(self, path)

    def _repr_html_(self: Any) -> str:
        return report.notebook_html(self)


@dataclass(frozen=True)
class Result(Outcome, _Presentable):
    """A checked design: its `edges` and `cost`, and a `lower_bound` on the cost of every design."""


@dataclass(frozen=True)
class Check(Survey, _Presentable):
    """A network's `connectivity`, a smallest `cut`, what that leaves `stranded`, and its `weak_spots`."""


def _weak_spots_before(outcome: Outcome) -> tuple[WeakSpot, ...]:
    from kconnect.api.checking import check

    existing = marked(outcome.network, Status.EXISTING)
    if not len(existing):
        return ()
    return check(with_edges(outcome.network, existing), outcome.k, survive=outcome.survive).weak_spots
