import bilby
import lal
import numpy as np
import pytest
from bilby.gw.source import (
    binary_black_hole_frequency_sequence,
    lal_binary_black_hole,
)

import lalfdresponse as fdr
from lalfdresponse import lalsim
from lalfdresponse.api.approximants import APPROXIMANTS
from lalfdresponse.hosts.bilby import binary_black_hole
from tests.references.bilby_setups import GROUND, Setup, as_binary
from tests.references.hosts import GRID, OURS, difference, expected

SOURCE = {
    name: GROUND[name] for name in bilby.core.utils.infer_parameters_from_function(lal_binary_black_hole)
}
SOURCE |= {"mass_1": 44.0, "mass_2": 17.0}
ARGUMENTS = {"waveform_approximant": "FDRPhenomD_PN", "reference_frequency": 20.0, "minimum_frequency": 20.0}


@pytest.fixture
def registered():
    lalsim.register()
    yield
    lalsim.unregister()


def model(function=binary_black_hole, array=GRID.frequencies, **changes):
    result = function(array, **SOURCE | ARGUMENTS | changes)
    return result and np.array([result["plus"], result["cross"]])


def binary(source=SOURCE):
    return as_binary(source, 20.0)


@pytest.mark.usefixtures("registered")
@pytest.mark.parametrize("name", OURS)
def test_ours_and_bilbys_own_models_give_the_polarizations(name):
    wanted = expected(name, binary())
    for function in (binary_black_hole, lal_binary_black_hole):
        assert difference(model(function, waveform_approximant=name), wanted) < 1e-9
    points = np.geomspace(20, 500, 30)
    listed = fdr.polarizations(binary(), points, name)
    for function in (binary_black_hole, binary_black_hole_frequency_sequence):
        assert difference(model(function, waveform_approximant=name, frequencies=points), listed) < 1e-9


@pytest.mark.usefixtures("registered")
def test_bilbys_gwsignal_generator_and_its_options_reach_us():
    generator = bilby.gw.waveform_generator.GWSignalWaveformGenerator(
        duration=4, sampling_frequency=1024, waveform_arguments=dict(ARGUMENTS)
    )
    assert difference(list(generator.frequency_domain_strain(SOURCE).values()), model()) < 1e-7
    options = {"waveform_approximant": "FDRPhenomXHM_PN", "mode_array": [[2, 2], ["3", "3"]]}
    wanted = expected("FDRPhenomXHM_PN", binary(), modes=[(2, 2), (3, 3)], tolerance=1e-4)
    assert difference(model(lal_binary_black_hole, FDRTolerance=1e-4, **options), wanted) < 1e-9
    assert difference(model(tolerance=1e-4, **options), wanted) < 1e-9
    dictionary = lal.CreateDict()
    lalsim.SimInspiralWaveformParamsInsertFDRTolerance(dictionary, 1e-4)
    assert difference(model(lal_waveform_dictionary=dictionary, **options), wanted) < 1e-9


def test_the_time_domain_peaks_where_ours_does():
    generator = bilby.gw.WaveformGenerator(
        8, 2048, frequency_domain_source_model=binary_black_hole, waveform_arguments=ARGUMENTS
    )
    source = SOURCE | {"theta_jn": 0.2}  # seen from the side, the amplitude has two near-equal peaks
    samples = np.array(list(generator.time_domain_strain(source).values()))
    pair = fdr.time_domain_polarizations(
        binary(source), delta_t=1 / 2048, f_min=20, approximant="FDRPhenomD_PN"
    )
    peak = float(pair[0].epoch) + np.hypot(*(series.data.data for series in pair)).argmax() / 2048
    assert np.hypot(*samples).argmax() / 2048 == pytest.approx(peak % 8, abs=1.01 / 2048)


def test_the_band_is_honoured_on_any_array():
    wanted = model(tolerance=1e-6) * ((GRID.frequencies >= 30) & (GRID.frequencies <= 200))
    band = {"minimum_frequency": 30, "maximum_frequency": 200, "tolerance": 1e-6}
    assert difference(model(**band), wanted) < 1e-5
    for picks in (np.arange(7, 2000), np.arange(45) ** 2):
        assert difference(model(array=GRID.frequencies[picks], **band), wanted[:, picks]) < 1e-5


