"""How loops are compiled, and the arithmetic that they share."""

import math
import zlib
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numpy.polynomial import Chebyshev, Polynomial

from .lanes import Lanes, fused_multiply_add, magnitude, polynomial, rint
from .lean_compiler import LeanCompiler, register_part

Function = TypeVar("Function", bound=Callable[..., Any])

_COMPILED_LAYERS = ("core", "parameters", "precession", "detectors", "adapters")
# Loops allocate nothing: handing an array back costs more than most of them do.
_OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"contract", "nsz"},  # no reassociation: the range reductions depend on the order
    "no_cfunc_wrapper": True,
}
_jit = partial(numba.njit, pipeline_class=LeanCompiler, **_OPTIONS)


@cache
def _sources_digest() -> str:
    """Of the layers with compiled code. numba notices a change to a loop's own file, but not to what it absorbs."""
    package = Path(__file__).parent.parent
    paths = (path for layer in _COMPILED_LAYERS for path in sorted((package / layer).rglob("*.py")))
    return f"{zlib.crc32(b''.join(path.read_bytes() for path in paths)):08x}"


def compiled(function: Function) -> Function:
    """Compile on first use, release the GIL, and keep the machine code on disk where that is possible."""
    function.__qualname__ += f"_{_sources_digest()}"  # the cache's file is named after this
    try:
        return cast(Function, _jit(function, cache=True))
    except RuntimeError:  # neither the install nor the user's cache folder is writable
        return cast(Function, _jit(function))


def inlined(function: Function) -> Function:
    """A small function that compiled loops absorb, so that they still vectorise."""
    register_part(function, _OPTIONS)
    return function


@inlined
def fractional_product(a: Lanes, b: float) -> Lanes:
    """a b modulo 1, without the rounding error of the product: a GPS time by a frequency is 1e12 cycles."""
    product = a * b
    return (product - rint(product)) + fused_multiply_add(a, b, -1.0 * product)


def _economised(parity: int, terms: int) -> tuple[float, ...]:
    """The best short polynomial in x² for cos πx, or for sin πx / x, up to |x| = 1/2."""
    taylor = Polynomial(
        [(-1) ** k * math.pi ** (2 * k + parity) / math.factorial(2 * k + parity) for k in range(12)]
    )
    shortened: Any = taylor.convert((0, 0.25), Chebyshev).truncate(terms).convert(kind=Polynomial)
    return tuple(shortened.coef.tolist())


_EXACT = _economised(0, 9), _economised(1, 8)
_ROUGH = _economised(0, 6), _economised(1, 5)


@inlined
def _cos_sin(cycles: Lanes, even: tuple[float, ...], odd: tuple[float, ...]) -> tuple[Lanes, Lanes]:
    half_turns = rint(2.0 * cycles)
    x = 2.0 * cycles - half_turns
    sign = 1.0 - 2.0 * magnitude(half_turns - 2.0 * rint(0.5 * half_turns))
    return sign * polynomial(x * x, even), sign * x * polynomial(x * x, odd)


@inlined
def cos_sin(cycles: Lanes) -> tuple[Lanes, Lanes]:
    """cos and sin of 2π cycles, a double or lanes, to 1e-15. A polynomial vectorises, where libm does not."""
    return _cos_sin(cycles, *_EXACT)


@inlined
def rough_cos_sin(cycles: Lanes) -> tuple[Lanes, Lanes]:
    """The same to 1e-8, for results that are not differenced."""
    return _cos_sin(cycles, *_ROUGH)


@inlined
def phasor(cycles: float) -> complex:
    """exp(2πi cycles)."""
    cosine, sine = cos_sin(cycles)
    return complex(cosine, sine)
