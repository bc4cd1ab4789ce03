"""A binary under one approximant, as the modes and kernels that the core takes."""

import math
from collections.abc import Sequence
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np

from ..adapters.carrier import ModeLabel
from ..core.errors import InputError
from ..core.gate import Gate
from ..core.kernel import Kernel
from ..core.methods import checked_tolerance
from ..core.problem import Problem
from ..parameters.binary import Binary, mass_in_seconds, with_reference
from ..precession.frame import FixedFrame, FrameSource
from ..precession.harmonics import polarization_weights
from ..precession.kernels import PrecessionKernel
from .approximants import find_approximant

DETECTOR_TOLERANCE = 1e-5
PRECESSION_TOLERANCE = 1e-3
#: The least Mf of f_ref. Below it the phase has no digits left.
LOWEST_REFERENCE = 1e-10


class Source:
    """Checks the binary against the approximant, before any generator runs.

    ``f_min`` stands in for an f_ref of 0. ``frame`` is a user's own, in place of the approximant's.
    """

    def __init__(
        self,
        binary: Any,
        approximant: Any,
        f_min: float,
        modes: Any = None,
        frame: Any = None,
        tolerance: Any = None,
    ) -> None:
        if not isinstance(binary, Binary):
            raise InputError(
                f"binary = {binary!r:.60} must be a lalfdresponse.Binary(mass_1=..., mass_2=...)."
            )
        self._approximant = find_approximant(approximant)
        self._own_frame = None if frame is None else getattr(frame, "_source", frame)
        if frame is not None and not isinstance(self._own_frame, FrameSource):
            raise InputError(f"frame = {frame!r:.60} must be a lalfdresponse.Frame.")
        self.precesses = frame is not None or self._approximant.frame is not None
        if not (self.precesses or binary.is_aligned):
            raise InputError(
                f"{approximant} takes aligned spins only, but spin_1 = {binary.spin_1} and spin_2 = {binary.spin_2} "
                "have in-plane parts. Set x and y to 0, or use FDRPhenomD_PN or FDRPhenomXHM_PN."
            )
        labels = self._approximant.carrier.labels
        self.labels = labels if modes is None else _checked_modes(modes, approximant, labels)
        self.binary = binary if binary.f_ref else with_reference(binary, float(f_min))
        if not LOWEST_REFERENCE <= self.binary.f_ref * mass_in_seconds(binary) <= 1e6:
            raise InputError(
                f"f_ref = {self.binary.f_ref:g} Hz is outside {LOWEST_REFERENCE / mass_in_seconds(binary):.3g} to "
                f"{1e6 / mass_in_seconds(binary):.3g} Hz for a total mass of {binary.total_mass:g}. Set f_ref near the "
                "band; 0 stands for f_min."
            )
        self.carrier = self._approximant.carrier(self.binary)
        default = PRECESSION_TOLERANCE if self.precesses else DETECTOR_TOLERANCE
        self.tolerance = checked_tolerance(tolerance, default)

    @cached_property
    def frame(self) -> FrameSource:
        if self._own_frame is not None:
            return self._own_frame
        return FixedFrame() if self._approximant.frame is None else self._approximant.frame(self.carrier)

    @property
    def present(self) -> Sequence[ModeLabel]:
        """The modes asked for that symmetry does not make zero."""
        return (
            [label for label in self.labels if not label[1] % 2] if self.carrier.is_symmetric else self.labels
        )

    def problem(self, kernel: Kernel | None = None, gate: Gate | None = None, delay: float = 0.0) -> Problem:
        """h+ and h×, followed by what ``Problem`` says of the arguments."""
        inclination, azimuth = self.binary.inclination, math.pi / 2 - self.binary.phi_ref
        models, labels = [], self.present
        is_fixed = not self.precesses or (self._own_frame is None and self.binary.is_aligned)
        weights = np.empty((len(labels), 2), complex) if is_fixed else np.ones((len(labels), 1), complex)
        kernels: list[Kernel] = []
        for index, (l, m) in enumerate(labels):
            models.append(self.carrier.mode((l, m)))
            if is_fixed:
                weights[index, 0], weights[index, 1] = polarization_weights(l, m, inclination, azimuth)
            else:
                kernels.append(PrecessionKernel(self.frame, l, m, inclination, azimuth))
        return Problem(models, weights, None if is_fixed else kernels, kernel, gate, True, delay)


def _checked_modes(modes: Any, approximant: str, available: tuple[ModeLabel, ...]) -> tuple[ModeLabel, ...]:
    try:
        pairs = {(l, m) for l, m in modes}
        if not pairs or not all(isinstance(number, Integral) for pair in pairs for number in pair):
            raise TypeError
    except (TypeError, ValueError):
        raise InputError(f"modes = {modes!r:.80} must be a list of (l, m) pairs, such as [(2, 2)].") from None
    for l, m in sorted(pairs):
        if (l, abs(m)) not in available:
            raise InputError(f"modes holds ({l}, {m}), which {approximant} lacks. It has {list(available)}.")
        if (l, abs(m)) not in pairs:
            raise InputError(
                f"modes holds ({l}, {m}) alone. Give ({l}, {-m}), which stands for both signs of m."
            )
    return tuple(label for label in available if label in pairs)
