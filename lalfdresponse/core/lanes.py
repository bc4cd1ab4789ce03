"""Sixteen doubles as one number, for compiled loops: the nodes of a panel, or a run of frequencies.

Arithmetic on lanes becomes the vector instructions of whatever processor runs it, so no loop depends on the
compiler's vectoriser. Lanes are real or complex, and mix with plain numbers in + - * and division by a real.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import (
    intrinsic,
    lower_builtin,
    make_attribute_wrapper,
    models,
    register_model,
    type_callable,
)

WIDTH = 16
Lanes: TypeAlias = Any
#: Rows of WIDTH doubles, unchecked. ``rows[i]`` is lanes, and ``rows[i, k]`` is one double of real rows.
Rows: TypeAlias = Any

_DOUBLE, _INDEX = ir.DoubleType(), ir.IntType(32)
_VECTOR = ir.VectorType(_DOUBLE, WIDTH)


class _Real(types.Type):
    pass


class _Complex(types.Type):
    pass


class _Rows(types.Type):
    def __init__(self, element: types.Type) -> None:
        super().__init__(f"rows of {element}")
        self.element = element


_REAL, _COMPLEX = _Real("lanes"), _Complex("complex lanes")
register_model(_Real)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))
register_model(_Complex)(
    lambda manager, kind: models.StructModel(manager, kind, [("real", _REAL), ("imag", _REAL)])
)
register_model(_Rows)(lambda manager, kind: models.PrimitiveModel(manager, kind, _DOUBLE.as_pointer()))
for _part in ("real", "imag"):
    make_attribute_wrapper(_Complex, _part, _part)


def _shuffle(builder: Any, first: Any, second: Any, places: Any) -> Any:
    places = list(places)
    return builder.shuffle_vector(first, second, ir.VectorType(_INDEX, len(places))(places))


def _broadcast(builder: Any, value: Any) -> Any:
    vector = builder.insert_element(_VECTOR(ir.Undefined), value, _INDEX(0))
    return _shuffle(builder, vector, vector, [0] * WIDTH)


def _parts(context: Any, builder: Any, kind: Any, value: Any) -> list[Any]:
    """One vector for a real number or lanes, and two for complex ones."""
    if kind in (_REAL, _COMPLEX):
        return [value] if kind == _REAL else [builder.extract_value(value, part) for part in (0, 1)]
    if isinstance(kind, types.Complex):
        return [_broadcast(builder, builder.extract_value(value, part)) for part in (0, 1)]
    return [_broadcast(builder, context.cast(builder, value, kind, types.float64))]


def _whole(builder: Any, parts: list[Any]) -> Any:
    return parts[0] if len(parts) == 1 else cgutils.make_anonymous_struct(builder, parts)


def _kind(*kinds: Any) -> types.Type:
    return _COMPLEX if any(isinstance(kind, _Complex | types.Complex) for kind in kinds) else _REAL


def _add(builder: Any, a: list[Any], b: list[Any]) -> list[Any]:
    return [*map(builder.fadd, a, b), *a[len(b) :], *b[len(a) :]]


def _subtract(builder: Any, a: list[Any], b: list[Any]) -> list[Any]:
    return _add(builder, a, [builder.fneg(part) for part in b])


def _multiply(builder: Any, a: list[Any], b: list[Any]) -> list[Any]:
    terms = [builder.fmul(x, y) for x in a for y in b]
    return terms if len(terms) < 4 else [builder.fsub(terms[0], terms[3]), builder.fadd(terms[1], terms[2])]


def _divide(builder: Any, a: list[Any], b: list[Any]) -> list[Any]:
    (divisor,) = b
    return [builder.fdiv(part, divisor) for part in a]


def _define(operation: Any, emit: Callable[..., list[Any]]) -> None:
    def typer(a: Any, b: Any) -> Any:
        return _kind(a, b) if {a, b} & {_REAL, _COMPLEX} else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        operands = (_parts(context, builder, *pair) for pair in zip(signature.args, values, strict=True))
        return _whole(builder, emit(builder, *operands))

    type_callable(operation)(lambda context: typer)
    for own in (_Real, _Complex):
        for pair in ((own, _Real), (own, _Complex), (own, types.Number), (types.Number, own)):
            lower_builtin(operation, *pair)(lower)


for _name, _emit in (("add", _add), ("sub", _subtract), ("mul", _multiply), ("truediv", _divide)):
    _define(getattr(operator, _name), _emit)
    _define(getattr(operator, "i" + _name), _emit)


def _primitive(result: Callable[..., Any]) -> Callable[[Callable[..., Any]], Any]:
    """Make ``emit(context, builder, kinds, *values)`` callable from compiled code, with a ``result`` type."""

    def decorate(emit: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return emit(context, builder, signature.args, *values)

        typers = {
            1: lambda _, a: (result(a)(a), generate),
            2: lambda _, a, b: (result(a, b)(a, b), generate),
            3: lambda _, a, b, c: (result(a, b, c)(a, b, c), generate),
        }
        return intrinsic(typers[emit.__code__.co_argcount - 3])

    return decorate


def _call(builder: Any, name: str, *values: Any) -> Any:
    """One of LLVM's elementwise functions, on doubles or on vectors."""
    kind = values[0].type
    name = f"llvm.{name}.{f'v{WIDTH}' if kind == _VECTOR else ''}f64"
    function = cgutils.get_or_insert_function(
        builder.module, ir.FunctionType(kind, [kind] * len(values)), name
    )
    return builder.call(function, values)


