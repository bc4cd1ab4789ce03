"""The expansion on patches, against the closed form for a kernel of a few harmonics."""

import numpy as np
import pytest

from lalfdresponse.core import series
from lalfdresponse.core.budget import Budget
from lalfdresponse.core.kernel import Kernel
from lalfdresponse.core.output import Frequencies, evaluate
from lalfdresponse.core.signal import ModeModel, Signal

F = np.geomspace(1, 12, 400)
WEIGHTS = np.array([[0.3 - 1j, 0.8], [0.0, 0.2j]])


class Chirp(ModeModel):
    cutoff = 100.0

    def __init__(self, strength):
        self.strength = strength

    def edges(self, lowest, highest, tolerance):
        return np.geomspace(lowest, highest, 7)

    def sample(self, frequencies):
        return frequencies ** (-7 / 6), -self.strength * frequencies ** (-5 / 3)

    def __call__(self, frequencies):
        amplitude, phase = self.sample(frequencies)
        return amplitude * np.exp(1j * phase)


class Harmonics(Kernel):
    """Each harmonic has its own delay, and grows as f³."""

    inputs, channels, delay_spread = 2, 3, 0.1

    def __init__(self, fastest):
        random = np.random.default_rng(0)
        self.rates, self.delays = fastest * np.array([-1, -0.3, 0, 0.7]), random.uniform(-0.1, 0.1, 4)
        self.sizes = random.normal(size=(4, 3, 2)) + 1j * random.normal(size=(4, 3, 2))

    def terms(self, frequencies):
        return frequencies**3 * np.exp(2j * np.pi * np.multiply.outer(self.delays, frequencies))

    def modulation(self, frequencies, times):
        turning = np.exp(2j * np.pi * np.multiply.outer(self.rates, times))
        return np.einsum("kci,kmn,kn->cimn", self.sizes, self.terms(frequencies), turning)

    def bandwidth(self, frequencies, start, end):
        return np.full(frequencies.shape, -self.rates[0])

    def exact(self, models):
        return sum(
            np.outer(self.sizes[k] @ weights, self.terms(F - rate)[k] * model(F - rate))
            for k, rate in enumerate(self.rates)
            for model, weights in zip(models, WEIGHTS, strict=True)
        )


def error_and_orders(kernel, tolerance):
    models, frequencies, log = [Chirp(2e6), Chirp(5e6)], Frequencies.listed(F), []
    signal = Signal(models, WEIGHTS, Budget(tolerance, frequencies, log))
    signal.cover_request()
    found = evaluate(series.apply_series(signal.panels, kernel, signal.budget), frequencies, 3)
    assert not signal.budget.problems
    exact = kernel.exact(models)
    octaves = np.log2(F).astype(int)
    error, power = (np.bincount(octaves, (abs(x) ** 2).sum(axis=0)) for x in (found - exact, exact))
    return np.sqrt(error / power).max(), {one.order for one in log}


@pytest.mark.parametrize("tolerance", [1e-3, 1e-5, 1e-6])
@pytest.mark.parametrize(("fastest", "least_order"), [(1e-7, 1), (2e-5, 1), (1.4e-4, 3)])
def test_every_order_meets_the_tolerance(fastest, least_order, tolerance):
    error, orders = error_and_orders(Harmonics(fastest), tolerance)
    assert error < tolerance
    assert max(orders) >= (least_order if tolerance < 1e-3 else 1)


def test_a_stated_doppler_shift_gives_the_orders_of_the_same_bandwidth():
    kernel = Harmonics(3e-5)
    kernel.harmonic, kernel.bandwidth = 3e-5, lambda frequencies, start, end: 3e-5 + 9e-5 * frequencies
    asked = error_and_orders(kernel, 1e-5)
    kernel.doppler, kernel.bandwidth = 9e-5, None
    assert error_and_orders(kernel, 1e-5) == (pytest.approx(asked[0], rel=1e-3), asked[1])
    assert max(asked[1]) > max(error_and_orders(Harmonics(3e-5), 1e-5)[1])


def test_a_patch_that_was_planned_too_coarse_is_found_out():
    kernel = Harmonics(1e-5)
    kernel.own_share = 1e-3
    assert error_and_orders(kernel, 1e-5)[0] < 1e-5


def test_a_kernel_that_is_too_fast_is_refused_where_it_is():
    with pytest.raises(series.DivergenceError) as refused:
        error_and_orders(Harmonics(6e-4), 1e-5)
    assert refused.value.lower.min() == pytest.approx(1)
    assert refused.value.upper.max() < 12
