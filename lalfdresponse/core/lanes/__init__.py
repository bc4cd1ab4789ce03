"""Sixteen doubles as one number, for compiled loops: the nodes of a panel, or a run of frequencies.

Arithmetic on lanes becomes the vector instructions of whatever processor runs it, so no loop depends on the
compiler's vectoriser. Lanes are real or complex, and mix with plain numbers in + - * and division by a real.
"""

from .arithmetic import WIDTH, Lanes
from .functions import (
    ceiling,
    counting,
    exponential,
    floor,
    fused_multiply_add,
    join,
    largest,
    logarithm,
    magnitude,
    pair_total,
    polynomial,
    power,
    pushed,
    rint,
    root,
    spread,
    total,
    with_sign,
)
from .memory import Rows, complex_scratch, read_complex, rows_of, scratch, write_complex

__all__ = [
    "WIDTH",
    "Lanes",
    "Rows",
    "ceiling",
    "complex_scratch",
    "counting",
    "exponential",
    "floor",
    "fused_multiply_add",
    "join",
    "largest",
    "logarithm",
    "magnitude",
    "pair_total",
    "polynomial",
    "power",
    "pushed",
    "read_complex",
    "rint",
    "root",
    "rows_of",
    "scratch",
    "spread",
    "total",
    "with_sign",
    "write_complex",
]
