import numpy as np
import pytest

import lalfdresponse as fdr
from lalfdresponse.core import comb
from lalfdresponse.core.user_kernel import FunctionKernel
from tests.references import lisa_time_domain
from tests.references.lal_modes import lal_polarizations
from tests.references.lisa_time_domain import Signal
from tests.references.wave_packet import Packet

PERIOD = 150.0
RATE = 2 * np.pi / PERIOD
#: So slow that the expansion fails: ε_Ψ2 is about 10 with the delay below.
SLOW = Packet(centre=20, width=1, sweep=100)


def modulation(times):
    return 1 + 0.6 * np.cos(RATE * times + 0.3) + 0.4j * np.sin(2 * RATE * times)


def delay(times):
    return 0.2 * np.cos(RATE * times - 1.1)


def relative(found, expected):
    return np.linalg.norm(found - expected) / np.linalg.norm(expected)


def test_bessel_coefficients_sum_to_the_delay_and_equal_the_fft():
    teeth, times = np.arange(-64, 64), np.linspace(0, PERIOD, 23)
    closed = comb.delay_coefficients(teeth, 20.0, 0.2, 1.1)
    series = np.exp(1j * RATE * np.outer(times, teeth)) @ closed
    np.testing.assert_allclose(series, np.exp(2j * np.pi * 20 * delay(times)), atol=1e-12)
    kernel = FunctionKernel(None, delay, 20.0, 1e-5)
    np.testing.assert_allclose(
        comb.coefficients(kernel, np.array([20.0]), PERIOD, 128)[0, 0, 0], closed, atol=1e-13
    )


@pytest.mark.parametrize("truncation", [10, 0.3, 1e-3, 1e-6, 1e-12])
def test_extent_is_the_least_that_drops_less_than_the_truncation(truncation):
    teeth = np.arange(-64, 64)
    magnitudes = np.abs(comb.delay_coefficients(teeth, 20.0, 0.2, 0.0)) * (1 + teeth / 100)
    least = next(n for n in range(64) if magnitudes[np.abs(teeth) > n].sum() < truncation)
    assert comb.extent(magnitudes, truncation) == least


@pytest.mark.parametrize("tolerance", [1e-3, 1e-7])
@pytest.mark.parametrize("packet", [SLOW, Packet(centre=20, width=2, sweep=0.5)])
def test_comb_is_exact_for_a_periodic_kernel(packet, tolerance):
    frequencies, exact = packet.transfer(modulation, delay)
    options = {"tolerance": tolerance, "method": fdr.Comb(period=PERIOD)}
    found = fdr.transfer(packet.mode(), frequencies, modulation=modulation, delay=delay, **options)
    assert relative(found, exact) < tolerance


@pytest.mark.parametrize("harmonic", [60, 64, 128])
def test_a_lone_high_harmonic_is_not_folded_onto_a_low_one(harmonic):
    def fast(times):
        return 1 + 0.3 * np.exp(1j * harmonic * RATE * times)

    packet = Packet(centre=20, width=2, sweep=0.5)
    frequencies, exact = packet.transfer(fast)
    found = fdr.transfer(packet.mode(), frequencies, modulation=fast, method=fdr.Comb(period=PERIOD))
    assert relative(found, exact) < 1e-5


def test_a_coarse_truncation_is_honoured_and_warned_of():
    frequencies, exact = SLOW.transfer(modulation, delay)
    method = fdr.Comb(period=PERIOD, truncation=0.1)
    with pytest.warns(fdr.AccuracyWarning, match="truncation=0.1"):
        found = fdr.transfer(SLOW.mode(), frequencies, modulation=modulation, delay=delay, method=method)
    assert 1e-4 < relative(found, exact) < 0.1


def test_comb_serves_lisas_whole_response_through_a_merger():
    binary = fdr.Binary(mass_1=3e6, mass_2=1e6, spin_1=(0, 0, 0.5), inclination=1.1, phi_ref=0.4, f_ref=1e-3)
    angles, t_merger = (2.1, -0.4, 0.7), 1.3e7
    frequencies, exact = lisa_time_domain.response(
        Signal(lambda f: lal_polarizations(binary, f, "IMRPhenomD"), angles, t_merger), 2e-3, 6e-3
    )
    found = fdr.LISA().response(
        binary,
        frequencies,
        sky=fdr.Sky.ecliptic(*angles),
        t_merger=t_merger,
        approximant="IMRPhenomD",
        method=fdr.Comb(),
    )
    assert lisa_time_domain.error(found, exact) < 1e-5


@pytest.mark.parametrize(
    ("function", "period", "message"),
    [
        (lambda t: np.cos(t), None, "do not repeat after a year"),
        (modulation, 0.9 * PERIOD, "do not repeat"),
        (lambda t: 2 + np.sign(np.sin(RATE * t + 0.1)), PERIOD, "teeth"),
    ],
)
def test_a_kernel_that_has_no_comb_is_refused(function, period, message):
    with pytest.raises(fdr.InputError, match=message):
        fdr.transfer(SLOW.mode(), [19.0, 20.0], modulation=function, method=fdr.Comb(period=period))
