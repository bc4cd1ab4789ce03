"""The table of stencil coefficients (appendix C)."""

import math
from fractions import Fraction

from ...core.stencil import fresnel_coefficients
from .result import Number, Result, Track

#: The paper's a_{N,k} for ε = 1, each as (real, imaginary, denominator).
_PRINTED = (
    ((1, 0, 1),),
    ((1, 1, 1), (0, -1, 1)),
    ((1, 5, 4), (3, -4, 3), (-3, 1, 12)),
    ((-3, 17, 18), (13, -7, 8), (-5, -1, 10), (15, 11, 360)),
    ((-69, 185, 288), (209, -47, 120), (-67, -41, 120), (147, 251, 2520), (-7, -29, 3360)),
    (
        (-690, 1669, 3600),
        (2393, -135, 1440),
        (-646, -645, 1260),
        (831, 3295, 20160),
        (26, -345, 15120),
        (-115, 429, 302400),
    ),
)


def stencil_table(track: Track) -> Result:
    lines, equal = ["a_{N,k} for k = 0 to N, in exact rationals:"], 0
    for order, printed in enumerate(_PRINTED):
        ours = [_over_one_denominator(*pair) for pair in fresnel_coefficients(order)]
        equal += sum(one == other for one, other in zip(ours, printed, strict=True))
        lines.append(f"N = {order}: " + "  ".join("({}{:+}i)/{}".format(*one) for one in ours))
    return Result(
        [Number("Coefficients, of 21, that are not exactly as printed", "<1", 21 - equal)], lines=lines
    )


def _over_one_denominator(real: Fraction, imaginary: Fraction) -> tuple[int, int, int]:
    denominator = math.lcm(real.denominator, imaginary.denominator)
    return int(real * denominator), int(imaginary * denominator), denominator
