"""Rows with a big M, rewritten so that the same plans meet them but far fewer fractions do.

A *switch* is the binary variable with the largest coefficient in its row.
"""

import numpy as np
from scipy import sparse

from ...core.values import Array, Integers, Mask

_MARGIN = 1e-9
"""A row that a switch turns off keeps this share to spare, for rounding."""


def strengthened(
    matrix: sparse.csr_array, most: Array, low: Array, high: Array, binary: Mask, may_switch: Mask
) -> tuple[sparse.csr_array, Array, Integers]:
    """The rows `matrix` z <= `most` anew, and the row that each comes from. The other arguments are by column.

    Coefficient tightening makes M no larger than it takes to turn the row off. Disaggregation writes
    a + b <= M y as a <= y and b <= y.
    """
    matrix = matrix.copy()
    most = most.copy()
    kept = np.ones(len(most), dtype=bool)
    implications: list[tuple[int, int, int]] = []
    for row in np.flatnonzero((abs(matrix) @ may_switch > 0) & (np.diff(matrix.indptr) > 1)).tolist():
        span = slice(matrix.indptr[row], matrix.indptr[row + 1])
        columns = matrix.indices[span]
        coefficients = matrix.data[span]
        switch = np.argmax(np.abs(coefficients) * may_switch[columns])
        big_m = coefficients[switch]
        others = np.delete(columns, switch)
        sizes = np.delete(coefficients, switch)
        greatest = np.maximum(sizes * low[others], sizes * high[others]).sum()
        greatest += _MARGIN * abs(greatest)
        if greatest + max(big_m, 0) <= most[row]:
            continue  # it never binds

        never_binds_when_off = greatest + min(big_m, 0) <= most[row]
        if big_m < 0 and len(others) > 1 and binary[others].all() and 0 <= most[row] < sizes.min():
            implications += [(row, other, columns[switch]) for other in others]
            kept[row] = sizes.sum() + big_m > most[row]
        elif never_binds_when_off and big_m < 0:
            coefficients[switch] = most[row] - greatest
        elif never_binds_when_off:
            coefficients[switch] -= most[row] - greatest
            most[row] = greatest

    source, implying, implied = np.reshape(np.array(implications, dtype=np.int64), (-1, 3)).T
    every_column = sparse.eye_array(matrix.shape[1], format="csr")
    return (
        sparse.csr_array(sparse.vstack([matrix[kept], every_column[implying] - every_column[implied]])),
        np.r_[most[kept], np.full(len(source), _MARGIN)],
        np.r_[np.flatnonzero(kept), source],
    )
