import bilby
import numpy as np
import pytest

import lalfdresponse as fdr
from lalfdresponse.hosts.bilby import binary_black_hole, lisa_interferometers, rotating_interferometers
from tests.references.bilby_setups import GROUND, SPACE, Setup
from tests.references.hosts import difference

MASSIVE = fdr.Binary(
    mass_1=1e6, mass_2=5e5, spin_1=(0, 0, 0.6), spin_2=(0, 0, 0.3), distance=2e5, inclination=0.8, phi_ref=1.3
)
SKY = fdr.Sky.equatorial(1.4, -1.2, 2.6)
BAND = {"minimum_frequency": 1e-4, "maximum_frequency": 0.1}


@pytest.mark.parametrize("window", [None, fdr.Window(start=1.59e7, taper=5e3, gaps=[(1.598e7, 1.5985e7)])])
def test_lisas_injection_is_the_response_in_each_channel(window):
    lisa = fdr.LISA(generation=1)
    setup = Setup("lisa", "IMRPhenomD", lisa=lisa, window=window)
    grid = fdr.Grid(delta_f=1 / setup.duration, f_min=5e-4, f_max=0.025)
    wanted = lisa.response(
        MASSIVE,
        grid,
        sky=SKY,
        t_merger=1.6e7,
        epoch=setup.ifos.start_time,
        approximant="IMRPhenomD",
        window=window,
    )
    assert [ifo.name for ifo in setup.ifos] == ["LISA_A", "LISA_E", "LISA_T"]
    for ifo, series in zip(setup.ifos, wanted.values(), strict=True):
        assert difference(ifo.frequency_domain_strain[: grid.size], series.data.data) < 1e-10
    total = np.linalg.norm([ifo.meta_data["optimal_SNR"] for ifo in setup.ifos])
    assert total == pytest.approx(fdr.snr(wanted, lisa), rel=1e-6)


def test_lisas_noise_has_its_spectrum():
    ifos = lisa_interferometers(**BAND, foreground_years=1)
    bilby.core.utils.random.seed(1)
    ifos.set_strain_data_from_power_spectral_densities(0.2, 1e5)
    for ifo, spectrum in zip(
        ifos, fdr.LISA().psd(ifos.frequency_array, foreground_years=1).values(), strict=True
    ):
        band = ifo.frequency_mask
        assert np.median(abs(ifo.power_spectral_density_array[band] / spectrum[band] - 1)) < 1e-6
        power = 2 * abs(ifo.frequency_domain_strain[band]) ** 2 / (1e5 * spectrum[band])
        assert np.median(power) == pytest.approx(np.log(2), rel=0.05)


def test_a_grid_a_list_and_each_frame_give_one_likelihood():
    setup = Setup("lisa", "IMRPhenomXHM")
    point = setup.near_the_peak(1)[0]
    wanted = setup.plain().log_likelihood_ratio(point)
    sky = fdr.Sky.equatorial(point["ra"], point["dec"], point["psi"]).to_ecliptic()
    places = {
        "ecliptic": (sky.longitude, sky.latitude, sky.psi, point["geocent_time"]),
        "lisa": fdr.LISA().to_lisa_frame(sky, point["geocent_time"]),
    }
    for frame, place in places.items():
        ifos = lisa_interferometers(minimum_frequency=5e-4, maximum_frequency=0.025, frame=frame)
        for ifo, original in zip(ifos, setup.ifos, strict=True):
            ifo.strain_data = original.strain_data
        moved = point | dict(zip(("ra", "dec", "psi", "geocent_time"), place, strict=True))
        found = bilby.gw.GravitationalWaveTransient(ifos, setup.generator()).log_likelihood_ratio(moved)
        assert found == pytest.approx(wanted, abs=1e-4)
    signal, found = setup.generator().frequency_domain_strain(point), 0.0
    for ifo in setup.ifos:
        band, listed = ifo.frequency_mask, np.zeros(ifo.frequency_array.size, complex)
        listed[band] = ifo.get_detector_response(signal, point, ifo.frequency_array[band])
        assert difference(listed, ifo.get_detector_response(signal, point)) < 1e-6
        found += (ifo.inner_product(listed) - ifo.optimal_snr_squared(listed) / 2).real
    assert found == pytest.approx(wanted, abs=1e-4)


