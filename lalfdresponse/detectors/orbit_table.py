"""An orbit as smooth tables of what the links need, made once for each detector."""

import math

import numpy as np

from ..core.arrays import RealArray
from ..core.errors import AccuracyWarning, InputError, warn
from ..core.lanes import WIDTH
from .orbits import EMITTERS, RECEIVERS, YEAR, Orbit
from .spline import POWERS, REACH, derivative, extrapolate, fit, polynomials

# The table holds ten vectors in seconds: each link's from emission to reception, each spacecraft's from the
# centre, and the centre's. The columns are their x, y and z in turn, and then the six light times.
SPACECRAFT, CENTRE, VECTORS = 6, 9, 10
LIGHT_TIMES = 30

_STEPS_PER_YEAR = 64
_MOST_STEPS = 2**14
_WANTED_ERROR, _WORST_ERROR = 3e-8, 1e-5  # seconds
# Seconds of eighth difference. Ripples of under 40 m never reach it, and those over 600 m always do.
_FAINTEST_MOTION = 3e-5
_MARGIN = REACH + 8  # the differences for velocity and acceleration spoil 8 more samples
_OVERRUN = 8  # how many steps an orbit is extrapolated before it comes to rest
_BLOCK, _MOST_BLOCKS = 128, 1024


#: What compiled loops read: polynomials that repeat after the last step, their start and the step. Their axes are
#: step, power, xyz and lane. The vectors take the first lanes, and the light times the last lanes of x.
Piece = tuple[RealArray, float, float]


