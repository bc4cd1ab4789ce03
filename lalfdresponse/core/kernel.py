"""The kernel G(f, t) of a modulation and a delay (paper, section III A)."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from .arrays import ComplexArray, RealArray
from .errors import InputError


class Kernel(ABC):
    """G(f, t) = K(f, t) exp(+2πi f d(t)): the input exp(2πift) comes out as G(f, t) exp(2πift).

    K is a matrix from the signal's components to the output's channels, and d is a delay that they share.
    For s(t) = F(t) h(t + d(t)), K is F. Times are seconds on the signal's clock, with the merger near 0.
    K and d are smooth and finite at every time and at frequencies of either sign.
    """

    #: How many components come in and how many channels go out.
    inputs: int = 1
    channels: int = 1
    #: A bound in seconds on the delays inside K. It is 0 only if K does not depend on f.
    delay_spread: float = 0.0
    #: The period of G in seconds, if it has one.
    period: float | None = None
    #: Whether ``bandwidth`` is an estimate from samples, which a weak harmonic may be beyond.
    is_estimated: bool = False
    #: Guesses that only save time: how fast K turns at any frequency, in Hz, and the part of the rest of the
    #: bandwidth that is K's own and not d's.
    harmonic: float = 0.0
    own_share: float = 1.0
    #: Where ``bandwidth`` is this times |f|, plus ``harmonic``, at all times, loops need not come back to ask.
    doppler: float | None = None

    @abstractmethod
    def modulation(self, frequencies: RealArray, times: RealArray) -> ComplexArray:
        """K, of shape (channels, inputs, m, n), for C-ordered frequencies (m, n) and times (n,).

        Each time has m frequencies, so that work which depends on time alone is done once.
        """

    @abstractmethod
    def bandwidth(self, frequencies: RealArray, start: RealArray, end: RealArray) -> RealArray:
        """The fastest harmonic of G(f, t) in Hz between two times, elementwise over arrays of one shape.

        It includes the Doppler shift f ḋ. The methods allow for the weak tail beyond it.
        """

    def delay(self, times: RealArray) -> tuple[RealArray, RealArray] | None:
        """d and ḋ at times (n,), or None for a kernel with no shared delay."""
        return None

    @property
    def has_delay(self) -> bool:
        return type(self).delay is not Kernel.delay

    def overshoot(self, tolerance: float) -> float:
        """The multiple of the bandwidth beyond which the harmonics are below the tolerance.

        This suits the Bessel functions of a Doppler shift.
        """
        return 1 - 0.17 * math.log(tolerance)

    def gain_in_octave(self, lowest: float, early: float, late: float) -> float:
        """About how much K multiplies the norm of a signal in the octave above ``lowest``, between two times."""
        values = self.modulation(np.linspace(lowest, 2 * lowest, 16)[None], np.linspace(early, late, 16))
        return math.sqrt(self.channels * np.mean(np.abs(values) ** 2))

    def arrival_delay(self, signal_times: RealArray) -> tuple[RealArray, RealArray] | None:
        """d and ḋ at the time t that solves t + d(t) = signal_times (section III F)."""
        lag = np.zeros_like(signal_times)
        for _ in range(50):
            found = self.delay(signal_times - lag)
            if found is None:
                return None
            delay, rate = found
            step = (delay - lag) / (1 + rate)
            lag = lag + step
            if np.abs(step).max(initial=0.0) <= 1e-9 * np.abs(lag).max(initial=0.0):
                return lag, rate
        raise InputError("The delay changes too fast: t + delay(t) must increase steadily with t.")

    def on_arrival(
        self, frequencies: RealArray, signal_times: RealArray
    ) -> tuple[ComplexArray, RealArray, RealArray]:
        """K in C order, d and ḋ, all at the times that ``arrival_delay`` solves for."""
        delay, rate = self.arrival_delay(signal_times) or (np.zeros(signal_times.size),) * 2
        return np.ascontiguousarray(self.modulation(frequencies, signal_times - delay), complex), delay, rate

    def check_span(self, start: float, end: float) -> None:  # noqa: B027
        """Raise an InputError if the kernel is only a smooth stand-in somewhere between two times.

        The methods pass the times at which the requested, unwindowed part of the signal is really there.
        """

    def check_reach(self, time: float, timescale: float) -> None:  # noqa: B027
        """Warn if the stand-in begins so near a band's first or last time that a signal of that T_f feels it."""

    def modulate(self, times: RealArray, series: ComplexArray) -> ComplexArray:
        """K times ``series`` (inputs, n), for a kernel with no delays. n is a multiple of 16."""
        return np.einsum(
            "cin,in->cn", self.modulation(np.zeros((1, len(times))), times)[:, :, 0], series, order="C"
        )

    def beside(self, others: Sequence["Kernel"]) -> "Kernel":
        """One kernel that takes this one's inputs, then each other's, and adds their outputs. None has delays."""
        return SideBySide([self, *others])

    def __call__(self, frequencies: RealArray, times: RealArray, reference: float = 0.0) -> ComplexArray:
        """G, with the shapes of ``modulation``, less a constant delay of ``reference`` seconds."""
        values = self.modulation(frequencies, times)
        found = self.delay(times)
        if found is None:
            return values
        return values * np.exp(2j * math.pi * frequencies * (found[0] - reference))


class SideBySide(Kernel):
    """What ``Kernel.beside`` gives."""

    def __init__(self, kernels: Sequence[Kernel]) -> None:
        self.kernels = kernels
        self.inputs, self.channels = sum(kernel.inputs for kernel in kernels), kernels[0].channels

    def modulation(self, frequencies: RealArray, times: RealArray) -> ComplexArray:
        return np.concatenate([kernel.modulation(frequencies, times) for kernel in self.kernels], axis=1)

    def bandwidth(self, frequencies: RealArray, start: RealArray, end: RealArray) -> RealArray:
        return np.max([kernel.bandwidth(frequencies, start, end) for kernel in self.kernels], axis=0)


class Identity(Kernel):
    """The kernel that changes nothing, for a window on its own."""

    def __init__(self, components: int) -> None:
        self.inputs = self.channels = components

    def modulation(self, frequencies: RealArray, times: RealArray) -> ComplexArray:
        return np.multiply.outer(np.eye(self.inputs, dtype=complex), np.ones(frequencies.shape))

    def bandwidth(self, frequencies: RealArray, start: RealArray, end: RealArray) -> RealArray:
        return np.zeros_like(frequencies)
