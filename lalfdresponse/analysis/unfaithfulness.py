"""The paper's unfaithfulness (section V E): a mismatch that also moves the observer."""

import dataclasses
import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..core.errors import InputError
from ..core.validation import real_array
from ..parameters.binary import Binary
from .mismatch import channel_weights, pair_mismatch
from .overlap.signals import pair
from .overlap.weights import declared_noise

# Six points to a period of m = 4, the fastest harmonic that matters.
_AZIMUTHS = 24
_SPIN_ANGLES = 12
_MOST_STARTS = 6


def unfaithfulness(
    signal: Any,
    model: Callable[[Binary], Any],
    binary: Binary,
    *,
    psd: Any = None,
    asd: Any = None,
    f_min: float | None = None,
    f_max: float | None = None,
    rotate_spins: bool = False,
    axis: Sequence[float] = (0.0, 0.0, 1.0),
    frequencies: Any = None,
    delta_f: float | None = None,
) -> float:
    """The lowest mismatch of ``model`` to ``signal`` over time, polarization and the observer's azimuth.

    As in the paper, no constant phase is free: the azimuth turns each mode by its own m.

    Args:
        signal: The reference, as (hp, hc) or as one strain.
        model: A function from a ``Binary`` to (hp, hc). It is called about 50 times, or 600 with
            ``rotate_spins``.
        binary: The source. Its viewing angles, and its spins if asked, are varied for ``model``.
        rotate_spins: Also optimise a common rotation of both spins about the orbital angular momentum.
        axis: The direction, in the source frame, round which the observer moves. The default varies
            ``phi_ref`` alone. The paper's is the final angular momentum.

    The other arguments are those of ``mismatch``.
    """
    from scipy.spatial.transform import Rotation

    if not callable(model) or not isinstance(binary, Binary):
        raise InputError("unfaithfulness takes a signal, a function from a Binary to (hp, hc), and a Binary.")
    pole = real_array("axis", axis)
    if pole.shape != (3,) or not pole.any():
        raise InputError(f"axis = {axis!r} must be a direction (x, y, z).")
    pole = pole / np.linalg.norm(pole)
    noise, kind = declared_noise(psd, asd)
    sine = math.sin(binary.inclination)
    sight = [sine * math.sin(binary.phi_ref), sine * math.cos(binary.phi_ref), math.cos(binary.inclination)]
    weight = None

    def at(angles: Sequence[float]) -> float:
        nonlocal weight
        inclination, phi_ref = binary.inclination, binary.phi_ref - angles[0]
        if pole[0] or pole[1]:
            x, y, z = Rotation.from_rotvec(angles[0] * pole).apply(sight)
            inclination, phi_ref = math.atan2(math.hypot(x, y), z), math.atan2(x, y)
        changes: dict[str, Any] = {"inclination": inclination, "phi_ref": phi_ref}
        if len(angles) == 2:
            # The observer turns with the spins, so that this angle is an orbital phase and leaves the view.
            spins = Rotation.from_rotvec([0, 0, angles[1]]).apply([binary.spin_1, binary.spin_2])
            changes.update(spin_1=tuple(spins[0]), spin_2=tuple(spins[1]), phi_ref=phi_ref - angles[1])
        signals = pair(
            signal, model(dataclasses.replace(binary, **changes)), frequencies, delta_f, f_min, f_max
        )
        if weight is None or weight.shape[1] != signals.frequencies.size:
            weight = channel_weights(noise, kind, signals, (f_min, f_max))
        return pair_mismatch(signals, weight, ("time", "polarization"))

    turns_spins = rotate_spins and not binary.is_aligned
    return _lowest(at, (_AZIMUTHS, _SPIN_ANGLES) if turns_spins else (_AZIMUTHS,))


def _lowest(function: Callable[[Any], float], shape: tuple[int, ...]) -> float:
    """The minimum over one or two angles: a scan, then a descent from each valley that could win."""
    from scipy.ndimage import maximum_filter, minimum_filter
    from scipy.optimize import minimize, minimize_scalar

    steps = 2 * np.pi / np.array(shape)
    values = np.empty(shape)
    # The spins' angle changes slowest, since a model caches its frame by the spins.
    for index in itertools.product(*map(range, shape[::-1])):
        values[index[::-1]] = function(steps * index[::-1])
    best = values.min()
    floors = 2 * values - maximum_filter(values, size=3, mode="wrap")
    valleys = np.argwhere(values == minimum_filter(values, size=3, mode="wrap"))
    for valley in sorted(map(tuple, valleys), key=lambda valley: values[valley])[:_MOST_STARTS]:
        if best < 1e-14 or floors[valley] >= best:
            continue
        start = steps * valley
        if len(shape) == 1:
            bounds = start[0] - steps[0], start[0] + steps[0]
            found = minimize_scalar(lambda angle: function([angle]), bounds=bounds, options={"xatol": 1e-6})
        else:
            simplex = np.vstack([start, start + np.diag(steps) / 2])
            options = {"initial_simplex": simplex, "xatol": 1e-3, "fatol": 1e-6 * best, "maxfev": 200}
            found = minimize(function, start, method="Nelder-Mead", options=options)
        best = min(best, found.fun)
    return float(best)
