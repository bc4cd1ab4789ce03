"""The exact transform of one band: to baseband, a short inverse FFT, the kernel, and back.

With a single band this is the heterodyning of section IV D.
"""

import math

import numpy as np
from numpy.fft import fft, ifft

from .arrays import ComplexArray, RealArray
from .budget import Budget, Stretch
from .cells import Band
from .compiled import compiled
from .demand import Boxes, Demand
from .errors import InputError
from .kernel import Kernel
from .output import Frequencies, Output
from .panels import Panels
from .ramps import Ramp
from .segment import ACCURACY, Segment, fast_size
from .separation import apply_separated

MAXIMUM_SAMPLES = 2**24
_SHARE = 0.25
_TAPER_SIGMAS = 5.0
_ATTEMPTS = 8


def transform_band(
    source: Panels | Segment, band: Band, kernel: Kernel, budget: Budget, mode: int
) -> Segment:
    """The kernel's response to one band of ``source``.

    The band's tails in time and the response's tails in frequency are measured, and the
    transform is repeated with wider margins until both are within the tolerance.
    """
    if isinstance(source, Segment):
        support, gain = (source.lowest, source.highest), source.gain
    else:
        support, gain = (0.0, math.inf), 1.0
    lower = max(min(band.rise.start, band.fall.start), support[0])
    upper = min(max(band.rise.end, band.fall.end), support[1])
    duration = band.late - band.early
    slowest = min(ramp.width for ramp in (band.rise, band.fall))
    margin = max(0.1 * band.rise.sigmas / slowest, duration / 12, 6 / (upper - lower))
    guard = kernel.overshoot(budget.tolerance) * band.bandwidth
    segment, reason = None, ""
    for attempts_left in range(_ATTEMPTS - 1, -1, -1):
        reference, slack = _delays(kernel, band.early - margin, band.late + margin)
        start, period = band.early - margin - slack, duration + 2 * (margin + slack)
        watched = (upper - lower + 2 * guard) / 32 + 4 / period
        needed = period * (upper - lower + 2 * (guard + watched))
        if needed > (MAXIMUM_SAMPLES if segment is None else MAXIMUM_SAMPLES / 8):
            if segment is not None:
                break
            if period * (upper - lower) > MAXIMUM_SAMPLES / 4 or not guard:
                raise InputError(
                    f"The band from {lower:g} to {upper:g} Hz needs {needed:.3g} samples, above the limit of "
                    f"{MAXIMUM_SAMPLES}. Raise f_min or the tolerance."
                )
            guard = min(guard, MAXIMUM_SAMPLES / 16 / period)
            continue
        size, step = fast_size(needed), 1 / period
        origin = (lower + upper - size * step) / 2
        spectrum = _sample(source, band, origin, step, size, lower, upper, start)
        series = ifft(spectrum)
        half_taper = margin / (2 * _TAPER_SIGMAS)
        offsets = np.arange(size) * (period / size)
        inside = Ramp(slack + margin / 2, half_taper, _TAPER_SIGMAS)(np.minimum(offsets, period - offsets))
        removed = fft(series * (1 - inside))
        is_too_short = budget.spectrum_excess(removed, origin, step) > _SHARE * gain
        if is_too_short and attempts_left and needed < MAXIMUM_SAMPLES / 16:
            margin = 2 * margin + duration / 4
            continue
        times = start - reference + offsets
        if kernel.delay_spread or kernel.has_delay:
            turns = 2 * slack * size * step, 2 * band.bandwidth * period
            frequencies = origin + np.arange(size) * step
            samples = apply_separated(
                kernel, spectrum - removed, frequencies, times, reference, turns, budget.tolerance / 30
            )
            if samples is None:
                raise InputError(
                    f"The delay changes too much, or is not smooth, while the signal is between {lower:g} and "
                    f"{upper:g} Hz. Give a smooth delay."
                )
        else:
            modulation = kernel.modulation(np.zeros((1, size)), times)[:, :, 0]
            samples = _multiply(np.ascontiguousarray(modulation), series, inside)
        passed = math.sqrt(np.vdot(samples, samples).real / (np.vdot(series, series).real + 1e-300))
        samples *= size * step
        segment = Segment(start - reference, period / size, origin, samples, gain * passed)
        reason = "the mode has a kink or a jump, whose tails last too long to follow." if is_too_short else ""
        if not _aliasing(segment, watched, budget) > segment.gain:
            break
        reason = "the modulation or delay is too sharp to sample."
        guard = 2 * guard + 4 * watched
    if segment is None:
        raise InputError(f"The band from {lower:g} to {upper:g} Hz cannot be sampled. Raise the tolerance.")
    if not reason and budget.promise < ACCURACY:
        reason = f"the banded transform is good to about {ACCURACY:g}."
    if reason:
        budget.complain(segment.lowest, segment.highest, reason)
    if budget.log is not None:
        ends = max(band.rise.centre, lower), min(band.fall.centre, upper)
        budget.log.append(Stretch(mode, type(kernel).__name__, *map(float, ends), "Banded", 0, segment.size))
    return segment