def test_f_ref_left_out_zero_and_f_min_are_the_same():
    assert np.array_equal(model(reference_frequency=0), model())
    with pytest.warns(UserWarning, match="50 Hz"):
        assert np.array_equal(model(reference_frequency=None), model())


def test_minimum_frequency_is_accepted_with_a_list_and_its_misspelling_is_not():
    points = np.array([30.0, 50.0])
    options = SOURCE | ARGUMENTS | {"frequencies": points, "reference_frequency": 0}
    found = binary_black_hole(GRID.frequencies, **options)
    assert difference(list(found.values()), fdr.polarizations(binary(), points, "FDRPhenomD_PN")) < 1e-9
    with pytest.raises(fdr.InputError, match="Did you mean 'minimum_frequency'"):
        binary_black_hole(GRID.frequencies, **options, minimum_frequncy=20)


@pytest.mark.usefixtures("registered")
@pytest.mark.parametrize("function", [binary_black_hole, lal_binary_black_hole])
def test_only_a_bad_source_is_caught(function):
    bad = {"a_1": 1.2, "tilt_1": 0.0, "tilt_2": 0.0}
    assert model(function, catch_waveform_errors=True, **bad) is None
    with pytest.raises(RuntimeError, match="Input domain error"):
        model(function, **bad)
    with pytest.raises(fdr.InputError, match="lacks"):
        model(function, catch_waveform_errors=True, mode_array=[(5, 5)])
    with pytest.raises(fdr.InputError, match="cannot honour"):
        model(function, catch_waveform_errors=True, pn_phase_order=4)


@pytest.mark.parametrize("moving", [False, True])
def test_a_generators_failure_is_caught(monkeypatch, moving):
    def fail(carrier):
        raise fdr.GeneratorError("no frame")

    monkeypatch.setitem(APPROXIMANTS, "MarsatBaker", APPROXIMANTS["MarsatBaker"]._replace(frame=fail))
    assert (
        model(waveform_approximant="MarsatBaker", catch_waveform_errors=True, moving_detectors=moving) is None
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"waveform_approximant": None}, "approximant"),
        ({"minimum_frequency": 600}, "minimum_frequency = 600"),
    ],
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises(fdr.InputError, match=message):
        model(**change)


def interpolant(training, tolerance):
    """An empirical interpolant of the rows: its nodes, and the matrix from values there to all values."""
    _, sizes, basis = np.linalg.svd(training / np.linalg.norm(training, axis=1)[:, None], full_matrices=False)
    basis, nodes = basis[sizes > tolerance], []
    for count, vector in enumerate(basis):
        fitted = np.linalg.solve(basis[:count, nodes].T, vector[nodes]) @ basis[:count]
        nodes.append(int(np.abs(vector - fitted).argmax()))
    nodes.sort()
    return nodes, np.linalg.solve(basis[:, nodes], basis).T


def test_the_roq_likelihood_agrees_with_the_plain_one():
    setup = Setup("static", "FDRPhenomD_PN", seed=1)
    band, generator = setup.ifos[0].frequency_mask, setup.generator()
    pairs = [list(generator.frequency_domain_strain(x).values()) for x in setup.near_the_peak(30, seed=1)]
    plus, cross = np.array(pairs)[..., band].swapaxes(0, 1) * 1e23
    linear_nodes, linear = interpolant(np.concatenate((plus, cross)), 1e-4)
    products = np.concatenate((abs(plus) ** 2, abs(cross) ** 2, (plus * cross.conj()).real))
    quadratic_nodes, quadratic = interpolant(products, 1e-3)
    frequencies = setup.ifos.frequency_array[band]
    generator = setup.generator(
        frequency_nodes_linear=frequencies[linear_nodes],
        frequency_nodes_quadratic=frequencies[quadratic_nodes],
    )
    direct = generator.frequency_domain_strain(setup.truth)
    assert len(direct["quadratic"]["cross"]) == len(quadratic_nodes)
    roq = bilby.gw.likelihood.ROQGravitationalWaveTransient(
        setup.ifos, generator, setup.priors(), linear_matrix=linear, quadratic_matrix=quadratic
    )
    plain = setup.plain()
    for point in setup.near_the_peak(5):
        assert roq.log_likelihood_ratio(point) == pytest.approx(plain.log_likelihood_ratio(point), abs=0.1)
