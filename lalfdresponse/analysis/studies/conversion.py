"""From any usual set of parameters to LAL's: component masses and Cartesian spins."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...adapters.lal_approximants import spins_from_total_angular_momentum
from ...core.arrays import RealArray
from ...core.errors import InputError
from ...parameters.binary import Binary

SPINS = tuple(f"spin_{body}{axis}" for body in "12" for axis in "xyz")


class Given:
    """Columns of equal length. It notes which are read, so that none is dropped in silence."""

    def __init__(self, columns: Mapping[str, RealArray], size: int) -> None:
        self.columns, self.size = columns, size
        self.used: set[str] = set()

    def has(self, *names: str) -> bool:
        return any(name in self.columns for name in names)

    def take(self, name: str, default: Any = 0.0) -> RealArray:
        self.used.add(name)
        return self.columns[name] if name in self.columns else np.full(self.size, default)

    def angle(self, name: str) -> RealArray:
        return self.take(name) if self.has(name) else np.arccos(self.take(f"cos_{name}", 1.0))


def standard_columns(given: Given, f_min: float) -> dict[str, RealArray]:
    """The columns of a ``Binary``. Values that describe no binary come out as NaN."""
    with np.errstate(all="ignore"):
        mass_1, mass_2 = _masses(given)
        f_ref, phi_ref = given.take("f_ref"), given.take("phi_ref")
        f_ref = np.where(f_ref == 0, f_min, f_ref)
        inclination, *spins = _orientation(given, mass_1, mass_2, f_ref, phi_ref)
    return {
        "mass_1": mass_1,
        "mass_2": mass_2,
        **dict(zip(SPINS, spins, strict=True)),
        "distance": given.take("distance", 1.0),
        "inclination": inclination,
        "phi_ref": phi_ref,
        "f_ref": f_ref,
    }


def binary_of(row: Mapping[str, Any]) -> Binary:
    """The ``Binary`` in a row of standard columns."""
    plain = {name: row[name] for name in ("mass_1", "mass_2", "distance", "inclination", "phi_ref", "f_ref")}
    spins: Any = tuple(row[name] for name in SPINS)
    return Binary(spin_1=spins[:3], spin_2=spins[3:], **plain)


def _masses(given: Given) -> tuple[RealArray, RealArray]:
    def has(name: str) -> bool:
        return given.has(name) or (given.has(f"{name}_source") and given.has("redshift"))

    def take(name: str) -> RealArray:
        return (
            given.take(name)
            if given.has(name)
            else given.take(f"{name}_source") * (1 + given.take("redshift"))
        )

    if has("mass_1") and has("mass_2"):
        return take("mass_1"), take("mass_2")
    scale = next(filter(has, ("chirp_mass", "total_mass", "mass_1", "mass_2")), None)
    if scale and given.has("mass_ratio"):
        # bilby's ratio is below 1 and PyCBC's above. In both, body 1 is the heavier.
        ratio = np.minimum(given.take("mass_ratio"), 1 / given.take("mass_ratio"))
    elif scale and given.has("symmetric_mass_ratio"):
        root = np.sqrt(1 - 4 * given.take("symmetric_mass_ratio"))
        ratio = (1 - root) / (1 + root)
    else:
        raise InputError(
            f"The binaries' parameters ({', '.join(given.columns)}) do not fix the masses. Give mass_1 and "
            "mass_2, or mass_ratio with chirp_mass or total_mass. Source-frame masses need redshift."
        )
    over_mass_1 = {"chirp_mass": ratio**0.6 / (1 + ratio) ** 0.2, "total_mass": 1 + ratio, "mass_2": ratio}
    mass_1 = take(scale) / over_mass_1.get(scale, 1.0)
    return mass_1, mass_1 * ratio


def _orientation(given: Given, *rest: RealArray) -> list[RealArray]:
    """The inclination and the six spin components."""
    from_j = given.has("theta_jn", "cos_theta_jn") and not given.has("inclination", "cos_inclination")
    has_j_frame = given.has("phi_jl") and given.has("a_1", "a_2") and given.has("theta_jn", "cos_theta_jn")
    if has_j_frame and (from_j or not given.has("spin_1x", "spin_2x")):
        angles = [given.angle("theta_jn"), given.take("phi_jl"), given.angle("tilt_1"), given.angle("tilt_2")]
        rows = np.column_stack([*angles, *map(given.take, ("phi_12", "a_1", "a_2")), *rest])
        return list(np.array([spins_from_total_angular_momentum(*row) for row in rows]).T)
    first = _spin(given, "1")
    spins = [*first, *_spin(given, "2", np.arctan2(first[1], first[0]))]
    if from_j and np.any(np.abs([spins[i] for i in (0, 1, 3, 4)]) > 1e-12):
        raise InputError("theta_jn with tilted spins needs a_1, a_2 and phi_jl. Give those, or inclination.")
    return [given.angle("theta_jn" if from_j else "inclination"), *spins]


def _spin(given: Given, body: str, first_azimuth: RealArray | None = None) -> list[RealArray]:
    x, y, z = (f"spin_{body}{axis}" for axis in "xyz")
    has_tilt = given.has(f"tilt_{body}", f"cos_tilt_{body}")
    if given.has(x, y) or not given.has(f"a_{body}") or (given.has(z) and not has_tilt):
        return [given.take(x), given.take(y), given.take(z)]
    size, tilt = given.take(f"a_{body}"), given.angle(f"tilt_{body}")
    if first_azimuth is None or given.has(f"phi_{body}") or not given.has("phi_12"):
        azimuth = given.take(f"phi_{body}")
    else:
        azimuth = first_azimuth + given.take("phi_12")
    in_plane = np.where(tilt == np.pi, 0.0, size * np.sin(tilt))  # aligned models refuse even 1e-16
    return [in_plane * np.cos(azimuth), in_plane * np.sin(azimuth), size * np.cos(tilt)]
