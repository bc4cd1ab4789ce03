"""LISA's response in the time domain: any polarizations through lisagwresponse and pytdi, then an FFT.

The response mixes only frequencies within the Doppler width of each other. So one band of the signal can be
simulated alone: it is cut out with smooth edges that lie outside it, and followed for as long as it lasts.
"""

from dataclasses import dataclass

import lal
import numpy as np
from lisagwresponse import GalacticBinary
from lisaorbits import EqualArmlengthOrbits
from pytdi import dsp, michelson
from scipy.fft import fft, ifft
from scipy.interpolate import make_interp_spline
from scipy.special import ndtr

LINKS = (12, 23, 31, 13, 32, 21)
YEAR = lal.YRSID_SI
_SIGMAS = 6.0  # a Gaussian edge is within 1e-9 of flat this many widths from its middle
_OVERSAMPLING = 3


@dataclass
class Signal:
    """A wave at the barycentre.

    ``polarizations`` gives (h+, h×) at increasing frequencies, with the merger near t = 0. ``times`` gives
    the first and last time on that clock at which a band (low, high) is present. It is found from the phase
    if left out, which suits a single mode. ``angles`` are ecliptic longitude, latitude and ψ.
    """

    polarizations: object
    angles: tuple
    t_merger: float
    times: object = None

    def span(self, low, high):
        if self.times:
            return np.add(self.times(low, high), self.t_merger)
        times = time_of_frequency(self.polarizations, np.geomspace(low, high, 32)) + self.t_merger
        return np.array([times.min(), times.max()])


def time_of_frequency(polarizations, frequencies):
    """The stationary time, from ever wider differences of the phase, each unwrapped by the one before."""
    times = np.zeros(len(frequencies))
    for step in (1e-13, 1e-11, 1e-9):
        below, above = frequencies - step, frequencies + step
        ratio = polarizations(above)[0] / polarizations(below)[0] * _phasor(above - below, times)
        times -= np.angle(ratio) / (2 * np.pi * (above - below))
    return times


def _phasor(frequencies, times):
    return np.exp(2j * np.pi * ((np.longdouble(1) * frequencies * times) % 1).astype(float))


class _Source(GalacticBinary):
    """lisagwresponse applies ψ only for this class, so its strain is swapped for ours."""

    def compute_strain_in_source_frame(self, t):
        return self.strain(t)


class _Constellation:
    """lisagwresponse's links, on a clock that starts at ``origin``."""

    def __init__(self, orbits, rigid, origin, duration):
        first, last = np.array(getattr(orbits, "t_interp", [-np.inf, np.inf]))[[0, -1]] - origin
        knots = np.linspace(max(first + 1, -100), min(last - 1, duration + 100), 12 + int(duration / 1e5))
        positions = orbits.compute_position(origin + knots)
        self.arm = orbits.L / lal.C_SI if rigid else None
        self.position = {
            axis: {sc: make_interp_spline(knots, positions[:, sc - 1, i], 5) for sc in (1, 2, 3)}
            for i, axis in enumerate("xyz")
        }
        self.light_time = {
            link: make_interp_spline(knots, np.full_like(x, self.arm) if rigid else x, 5)
            for link, x in zip(LINKS, orbits.compute_ltt(origin + knots, LINKS).T, strict=True)
        }

    def link(self, link, strain, angles, times):
        position = {axis: dict(splines) for axis, splines in self.position.items()}
        if self.arm:  # the rigid model takes the emitter where it is at the time of reception
            for splines in position.values():
                splines[link % 10] = lambda t, spline=splines[link % 10]: spline(t + self.arm)
        longitude, latitude, psi = angles
        source = _Source(
            A=0,
            f=0,
            psi=psi,
            gw_lambda=longitude,
            gw_beta=latitude,
            orbits="",
            ltt=self.light_time,
            **position,
        )
        source.strain = strain
        return source.compute_gw_response(times, [link])[:, 0]


