"""What all detectors share: the call that turns a binary into their data."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from ..adapters.series import allocate, requested_frequencies
from ..core.errors import InputError
from ..core.kernel import Kernel
from ..core.methods import Method, checked_method
from ..core.pipeline import solve
from ..core.problem import Problem
from ..core.validation import number
from ..parameters.binary import Binary
from ..parameters.sky import Sky
from ..parameters.window import Window, gate_of
from .source import Source

#: Seconds. A LAL series holds its epoch as a 32-bit GPS time.
_LATEST_EPOCH = 2**31 - 1
_LATEST_MERGER = 1e15


class Detector(ABC):
    """A detector turns the two polarizations into channels, by a kernel."""

    @abstractmethod
    def _kernel(
        self, sky: Sky, t_merger: float, channels: Sequence[str] | str | None
    ) -> tuple[Kernel, tuple[str, ...]]:
        """The kernel on the signal's clock, and the names of its channels."""

    def response(
        self,
        binary: Binary,
        grid: Any,
        *,
        sky: Sky,
        t_merger: float,
        approximant: str,
        channels: Sequence[str] | str | None = None,
        window: Window | None = None,
        epoch: float = 0.0,
        modes: Any = None,
        tolerance: float | None = None,
        method: Method | None = None,
    ) -> dict[str, Any]:
        """∫ window(t) s(t) exp(-2πif(t - epoch)) dt for each channel s, by name.

        Args:
            binary: The source.
            grid: A ``Grid``, which gives LAL series from f = 0, or increasing frequencies in Hz, which give arrays.
            sky: Where the source is, and its polarization angle.
            t_merger: When the waveform's t = 0 reaches the barycentre, for LISA, or the geocentre, in seconds.
            approximant: One of ``approximants()``.
            channels: Which channels to give. By default A, E and T, or every site.
            window: When the detector observes. By default always.
            epoch: The time of the data's first sample.
            modes: The co-precessing (l, m) to keep, each standing for both signs of m. By default all.
            tolerance: The bound on the relative error in each octave, channels taken together: by default
                1e-5, or 1e-3 for a precessing approximant.
            method: How to compute it. By default the cheapest way that meets the tolerance.
        """
        frequencies, f_min = requested_frequencies(grid)
        source = Source(binary, approximant, f_min, modes, tolerance=tolerance)
        method = checked_method(method)
        epoch = number("epoch", epoch, "s")
        if frequencies.step and abs(epoch) > _LATEST_EPOCH:
            raise InputError(
                f"epoch = {epoch:g} s is more than a LAL series can hold, {_LATEST_EPOCH}. Pass grid.frequencies "
                "for the grid, which gives arrays."
            )
        problem, names = self._problem(source, sky, t_merger, channels, window, epoch)
        output, results = allocate(frequencies, names, epoch)
        solve(problem, output, source.tolerance, method)
        return {name: results[index] for index, name in enumerate(names)}

    def _problem(
        self, source: Source, sky: Any, t_merger: Any, channels: Any, window: Any, epoch: float
    ) -> tuple[Problem, tuple[str, ...]]:
        if not isinstance(sky, Sky):
            raise InputError(f"sky = {sky!r:.60} must come from Sky.ecliptic(...) or Sky.equatorial(...).")
        if window is not None and not isinstance(window, Window):
            raise InputError(f"window = {window!r:.60} must be a Window(start=..., end=..., taper=...).")
        t_merger = number("t_merger", t_merger, "s")
        if abs(t_merger) > _LATEST_MERGER:
            raise InputError(
                f"t_merger = {t_merger:g} is beyond the limit of {_LATEST_MERGER:g}. Give seconds."
            )
        kernel, names = self._kernel(sky, t_merger, channels)
        gate = None if window is None else gate_of(window).shifted(-t_merger)
        return source.problem(kernel, gate, t_merger - epoch), names
