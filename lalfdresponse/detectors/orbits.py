"""LISA's orbits as positions and light times: the built-in one, lisaorbits objects and lisaorbits files."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import lal
import numpy as np

from ..core.arrays import RealArray
from ..core.errors import InputError
from ..parameters.sky import equatorial_to_ecliptic

#: Link ij is received at spacecraft i. The order is that of lisaorbits.
LINKS = (12, 23, 31, 13, 32, 21)
RECEIVERS = tuple(link // 10 - 1 for link in LINKS)
EMITTERS = tuple(link % 10 - 1 for link in LINKS)

# That of lisaorbits 2. LAL's differs by 3e-10, which shows in the Doppler phase a thousand years on.
_GM_SUN = 1.327124400419394e20
ANGULAR_RATE = math.sqrt(_GM_SUN / lal.AU_SI**3)
YEAR = 2 * math.pi / ANGULAR_RATE
SHORTEST_SPAN = 3e4

Samples = tuple[RealArray, RealArray]


@dataclass(frozen=True)
class Orbit:
    """An orbit, before it is tabulated.

    Attributes:
        sample: From times (n,) to ecliptic positions (n, spacecraft, xyz) and light times (n, link) at
            reception, all in seconds.
        start: The start of the span, or a time that is typical of an orbit with no limits.
        end: The end of the span, if it has one.
        period: The period, if it has one.
    """

    sample: Callable[[RealArray], Samples]
    start: float = 0.0
    end: float | None = None
    period: float | None = None


def built_in_orbit(arm_length: float, orbital_phase: float, constellation_phase: float) -> Orbit:
    """The equal-arm orbit to first order in eccentricity (paper, section IV A). The arm is in metres."""
    radius = lal.AU_SI / lal.C_SI
    eccentricity = arm_length / (2 * math.sqrt(3) * lal.AU_SI)

    def position(times: RealArray, spacecraft: tuple[int, ...]) -> RealArray:
        a = ANGULAR_RATE * times + orbital_phase
        b = 2 * math.pi / 3 * np.array(spacecraft) + constellation_phase
        in_plane = np.exp(1j * a) + eccentricity / 2 * (np.exp(1j * (2 * a - b)) - 3 * np.exp(1j * b))
        height = -math.sqrt(3) * eccentricity * np.cos(a - b)
        return radius * np.stack([in_plane.real, in_plane.imag, height], axis=-1)

    def sample(times: RealArray) -> Samples:
        positions = position(times[:, None], (0, 1, 2))
        receivers, light_times = positions[:, RECEIVERS], np.zeros((len(times), 6))
        for _ in range(5):  # each pass gains a factor v / c
            emitters = position(times[:, None] - light_times, EMITTERS)
            length = np.linalg.norm(receivers - emitters, axis=-1)
            radii = np.linalg.norm(receivers, axis=-1) + np.linalg.norm(emitters, axis=-1)
            shapiro = 2 * lal.MTSUN_SI * np.log((radii + length) / (radii - length))
            light_times = length + shapiro
        return positions, light_times

    return Orbit(sample, period=YEAR)


def users_orbit(orbits: Any) -> Orbit:
    """The orbit of a lisaorbits object, or of the path of a lisaorbits file."""
    if isinstance(orbits, str | os.PathLike):
        return _read_file(os.path.expanduser(os.fspath(orbits)))
    if isinstance(orbits, type) or not all(hasattr(orbits, f"compute_{x}") for x in ("position", "ltt")):
        raise InputError(
            f"orbits = {orbits!r} is not an orbit. Give a lisaorbits object such as KeplerianOrbits(), "
            "the path of a lisaorbits file, or None for the built-in orbit."
        )
    sample = partial(_sample_object, orbits)
    if hasattr(orbits, "t_interp"):
        # Iterated light times look up the emitter in the past, which the first sample does not have.
        lead = 100.0 if getattr(orbits, "tt_method", None) == "iterative" else 0.0
        return _bounded(sample, float(orbits.t_interp[0]) + lead, float(orbits.t_interp[-1]))
    return Orbit(sample, start=float(getattr(orbits, "t_init", 0.0)), period=_period(orbits))


def _period(orbits: Any) -> float | None:
    """The period of lisaorbits' own closed orbits. No finite test shows that a user's subclass has one."""
    if type(orbits).__module__.partition(".")[0] != "lisaorbits":
        return None
    if type(orbits).__name__ in ("EqualArmlengthOrbits", "KeplerianOrbits"):
        return 2 * math.pi / float(orbits.n)
    return YEAR if type(orbits).__name__ == "StaticConstellation" else None


def _bounded(sample: Callable[[RealArray], Samples], start: float, end: float) -> Orbit:
    if not end - start >= SHORTEST_SPAN:
        raise InputError(f"The orbits span {end - start:g} s. Give orbits of at least {SHORTEST_SPAN:g} s.")
    return Orbit(sample, start=start, end=end)


def _ecliptic_seconds(positions: RealArray, version: object) -> RealArray:
    """lisaorbits gives metres: ecliptic up to version 2, and in the ICRS from version 3."""
    major = str(version).partition(".")[0]
    if major.isdigit() and int(major) >= 3:
        positions = positions @ equatorial_to_ecliptic().T
    return positions / lal.C_SI


def _sample_object(orbits: Any, times: RealArray) -> Samples:
    try:
        positions = np.asarray(orbits.compute_position(times, np.array([1, 2, 3])), float)
        light_times = np.asarray(orbits.compute_ltt(times, np.array(LINKS)), float)
    except (ValueError, NotImplementedError) as error:
        raise InputError(
            f"The orbits give no positions and light times from t = {times.min():.10g} to "
            f"{times.max():.10g} s: {error!r}. For orbits with a limited span, use InterpolatedOrbits."
        ) from error
    _check_samples("The orbits", positions, light_times, len(times))
    return _ecliptic_seconds(positions, getattr(orbits, "version", 2)), light_times


def _check_samples(subject: str, positions: RealArray, light_times: RealArray, count: int) -> None:
    if positions.shape != (count, 3, 3) or light_times.shape != (count, 6):
        raise InputError(
            f"{subject} gave positions of shape {positions.shape} and light times of shape "
            f"{light_times.shape}. They must be ({count}, 3, 3) and ({count}, 6)."
        )
    lengths = np.linalg.norm(positions[:, RECEIVERS] - positions[:, EMITTERS], axis=-1) / lal.C_SI
    if not (np.abs(light_times - lengths) < 0.01 * lengths).all():
        raise InputError(
            f"{subject} gave light times that do not match the distances between the spacecraft. "
            "Give finite positions in metres and light times in seconds."
        )


def _read_file(path: str) -> Orbit:
    import h5py
    from scipy.interpolate import make_interp_spline

    if not os.path.isfile(path):
        raise InputError(f"orbits = {path!r} is not a file. Give the path of a lisaorbits file.")
    try:
        with h5py.File(path, "r") as file:
            version = file.attrs["version"]
            positions, light_times = (np.array(file[name], float) for name in ("tcb/x", "tcb/ltt"))
            times = float(file.attrs["t0"]) + float(file.attrs["dt"]) * np.arange(len(positions))
    except (OSError, KeyError, TypeError, ValueError) as error:
        raise InputError(
            f"orbits = {path!r} is not an orbit file of lisaorbits 2 or 3: {error}. "
            "Write one with the orbit's write method."
        ) from error
    _check_samples(f"The file {path!r}", positions, light_times, len(times))
    if len(times) < 6 or not (np.diff(times) > 0).all():
        raise InputError(f"orbits = {path!r} must hold at least 6 samples at increasing times.")
    positions = _ecliptic_seconds(positions, version.decode() if isinstance(version, bytes) else version)
    degree = 7 if len(times) > 7 else 5
    position, light_time = (make_interp_spline(times, x, degree) for x in (positions, light_times))
    return _bounded(lambda at: (position(at), light_time(at)), float(times[0]), float(times[-1]))
