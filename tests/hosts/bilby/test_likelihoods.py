import copy
import multiprocessing
from functools import cache

import bilby
import numpy as np
import pytest
from scipy.special import logsumexp

import lalfdresponse as fdr
from lalfdresponse import lalsim
from tests.references.bilby_setups import GROUND, SPACE, Setup

PRECESSING_IN_SPACE = SPACE | {"tilt_1": 1.0, "tilt_2": 2.0}
CASES = [
    ("static", "FDRPhenomD_PN"),
    ("static", "FDRPhenomXHM_PN"),
    ("rotating", "FDRPhenomD_PN"),
    ("lisa", "IMRPhenomD"),
    ("lisa", "IMRPhenomXHM"),
    ("lisa", "FDRPhenomD_PN"),
]


@cache
def noisy(kind, approximant):
    truth = PRECESSING_IN_SPACE if (kind, approximant) == ("lisa", "FDRPhenomD_PN") else None
    return Setup(kind, approximant, truth=truth, seed=3)


@pytest.mark.parametrize(("kind", "approximant"), CASES)
@pytest.mark.parametrize("fast", ["relative", "multiband"])
def test_the_fast_likelihoods_agree_with_the_plain_one(kind, approximant, fast):
    setup = noisy(kind, approximant)
    points = [setup.truth, *setup.near_the_peak(5)]
    found, wanted = (
        np.array(list(map(x.log_likelihood_ratio, points))) for x in (getattr(setup, fast)(), setup.plain())
    )
    assert wanted[0] > 100
    assert np.ptp(wanted) > 0.5
    assert np.abs(found - wanted).max() < 0.1


@pytest.mark.parametrize("start", ["spawn", "forkserver"])
def test_a_pool_gives_the_parents_values(start):
    setups = noisy("static", "FDRPhenomD_PN"), noisy("rotating", "FDRPhenomD_PN"), noisy("lisa", "IMRPhenomD")
    with multiprocessing.get_context(start).Pool(1) as pool:
        for setup in setups:
            point = setup.near_the_peak(1)[0]
            for likelihood in (setup.plain(), setup.relative(), setup.multiband()):
                likelihood.log_likelihood_ratio(setup.truth)  # so that the caches travel too
                found = pool.apply_async(likelihood.log_likelihood_ratio, (point,)).get(300)
                assert found == pytest.approx(likelihood.log_likelihood_ratio(point), abs=1e-6)
        # bilby's own source model needs the worker to register.
        generator = setups[0].generator(bilby.gw.source.lal_binary_black_hole)
        del generator.waveform_arguments["moving_detectors"]
        stock = bilby.gw.GravitationalWaveTransient(setups[0].ifos, generator)
        pool.apply_async(lalsim.register).get(300)
        found = pool.apply_async(stock.log_likelihood_ratio, (GROUND,)).get(300)
        assert found == pytest.approx(setups[0].plain().log_likelihood_ratio(GROUND), abs=1e-6)


@pytest.mark.parametrize(
    ("kind", "approximant", "modes"),
    [
        ("static", "FDRPhenomD_PN", None),
        ("rotating", "FDRPhenomXHM_PN", [(2, 2), (3, 2)]),
        ("lisa", "IMRPhenomD", None),
    ],
)
def test_phase_marginalization_is_right_where_it_is_allowed(kind, approximant, modes):
    truth = (
        (SPACE | {"luminosity_distance": 3e6}) if kind == "lisa" else GROUND | {"luminosity_distance": 2000.0}
    )
    setup = Setup(kind, approximant, truth=truth, arguments={"mode_array": modes})
    plain, phases = setup.plain(), np.arange(40) * np.pi / 40
    wanted = logsumexp([plain.log_likelihood_ratio(truth | {"phase": x}) for x in phases], b=1 / 40)
    found = setup.plain(phase_marginalization=True).log_likelihood_ratio(truth | {"phase": 0.0})
    assert found == pytest.approx(wanted, abs=0.02)


@pytest.mark.parametrize("likelihood", ["plain", "relative", "multiband"])
@pytest.mark.parametrize(
    ("kind", "approximant", "option", "reason"),
    [
        ("static", "FDRPhenomXHM_PN", "phase_marginalization", "m other than 2"),
        ("lisa", "IMRPhenomXHM", "phase_marginalization", "m other than 2"),
        ("rotating", "FDRPhenomD_PN", "time_marginalization", "depends on the merger time"),
        ("lisa", "IMRPhenomD", "time_marginalization", "depends on the merger time"),
    ],
)
def test_a_wrong_marginalization_is_refused(likelihood, kind, approximant, option, reason):
    setup = noisy(kind, approximant)
    with pytest.raises(fdr.InputError, match=reason):
        getattr(setup, likelihood)(**{option: True}).log_likelihood_ratio(setup.truth | {"time_jitter": 0.0})


