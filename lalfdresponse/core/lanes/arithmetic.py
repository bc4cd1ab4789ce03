"""The types of lanes, their operators, and what it takes to define a function of them."""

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

DOUBLE, INDEX = ir.DoubleType(), ir.IntType(32)
VECTOR = ir.VectorType(DOUBLE, WIDTH)


class _Real(types.Type):
    pass


class _Complex(types.Type):
    pass


REAL, COMPLEX = _Real("lanes"), _Complex("complex lanes")
register_model(_Real)(lambda manager, kind: models.PrimitiveModel(manager, kind, VECTOR))
register_model(_Complex)(
    lambda manager, kind: models.StructModel(manager, kind, [("real", REAL), ("imag", REAL)])
)
for _part in ("real", "imag"):
    make_attribute_wrapper(_Complex, _part, _part)


def shuffle(builder: Any, first: Any, second: Any, places: Any) -> Any:
    places = list(places)
    return builder.shuffle_vector(first, second, ir.VectorType(INDEX, len(places))(places))


def broadcast(builder: Any, value: Any) -> Any:
    vector = builder.insert_element(VECTOR(ir.Undefined), value, INDEX(0))
    return shuffle(builder, vector, vector, [0] * WIDTH)


def parts_of(context: Any, builder: Any, kind: Any, value: Any) -> list[Any]:
    """One vector for a real number or lanes, and two for complex ones."""
    if kind in (REAL, COMPLEX):
        return [value] if kind == REAL else [builder.extract_value(value, part) for part in (0, 1)]
    if isinstance(kind, types.Complex):
        return [broadcast(builder, builder.extract_value(value, part)) for part in (0, 1)]
    return [broadcast(builder, context.cast(builder, value, kind, types.float64))]


def from_parts(builder: Any, parts: list[Any]) -> Any:
    return parts[0] if len(parts) == 1 else cgutils.make_anonymous_struct(builder, parts)


def kind_of(*kinds: Any) -> types.Type:
    return COMPLEX if any(isinstance(kind, _Complex | types.Complex) for kind in kinds) else REAL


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
        return kind_of(a, b) if {a, b} & {REAL, COMPLEX} else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        operands = (parts_of(context, builder, *pair) for pair in zip(signature.args, values, strict=True))
        return from_parts(builder, emit(builder, *operands))

    type_callable(operation)(lambda context: typer)
    for own in (_Real, _Complex):
        for pair in ((own, _Real), (own, _Complex), (own, types.Number), (types.Number, own)):
            lower_builtin(operation, *pair)(lower)


for _name, _emit in (("add", _add), ("sub", _subtract), ("mul", _multiply), ("truediv", _divide)):
    _define(getattr(operator, _name), _emit)
    _define(getattr(operator, "i" + _name), _emit)


def primitive(result: Callable[..., Any]) -> Callable[[Callable[..., Any]], Any]:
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