def _elementwise(name: str) -> Any:
    return _primitive(lambda a: a)(lambda context, builder, kinds, value: _call(builder, name, value))


#: These take a double or real lanes.
rint, magnitude, root, logarithm, exponential = map(_elementwise, ("rint", "fabs", "sqrt", "log", "exp"))
floor, ceiling = _elementwise("floor"), _elementwise("ceil")
with_sign = _primitive(lambda a, b: a)(lambda context, builder, kinds, a, b: _call(builder, "copysign", a, b))


@_primitive(lambda a, b, c: a)
def fused_multiply_add(context: Any, builder: Any, kinds: Any, a: Any, b: Any, c: Any) -> Any:
    """a b + c with one rounding. b is a double, and a and c are both doubles or both lanes."""
    return _call(builder, "fma", a, _broadcast(builder, b) if kinds[0] == _REAL else b, c)


@_primitive(lambda x, coefficients: x)
def polynomial(context: Any, builder: Any, kinds: Any, x: Any, coefficients: Any) -> Any:
    """Of a double or lanes, with a tuple of coefficients in rising powers."""
    terms = cgutils.unpack_tuple(builder, coefficients)
    *rest, value = [_broadcast(builder, term) if kinds[0] == _REAL else term for term in terms]
    for term in reversed(rest):
        value = builder.fadd(builder.fmul(value, x), term)
    return value


@_primitive(_kind)
def spread(context: Any, builder: Any, kinds: Any, value: Any) -> Any:
    """One number in every lane."""
    return _whole(builder, _parts(context, builder, kinds[0], value))


@_primitive(lambda first: _REAL)
def counting(context: Any, builder: Any, kinds: Any, first: Any) -> Any:
    """first, first + 1, and so on."""
    return builder.fadd(*_parts(context, builder, kinds[0], first), _VECTOR([float(k) for k in range(WIDTH)]))


@_primitive(lambda value, first: _REAL)
def pushed(context: Any, builder: Any, kinds: Any, value: Any, first: Any) -> Any:
    """Each lane moved up by one, with a new first."""
    return _shuffle(builder, value, _broadcast(builder, first), [WIDTH, *range(WIDTH - 1)])


@_primitive(lambda real, imaginary: _COMPLEX)
def join(context: Any, builder: Any, kinds: Any, real: Any, imaginary: Any) -> Any:
    """Complex lanes from their parts."""
    return _whole(builder, [real, imaginary])


@_primitive(lambda value: _REAL)
def power(context: Any, builder: Any, kinds: Any, value: Any) -> Any:
    """|value|² of complex lanes."""
    return builder.fadd(*(builder.fmul(part, part) for part in _parts(context, builder, kinds[0], value)))


