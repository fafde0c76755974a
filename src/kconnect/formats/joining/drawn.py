"""From loose lines and points to a network."""

import numpy as np

from kconnect.formats.common import shapes
from kconnect.formats.joining.junctions import joined_by_position
from kconnect.formats.joining.misses import doubts_about
from kconnect.formats.joining.rings import with_rings_aside
from kconnect.formats.joining.splitting import in_single_lines
from kconnect.formats.joining.tolerance import tolerance_of
from kconnect.formats.joining.twins import without_twins
from kconnect.model.arrays import Flags
from kconnect.model.edges import as_junctions, marked
from kconnect.model.messages import MapNote, Note
from kconnect.model.network import Network, Status
from kconnect.model.wording import counted


def is_drawn(network: Network) -> bool:
    """Whether some of its edges have found their ends by position."""
    return network.loose is not None and bool(network.loose.any())


def joined_up(network: Network, snap: float | None, notes: list[str], judged: bool) -> Network:
    """The network with a node for each end of -1. If `judged`, what nearly meets is warned of or refused."""
    if not (network.ends < 0).any():
        return network
    tolerance, count = tolerance_of(network, snap), len(network.ends)
    assert network.courses is not None and network.loose is not None
    if (network.loose & shapes.of_kind(network.courses, shapes.Kind.LINES)).any():
        notes.append(MapNote("The parts of a line are joined wherever one goes on from another."))
    network = without_twins(in_single_lines(network), tolerance, notes)
    if len(network.ends) > count:
        notes.append(MapNote("A line whose parts do not meet counts as several, which share its cost."))
    listed = len(network.nodes)
    network = with_rings_aside(joined_by_position(network, tolerance, notes), notes)
    new = np.arange(len(network.nodes)) >= listed
    if judged:
        notes += doubts_about(network, ~new, tolerance, snap)
    if not new.any():
        return network
    if listed > 1:
        where = f"Lines end or meet at {counted(int(new.sum()), 'place')} with no point"
        notes.append(MapNote(f"{where}. Each is a junction, which needs no path of its own."))
        return as_junctions(network, new)
    note = f"The places where lines end or meet make {counted(int(new.sum()), 'node')}."
    notes.append((MapNote if listed else Note)(note, "ends made"))
    return as_junctions(network, new & _only_offered(network))


def _only_offered(network: Network) -> Flags:
    """Marks the nodes that only candidates reach, where other edges exist."""
    there = marked(network, Status.PLAIN, Status.EXISTING, Status.REQUIRED)
    return ~np.isin(np.arange(len(network.nodes)), network.ends[there]) & bool(len(there))
