"""Functions of lanes, for compiled code only."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from .arithmetic import (
    COMPLEX,
    INDEX,
    REAL,
    VECTOR,
    WIDTH,
    broadcast,
    from_parts,
    kind_of,
    parts_of,
    primitive,
    shuffle,
)


def _call(builder: Any, name: str, *values: Any) -> Any:
    """One of LLVM's elementwise functions, on doubles or on vectors."""
    kind = values[0].type
    name = f"llvm.{name}.{f'v{WIDTH}' if kind == VECTOR else ''}f64"
    function = cgutils.get_or_insert_function(
        builder.module, ir.FunctionType(kind, [kind] * len(values)), name
    )
    return builder.call(function, values)


def _elementwise(name: str) -> Any:
    return primitive(lambda a: a)(lambda context, builder, kinds, value: _call(builder, name, value))


#: These take a double or real lanes.
rint, magnitude, root, logarithm, exponential = map(_elementwise, ("rint", "fabs", "sqrt", "log", "exp"))
floor, ceiling = _elementwise("floor"), _elementwise("ceil")
with_sign = primitive(lambda a, b: a)(lambda context, builder, kinds, a, b: _call(builder, "copysign", a, b))


@primitive(lambda a, b, c: a)
def fused_multiply_add(context: Any, builder: Any, kinds: Any, a: Any, b: Any, c: Any) -> Any:
    """a b + c with one rounding. b is a double, and a and c are both doubles or both lanes."""
    return _call(builder, "fma", a, broadcast(builder, b) if kinds[0] == REAL else b, c)


@primitive(lambda x, coefficients: x)
def polynomial(context: Any, builder: Any, kinds: Any, x: Any, coefficients: Any) -> Any:
    """Of a double or lanes, with a tuple of coefficients in rising powers."""
    terms = cgutils.unpack_tuple(builder, coefficients)
    *rest, value = [broadcast(builder, term) if kinds[0] == REAL else term for term in terms]
    for term in reversed(rest):
        value = builder.fadd(builder.fmul(value, x), term)
    return value


@primitive(kind_of)
def spread(context: Any, builder: Any, kinds: Any, value: Any) -> Any:
    """One number in every lane."""
    return from_parts(builder, parts_of(context, builder, kinds[0], value))


@primitive(lambda first: REAL)
def counting(context: Any, builder: Any, kinds: Any, first: Any) -> Any:
    """first, first + 1, and so on."""
    return builder.fadd(
        *parts_of(context, builder, kinds[0], first), VECTOR([float(k) for k in range(WIDTH)])
    )


@primitive(lambda value, first: REAL)
def pushed(context: Any, builder: Any, kinds: Any, value: Any, first: Any) -> Any:
    """Each lane moved up by one, with a new first."""
    return shuffle(builder, value, broadcast(builder, first), [WIDTH, *range(WIDTH - 1)])


@primitive(lambda real, imaginary: COMPLEX)
def join(context: Any, builder: Any, kinds: Any, real: Any, imaginary: Any) -> Any:
    """Complex lanes from their parts."""
    return from_parts(builder, [real, imaginary])


@primitive(lambda value: REAL)
def power(context: Any, builder: Any, kinds: Any, value: Any) -> Any:
    """|value|² of complex lanes."""
    return builder.fadd(*(builder.fmul(part, part) for part in parts_of(context, builder, kinds[0], value)))


def _halved(builder: Any, value: Any, combine: Callable[[Any, Any], Any], count: int) -> list[Any]:
    """Combine a vector's halves until ``count`` doubles are left."""
    while (size := value.type.count) > count:
        value = combine(*(shuffle(builder, value, value, range(at, at + size // 2)) for at in (0, size // 2)))
    return [builder.extract_element(value, INDEX(k)) for k in range(count)]


@primitive(lambda value: types.float64)
def total(context: Any, builder: Any, kinds: Any, value: Any) -> Any:
    return _halved(builder, value, builder.fadd, 1)[0]


@primitive(lambda value: types.UniTuple(types.float64, 2))
def pair_total(context: Any, builder: Any, kinds: Any, value: Any) -> Any:
    """The sums of the even and of the odd lanes."""
    return cgutils.pack_array(builder, _halved(builder, value, builder.fadd, 2))


@primitive(lambda value: types.float64)
def largest(context: Any, builder: Any, kinds: Any, value: Any) -> Any:
    return _halved(builder, value, lambda a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b), 1)[0]