class OrbitTable:
    """Splines over one period, over the orbit's span, or else in blocks that are made when first needed.

    Attributes:
        harmonic: The fastest harmonic of the links' antenna patterns, in Hz.
        speeds: Bounds on the spacecraft's speed in and across the ecliptic, over c.
        flexing: A bound on the rate of the light times.
        triangles: The sides 12, 23 and 31 in seconds, at one time if they are equal, or else at several.
        arm, longest_arm, radius: The mean and longest light time, and the constellation's size, in seconds.
    """

    def __init__(self, orbit: Orbit, *, rigid: bool) -> None:
        self.period, self.rigid = orbit.period, rigid
        self.span = None if orbit.end is None else (orbit.start, orbit.end)
        # A table that is complete drops its orbit, which may not pickle.
        self._orbit = orbit if self.period is None and self.span is None else None
        self._blocks: dict[int, RealArray] = {}

        length = self.period or (8 * YEAR if orbit.end is None else orbit.end - orbit.start)
        count = _STEPS_PER_YEAR if self.period else max(16, math.ceil(_STEPS_PER_YEAR * length / YEAR))
        while True:
            self._step = length / count
            if self._orbit:  # whole seconds, so that times move between blocks without rounding
                self._step = float(round(self._step))
            weights, error = self._fit(orbit, 0, count)
            if error <= _WANTED_ERROR or 2 * count > _MOST_STEPS or self._step < 4000:
                break
            count *= 2
        self._check(error)
        coefficients, overrun = polynomials(weights), _OVERRUN + 1 if self.span else 0
        self._whole = _in_lanes(coefficients), orbit.start - overrun * self._step, self._step
        self._measure(coefficients[overrun : overrun + count])

    def _fit(self, orbit: Orbit, first: int, count: int) -> tuple[RealArray, float]:
        """The spline's weights for some steps, and its error in seconds between the samples."""
        margin = 0 if self.period or self.span else _MARGIN
        times = orbit.start + self._step * np.arange(first - margin, first + count + margin)
        if self.span:
            times = np.linspace(*self.span, count + 1)
        positions, light_times = orbit.sample(times)
        centre = positions.mean(axis=1)
        relative = positions - centre[:, None]
        if self.rigid:
            light_times = _rigid_light_times(relative)
        samples = np.hstack([light_times, relative.reshape(-1, 9), centre])
        overrun = _OVERRUN + 1 if self.span else 0
        if self.span:
            margin, samples = _MARGIN, extrapolate(samples, _MARGIN + overrun)
        weights = fit(self._columns(samples), margin, count + 2 * overrun)

        fraction = (math.sqrt(5) - 1) / 2  # irrational, so that no harmonic hides between the samples
        exact, _ = orbit.sample(orbit.start + self._step * (np.arange(first, first + count) + fraction))
        found = polynomials(weights, overrun + np.arange(count)) @ fraction ** np.arange(POWERS)
        return weights, float(np.abs(_positions(found) - exact).max())

    def _columns(self, samples: RealArray) -> RealArray:
        light_times, centre = samples[:, :6, None], samples[:, None, 15:]
        relative = samples[:, 6:15].reshape(-1, 3, 3)
        vectors = relative[:, RECEIVERS] - relative[:, EMITTERS]
        if not self.rigid:
            # A series gives the emitter's motion without the rounding of two positions 1 au from the Sun.
            velocity = derivative(relative[:, EMITTERS] + centre, self._step)
            vectors += light_times * (velocity - light_times / 2 * derivative(velocity, self._step))
        components = np.concatenate([vectors, relative, centre], axis=1).swapaxes(1, 2)
        return np.hstack([components.reshape(-1, LIGHT_TIMES), samples[:, :6]])

    def _check(self, error: float) -> None:
        if error > _WORST_ERROR:
            warn(
                f"The orbits are too rough for a table with steps of {self._step:.3g} s: it is off by "
                f"{error:.1e} s of light travel, in every band. Smooth them, or give a shorter span.",
                AccuracyWarning,
            )

    def _measure(self, coefficients: RealArray) -> None:
        values, rates = coefficients[..., 0], coefficients[..., 1] / self._step
        velocity, light_times = _positions(rates), values[:, LIGHT_TIMES:]
        self.speeds = (
            float(np.hypot(velocity[..., 0], velocity[..., 1]).max()),
            float(np.abs(velocity[..., 2]).max()),
        )
        self.flexing = float(np.abs(rates[:, LIGHT_TIMES:]).max())
        self.arm, self.longest_arm = float(light_times.mean()), float(light_times.max())
        corners = _vectors(values)[:, SPACECRAFT:CENTRE]
        sides = np.linalg.norm(corners - np.roll(corners, -1, axis=1), axis=-1)
        picks = (np.arange(16) * (math.sqrt(5) - 1) / 2 % 1 * len(sides)).astype(int)
        self.triangles = sides[:1] if np.ptp(sides) < 1e-6 * self.arm else sides[picks]
        self.radius = float(np.linalg.norm(corners, axis=-1).max())
        # The patterns are quadratic in the arms, and the arms turn twice in an orbit.
        self.harmonic = max(4 / (self.period or YEAR), 2 * _fastest_motion(values) / self._step)

    def harmonic_past_span(self, start: RealArray, end: RealArray, origin: float) -> RealArray | float:
        """What ``harmonic`` rises by for times from ``origin`` past a span, where the stand-in comes to rest."""
        if self.span is None:
            return 0.0
        inside = (start >= self.span[0] - origin) & (end <= self.span[1] - origin)
        return np.where(inside, 0.0, max(0.0, 2 / (_OVERRUN * self._step) - self.harmonic))

    def lookup(self, times: RealArray, origin: float = 0.0) -> tuple[Piece, RealArray, RealArray | None]:
        """For times from ``origin``: a piece, the times at which to read it, and their rate if that is not 1."""
        if self.period or not times.size:
            coefficients, start, step = self._whole
            return (coefficients, start - origin, step), times, None
        times = times + origin
        if self.span is None:
            return *self._gather(times), None
        inside = np.clip(times, *self.span)
        if (inside == times).all():
            return self._whole, times, None
        # Past an end the table's clock slows to a halt. It keeps eight derivatives at the join.
        overrun = _OVERRUN * self._step
        past = (times - inside) / overrun
        rate = (1 + past**8) ** -0.125
        return self._whole, inside + overrun * past * rate, rate**9

    def _gather(self, times: RealArray) -> tuple[Piece, RealArray]:
        """The steps that hold some times, set end to end, with the times moved to match."""
        assert self._orbit is not None
        steps, within = np.divmod(times - self._orbit.start, self._step)
        needed, places = np.unique(steps.astype(np.int64), return_inverse=True)
        blocks, firsts = np.unique(needed // _BLOCK, return_index=True)
        parts = [
            polynomials(self._block(self._orbit, int(block)), some % _BLOCK)
            for block, some in zip(blocks, np.split(needed, firsts[1:]), strict=True)
        ]
        # Neighbours here may be far apart in time, so rounding must not carry a time over an edge.
        slack = 4 * np.spacing(len(needed) * self._step)
        moved = places * self._step + np.clip(within, slack, self._step - slack)
        return (_in_lanes(np.concatenate(parts)), 0.0, self._step), moved

    def _block(self, orbit: Orbit, index: int) -> RealArray:
        found = self._blocks.get(index)
        if found is None:
            found, error = self._fit(orbit, index * _BLOCK, _BLOCK)
            self._check(error)
            if len(self._blocks) >= _MOST_BLOCKS:
                self._blocks = {}
            self._blocks[index] = found
        return found

    def positions(self, time: float) -> RealArray:
        """The spacecraft's ecliptic positions (spacecraft, xyz) in seconds."""
        (coefficients, start, step), (time,), _ = self.lookup(np.array([time]))
        index, fraction = divmod((time - start) / step, 1.0)
        values = np.tensordot(fraction ** np.arange(POWERS), coefficients[int(index) % len(coefficients)], 1)
        return _positions(values[:, :VECTORS].ravel())

    def check_span(self, start: float, end: float) -> None:
        """Raise an InputError unless the orbit covers two times, give or take the light's travel."""
        if self.span is None:
            return
        slack = 600 + 9 * self.longest_arm  # from the barycentre to LISA, and round the TDI loop
        if start < self.span[0] - slack or end > self.span[1] + slack:
            raise InputError(
                f"The signal lasts from t = {start:.10g} to {end:.10g} s, but the orbits span only "
                f"{self.span[0]:.10g} to {self.span[1]:.10g} s. Move t_merger, narrow the band, "
                "pass a Window inside that span, or give longer orbits."
            )

    def check_reach(self, time: float, timescale: float) -> None:
        """Warn if the stand-in past the span shapes a signal that passes ``time`` with this timescale T_f."""
        if self.span is None or timescale < _OVERRUN * self._step / 5:
            return  # the extrapolation holds over all the time that matters
        reach = 15 * timescale
        if time - reach < self.span[0] or time + reach > self.span[1]:
            warn(
                f"The band's edge at t = {time:.4g} s sweeps so slowly that it depends on the "
                f"orbits for {reach:.2g} s to either side, but they span only {self.span[0]:.4g} to "
                f"{self.span[1]:.4g} s. Give longer orbits, or a Window inside that span.",
                AccuracyWarning,
            )


def _in_lanes(coefficients: RealArray) -> RealArray:
    """From (step, column, power) to the layout of a ``Piece``."""
    by_power, result = coefficients.swapaxes(1, 2), np.zeros((len(coefficients), POWERS, 3, WIDTH))
    result[..., :VECTORS] = _vectors(by_power).swapaxes(-1, -2)
    result[..., 0, VECTORS:] = by_power[..., LIGHT_TIMES:]
    return result


def _fastest_motion(values: RealArray) -> float:
    """The cycles per sample of the fastest motion that matters, which high differences single out."""
    fastest, stride = 0.0, 1
    while len(values) > 12 * stride:
        eighth, tenth = (np.abs(np.diff(values[::stride], order, axis=0)).max() for order in (8, 10))
        if eighth > _FAINTEST_MOTION:
            fastest = max(fastest, math.asin(min(1.0, math.sqrt(tenth / eighth) / 2)) / (math.pi * stride))
        stride *= 2
    return fastest


def _vectors(rows: RealArray) -> RealArray:
    return rows[..., :LIGHT_TIMES].reshape(*rows.shape[:-1], 3, VECTORS).swapaxes(-1, -2)


def _positions(rows: RealArray) -> RealArray:
    vectors = _vectors(rows)
    return vectors[..., SPACECRAFT:CENTRE, :] + vectors[..., CENTRE:, :]


def _rigid_light_times(positions: RealArray) -> RealArray:
    lengths = np.linalg.norm(positions[:, RECEIVERS] - positions[:, EMITTERS], axis=-1)
    if np.ptp(lengths) > 1e-6 * lengths.mean():
        raise InputError(
            f"rigid = True needs equal, constant arms, but these differ by {np.ptp(lengths):.2g} s. "
            "Leave out rigid, or use an equal-arm orbit."
        )
    return np.full_like(lengths, lengths.mean())
