import lal
import numpy as np
import pytest

from lalfdresponse import InputError
from lalfdresponse.precession.kernels import InertialModeKernel, PrecessionKernel
from lalfdresponse.precession.sampled import SampledFrame
from tests.references.frames import as_quaternions, cone

TIMES = np.linspace(0, 40, 801)
OPENING, RATE = 1.3, 0.7
SAMPLES = np.linspace(-40, 40, 1601)
FRAME = SampledFrame(SAMPLES, as_quaternions(cone(SAMPLES, OPENING, RATE)))


def wigner(l, row, column, time):
    return lal.WignerDMatrix(l, row, column, RATE * time, OPENING, -RATE * np.cos(OPENING) * time)


@pytest.mark.parametrize(("l", "m"), [(l, m) for l in (2, 3, 4, 8) for m in range(1, l + 1)])
@pytest.mark.parametrize("inclination", [0.0, 2.0, np.pi])
def test_polarizations_equal_the_sum_over_inertial_modes(l, m, inclination):
    times, signal = TIMES[::100], np.exp(0.3j)
    factors = PrecessionKernel(FRAME, l, m, inclination, 0.8)(np.ones((2, times.size)), times)
    assert factors.shape == (2, 1, 2, times.size)
    plus, cross = 2 * (factors[:, 0, 1] * signal).real
    expected = [
        sum(
            lal.SpinWeightedSphericalHarmonic(inclination, 0.8, -2, l, row)
            * (wigner(l, row, -m, time) * signal + wigner(l, row, m, time) * (-1) ** l * np.conj(signal))
            for row in range(-l, l + 1)
        )
        for time in times
    ]
    np.testing.assert_allclose(plus - 1j * cross, expected, atol=1e-10)


def test_inertial_modes_are_one_column_of_the_wigner_matrix():
    factors = InertialModeKernel(FRAME, 3, 2)(np.ones((1, 1)), TIMES[50:51])
    np.testing.assert_allclose(
        factors.ravel(), [wigner(3, m, -2, TIMES[50]) for m in range(-3, 4)], atol=1e-12
    )


def test_the_bandwidth_holds_the_fastest_harmonic():
    fastest = (4 + 3 * np.cos(OPENING)) * RATE / (2 * np.pi)
    bandwidth = PrecessionKernel(FRAME, 4, 3, 1.0, 0.0).bandwidth(np.ones(1), TIMES[:1], TIMES[-1:])
    assert fastest <= bandwidth[0] <= 3 * fastest


def test_a_degree_beyond_the_compiled_loop_is_refused():
    with pytest.raises(InputError, match=r"\(9, 2\)"):
        PrecessionKernel(FRAME, 9, 2, 0.0, 0.0)
