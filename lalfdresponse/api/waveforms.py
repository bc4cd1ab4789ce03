"""Polarizations, the precessing frame and the signal's duration."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from ..adapters.series import allocate, requested_frequencies
from ..core.errors import InputError
from ..core.methods import Method, checked_method
from ..core.pipeline import solve
from ..core.validation import positive, real_array
from ..parameters.binary import Binary
from .source import Source

if TYPE_CHECKING:
    from scipy.spatial.transform import Rotation

#: The ringdown has died away this long after t = 0, in units of the total mass.
_RINGDOWN = 500.0


def polarizations(
    binary: Binary,
    grid: Any,
    approximant: str,
    *,
    modes: Any = None,
    tolerance: float | None = None,
    method: Method | None = None,
    frame: Any = None,
) -> tuple[Any, Any]:
    """h~+ and h~× in strain per Hz, with the merger near t = 0.

    Args:
        binary: The source.
        grid: A ``Grid``, which gives LAL series from f = 0, or increasing frequencies in Hz, which give arrays.
            Above the model's cutoff the result is zero.
        approximant: One of ``approximants()``.
        modes: The co-precessing (l, m) to keep, each standing for both signs of m. By default all.
        tolerance: The bound on the relative error in each octave: by default 1e-3 for a precessing
            approximant and 1e-5 for an aligned one.
        method: How to apply the precession. By default the cheapest way that meets the tolerance.
        frame: A ``Frame`` of your own, to carry the approximant's modes in place of its frame.
    """
    frequencies, f_min = requested_frequencies(grid)
    source = Source(binary, approximant, f_min, modes, frame, tolerance)
    method = checked_method(method)
    output, results = allocate(frequencies, ("hplus", "hcross"), _wrap_around(frequencies.step))
    solve(source.problem(), output, source.tolerance, method)
    return results[0], results[1]


def precessing_frame(binary: Binary, times: Any, approximant: str) -> "Rotation":
    """The active rotation from the source frame to the co-precessing frame, at ``times`` in seconds.

    It is the identity when the 22 mode passes f_ref, and obeys minimal rotation (paper, section V A).
    """
    from scipy.spatial.transform import Rotation

    values = real_array("times", times, "s")
    if values.ndim > 1 or not values.size:
        raise InputError(
            f"times has shape {values.shape}. Give one time, or a one-dimensional array of them."
        )
    if isinstance(binary, Binary) and not (binary.f_ref or binary.is_aligned):
        raise InputError(
            "f_ref = 0 stands for the band's start, but a frame has no band. Give the Binary an f_ref."
        )
    quaternions = Source(binary, approximant, 1.0).frame.quaternions(values.ravel())
    return Rotation.from_quat(quaternions[[1, 2, 3, 0]].T.reshape(*values.shape, 4))


def duration(binary: Binary, f_min: float, approximant: str, *, modes: Any = None) -> float:
    """Seconds from when any mode first reaches ``f_min`` to the end of the ringdown. It errs on the long side."""
    f_min = positive("f_min", f_min, "Hz")
    source = Source(binary, approximant, f_min, modes)
    mass = source.carrier.mass
    start = min(f_min, 0.02 / mass)
    if not binary.is_aligned:  # precession shifts some of the signal up in frequency
        start /= 1 + 2 * (math.pi * mass * start) ** (2 / 3)
    labels = source.present or [(2, 2)]
    inspiral = max(0.0, *(-source.carrier.time_of_frequency(np.array([start]), label)[0] for label in labels))
    chirp_time = math.sqrt(4 * inspiral / (3 * math.pi * start))
    return float(1.01 * inspiral + 4 * chirp_time + _RINGDOWN * mass)


def _wrap_around(delta_f: float) -> float:
    """LAL's epoch, -1/Δf, which changes no value on the grid. 0 where a GPS time cannot hold it."""
    return -1 / delta_f if delta_f > 2**-31 else 0.0
