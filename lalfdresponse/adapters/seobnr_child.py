"""Calls SEOBNRv3, inside the process that ``isolation`` starts.

It goes through ctypes, since importing numpy and lalsimulation would add a third to a short run.
"""

import ctypes
from ctypes import POINTER, Structure, byref, c_char, c_double, c_int32, c_uint16, c_uint32, c_void_p
from typing import BinaryIO


class _Vector(Structure):
    """LAL's REAL8Vector and COMPLEX16Vector."""

    _fields_ = (("length", c_uint32), ("data", c_void_p))


class _Series(Structure):
    """LAL's time series."""

    _fields_ = (
        ("name", c_char * 64),
        ("epoch", c_int32 * 2),
        ("step", c_double),
        ("heterodyne", c_double),
        ("units", c_uint16 * 15),
        ("data", POINTER(_Vector)),
    )


def main(result: BinaryIO, library_path: str, *arguments: str) -> None:
    """Run XLALSimIMRSpinEOBWaveformAll on its 13 real arguments, and write float64 values.

    They are the sizes of the attachment's parameters and of the last dynamics, those two, and then the
    inertial modes (2, -2) to (2, 2).
    """
    library = ctypes.CDLL(library_path)
    plus, cross, inertial = c_void_p(), c_void_p(), c_void_p()
    dynamics, attachment = POINTER(_Vector)(), POINTER(_Vector)()
    outputs = (plus, cross, dynamics, c_void_p(), c_void_p(), c_void_p(), inertial, attachment)
    status = library.XLALSimIMRSpinEOBWaveformAll(
        *map(byref, outputs), *(c_double(float(argument)) for argument in arguments), c_uint32(3)
    )
    if status or not (plus and inertial and dynamics and attachment):
        raise SystemExit(1)
    get_mode = library.XLALSphHarmTimeSeriesGetMode
    get_mode.restype = POINTER(_Series)
    result.write(bytes((c_double * 2)(attachment.contents.length, dynamics.contents.length)))
    for vector in (attachment.contents, dynamics.contents):
        result.write(ctypes.string_at(vector.data, 8 * vector.length))
    for m in range(-2, 3):
        vector = get_mode(inertial, 2, m).contents.data.contents
        result.write(ctypes.string_at(vector.data, 16 * vector.length))
