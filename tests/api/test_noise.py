import lal
import lalsimulation
import lisaorbits
import numpy as np
import pytest
from pycbc.psd import analytical_space
from pytdi import michelson

from lalfdresponse import LISA, Grid, InputError, psd, snr

LIGO = "aLIGOZeroDetHighPower"


@pytest.mark.parametrize(("generation", "tdi"), [(1, "1.5"), (2, "2.0")])
@pytest.mark.parametrize(("channel", "theirs"), [("A", "AE"), ("E", "AE"), ("T", "T"), ("X", "XYZ")])
def test_lisa_spectra_agree_with_pycbc(channel, theirs, generation, tdi, monkeypatch):
    # PyCBC interpolates its formula onto another grid as a last step. Take the values before that.
    monkeypatch.setattr(analytical_space, "from_numpy_arrays", lambda f, values, *_: (f, values))
    function = getattr(analytical_space, f"analytical_psd_lisa_tdi_{theirs}")
    frequencies, expected = function(5000, 2e-5, 1e-5, len_arm=3e9, tdi=tdi)
    found = psd(f"LISA_{channel}", frequencies, generation=generation, arm_length=3e9)
    np.testing.assert_allclose(found, expected, rtol=1e-7)


def test_foreground_is_pycbcs_fit_times_the_averaged_response(monkeypatch):
    monkeypatch.setattr(analytical_space, "from_numpy_arrays", lambda f, values, *_: (f, values))
    frequencies, strain = analytical_space.confusion_fit_lisa(100, 1.5e-5, 1e-4, duration=4.0)
    x = analytical_space.omega_length(frequencies, 2.5e9)
    response = 32 * (x * np.sin(x)) ** 2 * analytical_space.averaged_fplus_sq_approximated(frequencies, 2.5e9)
    lisa = LISA(generation=1)
    loud, quiet = (lisa.psd(frequencies, channels="XAT", foreground_years=years) for years in (4, None))
    np.testing.assert_allclose(loud["X"] - quiet["X"], strain * response, rtol=2e-3)
    np.testing.assert_allclose(loud["A"] - quiet["A"], 1.5 * strain * response, rtol=5e-3)
    np.testing.assert_allclose(loud["T"], quiet["T"], rtol=1e-6)


def test_unequal_arms_agree_with_noise_sent_through_the_terms_of_pytdi():
    orbits = lisaorbits.StaticConstellation.from_armlengths(2.5e9, 2.4e9, 2.6e9)
    frequencies, links = np.array([1e-4, 3e-3, 0.03]), (12, 23, 31, 13, 32, 21)
    phases = np.exp(-2j * np.pi * np.outer(orbits.compute_ltt([0.0], links)[0], frequencies))
    delays, factors = dict(zip(map(str, links), phases, strict=True)), dict.fromkeys(map(str, links), 0)
    for combination in (michelson.X2_ETA, michelson.Y2_ETA, michelson.Z2_ETA):
        for name, terms in combination.components.items():
            for sign, operators in terms:
                factors[name[-2:]] += sign * np.prod([delays[x[-2:]] for x in operators], axis=0) / np.sqrt(3)
    acceleration, metrology = analytical_space.lisa_psd_components(frequencies)
    expected = sum(
        metrology * abs(factor) ** 2 + acceleration * abs(factor + delays[link] * factors[link[::-1]]) ** 2
        for link, factor in factors.items()
    )
    np.testing.assert_allclose(LISA(orbits).psd(frequencies)["T"], expected, rtol=1e-6)


@pytest.mark.parametrize("name", [LIGO, "EinsteinTelescopeP1600143", "aLIGODesignSensitivityT1800044"])
def test_ground_curves_are_lals(name):
    series = lal.CreateREAL8FrequencySeries("", 0, 0, 0.25, lal.DimensionlessUnit, 8194)
    if name == LIGO:
        lalsimulation.SimNoisePSD(series, 10, lalsimulation.SimNoisePSDaLIGOZeroDetHighPowerPtr)
    else:
        getattr(lalsimulation, f"SimNoisePSD{name}")(series, 10)
    found = psd(name, Grid(delta_f=0.25, f_min=10, f_max=2048))
    np.testing.assert_allclose(found[40:], series.data.data[40:-1], rtol=1e-10)
    assert found[0] == np.inf
    assert psd(name, [100.0, 20.0]) == pytest.approx(found[[400, 80]], rel=1e-12, abs=0)


def test_a_table_is_infinite_below_its_start():
    assert np.isinf(psd("aLIGODesignSensitivityP1200087", [1.0, 8.5, 9.5])).tolist() == [True, True, False]


def test_bad_noise_requests_are_named():
    with pytest.raises(InputError, match=f"Did you mean '{LIGO}'"):
        psd("aLIGOZeroDetHigPower", [10.0])
    with pytest.raises(InputError, match="Leave them out"):
        psd(LIGO, [10.0], generation=1)
    with pytest.raises(InputError, match="frequencies holds -1"):
        psd("LISA_A", [-1.0])
    with pytest.raises(InputError, match="foreground_years = 1e\\+08"):
        psd("LISA_A", [1e-3], foreground_years=1e8)
    with pytest.raises(InputError, match="Unknown channel '12'"):
        LISA().psd([1e-3], channels=["12"])


def test_snr_is_lals_for_every_form_of_noise():
    signal, _ = lalsimulation.SimInspiralChooseFDWaveform(
        *(30 * lal.MSUN_SI,) * 2,
        *(0,) * 6,
        4e8 * lal.PC_SI,
        *(0,) * 5,
        0.25,
        20,
        1024,
        20,
        None,
        lalsimulation.IMRPhenomD,
    )
    noise = lal.CreateREAL8FrequencySeries("", 0, 0, 0.25, lal.DimensionlessUnit, 8193)
    lalsimulation.SimNoisePSD(noise, 10, lalsimulation.SimNoisePSDaLIGOZeroDetHighPowerPtr)
    expected = lalsimulation.MeasureSNRFD(signal, noise, 20, 1000)
    for form in (LIGO, noise, noise.data.data[:4097], lambda f: psd(LIGO, f)):
        assert snr(signal, form) == pytest.approx(expected, rel=1e-6)
    assert snr({"H1": signal, "L1": signal}, {"H1": LIGO, "L1": noise}) == pytest.approx(
        2**0.5 * expected, rel=1e-6
    )
    assert np.hypot(snr(signal, LIGO, f_max=50), snr(signal, LIGO, f_min=50.25)) == pytest.approx(
        expected, rel=1e-6
    )


def test_snr_of_arrays_is_the_integral():
    frequencies = np.geomspace(1, 100, 4000)
    assert snr(1j / frequencies, lambda f: 1 / f, frequencies=frequencies) ** 2 == pytest.approx(
        4 * np.log(100), rel=1e-6
    )


def test_snr_refuses_sums_that_would_be_wrong():
    frequencies, ones = np.array([1e-3, 2e-3]), np.ones(2)
    with pytest.raises(InputError, match="share their noise"):
        snr({"X": ones, "Y": ones}, LISA(), frequencies=frequencies)
    with pytest.raises(InputError, match="not the noise of channel T"):
        snr({"A": ones, "T": ones}, "LISA_A", frequencies=frequencies)
    with pytest.raises(InputError, match="Give its frequencies"):
        snr({"A": ones}, LISA())
    with pytest.raises(InputError, match="where the noise is known"):
        snr(ones, "EinsteinTelescopeP1600143", frequencies=frequencies)
