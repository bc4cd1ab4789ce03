"""Checks that turn users' values into plain floats and arrays, or into a clear error."""

import math
from typing import Any

import numpy as np

from .arrays import RealArray
from .errors import InputError


def _in_unit(name: str, value: Any, unit: str) -> Any:
    """Strip an astropy Quantity, found by its method so that astropy need not be imported."""
    if not hasattr(value, "to_value"):
        return value
    try:
        return value.to_value(unit)
    except (TypeError, ValueError) as error:
        wanted = unit or "a plain number"
        raise InputError(f"{name} = {value} cannot be converted to {wanted}. Check its unit.") from error


def number(name: str, value: Any, unit: str = "") -> float:
    """A finite float in ``unit``, an astropy unit name, from a number or a Quantity."""
    if type(value) is float and value - value == 0:
        return value
    if isinstance(value, float):
        value = float(value)
    else:
        value = _in_unit(name, value, unit)
        try:
            if isinstance(value, str | bytes | bool | complex) or getattr(value, "ndim", False):
                raise TypeError
            value = float(value)
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"{name} = {value!r} is not a real number. Give one number.") from None
    if not math.isfinite(value):
        raise InputError(f"{name} = {value} is not finite. Give a finite number.")
    return value


def positive(name: str, value: Any, unit: str = "") -> float:
    """As ``number``, and above zero."""
    if isinstance(value, float) and 0 < value < math.inf:
        return float(value)
    value = number(name, value, unit)
    if value <= 0:
        raise InputError(f"{name} = {value:g} must be above 0.")
    return value


def real_array(name: str, values: Any, unit: str = "") -> RealArray:
    """A C-ordered, writable array of finite floats in ``unit``. It may be the caller's own array."""
    try:
        array = np.asarray(_in_unit(name, values, unit))
    except InputError:
        raise
    except ValueError:  # ragged
        array = np.array(None)
    if array.dtype.kind not in "fiu":
        raise InputError(f"{name} must hold real numbers, not {values!r:.60}.")
    # numba would compile each loop again for a read-only array.
    if array.dtype != float or not array.flags.carray:
        array = np.array(array, dtype=float, order="C")
    if not np.isfinite(array).all():
        raise InputError(f"{name} holds {array[~np.isfinite(array)].flat[0]}. Give finite numbers.")
    return array


def increasing(name: str, values: Any, unit: str = "") -> RealArray:
    """As ``real_array``: one-dimensional, not empty and strictly increasing."""
    array = real_array(name, values, unit)
    if array.ndim != 1 or not array.size:
        raise InputError(f"{name} has shape {array.shape}. Give a one-dimensional array that is not empty.")
    rises = array[1:] > array[:-1]
    if not rises.all():
        at = int(np.argmin(rises))
        raise InputError(
            f"{name} must increase, but {array[at + 1]:g} follows {array[at]:g} at index {at + 1}. "
            "Sort them and drop repeats, as numpy.unique does."
        )
    return array
