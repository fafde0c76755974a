"""Between a `Block` of rows and a matrix."""

import numpy as np

from kconnect.lp.block import Block
from kconnect.model.arrays import floats, ints
from kconnect.proof.coefficients import Entries


def block(matrix, rhs):
    edge, row = np.nonzero(matrix.T)
    return Block(Entries(ints(edge), ints(row), ints(matrix[row, edge])), floats(rhs), matrix.shape[1])


def dense(rows):
    matrix = np.zeros((len(rows.rhs), rows.width))
    np.add.at(matrix, (rows.entries.row, rows.entries.edge), rows.entries.value)
    return matrix
