import lal
import numpy as np
import pytest

from lalfdresponse import InputError, Site
from lalfdresponse.detectors.ground_kernel import GroundKernel
from lalfdresponse.detectors.sites import site_rows
from lalfdresponse.parameters.sky import axes_of

GPS = 1.4e9
SITE = {
    "name": "mine",
    "longitude": 1.0,
    "latitude": -0.4,
    "x_azimuth": 2.0,
    "y_azimuth": 0.9,
    "arm_length": 2e4,
}


def kernel_of(site, angles, t_merger=GPS):
    return GroundKernel(np.array(list(site_rows(site).values())), axes_of(*angles), t_merger)


def lal_response(detector, angles, frequency, time):
    length, x_cos, y_cos, x_plus, y_plus, x_cross, y_cross = lal.ComputeDetAMResponseParts(
        detector, *angles, lal.GreenwichMeanSiderealTime(time)
    )
    x, y = (lal.ComputeDetArmTransferFunction(frequency * length / lal.C_SI, cos) for cos in (x_cos, y_cos))
    delay = lal.TimeDelayFromEarthCenter(detector.location, *angles[:2], time)
    return np.array([x * x_plus + y * y_plus, x * x_cross + y * y_cross]) * np.exp(
        -2j * np.pi * frequency * delay
    )


@pytest.mark.parametrize("name", ["H1", "L1", "V1", "K1", "I1", "G1", "E1", "E2", "E3"])
def test_kernel_equals_lal_with_finite_arms(name):
    random = np.random.default_rng(list(name.encode()))
    angles = random.uniform(0, 6), random.uniform(-1.5, 1.5), random.uniform(0, 3)
    times, frequencies = random.uniform(-1e5, 0, 11), np.array([0.0, 3.0, -100.0, 4000.0])
    found = kernel_of(name, angles)(np.repeat(frequencies[:, None], 11, axis=1), times)[0]
    detector = lal.cached_detector_by_prefix[name]
    exact = [[lal_response(detector, angles, f, GPS + t) for t in times] for f in frequencies]
    np.testing.assert_allclose(found, np.moveaxis(exact, 2, 0), rtol=0, atol=2e-6)


def test_every_lal_detector_has_its_antenna_pattern():
    angles = (1.0, 0.3, 2.0)
    for name, detector in lal.cached_detector_by_prefix.items():
        if not detector.response.any():
            with pytest.raises(InputError, match="no response"):
                site_rows(name)
            continue
        exact = lal.ComputeDetAMResponse(detector.response, *angles, lal.GreenwichMeanSiderealTime(GPS))
        found = kernel_of(detector, angles)(np.zeros((1, 1)), np.zeros(1))
        np.testing.assert_allclose(found.ravel(), exact, rtol=0, atol=1e-6)


def test_a_site_of_ones_own_matches_hanford_and_cosmic_explorer():
    frame = lal.cached_detector_by_prefix["H1"].frDetector
    site = Site(
        name="mine",
        longitude=frame.vertexLongitudeRadians,
        latitude=frame.vertexLatitudeRadians,
        elevation=frame.vertexElevation,
        x_azimuth=frame.xArmAzimuthRadians,
        y_azimuth=frame.yArmAzimuthRadians,
        x_altitude=frame.xArmAltitudeRadians,
        y_altitude=frame.yArmAltitudeRadians,
        arm_length=4e4,
    )
    np.testing.assert_allclose(site_rows(site)["mine"], site_rows("CE")["CE"], rtol=0, atol=1e-9)


def test_bandwidth_and_period_describe_the_spectrum():
    kernel = kernel_of("ET", (1.0, 0.3, 0.0))
    times, harmonics = (
        np.arange(1024) / 1024 * kernel.period,
        np.abs(np.fft.fftfreq(1024, kernel.period / 1024)),
    )
    for frequency in (1.0, 30.0, 1000.0):
        power = (np.abs(np.fft.fft(kernel(np.full((1, 1024), frequency), times))) ** 2).sum(axis=(0, 1, 2))
        width = kernel.bandwidth(np.array([frequency]), times[:1], times[-1:])[0]
        assert power[harmonics > width].sum() < 0.03 * power.sum()
        assert power[harmonics > 2 * width + 4 / kernel.period].sum() < 1e-12 * power.sum()


@pytest.mark.parametrize("edge", [0.0, 2.0**31 - 1])
def test_the_earth_turns_on_past_the_dates_that_lal_knows(edge):
    times, frequencies = np.array([-1e6, 1e6]), np.full((1, 2), 10.0)
    at_edge = kernel_of("L1", (1.0, 0.3, 0.0), edge)(frequencies, times)
    far = -1e8 if edge == 0 else 1e8
    np.testing.assert_allclose(
        kernel_of("L1", (1.0, 0.3, 0.0), edge + far)(frequencies, times - far), at_edge, atol=1e-9
    )


@pytest.mark.parametrize(
    "bad",
    [
        {"name": ""},
        {"latitude": 46.0},
        {"longitude": -119.0},
        {"arm_length": -1},
        {"elevation": np.nan},
        {"y_azimuth": 2.0},
    ],
)
def test_a_bad_site_names_its_parameter(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        Site(**SITE | bad)
