"""The exact transform of a band: to baseband, a short inverse FFT, the kernel, and back.

With a single band this is the heterodyning of section IV D. The band's tails in time and the response's
tails in frequency are measured, and the transform is repeated with wider margins until both are negligible.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.fft import fft, ifft

from .arrays import ComplexArray
from .budget import Budget, Stretch
from .compiled import compiled
from .errors import InputError
from .jobs import Extent, Job
from .kernel import Kernel
from .output import Frequencies, Output
from .ramps import Ramp, keep_between
from .segment import Segment, fast_size
from .separation import apply_separated

MAXIMUM_SAMPLES = 2**24
#: Margins grow only while a band has fewer samples than this.
_LARGE = 2**21
_ATTEMPTS = 12
_TAILS_SHARE, _ALIASING_SHARE = 0.4, 0.15
_TAPER_SIGMAS = 5.0


def transform(jobs: Sequence[Job], extent: Extent, budget: Budget) -> Segment:
    """The sum of the kernels' responses to some bands, on one grid that holds ``extent``."""
    first = jobs[0]
    kernel = first.kernel.beside([job.kernel for job in jobs[1:]]) if len(jobs) > 1 else first.kernel
    gain = first.source.gain if isinstance(first.source, Segment) else 1.0
    mode = first.mode if all(job.mode == first.mode for job in jobs) else -1
    reach = first.kernel.overshoot(budget.tolerance) * extent.bandwidth
    margin, below, above = extent.margin, extent.lower - extent.lowest, extent.highest - extent.upper
    history: list[float] = []
    for attempts_left in range(_ATTEMPTS - 1, -1, -1):
        reference, slack = _delays(kernel, extent.early - margin, extent.late + margin)
        start, period = extent.early - margin - slack, extent.late - extent.early + 2 * (margin + slack)
        below, above = min(below, _LARGE / period), min(above, _LARGE / period)
        watched = (
            extent.upper - extent.lower + below + above
        ) / 40 + 4 / period  # this much should stay empty
        lowest, highest = extent.lower - below - watched, extent.upper + above + watched
        size = _checked_size(period * (highest - lowest), extent)
        step, origin = 1 / period, (lowest + highest - size / period) / 2
        may_grow = attempts_left and size < _LARGE

        spectrum = _sample(jobs, origin, step, size, start)
        has_delays = bool(kernel.delay_spread or kernel.has_delay)
        series = ifft(spectrum, overwrite_x=not has_delays)
        # The tails of different modes do not line up, so their sum has their combined norm.
        tails = np.zeros((first.kernel.inputs, size), complex)
        edge, width = slack + margin / 2, margin / (2 * _TAPER_SIGMAS)
        rise, fall = Ramp(edge, width, _TAPER_SIGMAS), Ramp(period - edge, width, _TAPER_SIGMAS)
        keep_between(series, 0.0, period / size, rise, fall, (0, size), tails)
        tails = fft(tails, overwrite_x=True)
        has_tails = budget.spectrum_excess(tails, origin, step, reach) > _TAILS_SHARE * gain
        if has_tails and may_grow:
            margin = 2 * margin + (extent.late - extent.early) / 8
            continue

        times = np.arange(size) * (period / size) + (start - reference)
        if has_delays:
            turns = 2 * slack * size * step, 2 * extent.bandwidth * period
            frequencies = origin + np.arange(size) * step
            samples = apply_separated(kernel, spectrum - tails, frequencies, times, reference, turns, budget)
        else:
            samples = _multiply(np.ascontiguousarray(kernel.modulation(np.zeros((1, size)), times)), series)
        passed = math.sqrt(np.vdot(samples, samples).real / (np.vdot(series, series).real + 1e-300))
        samples *= size * step
        segment = Segment(start - reference, period / size, origin, samples, gain * passed, mode)
        history.append(_aliasing(segment, watched, budget) / (_ALIASING_SHARE * segment.gain + 1e-300))
        is_aliased = history[-1] > 1
        # Rounding noise is as strong at any frequency, so widening does not lessen it.
        is_noise = len(history) > 3 and history[-1] > 0.5 * history[-4]
        if not (is_aliased and may_grow) or is_noise:
            break
        below, above = (max(below, above) * 1.7 + 3 * watched,) * 2
    if has_tails:
        budget.complain(
            extent.lower, extent.upper, "the mode has a kink or a jump, whose tails last too long to follow."
        )
    if is_aliased:
        budget.complain(-math.inf, math.inf, "the kernel is too sharp to sample, or lost in rounding.")
    if budget.log is not None:
        for job in jobs:
            lower, upper = (
                max(job.band.rise.centre, job.extent.lower),
                min(job.band.fall.centre, job.extent.upper),
            )
            budget.log.append(Stretch(job.mode, type(job.kernel).__name__, lower, upper, "Banded", 0, size))
    return segment


def _checked_size(needed: float, extent: Extent) -> int:
    if needed > MAXIMUM_SAMPLES:
        raise InputError(
            f"The band from {extent.lower:g} to {extent.upper:g} Hz needs {needed:.3g} samples, above the limit of "
            f"{MAXIMUM_SAMPLES}. Raise f_min or the tolerance."
        )
    return fast_size(needed)


def _delays(kernel: Kernel, early: float, late: float) -> tuple[float, float]:
    """The middle of the kernel's delays over some times, and the most that any is from it."""
    found = kernel.arrival_delay(np.linspace(early, late, 65)) if kernel.has_delay else None
    if found is None:
        return 0.0, kernel.delay_spread
    least, most = float(found[0].min()), float(found[0].max())
    return (least + most) / 2, 0.55 * (most - least) + kernel.delay_spread


def _sample(jobs: Sequence[Job], origin: float, step: float, size: int, start: float) -> ComplexArray:
    """The bands' spectra, one under another, on an FFT's grid, with time counted from ``start``."""
    inputs = jobs[0].kernel.inputs
    spectrum = np.empty((len(jobs) * inputs, size), complex)
    for index, job in enumerate(jobs):
        first, last = (
            math.ceil((job.extent.lower - origin) / step),
            math.floor((job.extent.upper - origin) / step),
        )
        rows = spectrum[index * inputs : (index + 1) * inputs]
        job.source.add_to(Output(Frequencies.uniform(origin, step, first, last + 1), rows), -start)
        keep_between(rows, origin, step, job.band.rise, job.band.fall, (first, last + 1))
    return spectrum


def _aliasing(segment: Segment, watched: float, budget: Budget) -> float:
    """The spectrum within ``watched`` Hz of its ends, over the tolerance.

    What lies past an end is missing there and turns up at the other end, so either may be where it matters.
    """
    step = 1 / (2 * segment.size * segment.step)
    count = int(watched / step) + 1
    ends = segment.lowest, segment.highest - count * step
    places = [end for end in ends if abs(end) <= budget.highest] or ends[:1]
    both = np.concatenate((segment.table[:, :count], segment.table[:, -count:]))
    return max(budget.spectrum_excess(both, place, step) for place in places)


@compiled
def _multiply(modulation: ComplexArray, series: ComplexArray) -> ComplexArray:
    channels, inputs, _, size = modulation.shape
    result = np.empty((channels, size), np.complex128)
    for channel in range(channels):
        for n in range(size):
            result[channel, n] = modulation[channel, 0, 0, n] * series[0, n]
        for component in range(1, inputs):
            for n in range(size):
                result[channel, n] += modulation[channel, component, 0, n] * series[component, n]
    return result
