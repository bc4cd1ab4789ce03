"""A source's direction and polarization angle."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from ..core.arrays import RealArray
from ..core.compiled import compiled
from ..core.errors import InputError, unknown_name
from ..core.validation import number

_ANGLE_NAMES = {"ecliptic": ("longitude", "latitude"), "equatorial": ("ra", "dec")}


@dataclass(frozen=True, kw_only=True, init=False)
class Sky:
    """Where a source lies and how it is turned, in radians. Use ``Sky.ecliptic`` or ``Sky.equatorial``.

    The wave travels along k = -(cos β cos λ, cos β sin λ, sin β), for longitude λ and latitude β in
    ``frame``. With u = (sin λ, -cos λ, 0) and v = k × u, the polarization axes are p = u cos ψ + v sin ψ and
    q = -u sin ψ + v cos ψ. That is the convention of both LAL and lisagwresponse. ψ depends on the frame.
    """

    frame: str
    longitude: float
    latitude: float
    psi: float

    def __init__(self, *, frame: str, longitude: float, latitude: float, psi: float) -> None:
        if not isinstance(frame, str) or frame not in _ANGLE_NAMES:
            raise unknown_name("frame", frame, _ANGLE_NAMES)
        are_plain = type(longitude) is type(latitude) is type(psi) is float
        if not (are_plain and -1.5 < latitude < 1.5 and math.isfinite(longitude + psi)):
            around, up = _ANGLE_NAMES[frame]
            longitude, latitude = number(around, longitude, "rad"), checked_latitude(up, latitude)
            psi = number("psi", psi, "rad")
        fields = self.__dict__  # as in Binary
        fields["frame"] = frame
        fields["longitude"] = longitude
        fields["latitude"] = latitude
        fields["psi"] = psi

    @classmethod
    def ecliptic(cls, longitude: float, latitude: float, psi: float = 0.0) -> "Sky":
        """In the barycentric mean ecliptic frame of J2000, which is LISA's."""
        return cls(frame="ecliptic", longitude=longitude, latitude=latitude, psi=psi)

    @classmethod
    def equatorial(cls, ra: float, dec: float, psi: float = 0.0) -> "Sky":
        """In the ICRS, which is the frame of the ground detectors."""
        return cls(frame="equatorial", longitude=ra, latitude=dec, psi=psi)

    @property
    def ra(self) -> float:
        """The right ascension of an equatorial sky."""
        return self._if_equatorial(self.longitude)

    @property
    def dec(self) -> float:
        """The declination of an equatorial sky."""
        return self._if_equatorial(self.latitude)

    def to_ecliptic(self) -> "Sky":
        """The same source in the ecliptic frame, ψ included."""
        return self if self.frame == "ecliptic" else Sky.ecliptic(*angles_of(wave_axes(self, "ecliptic")))

    def to_equatorial(self) -> "Sky":
        """The same source in the equatorial frame, ψ included."""
        if self.frame == "equatorial":
            return self
        return Sky.equatorial(*angles_of(wave_axes(self, "equatorial")))

    def _if_equatorial(self, angle: float) -> float:
        # Converting here would invite mixing ra and dec with the ecliptic ψ.
        if self.frame != "equatorial":
            raise AttributeError("An ecliptic Sky has no ra or dec. Call to_equatorial() first.")
        return angle


def checked_latitude(name: str, value: float) -> float:
    """A latitude in radians. The slack admits a pole that was rounded when it was typed."""
    value = number(name, value, "rad")
    if abs(value) > math.pi / 2 + 1e-4:
        raise InputError(f"{name} = {value:g} is outside -π/2 to π/2. Give it in radians from the equator.")
    return value


@cache
def equatorial_to_ecliptic() -> RealArray:
    """The matrix that turns a vector's ICRS components into its ecliptic ones."""
    from astropy.coordinates import ICRS, BarycentricMeanEcliptic, CartesianRepresentation

    axes = ICRS(CartesianRepresentation(np.eye(3))).transform_to(BarycentricMeanEcliptic())
    return np.array(axes.cartesian.xyz.value)


def axes_of(longitude: float, latitude: float, psi: float) -> RealArray:
    """The rows p, q and k that ``Sky`` describes."""
    axes = np.empty((3, 3))
    _fill_axes(float(longitude), float(latitude), float(psi), axes)
    return axes


@compiled
def _fill_axes(longitude: float, latitude: float, psi: float, axes: RealArray) -> None:
    cos_lon, sin_lon = math.cos(longitude), math.sin(longitude)
    cos_lat, sin_lat = math.cos(latitude), math.sin(latitude)
    u, v = (sin_lon, -cos_lon, 0.0), (-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat)
    k = (-cos_lat * cos_lon, -cos_lat * sin_lon, -sin_lat)
    for i in range(3):
        axes[0, i] = u[i] * math.cos(psi) + v[i] * math.sin(psi)
        axes[1, i], axes[2, i] = v[i] * math.cos(psi) - u[i] * math.sin(psi), k[i]


def angles_of(axes: RealArray) -> tuple[float, float, float]:
    """Longitude in [0, 2π), latitude and ψ in [0, π) from the rows p, q and k. It holds at the poles too."""
    x, y, z = -axes[2]
    longitude, latitude = math.atan2(y, x) % math.tau, math.atan2(z, math.hypot(x, y))
    along_u, along_v, _ = axes_of(longitude, latitude, 0.0) @ axes[0]
    return longitude, latitude, math.atan2(along_v, along_u) % math.pi


def wave_axes(sky: Sky, frame: str) -> RealArray:
    """The rows p, q and k of a sky, with components in ``frame``."""
    if not isinstance(sky, Sky):
        raise InputError(f"sky = {sky!r} is not a Sky. Use Sky.ecliptic(...) or Sky.equatorial(...).")
    axes = axes_of(sky.longitude, sky.latitude, sky.psi)
    if sky.frame == frame:
        return axes
    return axes @ (equatorial_to_ecliptic().T if frame == "ecliptic" else equatorial_to_ecliptic())
