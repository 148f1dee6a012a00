"""Eight rows of a table, from anywhere in it, turned into eight adjacent columns of another.

It is how scattered records get into vector lanes. Copied number by number they would cost as much
as all the arithmetic on them, and LLVM does not find the shuffles by itself.
"""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from orbsieve.kernels.jit import kernel, unsigned
from orbsieve.support.arrays import Singles

WIDTH = 8
# Three rounds of interleaving, of single numbers, pairs and halves, as AVX2 and NEON have them.
_SHUFFLES = (
    (1, (0, 8, 1, 9, 4, 12, 5, 13), (2, 10, 3, 11, 6, 14, 7, 15)),
    (2, (0, 1, 8, 9, 4, 5, 12, 13), (2, 3, 10, 11, 6, 7, 14, 15)),
    (4, (0, 1, 2, 3, 8, 9, 10, 11), (4, 5, 6, 7, 12, 13, 14, 15)),
)
_ORDER = 0, 2, 1, 3, 4, 6, 5, 7  # of the columns, after them


@kernel
def gather_columns(table: Singles, rows: NDArray[np.uint32], out: Singles) -> None:
    """`out[:] = table[rows].T`, for at least 8 columns, and rows in a multiple of 8."""
    for lane in range(0, out.shape[1], WIDTH):
        for field in range(0, out.shape[0], WIDTH):
            _block(table, rows, unsigned(min(field, out.shape[0] - WIDTH)), unsigned(lane), out)


def _emit_block(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    table, rows, field, lane, out = zip(signature.args, arguments, strict=True)
    vector, indices = (ir.VectorType(kind, WIDTH) for kind in (ir.FloatType(), ir.IntType(32)))

    def address(array: Any, *place: Any) -> Any:
        kind, value = array
        made = context.make_array(kind)(context, builder, value)
        checked = context.enable_boundscheck
        return cgutils.get_item_pointer(context, builder, kind, made, place, boundscheck=checked)

    def past(index: Any, step: int) -> Any:
        return builder.add(index[1], index[1].type(step))

    def eight(array: Any, row: Any, column: Any) -> Any:
        address(array, row, past(column, WIDTH - 1))  # for the bounds check alone
        return builder.bitcast(address(array, row, column[1]), vector.as_pointer())

    picked = [builder.load(address(rows, past(lane, k))) for k in range(WIDTH)]
    values = [
        builder.load(eight(table, builder.zext(row, lane[1].type), field), align=4)
        for row in picked
    ]
    for distance, *masks in _SHUFFLES:
        for k in (k for k in range(WIDTH) if not k & distance):
            pair = values[k], values[k + distance]
            values[k], values[k + distance] = (
                builder.shuffle_vector(*pair, indices(list(mask))) for mask in masks
            )
    for k, value in zip(_ORDER, values, strict=True):
        builder.store(value, eight(out, past(field, k), lane), align=4)


def _type_block(_: Any, table: Any, rows: Any, field: Any, lane: Any, out: Any) -> Any:
    return types.void(table, rows, field, lane, out), _emit_block


_block = cast(Callable[..., None], intrinsic(_type_block))
# The fingerprint follows these, as it does an entry point and its parts.
vars(_block)["py_func"] = _type_block
vars(_type_block)["numba_options"] = vars(_emit_block)["numba_options"] = {}
