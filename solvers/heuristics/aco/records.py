"""Tables as the colonies' kernels read them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def records(**columns: NDArray[Any]) -> NDArray[np.void]:
    """Join columns into one array of records, which a kernel reaches through a single pointer."""
    fields = np.dtype([(name, column.dtype) for name, column in columns.items()], align=True)
    table = np.empty(len(next(iter(columns.values()))), fields)
    for name, column in columns.items():
        table[name] = column
    return table