def transform_segment(segment: Segment, kernel: Kernel, demand: Demand, mode: int) -> Segment | None:
    """A second kernel's response to as much of a segment as matters, or None if none of it does."""
    budget = demand.budget
    sigmas = budget.sigmas + 1
    lower, upper = segment.lowest, segment.highest
    # A merger spans kilohertz, of which LISA may be asked for millihertz.
    while True:
        edges = np.linspace(lower, upper, 17)
        width = (upper - lower) / (16 * sigmas)
        times = np.full(16, segment.start - 1 / width), np.full(16, segment.end + 1 / width)
        boxes = Boxes(edges[:-1] - sigmas * width, edges[1:] + sigmas * width, *times)
        boxes, bandwidth = boxes.through(kernel, budget.tolerance)
        wanted = demand.judge(boxes)[0].nonzero()[0]
        if not wanted.size:
            return None
        lower, upper = edges[wanted[0]], edges[wanted[-1] + 1]
        if wanted[-1] - wanted[0] > 7 or width * (segment.end - segment.start + kernel.delay_spread) < 1:
            break
    rise, fall = Ramp(lower, width, sigmas), Ramp(upper, width, sigmas)
    is_cut = lower > segment.lowest or upper < segment.highest
    if lower == segment.lowest:
        rise = Ramp(lower - 1e3 * sigmas * width, 1e3 * width, sigmas)
    if upper == segment.highest:
        fall = Ramp(upper + 1e3 * sigmas * width, 1e3 * width, sigmas)
    spread = sigmas / (2 * np.pi * width) if is_cut else 0.0
    band = Band(rise, fall, segment.start - spread, segment.end + spread, bandwidth[wanted].max())
    return transform_band(segment, band, kernel, budget, mode)


def _delays(kernel: Kernel, early: float, late: float) -> tuple[float, float]:
    """The middle of the kernel's delays over some times, and the most that any is from it."""
    found = kernel.arrival_delay(np.linspace(early, late, 65)) if kernel.has_delay else None
    if found is None:
        return 0.0, kernel.delay_spread
    least, most = found[0].min(), found[0].max()
    return (least + most) / 2, 0.55 * (most - least) + kernel.delay_spread


def _sample(
    source: Panels | Segment,
    band: Band,
    origin: float,
    step: float,
    size: int,
    lower: float,
    upper: float,
    start: float,
) -> ComplexArray:
    """The band's spectrum on an FFT's grid, with time counted from ``start``."""
    first, stop = math.ceil((lower - origin) / step), math.floor((upper - origin) / step) + 1
    rows = source.channels if isinstance(source, Segment) else source.components
    spectrum = np.empty((rows, size), complex)
    source.add_to(Output(Frequencies.uniform(origin, step, first, stop), spectrum), -start)
    frequencies = origin + np.arange(first, stop) * step
    spectrum[:, first:stop] *= band.rise(frequencies) - band.fall(frequencies)
    return spectrum


def _aliasing(segment: Segment, watched: float, budget: Budget) -> float:
    """The spectrum within ``watched`` Hz of its ends, over what the tolerance allows there."""
    step = 1 / (2 * segment.size * segment.step)
    count = int(watched / step)
    ends = (
        (segment.lowest, segment.table[:, :count]),
        (segment.highest - count * step, segment.table[:, -count:]),
    )
    return math.hypot(*(budget.spectrum_excess(part.copy(), at, step) for at, part in ends)) * 2 / _SHARE


@compiled
def _multiply(modulation: ComplexArray, series: ComplexArray, weights: RealArray) -> ComplexArray:
    result = np.zeros((modulation.shape[0], weights.size), np.complex128)
    for channel in range(modulation.shape[0]):
        for component in range(modulation.shape[1]):
            for n in range(weights.size):
                result[channel, n] += modulation[channel, component, n] * series[component, n] * weights[n]
    return result