def response(ifo, truth, f_min, moving):
    generator = bilby.gw.WaveformGenerator(
        ifo.duration, ifo.sampling_frequency, frequency_domain_source_model=binary_black_hole,
        waveform_arguments={
            "waveform_approximant": "FDRPhenomD_PN", "reference_frequency": 20, "minimum_frequency": f_min,
            "moving_detectors": moving,
        },
    )  # fmt: skip
    return ifo.get_detector_response(generator.frequency_domain_strain(truth), truth)


def test_a_short_signal_is_bilbys_with_its_geometry_notches_and_calibration():
    originals = bilby.gw.detector.InterferometerList(["L1", "V1", "K1", "ET"])
    originals.set_strain_data_from_zero_noise(256, 4, GROUND["geocent_time"] - 3)
    truth = GROUND | {"mass_1": 90.0, "mass_2": 50.0}
    originals[0].calibration_model = bilby.gw.calibration.CubicSpline("recalib_L1_", 20, 128, 4)
    truth |= {f"recalib_L1_{kind}_{n}": 0.1 * n for kind in ("amplitude", "phase") for n in range(4)}
    originals[1].strain_data.notch_list = [(49, 51)]
    originals[1].minimum_frequency = 30
    for original, moving in zip(originals, rotating_interferometers(originals), strict=True):
        assert type(original) is bilby.gw.detector.Interferometer
        assert (
            difference(response(moving, truth, 20, True), response(original, truth, 20, False)) < 4e-3
        )  # 2πf L/c is 1e-2


def test_a_long_signal_feels_the_earth_turn():
    truth = GROUND | {"mass_1": 2.6, "mass_2": 1.9, "a_1": 0.0, "a_2": 0.0}
    original = bilby.gw.detector.get_empty_interferometer("H1")
    original.minimum_frequency = 6
    original.set_strain_data_from_zero_noise(64, 4, truth["geocent_time"] - 3)
    found = response(rotating_interferometers(original)[0], truth, 6, True)
    binary = fdr.Binary(mass_1=2.6, mass_2=1.9, distance=400, inclination=0.8, phi_ref=1.3, f_ref=20)
    wanted = fdr.GroundNetwork("H1").response(
        binary, fdr.Grid(delta_f=0.25, f_min=6, f_max=32), sky=SKY, t_merger=truth["geocent_time"],
        epoch=original.start_time, approximant="FDRPhenomD_PN",
    )  # fmt: skip
    assert difference(found, wanted["H1"].data.data) < 1e-4
    assert difference(found, response(original, truth, 6, False)) > 0.02


def test_a_signal_longer_than_the_data_needs_a_window():
    light = SPACE | {"mass_1": 2e5, "mass_2": 1e5}
    with pytest.raises(ValueError, match="duration"):
        Setup("lisa", "IMRPhenomD", truth=light)
    setup = Setup("lisa", "IMRPhenomD", truth=light, window=fdr.Window(start=1.58e7, taper=2e4))
    samples = np.fft.irfft(setup.ifos[0].whitened_frequency_domain_strain)
    assert np.abs(samples[setup.ifos[0].time_array < 1.58e7]).max() < 1e-3 * np.abs(samples).max()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"channels": "XYZ"}, "share their noise"),
        ({"channels": [12]}, "channel"),
        ({"frame": "eclyptic"}, "Did you mean 'ecliptic'"),
        ({"maximum_frequency": 1e-5}, "must increase"),
        ({"window": (0, 1)}, "Window"),
        ({"lisa": "LISA"}, "lalfdresponse.LISA"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(fdr.InputError, match=message):
        lisa_interferometers(**BAND | options)
