"""The exact transform of a band: to baseband, a short inverse FFT, the kernel, and back.

With a single band this is the heterodyning of section IV D. The band's tails in time and the response's
tails in frequency are measured, and the transform is repeated with wider margins until both are negligible.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.fft import fft, ifft

from .arrays import ComplexArray
from .budget import Budget
from .compiled import compiled
from .errors import InputError
from .jobs import Extent, Job
from .kernel import Kernel
from .lanes import WIDTH, rows_of, spread, total
from .output import Frequencies, Output
from .ramps import Ramp, keep_between
from .segment import Segment, fast_size
from .separation import apply_separated

MAXIMUM_SAMPLES = 2**24
#: Margins grow only while a band has fewer samples than this, or than four times its first number.
_LARGE = 2**18
_ATTEMPTS = 12
_TAILS_SHARE, _ALIASING_SHARE = 0.4, 0.15
#: TDI rises as f³, so an error at the top of an octave counts this many times as much as before the kernel.
_STEEP = 2.0
_TAPER_SIGMAS = 5.0


class _Grid(NamedTuple):
    """An FFT's grid: frequencies from ``origin``, and the signal's times from ``start`` over ``period``."""

    origin: float
    start: float
    period: float
    size: int
    #: So many Hz at either end should stay empty.
    watched: float
    #: The middle of the kernel's delays, and the most that any is from it.
    reference: float
    slack: float


def transform(jobs: Sequence[Job], extent: Extent, budget: Budget) -> Segment:
    """The sum of the kernels' responses to some bands, on one grid that holds ``extent``."""
    first = jobs[0]
    kernel = first.kernel.beside([job.kernel for job in jobs[1:]]) if len(jobs) > 1 else first.kernel
    gain = first.source.gain if isinstance(first.source, Segment) else 1.0
    mode = first.mode if all(job.mode == first.mode for job in jobs) else -1
    reach = first.kernel.overshoot(budget.tolerance) * extent.bandwidth
    limit, aliasing, tails_allowed = 0, [], _TAILS_SHARE * gain
    for attempts_left in range(_ATTEMPTS - 1, -1, -1):
        grid = _grid(extent, kernel)
        limit = limit or min(max(_LARGE, 4 * grid.size), MAXIMUM_SAMPLES // 4)
        may_grow = attempts_left and grid.size < limit
        series, tails = _tapered(jobs, grid, extent.margin)
        excess = budget.spectrum_excess(tails, grid.origin, 1 / grid.period, reach)
        if excess * (_STEEP if kernel.delay_spread else 1) > tails_allowed and may_grow:
            extent = extent._replace(margin=2 * extent.margin + (extent.late - extent.early) / 8)
            tails_allowed = 2 * _TAILS_SHARE * gain  # the panels' own errors are in it, at any margin
            continue
        samples = _modulated(series, kernel, grid, extent.bandwidth, budget)
        passed = math.sqrt(_power(samples) / (_power(series) + 1e-300))
        samples *= grid.size / grid.period
        start, step = grid.start - grid.reference, grid.period / grid.size
        segment = Segment(start, step, grid.origin, samples, gain * passed, mode)
        aliasing.append(_aliasing(segment, grid.watched, kernel, gain, budget) / _ALIASING_SHARE)
        # Rounding noise is as strong at any frequency, so widening does not lessen it.
        is_noise = len(aliasing) > 3 and aliasing[-1] > 0.5 * max(aliasing[-4:-1])
        if aliasing[-1] <= 1 or is_noise or not may_grow:
            break
        guard = 1.7 * max(extent.lower - extent.lowest, extent.highest - extent.upper) + 3 * grid.watched
        extent = extent._replace(lowest=extent.lower - guard, highest=extent.upper + guard)
    if excess > tails_allowed:
        budget.complain(
            extent.lower, extent.upper, "the mode has a kink or a jump, whose tails last too long."
        )
    if aliasing[-1] > 1:
        budget.complain(-math.inf, math.inf, "the kernel is too sharp to sample, or lost in rounding.")
    if budget.log is not None:
        budget.log += [job.stretch(grid.size) for job in jobs]
    return segment


def _grid(extent: Extent, kernel: Kernel) -> _Grid:
    early, late = extent.early - extent.margin, extent.late + extent.margin
    reference, slack = _delays(kernel, early, late)
    period = late - early + 2 * slack
    # A step in the kernel has no bandwidth, and would ask for any number of samples.
    widest = max(_LARGE / period, min(extent.upper, MAXIMUM_SAMPLES / 4 / period))
    lowest, highest = max(extent.lowest, extent.lower - widest), min(extent.highest, extent.upper + widest)
    watched = (highest - lowest) / 40 + 4 / period
    size = _checked_size(period * (highest - lowest + 2 * watched), extent)
    return _Grid(
        (lowest + highest - size / period) / 2, early - slack, period, size, watched, reference, slack
    )


def _tapered(jobs: Sequence[Job], grid: _Grid, margin: float) -> tuple[ComplexArray, ComplexArray]:
    """The bands in the time domain, faded out across the margins, and the spectrum of what that took away."""
    series = ifft(_sample(jobs, grid.origin, 1 / grid.period, grid.size, grid.start), overwrite_x=True)
    # The tails of different modes do not line up, so their sum has their combined norm.
    tails = np.zeros((jobs[0].kernel.inputs, grid.size), complex)
    edge, width = grid.slack + margin / 2, margin / (2 * _TAPER_SIGMAS)
    rise, fall = Ramp(edge, width, _TAPER_SIGMAS), Ramp(grid.period - edge, width, _TAPER_SIGMAS)
    keep_between(series, 0.0, grid.period / grid.size, rise, fall, (0, grid.size), tails)
    return series, fft(tails, overwrite_x=True)


def _modulated(
    series: ComplexArray, kernel: Kernel, grid: _Grid, bandwidth: float, budget: Budget
) -> ComplexArray:
    times = np.arange(float(grid.size)) * (grid.period / grid.size) + (grid.start - grid.reference)
    if not (kernel.delay_spread or kernel.has_delay):
        return kernel.modulate(times, series)
    turns = 2 * grid.slack * grid.size / grid.period, 2 * bandwidth * grid.period
    frequencies = grid.origin + np.arange(grid.size) / grid.period
    return apply_separated(kernel, fft(series), frequencies, times, grid.reference, turns, budget)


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
        first = math.ceil((job.extent.lower - origin) / step)
        last = math.floor((job.extent.upper - origin) / step)
        rows = spectrum[index * inputs : (index + 1) * inputs]
        job.source.add_to(Output(Frequencies.uniform(origin, step, first, last + 1), rows), -start)
        keep_between(rows, origin, step, job.band.rise, job.band.fall, (first, last + 1))
    return spectrum


def _aliasing(segment: Segment, watched: float, kernel: Kernel, gain: float, budget: Budget) -> float:
    """The spectrum within ``watched`` Hz of its ends, over the tolerance. ``gain`` is that of earlier kernels.

    What lies past an end is missing there and turns up at the other end, so either may be where it matters.
    """
    step = 1 / (2 * segment.size * segment.step)
    count = int(watched / step) + 1
    ends = segment.lowest, segment.highest - count * step
    places = [end for end in ends if abs(end) <= budget.highest] or ends[:1]
    both = np.concatenate((segment.table[:, :count], segment.table[:, -count:]))
    excess = max(budget.spectrum_excess(both, place, step) for place in places) / (segment.gain + 1e-300)
    lowest = max(segment.lowest, budget.lowest)
    if kernel.delay_spread and 4 * lowest < segment.highest:
        # The kernel jumps where the ends meet, which spreads what is there down to where TDI is decades weaker.
        gain *= kernel.gain_in_octave(lowest, segment.start, segment.end)
        excess = max(excess, budget.spectrum_excess(both, lowest, lowest / count) / (gain + 1e-300))
    return excess


@compiled
def _power(samples: ComplexArray) -> float:
    squares, parts = spread(0.0), rows_of(samples, 0)
    for row in range(2 * samples.size // WIDTH):
        squares += parts[row] * parts[row]
    return total(squares)
