"""The speed benchmark's sources. Each draw has new masses, so that no cache of results helps."""

from typing import NamedTuple

import numpy as np

RANDOM = np.random.default_rng(0)
LARGEST_SPIN = 0.9


class Source(NamedTuple):
    """The arguments of ``Binary`` and ``Sky.ecliptic``, and the time of merger."""

    binary: dict
    sky: dict
    t_merger: float


def named(mass_1, mass_2, f_ref, *, precesses):
    """One source, whose masses move by up to 1%."""
    scale, tilt = (1 + 0.01 * RANDOM.random(2)).tolist(), float(precesses)
    binary = {
        "mass_1": mass_1 * scale[0], "mass_2": mass_2 * scale[1], "distance": 400.0, "inclination": 1.0,
        "spin_1": (0.4 * tilt, 0.2 * tilt, 0.3), "spin_2": (0.1 * tilt, 0.3 * tilt, -0.2),
        "phi_ref": 0.3, "f_ref": f_ref,
    }  # fmt: skip
    return Source(binary, {"longitude": 2.1, "latitude": 0.5, "psi": 0.4}, 2.5e7)


def random_precessing(mass_1, mass_2, f_ref):
    """The named masses, with isotropic spins and orientation."""
    source = named(mass_1, mass_2, f_ref, precesses=True)
    directions = RANDOM.normal(size=(2, 3))
    spins = directions * (RANDOM.uniform(0, LARGEST_SPIN, 2) / np.linalg.norm(directions, axis=1))[:, None]
    first, second = map(tuple, spins.tolist())
    return source._replace(binary=source.binary | {"spin_1": first, "spin_2": second} | _orientation())


def random_aligned(total, f_ref):
    """The total mass, with a mass ratio up to 5, any z spins, any orientation and sky, and any time of year."""
    ratio = RANDOM.uniform(1.01, 5)  # lisabeta prints a warning if the first body is the lighter
    first, second = RANDOM.uniform(-LARGEST_SPIN, LARGEST_SPIN, 2).tolist()
    binary = named(total * ratio / (1 + ratio), total / (1 + ratio), f_ref, precesses=False).binary
    binary |= {"spin_1": (0.0, 0.0, first), "spin_2": (0.0, 0.0, second)} | _orientation()
    sky = {"longitude": _turn(), "latitude": np.pi / 2 - _polar_angle(), "psi": _turn()}
    return Source(binary, sky, RANDOM.uniform(2.5e7, 5.7e7))


def random_bilby_spins():
    """As ``random_precessing``, in bilby's names."""
    sizes = dict(zip(("a_1", "a_2"), RANDOM.uniform(0, LARGEST_SPIN, 2).tolist(), strict=True))
    polar = {name: _polar_angle() for name in ("tilt_1", "tilt_2", "theta_jn")}
    return sizes | polar | {name: _turn() for name in ("phi_12", "phi_jl", "phase")}


def _orientation():
    return {"inclination": _polar_angle(), "phi_ref": _turn()}


def _polar_angle():
    return float(np.arccos(RANDOM.uniform(-1, 1)))


def _turn():
    return RANDOM.uniform(0, 2 * np.pi)
