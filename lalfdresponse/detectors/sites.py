"""Where ground detectors stand and how their arms point."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import lal
import numpy as np

from ..core.arrays import RealArray
from ..core.errors import InputError, unknown_name
from ..core.validation import number
from ..parameters.sky import checked_latitude

# A site's row: the vertex in seconds and the arms' unit vectors, all Earth-fixed, then the arms' light time
# and the weight of each arm.
VERTEX, ARMS, LIGHT_TIME, WEIGHTS = 0, 3, 9, 10

_ARM_WEIGHTS = {
    lal.LALDETECTORTYPE_IFODIFF: (0.5, -0.5),
    lal.LALDETECTORTYPE_IFOXARM: (0.5, 0.0),
    lal.LALDETECTORTYPE_IFOYARM: (0.0, 0.5),
    lal.LALDETECTORTYPE_IFOCOMM: (0.5, 0.5),
    lal.LALDETECTORTYPE_CYLBAR: (1.0, 0.0),
}
_LONGEST_ARM, _HIGHEST_SITE = 1e6, 1e5


@dataclass(frozen=True, kw_only=True)
class Site:
    """An interferometer of your own, for ``GroundNetwork``. Angles are in radians and lengths in metres.

    Args:
        name: The key of its channel in a response.
        longitude: Of the vertex, east of Greenwich.
        latitude: Geodetic, on the WGS-84 ellipsoid.
        x_azimuth: The direction of the x arm, clockwise from north, as in LAL.
        y_azimuth: That of the y arm. For an L it is ``x_azimuth`` - π/2.
        arm_length: 0 gives the long-wavelength response.
        elevation: Above the ellipsoid.
        x_altitude: The x arm's tilt above the horizontal.
        y_altitude: That of the y arm.
    """

    name: str
    longitude: float
    latitude: float
    x_azimuth: float
    y_azimuth: float
    arm_length: float
    elevation: float = 0.0
    x_altitude: float = 0.0
    y_altitude: float = 0.0

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name:
            raise InputError(f"name = {self.name!r} must be a string that is not empty.")
        for name in ("longitude", "x_azimuth", "y_azimuth"):
            angle = self.__dict__[name] = number(name, getattr(self, name), "rad")
            if abs(angle) > 4 * math.pi:
                raise InputError(f"{name} = {angle:g} is more than two turns. Give it in radians.")
        for name in ("latitude", "x_altitude", "y_altitude"):
            self.__dict__[name] = checked_latitude(name, getattr(self, name))
        for name, low, high in (
            ("arm_length", 0, _LONGEST_ARM),
            ("elevation", -_HIGHEST_SITE, _HIGHEST_SITE),
        ):
            length = self.__dict__[name] = number(name, getattr(self, name), "m")
            if not low <= length <= high:
                raise InputError(f"{name} = {length:g} is outside {low:g} to {high:g}. Give it in metres.")
        if abs(math.sin(self.x_azimuth - self.y_azimuth)) < 1e-6 and self.x_altitude == self.y_altitude:
            raise InputError(
                "x_azimuth and y_azimuth put the arms in line, where they see nothing. Part them."
            )


def site_rows(site: Any) -> dict[str, RealArray]:
    """The row of each channel, from a name, a ``Site`` or a ``lal.Detector``."""
    if isinstance(site, str):
        return _named_rows(site)
    if isinstance(site, lal.Detector):
        return {site.frDetector.prefix or site.frDetector.name: _detector_row(site)}
    if not isinstance(site, Site):
        raise InputError(f"{site!r} is not a site. Give a name such as 'H1', a Site or a lal.Detector.")
    frame = lal.FrDetector()
    frame.vertexLongitudeRadians, frame.vertexLatitudeRadians = site.longitude, site.latitude
    frame.vertexElevation = site.elevation
    frame.xArmAzimuthRadians, frame.xArmAltitudeRadians = site.x_azimuth, site.x_altitude
    frame.yArmAzimuthRadians, frame.yArmAltitudeRadians = site.y_azimuth, site.y_altitude
    frame.xArmMidpoint = frame.yArmMidpoint = site.arm_length / 2
    return {site.name: _detector_row(lal.CreateDetector(None, frame, lal.LALDETECTORTYPE_IFODIFF))}


@lru_cache(maxsize=64)
def _named_rows(name: str) -> dict[str, RealArray]:
    if name == "ET":
        return {vertex: _named_rows(vertex)[vertex] for vertex in ("E1", "E2", "E3")}
    if name == "CE":  # LAL has no site for it. bilby puts it at Hanford.
        row = _named_rows("H1")["H1"].copy()
        row[LIGHT_TIME] = 40e3 / lal.C_SI
        return {name: row}
    known = lal.cached_detector_by_prefix
    if name not in known:
        raise unknown_name("site", name, [*sorted(x for x in known if known[x].response.any()), "ET", "CE"])
    return {name: _detector_row(known[name])}


def _detector_row(detector: Any) -> RealArray:
    frame = detector.frDetector
    if detector.type not in _ARM_WEIGHTS or not detector.response.any():
        raise InputError(
            f"LAL's detector {frame.prefix} ({frame.name}) has no response. Give a Site instead."
        )
    longitude, latitude = frame.vertexLongitudeRadians, frame.vertexLatitudeRadians
    east = np.array([-math.sin(longitude), math.cos(longitude), 0.0])
    up = np.array([east[1] * math.cos(latitude), -east[0] * math.cos(latitude), math.sin(latitude)])
    north = np.cross(up, east)
    arms = [
        math.cos(altitude) * (math.cos(azimuth) * north + math.sin(azimuth) * east) + math.sin(altitude) * up
        for azimuth, altitude in (
            (frame.xArmAzimuthRadians, frame.xArmAltitudeRadians),
            (frame.yArmAzimuthRadians, frame.yArmAltitudeRadians),
        )
    ]
    light_time = (frame.xArmMidpoint + frame.yArmMidpoint) / lal.C_SI
    return np.concatenate([detector.location / lal.C_SI, *arms, [light_time], _ARM_WEIGHTS[detector.type]])