def test_phase_marginalization_is_refused_for_the_papers_frame():
    setup = noisy("static", "FDRPhenomD_PN")
    likelihood = setup.plain(phase_marginalization=True)
    likelihood.waveform_generator.waveform_arguments["waveform_approximant"] = "MarsatBaker"
    with pytest.raises(fdr.InputError, match="follows the orbit"):
        likelihood.log_likelihood_ratio(setup.truth)


def test_time_marginalization_stays_for_static_detectors():
    setup = noisy("static", "FDRPhenomD_PN")
    point = setup.truth | {"geocent_time": setup.ifos.start_time, "time_jitter": 0.0}
    found = setup.plain(time_marginalization=True).log_likelihood_ratio(point)
    assert -10 < found - setup.plain().log_likelihood_ratio(setup.truth) < 0


def test_distance_marginalization_rescales_a_moving_detectors_signal():
    """These are the steps by which bilby draws a distance and then a phase, without its slow table."""
    setup = noisy("lisa", "IMRPhenomD")
    likelihood = setup.plain()
    signal = likelihood.waveform_generator.frequency_domain_strain(setup.truth)
    before = setup.ifos[0].get_detector_response(signal, setup.truth)
    likelihood._ref_dist, scaled = 1.0, copy.deepcopy(signal)
    likelihood._rescale_signal(scaled, 2.0)
    assert np.array_equal(setup.ifos[0].get_detector_response(scaled, setup.truth), before / 2)
    assert np.array_equal(setup.ifos[0].get_detector_response(signal, setup.truth), before)


@pytest.mark.parametrize("moving", [False, True])
def test_roq_is_refused_with_a_moving_detector(moving):
    setup = noisy("rotating", "FDRPhenomD_PN")
    nodes, size = np.array([20.0, 50.0]), setup.ifos[0].frequency_mask.sum()
    generator = setup.generator(
        frequency_nodes_linear=nodes, frequency_nodes_quadratic=nodes, moving_detectors=moving
    )
    likelihood = bilby.gw.likelihood.ROQGravitationalWaveTransient(
        setup.ifos,
        generator,
        setup.priors(),
        linear_matrix=np.ones((size, 2), complex),
        quadratic_matrix=np.ones((size, 2)),
    )
    with pytest.raises(fdr.InputError, match="ROQ likelihood applies a fixed antenna pattern"):
        likelihood.log_likelihood_ratio(setup.truth)


def test_the_fast_likelihoods_take_a_tapered_window_and_refuse_one_that_breaks_them():
    setup = Setup(
        "lisa", "IMRPhenomD", seed=3, window=fdr.Window(1.58e7, taper=1e4, gaps=[(1.597e7, 1.598e7)])
    )
    point = setup.near_the_peak(1)[0]
    wanted = setup.plain().log_likelihood_ratio(point)
    for likelihood in (setup.relative(), setup.multiband()):
        assert likelihood.log_likelihood_ratio(point) == pytest.approx(wanted, abs=0.1)
    with pytest.raises(fdr.InputError, match="taper = 0"):
        Setup("lisa", "IMRPhenomD", window=fdr.Window(1.598e7)).multiband().log_likelihood_ratio(point)
    with pytest.raises(fdr.InputError, match="divides by the fiducial"):
        Setup("lisa", "IMRPhenomD", window=fdr.Window(1.58e7, 1.599e7, 1e4)).relative()


def test_multiband_in_lisa_warns_of_linear_interpolation():
    setup = noisy("lisa", "IMRPhenomD")
    likelihood = setup.multiband(linear_interpolation=True)
    with pytest.warns(fdr.AccuracyWarning, match="linear_interpolation=False"):
        likelihood.log_likelihood_ratio(setup.truth)


def test_the_model_and_the_detectors_must_agree_on_moving():
    for kind, moving in (("static", True), ("rotating", False)):
        setup = noisy(kind, "FDRPhenomD_PN")
        likelihood = bilby.gw.GravitationalWaveTransient(setup.ifos, setup.generator(moving_detectors=moving))
        with pytest.raises(fdr.InputError, match="moving_detectors=True"):
            likelihood.log_likelihood_ratio(setup.truth)
