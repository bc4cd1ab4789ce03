"""Orbits with no period, for the tests."""

import lisaorbits
import numpy as np

YEAR = 3.15581e7


def wandering_positions(times, monthly=3e6):
    """Keplerian orbits that drift, breathe out of step with the year, and are tugged every month."""
    positions = lisaorbits.KeplerianOrbits().compute_position(times)
    centre = positions.mean(axis=1, keepdims=True)
    years, spacecraft = times[:, None, None] / YEAR, np.arange(3)[:, None]
    breathing = 1 + 0.01 * np.sin(2.3 * years + spacecraft)
    tug = monthly * np.sin(2 * np.pi * 12.4 * years + spacecraft + 2 * np.arange(3))
    return centre * (1 + 0.004 * np.sin(0.7 * years)) + (positions - centre) * breathing + tug


def wandering_orbits(start=0.0, end=2 * YEAR, **options):
    times = np.linspace(start, end, 10 + int((end - start) / 3e4))
    return lisaorbits.InterpolatedOrbits(times, wandering_positions(times, **options), t_init=start)


class DriftingOrbits(lisaorbits.EqualArmlengthOrbits):
    """An analytic orbit with no limits, whose plane rocks with a period of its own."""

    def _lift(self, t, order):
        rate = np.sqrt(2) * self.n
        height = 4e9 * rate**order * np.sin(rate * np.reshape(t, (len(t), -1)) + order * np.pi / 2)
        return height[..., None] * [0, 0, 1]

    def compute_position(self, t, sc=(1, 2, 3)):
        return super().compute_position(t, sc) + self._lift(t, 0)

    def compute_velocity(self, t, sc=(1, 2, 3)):
        return super().compute_velocity(t, sc) + self._lift(t, 1)

    def compute_acceleration(self, t, sc=(1, 2, 3)):
        return super().compute_acceleration(t, sc) + self._lift(t, 2)
