"""What a network stands for depends on the question: its edges as built, or as a list to choose from."""

from dataclasses import replace

import numpy as np

from kconnect.formats.assembly.omissions import Omission
from kconnect.model.arrays import ints
from kconnect.model.edges import marked
from kconnect.model.errors import InputError
from kconnect.model.messages import Caution, option
from kconnect.model.network import Network, Status


def holds_edges(network: Network) -> bool:
    """Whether a matrix says which edges there are, by leaving some pairs out, and not what any pair costs."""
    if network.matrix is None or len(network.ends):
        return False
    entries = network.matrix[np.triu_indices(len(network.matrix), 1)]
    stated = "zeros" in network.read_with or network.unclear_zeros
    return bool(stated or np.isinf(entries).any() or (entries == 1).all())


def is_adjacency(network: Network) -> bool:
    """Whether a matrix only marks some pairs with a 1, so that it holds no prices."""
    assert network.matrix is not None
    entries = network.matrix[np.triu_indices(len(network.matrix), 1)]
    absent = np.isinf(entries) | ((entries == 0) & network.unclear_zeros)
    return bool(absent.any() and (entries[~absent] == 1).all())


def as_built(network: Network) -> Network:
    """The network with a matrix's entries as its edges, where that is what it holds."""
    if network.matrix is None or len(network.ends):
        return network
    if not holds_edges(network):
        note = (
            "The matrix has a cost for every pair, so it is read as prices and not as edges that exist; "
            f"with {option('zeros', 'free')} each entry is an edge."
        )
        return replace(network, notes=(*network.notes, Caution(note)))
    present = np.isfinite(network.matrix) & ((network.matrix > 0) | (not network.unclear_zeros))
    u, v = np.nonzero(np.triu(present, 1))
    return replace(
        network,
        ends=ints(np.column_stack([u, v])),
        costs=network.matrix[u, v],
        status=np.zeros(len(u), dtype=np.int8),
        edge_columns={},
        courses=None,
        loose=None,
        matrix=None,
    )


def refuse_if_emptied(network: Network) -> None:
    """A list whose edges were all left out must not turn into one of all pairs."""
    if network.emptied:
        causes = " ".join(note for note in network.notes if isinstance(note, Omission))
        raise InputError(
            f"none of the input's edges is left; {option('all_pairs', True)} uses every pair. {causes}"
        )


def lists_any(network: Network, *statuses: Status) -> bool:
    """Whether the input has rows of these statuses, even if they are all left out."""
    return bool(len(marked(network, *statuses))) or not network.left_out.isdisjoint(statuses)
