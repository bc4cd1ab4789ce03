"""The methods that a caller can ask for by name."""

from dataclasses import dataclass, field
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np

from .errors import InputError
from .validation import number, positive

MAXIMUM_STENCIL = 20


@dataclass(frozen=True)
class Perturbative:
    """The paper's expansion {N|A|d} around t_f (section III G).

    Args:
        stencil: N, from 0 to 20: the order of the Fresnel stencil for the quadratic phase.
        amplitude: A, from 0 to 2: the order of the amplitude correction.
        delay: Whether to correct for the change of the delays, resumming the one that all channels share.
        cubic: Whether to add the cubic phase term, which the paper drops.
    """

    stencil: int = 3
    amplitude: int = 1
    delay: bool = True
    cubic: bool = False

    def __post_init__(self) -> None:
        self.__dict__.update(
            stencil=_integer("stencil", self.stencil, 0, MAXIMUM_STENCIL),
            amplitude=_integer("amplitude", self.amplitude, 0, 2),
            delay=_flag("delay", self.delay),
            cubic=_flag("cubic", self.cubic),
        )


@dataclass(frozen=True, kw_only=True)
class Comb:
    """The Fourier comb, exact for a periodic kernel (section IV D).

    Args:
        period: The period in seconds of the functions given to ``transfer``. If left out, a year and a
            sidereal day are tried. Detectors know their own.
        truncation: η, the part of the coefficients' L1 norm that may be dropped. By default a tenth of
            the tolerance.
    """

    period: float | None = None
    truncation: float | None = None

    def __post_init__(self) -> None:
        if self.period is not None:
            self.__dict__["period"] = positive("period", self.period, "s")
        if self.truncation is not None:
            self.__dict__["truncation"] = number("truncation", self.truncation)
            if not 1e-13 <= self.truncation < 1:
                raise InputError(f"truncation = {self.truncation:g} must be at least 1e-13 and below 1.")


@dataclass(frozen=True)
class Convolution:
    """A trigonometric polynomial for merger and ringdown, blended into an inspiral (section V D).

    Args:
        inspiral: The method below the merger.
        samples: How many samples of the mode the polynomial passes through, from 8 to 512.
    """

    inspiral: Perturbative = field(default_factory=Perturbative)
    samples: int = 32

    def __post_init__(self) -> None:
        if not isinstance(self.inspiral, Perturbative):
            raise InputError(f"inspiral = {self.inspiral!r} must be a Perturbative(...).")
        self.__dict__["samples"] = _integer("samples", self.samples, 8, 512)


@dataclass(frozen=True)
class Banded:
    """The exact transform, by short FFTs of overlapping bands. It meets the tolerance for any kernel."""


@dataclass(frozen=True)
class TimeDomain:
    """The brute-force reference: an inverse FFT of each whole mode, the kernel sample by sample, and an FFT.

    It aims at a thirtieth of the tolerance. A mode is done in parts if it needs more than about
    a million samples, or a hundred thousand where there are delays.
    """


Method: TypeAlias = Perturbative | Comb | Convolution | Banded | TimeDomain


def checked_method(method: Any) -> Method | None:
    if method is None or isinstance(method, Method):
        return method
    raise InputError(
        f"method = {method!r} is not a method. Give None, or one of lalfdresponse's Perturbative(), Comb(), "
        "Convolution(), Banded() and TimeDomain(), with the brackets."
    )


def checked_tolerance(tolerance: Any, default: float) -> float:
    if tolerance is None:
        return default
    tolerance = number("tolerance", tolerance)
    if not 0 < tolerance <= 1:
        raise InputError(f"tolerance = {tolerance:g} must be above 0 and at most 1. It is a relative error.")
    return tolerance


def _integer(name: str, value: Any, lowest: int, highest: int) -> int:
    if not isinstance(value, Integral) or not lowest <= int(value) <= highest:
        raise InputError(f"{name} = {value!r} must be a whole number from {lowest} to {highest}.")
    return int(value)


def _flag(name: str, value: Any) -> bool:
    if not isinstance(value, Integral | np.bool_) or value not in (0, 1):
        raise InputError(f"{name} = {value!r} must be True or False.")
    return bool(value)