def _analytic_strain(signal, edges, widths, origin, duration):
    """The positive frequencies of the band as a function of time. Twice its real part is h+ and h×."""
    period = _power_of_two(duration)
    bins = np.arange(np.ceil(edges[0] * period), edges[1] * period).astype(int)
    frequencies, middle = bins / period, bins[len(bins) // 2]
    cut = ndtr((frequencies - edges[0]) / widths[0] - _SIGMAS) * ndtr(
        (edges[1] - frequencies) / widths[1] - _SIGMAS
    )
    size = int(_power_of_two(8 * len(bins)))
    spectrum = np.zeros((size, 2), complex)
    shift = _phasor(frequencies, origin - np.longdouble(signal.t_merger))
    spectrum[bins - middle] = (np.asarray(signal.polarizations(frequencies)) * cut * shift).T
    samples = np.arange(-20, min(size, int(size * duration / period)) + 20)
    envelope = make_interp_spline(samples * (period / size), ifft(spectrum, axis=0)[samples % size], 7)
    limits = samples[[0, -1]] * (period / size)
    return lambda t: (
        envelope(np.clip(t, *limits)).T * np.exp(2j * np.pi * (middle / period * t % 1)) * size / period
    )


def _power_of_two(value):
    return 2.0 ** np.ceil(np.log2(value))


def _envelope_tdi(combination, links, delays, rate, carrier, order):
    """A combination's terms, with pytdi's nested delays and interpolation, on envelopes about a carrier."""
    total = 0
    shifts, _ = combination.build_shifts(delays, rate)
    for name, terms in combination.components.items():
        for sign, operators in terms:
            term = links[name]
            if operators:
                shift = shifts[tuple(operators)]
                moved = [dsp.timeshift(part, shift * rate, order) for part in (term.real, term.imag)]
                doppler = 1 + np.gradient(shift, 1 / rate)
                term = (moved[0] + 1j * moved[1]) * doppler * np.exp(2j * np.pi * carrier * shift)
            total = total + sign * term
    return total


def response(
    signal,
    low,
    high,
    *,
    orbits=None,
    generation=2,
    rigid=False,
    window=None,
    heterodyne=None,
    guard=0.0,
    order=23,
):
    """Frequencies in [low, high), and a dict of the six links ("12"), X, Y, Z, A, E and T there, for epoch 0.

    ``window`` is a function of the orbit's time with a ``start`` and an ``end``. Its leakage needs ``guard``:
    so many Hz more are simulated on each side. ``heterodyne`` is chosen by the band's width if left out.
    """
    orbits = orbits or EqualArmlengthOrbits()
    band = np.array([low, high])
    flat = band + np.array([-1, 1]) * (guard + 1.2e-4 * band + 20 / YEAR)
    # Edges as wide as the chirp's own resolution, the root of df/dt, add the least time.
    sweep = [np.ptp(signal.span(f * (1 - 1e-3), f)) / (1e-3 * f) for f in flat]
    widths = np.minimum(0.3 / np.sqrt(np.add(sweep, 1e-9)), 0.02 * flat)
    edges = flat + np.array([-2, 2]) * _SIGMAS * widths
    margin = 1.5 / widths.min() + 1500
    origin, end = np.floor(signal.span(*edges) + np.array([-margin, margin]))
    strain = _analytic_strain(signal, edges, widths, origin, end - origin)

    heterodyne = low > 0.6 * high if heterodyne is None else heterodyne
    period = _power_of_two(end - origin)
    carrier = np.rint(edges.mean() * period) / period if heterodyne else 0.0
    rate = _power_of_two(2 * _OVERSAMPLING * (edges[1] - carrier))
    times = np.arange(int((end - origin) * rate)) / rate
    if window:
        spare = 200 + 4 * order / rate
        times = times[(origin + times > window.start - spare) & (origin + times < window.end + spare)]
    first, times = times[0], times - times[0]

    constellation = _Constellation(orbits, rigid, origin + first, times[-1])
    links = {}
    for link in LINKS:
        real = constellation.link(link, lambda t: strain(t + first).real, signal.angles, times)
        if heterodyne:
            imaginary = constellation.link(link, lambda t: strain(t + first).imag, signal.angles, times)
        links[f"eta_{link}"] = (real + 1j * imaginary) * _phasor(-carrier, times) if heterodyne else 2 * real
    delays = {f"d_{link}": constellation.light_time[link](times) for link in LINKS}

    series = {name[4:]: values for name, values in links.items()}
    for name in "XYZ":
        combination = getattr(michelson, f"{name}{generation}_ETA")
        if heterodyne:
            series[name] = _envelope_tdi(combination, links, delays, rate, carrier, order)
        else:
            series[name] = combination.build(delays, rate)(links, order=order, unit="frequency")
    x, y, z = (series[name] for name in "XYZ")
    series.update(A=(z - x) / np.sqrt(2), E=(x - 2 * y + z) / np.sqrt(6), T=(x + y + z) / np.sqrt(3))

    # pytdi's first and last samples are spoilt by its padding. There is no signal there.
    weight = ndtr((np.minimum(times, times[-1] - times) - 100) * rate / 3 - 2 * _SIGMAS) / rate
    if window:
        weight *= window(origin + first + times)
    bins = np.arange(np.ceil(low * period), np.ceil(high * period)).astype(int)
    frequencies, size = bins / period, round(period * rate)
    shift = _phasor(-frequencies, origin + first)
    picks = bins - round(carrier * period)
    return frequencies, {name: fft(x * weight, size)[picks] * shift for name, x in series.items()}


def in_bands(signal, bands, **options):
    """The frequencies of ``response`` in several bands, one after another, and rows of A, E and T there."""
    parts = [response(signal, *band, **options) for band in bands]
    rows = np.concatenate([[values[name] for name in "AET"] for _, values in parts], axis=1)
    return np.concatenate([frequencies for frequencies, _ in parts]), rows


def error(ours, reference, channels="AET"):
    """‖ours - reference‖ / ‖reference‖, with the channels taken together."""
    ours, reference = (np.array([values[name] for name in channels]) for values in (ours, reference))
    return np.linalg.norm(ours - reference) / np.linalg.norm(reference)
