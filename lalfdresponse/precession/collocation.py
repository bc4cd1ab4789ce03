"""Gauss collocation: the integration scheme of the spins and of the frame.

A step is a polynomial of degree 12 whose slope obeys the equation at 12 nodes. The polynomial is the dense
output too, so the solution is continuous across steps and its slope jumps only by the scheme's error.
"""

import numpy as np
from numpy.polynomial import legendre

from ..core.arrays import RealArray

ORDER = 12
#: Steps may span this many radians of the fastest motion.
PHASE_PER_STEP = 2.5
#: The sweeps over the nodes stop at this relative change, or at this count.
CONVERGED = 1e-10
MAXIMUM_SWEEPS = 40

#: The nodes on -1..1, and their quadrature weights.
NODES, WEIGHTS = legendre.leggauss(ORDER)
_ANTIDERIVATIVE = legendre.legint(np.linalg.inv(legendre.legvander(NODES, ORDER - 1)), lbnd=-1)
#: Turns slopes at the nodes into their integral from -1 to each node.
INTEGRAL = np.ascontiguousarray(legendre.legvander(NODES, ORDER) @ _ANTIDERIVATIVE)
#: Turns slopes at the nodes into their integral from -1 to x, as rising powers of x.
POWERS = np.ascontiguousarray(np.transpose([legendre.leg2poly(column) for column in _ANTIDERIVATIVE.T]))
#: The part of each row of INTEGRAL from its own node on, which a first sweep does not know yet.
AHEAD = np.triu(INTEGRAL).sum(axis=1)


def node_times(knots: RealArray) -> RealArray:
    """The nodes of each step between knots (n + 1,), of shape (n, ORDER)."""
    return knots[:-1, None] + np.diff(knots)[:, None] * (0.5 + 0.5 * NODES)