def _halved(builder: Any, value: Any, combine: Callable[[Any, Any], Any], count: int) -> list[Any]:
    """Combine a vector's halves until ``count`` doubles are left."""
    while (size := value.type.count) > count:
        value = combine(
            *(_shuffle(builder, value, value, range(at, at + size // 2)) for at in (0, size // 2))
        )
    return [builder.extract_element(value, _INDEX(k)) for k in range(count)]


@_primitive(lambda value: types.float64)
def total(context: Any, builder: Any, kinds: Any, value: Any) -> Any:
    return _halved(builder, value, builder.fadd, 1)[0]


@_primitive(lambda value: types.UniTuple(types.float64, 2))
def pair_total(context: Any, builder: Any, kinds: Any, value: Any) -> Any:
    """The sums of the even and of the odd lanes."""
    return cgutils.pack_array(builder, _halved(builder, value, builder.fadd, 2))


@_primitive(lambda value: types.float64)
def largest(context: Any, builder: Any, kinds: Any, value: Any) -> Any:
    return _halved(builder, value, lambda a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b), 1)[0]


@_primitive(lambda array, first: _Rows(_REAL))
def rows_of(context: Any, builder: Any, kinds: Any, array: Any, first: Any) -> Any:
    """The rows of a C-ordered array from its ``first`` double on. They do not keep the array alive."""
    if kinds[0].layout != "C":
        raise TypeError("Rows need a C-ordered array.")
    data = context.make_array(kinds[0])(context, builder, array).data
    first = context.cast(builder, first, kinds[1], types.intp)
    return builder.gep(builder.bitcast(data, _DOUBLE.as_pointer()), [first])


def _scratch(element: types.Type) -> Any:
    def typer(typing_context: Any, count: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            size = count.literal_value * WIDTH * (1 if element == _REAL else 2)
            pointer = cgutils.alloca_once(builder, _DOUBLE, size)
            pointer.align = 64
            return pointer

        return _Rows(element)(count), generate

    return intrinsic(prefer_literal=True)(typer)


#: A constant number of rows on the stack, which last until the compiled function returns.
scratch, complex_scratch = _scratch(_REAL), _scratch(_COMPLEX)


def _item(rows: Any, index: Any) -> Any:
    return types.float64 if isinstance(index, types.BaseTuple) else rows.element


def _pointers(context: Any, builder: Any, kinds: Any, rows: Any, index: Any) -> list[Any]:
    """To the one double, or the one or two vectors, at an index."""
    whole = context.get_value_type(types.intp)
    if not isinstance(kinds[1], types.Number):
        pairs = zip(cgutils.unpack_tuple(builder, index), kinds[1].types, strict=True)
        row, lane = (context.cast(builder, value, kind, types.intp) for value, kind in pairs)
        return [builder.gep(rows, [builder.add(builder.mul(row, whole(WIDTH)), lane)])]
    count = 1 if kinds[0].element == _REAL else 2
    first = builder.mul(context.cast(builder, index, kinds[1], types.intp), whole(count * WIDTH))
    places = (builder.gep(rows, [builder.add(first, whole(part * WIDTH))]) for part in range(count))
    return [builder.bitcast(place, _VECTOR.as_pointer()) for place in places]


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
    return _whole(builder, [builder.load(pointer, align=8) for pointer in pointers])


@lower_builtin(operator.setitem, _Rows, types.Any, types.Any)
def _write(context: Any, builder: Any, signature: Any, values: Any) -> None:
    kind = signature.args[2]
    parts = [values[2]] if kind == types.float64 else _parts(context, builder, kind, values[2])
    for part, pointer in zip(parts, _pointers(context, builder, signature.args, *values[:2]), strict=True):
        builder.store(part, pointer, align=8)


@_primitive(lambda pointer: _COMPLEX)
def read_complex(context: Any, builder: Any, kinds: Any, pointer: Any) -> Any:
    """Complex lanes from where numpy has laid out complex numbers."""
    both = builder.load(builder.bitcast(pointer, ir.VectorType(_DOUBLE, 2 * WIDTH).as_pointer()), align=8)
    return _whole(builder, [_shuffle(builder, both, both, range(part, 2 * WIDTH, 2)) for part in (0, 1)])


@_primitive(lambda pointer, value, adds: types.none)
def write_complex(context: Any, builder: Any, kinds: Any, pointer: Any, value: Any, adds: Any) -> None:
    """Store complex lanes as numpy lays out complex numbers, or add them to what is there."""
    places = (k // 2 + k % 2 * WIDTH for k in range(2 * WIDTH))
    real, imaginary = _parts(context, builder, kinds[1], value)
    both = _shuffle(builder, real, imaginary, places)
    pointer = builder.bitcast(pointer, both.type.as_pointer())
    with builder.if_else(adds) as (adding, storing):
        with adding:
            builder.store(builder.fadd(builder.load(pointer, align=8), both), pointer, align=8)
        with storing:
            builder.store(both, pointer, align=8)
