"""Lanes in arrays and on the stack, for compiled code only."""

import operator
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import (
    intrinsic,
    lower_builtin,
    models,
    register_model,
    type_callable,
)

from .arithmetic import (
    COMPLEX,
    DOUBLE,
    REAL,
    VECTOR,
    WIDTH,
    from_parts,
    parts_of,
    primitive,
    shuffle,
)

#: Rows of WIDTH doubles, unchecked. ``rows[i]`` is lanes, and ``rows[i, k]`` is one double of real rows.
Rows: TypeAlias = Any


class _Rows(types.Type):
    def __init__(self, element: types.Type) -> None:
        super().__init__(f"rows of {element}")
        self.element = element


register_model(_Rows)(lambda manager, kind: models.PrimitiveModel(manager, kind, DOUBLE.as_pointer()))


@primitive(lambda array, first: _Rows(REAL))
def rows_of(context: Any, builder: Any, kinds: Any, array: Any, first: Any) -> Any:
    """The rows of a C-ordered array from its ``first`` double on. They do not keep the array alive."""
    if kinds[0].layout != "C":
        raise TypeError("Rows need a C-ordered array.")
    data = context.make_array(kinds[0])(context, builder, array).data
    first = context.cast(builder, first, kinds[1], types.intp)
    return builder.gep(builder.bitcast(data, DOUBLE.as_pointer()), [first])


def _scratch(element: types.Type) -> Any:
    def typer(typing_context: Any, count: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            size = count.literal_value * WIDTH * (1 if element == REAL else 2)
            pointer = cgutils.alloca_once(builder, DOUBLE, size)
            pointer.align = 64
            return pointer

        return _Rows(element)(count), generate

    return intrinsic(prefer_literal=True)(typer)


#: A constant number of rows on the stack, which last until the compiled function returns.
scratch, complex_scratch = _scratch(REAL), _scratch(COMPLEX)


def _item(rows: Any, index: Any) -> Any:
    return types.float64 if isinstance(index, types.BaseTuple) else rows.element


def _pointers(context: Any, builder: Any, kinds: Any, rows: Any, index: Any) -> list[Any]:
    """To the one double, or the one or two vectors, at an index."""
    whole = context.get_value_type(types.intp)
    if not isinstance(kinds[1], types.Number):
        pairs = zip(cgutils.unpack_tuple(builder, index), kinds[1].types, strict=True)
        row, lane = (context.cast(builder, value, kind, types.intp) for value, kind in pairs)
        return [builder.gep(rows, [builder.add(builder.mul(row, whole(WIDTH)), lane)])]
    count = 1 if kinds[0].element == REAL else 2
    first = builder.mul(context.cast(builder, index, kinds[1], types.intp), whole(count * WIDTH))
    places = (builder.gep(rows, [builder.add(first, whole(part * WIDTH))]) for part in range(count))
    return [builder.bitcast(place, VECTOR.as_pointer()) for place in places]


type_callable(operator.getitem)(
    lambda context: lambda rows, index: _item(rows, index) if isinstance(rows, _Rows) else None
)
type_callable(operator.setitem)(
    lambda context: (
        lambda rows, index, value: (
            types.none if isinstance(rows, _Rows) and value == _item(rows, index) else None
        )
    )
)


@lower_builtin(operator.getitem, _Rows, types.Any)
def _read(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    pointers = _pointers(context, builder, signature.args, *values)
    return from_parts(builder, [builder.load(pointer, align=8) for pointer in pointers])


@lower_builtin(operator.setitem, _Rows, types.Any, types.Any)
def _write(context: Any, builder: Any, signature: Any, values: Any) -> None:
    kind = signature.args[2]
    parts = [values[2]] if kind == types.float64 else parts_of(context, builder, kind, values[2])
    for part, pointer in zip(parts, _pointers(context, builder, signature.args, *values[:2]), strict=True):
        builder.store(part, pointer, align=8)


@primitive(lambda pointer: COMPLEX)
def read_complex(context: Any, builder: Any, kinds: Any, pointer: Any) -> Any:
    """Complex lanes from where numpy has laid out complex numbers."""
    both = builder.load(builder.bitcast(pointer, ir.VectorType(DOUBLE, 2 * WIDTH).as_pointer()), align=8)
    return from_parts(builder, [shuffle(builder, both, both, range(part, 2 * WIDTH, 2)) for part in (0, 1)])


@primitive(lambda pointer, value, adds: types.none)
def write_complex(context: Any, builder: Any, kinds: Any, pointer: Any, value: Any, adds: Any) -> None:
    """Store complex lanes as numpy lays out complex numbers, or add them to what is there."""
    places = (k // 2 + k % 2 * WIDTH for k in range(2 * WIDTH))
    real, imaginary = parts_of(context, builder, kinds[1], value)
    both = shuffle(builder, real, imaginary, places)
    pointer = builder.bitcast(pointer, both.type.as_pointer())
    with builder.if_else(adds) as (adding, storing):
        with adding:
            builder.store(builder.fadd(builder.load(pointer, align=8), both), pointer, align=8)
        with storing:
            builder.store(both, pointer, align=8)
