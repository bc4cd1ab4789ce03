"""Scratch space for compiled loops: rows of ``BLOCK`` times, each holding one quantity.

The rows live on the stack behind bare pointers. The compiler then knows that they do not overlap and that
no index is negative, which it needs in order to vectorise a loop over a row. It chooses the width: these loops
hold too many numbers at once for ``core.lanes``.
"""

from typing import Any, TypeAlias

import numba
from numba.core import cgutils
from numba.extending import intrinsic

from ..core.compiled import inlined

BLOCK = 16
#: The doubles in the widest SIMD vector.
LANES = 8
Rows: TypeAlias = Any


@intrinsic(prefer_literal=True)
def _allocate(typing_context: Any, count: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pointer = cgutils.alloca_once(
            builder, context.get_value_type(numba.float64), count.literal_value * BLOCK
        )
        pointer.align = 64
        return pointer

    return numba.types.CPointer(numba.float64)(count), generate


@intrinsic
def _skip(typing_context: Any, rows: Any, count: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.gep(values[0], [builder.mul(values[1], values[1].type(BLOCK))], inbounds=True)

    return rows(rows, numba.intp), generate


@intrinsic
def _address(typing_context: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.gep(context.make_array(array)(context, builder, values[0]).data, [values[1]])

    return numba.types.CPointer(array.dtype)(array, numba.intp), generate


#: ``address(array, index)`` points at an element of a C-ordered array, counted as if it were flat.
address: Any = _address
#: ``allocate(count)`` gives a constant number of rows, which last until the compiled function returns.
allocate: Any = _allocate
#: ``skip(rows, count)`` gives the rows after the first ``count``.
skip: Any = _skip


@inlined
def read(rows: Rows, i: int) -> complex:
    """The complex number whose parts are in the first two rows."""
    return complex(rows[i], rows[BLOCK + i])


@inlined
def write(rows: Rows, i: int, value: complex) -> None:
    """The inverse of ``read``."""
    rows[i], rows[BLOCK + i] = value.real, value.imag


@inlined
def scale(factor: float, value: complex) -> complex:
    """A real number times a complex one. numba would make both complex and multiply four times."""
    return complex(factor * value.real, factor * value.imag)


@inlined
def turn(factor: float, value: complex) -> complex:
    """i ``factor`` times a complex number."""
    return complex(-factor * value.imag, factor * value.real)
