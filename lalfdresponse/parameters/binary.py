"""A binary black hole's parameters."""

import dataclasses
import math
from typing import Any

import lal

from ..core.errors import InputError
from ..core.validation import number, positive

Vector = tuple[float, float, float]

MINIMUM_MASS = 0.01
MAXIMUM_TOTAL_MASS = 1e11
MAXIMUM_MASS_RATIO = 1000.0
MINIMUM_DISTANCE = 1e-12
MAXIMUM_DISTANCE = 1e9


@dataclasses.dataclass(frozen=True, kw_only=True, init=False)
class Binary:
    """A quasi-circular binary black hole, in LAL's source frame. astropy Quantities work too.

    Args:
        mass_1: Detector-frame mass in solar masses. It may be the lighter one.
        mass_2: The other mass.
        spin_1: Dimensionless spin (x, y, z) at ``f_ref``, with z along the orbital angular momentum and
            x from body 2 to body 1.
        spin_2: The other spin.
        distance: Luminosity distance in Mpc.
        inclination: Angle in radians between the line of sight and z.
        phi_ref: LAL's reference phase in radians.
        f_ref: Frequency of the 22 mode in Hz at which the spins and the phase are given.
            0 means the lowest frequency asked for.
    """

    mass_1: float
    mass_2: float
    spin_1: Vector = (0.0, 0.0, 0.0)
    spin_2: Vector = (0.0, 0.0, 0.0)
    distance: float = 1.0
    inclination: float = 0.0
    phi_ref: float = 0.0
    f_ref: float = 0.0

    # A frozen dataclass's own __init__ would set each field twice, and slowly.
    def __init__(
        self,
        *,
        mass_1: float,
        mass_2: float,
        spin_1: Vector = spin_1,
        spin_2: Vector = spin_2,
        distance: float = distance,
        inclination: float = inclination,
        phi_ref: float = phi_ref,
        f_ref: float = f_ref,
    ) -> None:
        mass_1, mass_2 = _mass("mass_1", mass_1), _mass("mass_2", mass_2)
        spin_1, spin_2 = _spin("spin_1", spin_1), _spin("spin_2", spin_2)
        are_plain = type(distance) is type(inclination) is type(phi_ref) is type(f_ref) is float
        if not (are_plain and distance > 0 and math.isfinite(distance + inclination + phi_ref + f_ref)):
            distance = positive("distance", distance, "Mpc")
            inclination = number("inclination", inclination, "rad")
            phi_ref = number("phi_ref", phi_ref, "rad")
            f_ref = 0.0 if f_ref is None else number("f_ref", f_ref, "Hz")
        fields = self.__dict__
        fields["mass_1"] = mass_1
        fields["mass_2"] = mass_2
        fields["spin_1"] = spin_1
        fields["spin_2"] = spin_2
        fields["distance"], fields["inclination"] = distance, inclination
        fields["phi_ref"], fields["f_ref"] = phi_ref, f_ref
        if mass_1 + mass_2 > MAXIMUM_TOTAL_MASS:
            raise InputError(
                f"mass_1 + mass_2 = {self.total_mass:g} is above the limit of {MAXIMUM_TOTAL_MASS:g} "
                "solar masses. Give lower masses."
            )
        if self.mass_ratio > MAXIMUM_MASS_RATIO * (1 + 1e-12):
            raise InputError(
                f"mass_1 = {self.mass_1:g} and mass_2 = {self.mass_2:g} have a mass ratio of "
                f"{self.mass_ratio:g}. Keep it within {MAXIMUM_MASS_RATIO:g}."
            )
        if not MINIMUM_DISTANCE <= distance <= MAXIMUM_DISTANCE:
            raise InputError(
                f"distance = {self.distance:g} is outside {MINIMUM_DISTANCE:g} to {MAXIMUM_DISTANCE:g}. "
                "Give it in Mpc, not metres."
            )
        if f_ref < 0:
            raise InputError(f"f_ref = {self.f_ref:g} is negative. Give it in Hz, or 0 for the band's start.")

    def __post_init__(self) -> None:
        """Only a subclass that is itself a dataclass comes here, in place of ``__init__``."""
        Binary.__init__(
            self, **{field.name: getattr(self, field.name) for field in dataclasses.fields(Binary)}
        )

    @property
    def total_mass(self) -> float:
        """In solar masses."""
        return self.mass_1 + self.mass_2

    @property
    def mass_ratio(self) -> float:
        """The heavier mass over the lighter."""
        return self.mass_1 / self.mass_2 if self.mass_1 > self.mass_2 else self.mass_2 / self.mass_1

    @property
    def is_aligned(self) -> bool:
        """Whether neither spin has an in-plane part."""
        return not (self.spin_1[0] or self.spin_1[1] or self.spin_2[0] or self.spin_2[1])


def with_reference(binary: Binary, f_ref: float) -> Binary:
    """The binary at a frequency that is known to be valid, without checking the rest again."""
    other = object.__new__(Binary)
    other.__dict__.update(binary.__dict__, f_ref=f_ref)
    return other


def mass_in_seconds(binary: Binary) -> float:
    """G M / c³ of the total mass."""
    return (binary.mass_1 + binary.mass_2) * lal.MTSUN_SI


def symmetric_mass_ratio(binary: Binary) -> float:
    """m1 m2 / M², never above 1/4 by rounding."""
    ratio = binary.mass_1 * binary.mass_2 / (binary.mass_1 + binary.mass_2) ** 2
    return ratio if ratio < 0.25 else 0.25


def _mass(name: str, value: Any) -> float:
    if isinstance(value, float) and MINIMUM_MASS <= value <= MAXIMUM_TOTAL_MASS:
        return float(value)
    mass = positive(name, value, "solMass")
    if mass > 1e20:
        raise InputError(
            f"{name} = {mass:g} looks like kilograms. Give solar masses: divide it by lal.MSUN_SI."
        )
    if mass < MINIMUM_MASS:
        raise InputError(f"{name} = {mass:g} is below the limit of {MINIMUM_MASS:g}. Give solar masses.")
    return mass


def _spin(name: str, value: Any) -> Vector:
    try:
        x, y, z = value
    except (TypeError, ValueError):
        raise InputError(
            f"{name} = {value!r} must have three components (x, y, z). An aligned spin is (0, 0, z)."
        ) from None
    if not (type(x) is type(y) is type(z) is float and math.isfinite(x + y + z)):
        x, y, z = number(name, x), number(name, y), number(name, z)
    size = math.hypot(x, y, z)
    if size <= 1:
        return x, y, z
    if size > 1 + 1e-12:
        raise InputError(
            f"{name} = {(x, y, z)} has magnitude {size:.13g}. Give a dimensionless spin up to 1."
        )
    shrink = (1 - 1e-15) / size  # a rotated unit vector can be above 1 by rounding, which LAL refuses
    return x * shrink, y * shrink, z * shrink
