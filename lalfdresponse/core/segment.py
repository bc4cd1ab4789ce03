"""A short stretch of signal in the time domain, whose transform can be read at any frequency."""

from functools import cached_property, lru_cache

import numpy as np
from scipy.fft import fft, ifft

from . import chebyshev
from .arrays import ComplexArray, IntegerArray, RealArray
from .compiled import compiled, fractional_product, rough_cos_sin
from .fill import frequencies_from, put
from .lanes import WIDTH, join, pair_total, rows_of, scratch
from .output import Frequencies, Output, evaluate, index_at
from .panels import Panels

# A non-uniform FFT: twofold padding and a Kaiser-Bessel kernel of 8 taps are good to about 1e-7.
_TAPS = 8
_SHAPE = np.pi * np.sqrt((0.75 * _TAPS) ** 2 - 0.8)
_ROWS = 2048
_OFFSETS = np.arange(_ROWS + 2)[:, None] / _ROWS + (_TAPS // 2 - 1 - np.arange(_TAPS))
_AREA = _TAPS * np.sinh(_SHAPE) / _SHAPE
_KERNEL = np.i0(_SHAPE * np.sqrt(np.maximum(0, 1 - (2 * _OFFSETS / _TAPS) ** 2))) / _AREA
#: Each tap twice, for the real and the imaginary part.
_KERNEL = _KERNEL.repeat(2, axis=1)
#: A panel spans this many steps of the table, which it resolves to 1e-7.
_STEPS_IN_PANEL = 6
#: From this many frequencies in a panel, and in all, it pays to go by way of panels.
_DENSE, _MANY = 48, 2000


class Segment:
    """s(start + n step) = samples[:, n] exp(2πi lowest n step), and zero at other times.

    The spectrum lies between ``lowest`` and ``lowest + 1/step``. It dies away towards both ends, as the
    samples do. There is an even number of them.
    """

    def __init__(
        self,
        start: float,
        step: float,
        lowest: float,
        samples: ComplexArray,
        gain: float = 1.0,
        mode: int = 0,
    ) -> None:
        self.start, self.step, self.lowest, self.samples = start, step, lowest, samples
        self.channels, self.size = samples.shape
        self.end = start + self.size * step
        self.highest = lowest + 1 / step
        #: The mode that the signal came from, or -1 for several, and its size over that mode's.
        self.mode, self.gain = mode, gain

    @cached_property
    def table(self) -> ComplexArray:
        """Nearly the spectrum, about the middle time, at twice the number of samples."""
        half = self.size // 2
        weights = (_cached_deconvolution if self.size <= 16384 else _deconvolution)(self.size) * self.step
        padded = np.zeros((self.channels, 2 * self.size), complex)
        np.multiply(self.samples[:, half:], weights[half:], out=padded[:, :half])
        np.multiply(self.samples[:, :half], weights[:half], out=padded[:, -half:])
        return fft(padded, overwrite_x=True)

    def add_to(self, output: Output, delay: float = 0.0, mirror: Output | None = None) -> None:
        """Add S(f) exp(-2πi f delay). ``mirror`` gets the same of conj S(-f), the conjugate signal."""
        if len(output.addresses) != self.channels:
            raise TypeError("The output needs one row for each channel.")
        frequencies = output.frequencies
        if mirror is not None and self.lowest > -frequencies.lowest:
            mirror = None
        if mirror is None or mirror is output:
            lower = max(self.lowest if mirror is None else -self.highest, frequencies.lowest)
            upper = min(
                self.highest if mirror is None else max(self.highest, -self.lowest), frequencies.highest
            )
            panels = int((upper - lower) * 2 * self.size * self.step / _STEPS_IN_PANEL) + 1
            if frequencies.count_between(lower, upper) > max(_DENSE * panels, _MANY):
                self._as_panels(lower, upper, panels, mirror is not None).add_to(output, delay)
                return
        self._interpolate(output, delay, 1.0)
        if mirror is not None:
            self._interpolate(mirror, delay, -1.0)

    def _interpolate(self, output: Output, delay: float, sign: float) -> None:
        output.clear()
        _add_table(
            self.table.view(float), _KERNEL, self.lowest, self.start, self.size * self.step / 2, float(delay), sign,
            *output.frequencies.parts, output.addresses,
        )  # fmt: skip

    def _as_panels(self, lower: float, upper: float, count: int, is_folded: bool) -> Panels:
        """The spectrum as polynomials about the middle time, which fill a dense grid faster."""
        edges = np.linspace(
            lower * (1 - 1e-12 * np.sign(lower)), upper * (1 + 1e-12 * np.sign(upper)), count + 1
        )
        middle = (self.start + self.end) / 2
        nodes = Output.allocate(
            Frequencies.listed(chebyshev.nodes(edges[:-1], edges[1:]).ravel()), self.channels
        )
        for sign in (1.0, -1.0)[: 1 + is_folded]:
            self._interpolate(nodes, -middle, sign)
        values = np.zeros((count, 1 + 2 * self.channels, chebyshev.NODES))
        amplitudes = np.reshape(nodes.rows, (self.channels, count, -1)).transpose(1, 0, 2)
        values[:, 1::2], values[:, 2::2] = amplitudes.real, amplitudes.imag
        coefficients = chebyshev.fit(values)[0]
        coefficients[:, 0, 0] = -middle * (edges[1:] + edges[:-1]) / 2
        coefficients[:, 0, 1] = -middle * (edges[1:] - edges[:-1]) / 2
        return Panels(edges[:-1], edges[1:], np.zeros(count, np.int64), coefficients)

    def widened(self) -> "Segment":
        """The same signal in a band twice as wide. Unlike ``resampled`` it is exact, so adds nothing far from it."""
        padded = np.pad(self._conjugate_spectrum.conj() * (2 / self.step), ((0, 0), (self.size // 2,) * 2))
        return Segment(
            self.start, self.step / 2, self.lowest - 0.5 / self.step, ifft(padded, overwrite_x=True)
        )

    def resampled(self, start: float, step: float, lowest: float, size: int) -> ComplexArray:
        """The samples of the same signal for a segment with another start, step and lowest frequency."""
        # Time and frequency trade places: the spectrum is a segment, whose transform is the signal.
        duration = self.size * self.step
        dual = Segment(0.0, 1 / duration, 0.0, self._conjugate_spectrum)
        offset = start - self.start
        values = evaluate(dual, Frequencies.uniform(offset, step, 0, size), self.channels).conj()
        return values * np.exp(
            2j * np.pi * (self.lowest * offset % 1 + (self.lowest - lowest) * step * np.arange(size))
        )

    @cached_property
    def _conjugate_spectrum(self) -> ComplexArray:
        return fft(self.samples).conj() * self.step


def fast_size(count: float) -> int:
    """The least multiple of WIDTH, of at least ``count``, among a few in each octave that the FFT is quick at."""
    unit = max(WIDTH, 2 ** (int(count).bit_length() - 4))
    return unit * next(factor for factor in (*range(1, 11), 12, 14, 15, 16) if unit * factor >= count)


def _deconvolution(size: int) -> RealArray:
    root = np.sqrt(_SHAPE**2 - (np.pi * _TAPS * (np.arange(size) - size // 2) / (2 * size)) ** 2)
    return _AREA * root / (_TAPS * np.sinh(root))


_cached_deconvolution = lru_cache(maxsize=None)(_deconvolution)  # bounded, as fast sizes are few


@compiled
def _add_table(
    table: RealArray,
    kernel: RealArray,
    lowest: float,
    start: float,
    half_duration: float,
    delay: float,
    sign: float,
    values: RealArray,
    origin: float,
    step: float,
    first: int,
    stop: int,
    addresses: IntegerArray,
) -> None:
    density, size = 4 * half_duration, table.shape[1] // 2
    one, other = sign * (lowest + _TAPS / 2 / density), sign * (lowest + (size - _TAPS / 2 - 1) / density)
    begin = index_at(values, origin, step, first, stop, min(one, other))
    end = index_at(values, origin, step, first, stop, max(one, other))
    taps, work = scratch(WIDTH), scratch(3)
    for at in range(begin, end, WIDTH):
        frequencies, count = sign * frequencies_from(values, origin, step, at, work), min(WIDTH, end - at)
        cycles = fractional_product(frequencies, start) + fractional_product(frequencies, delay)
        cosine, sine = rough_cos_sin((lowest - frequencies) * half_duration - cycles)
        work[2] = (frequencies - lowest) * density
        for i in range(count):
            position = min(max(work[2, i], _TAPS / 2), size - _TAPS / 2 - 1)
            scaled = int(position * _ROWS)
            row = rows_of(kernel, scaled % _ROWS * WIDTH)
            taps[i] = row[0] + (position * _ROWS - scaled) * (row[1] - row[0])
            work[2, i] = float(scaled // _ROWS)
        for channel in range(addresses.size):
            for i in range(count):
                first_tap = 2 * (channel * size + int(work[2, i]) - (_TAPS // 2 - 1))
                work[0, i], work[1, i] = pair_total(taps[i] * rows_of(table, first_tap)[0])
            value = join(work[0], work[1]) * join(cosine, sine)
            put(addresses[channel], at, count, join(value.real, sign * value.imag), True, work)
