"""Quaternion algebra on (w, x, y, z), for plain numbers and for arrays with the components first.

scipy's Rotation drops the sign that keeps a quaternion continuous in time, and is slow to import.
"""

import math
from typing import Any

from ..core.compiled import inlined

Quaternion = tuple[Any, Any, Any, Any]


def product(p: Any, q: Any) -> Quaternion:
    """p q: the rotation q, then p."""
    return (
        p[0] * q[0] - p[1] * q[1] - p[2] * q[2] - p[3] * q[3],
        p[0] * q[1] + p[1] * q[0] + p[2] * q[3] - p[3] * q[2],
        p[0] * q[2] - p[1] * q[3] + p[2] * q[0] + p[3] * q[1],
        p[0] * q[3] + p[1] * q[2] - p[2] * q[1] + p[3] * q[0],
    )


inlined_product = inlined(product)


def inverse(q: Any) -> Quaternion:
    """The inverse of a unit quaternion."""
    return q[0], -q[1], -q[2], -q[3]


def rotate(q: Any, vector: Any) -> tuple[Any, Any, Any]:
    """A vector (x, y, z) turned by a unit quaternion."""
    return product(product(q, (0.0, *vector)), inverse(q))[1:]


def towards(polar: float, azimuth: float) -> Quaternion:
    """The rotation that takes x, y and z to the unit vectors θ, φ and r of a direction."""
    about_z = (math.cos(azimuth / 2), 0.0, 0.0, math.sin(azimuth / 2))
    return product(about_z, (math.cos(polar / 2), 0.0, math.sin(polar / 2), 0.0))
