from dataclasses import replace

import lal
import lalsimulation
import numpy as np
import pytest

from lalfdresponse import Binary, GeneratorError
from lalfdresponse.adapters import seobnr
from lalfdresponse.adapters.frames import seobnr_frame, seobnr_run
from lalfdresponse.adapters.phenom_d import PhenomD
from lalfdresponse.adapters.remnant import quasinormal_frequency
from lalfdresponse.parameters.binary import mass_in_seconds
from lalfdresponse.parameters.paper_cases import paper_case
from tests.references.frames import angular_velocity, as_rotation, spin_taylor

pytestmark = pytest.mark.filterwarnings("ignore::lalfdresponse.CalibrationWarning")

TILTED = Binary(mass_1=60, mass_2=20, spin_1=(0.6, 0.3, 0.2), spin_2=(-0.2, 0.4, -0.3), f_ref=20)
# The paper's χ_f, PhenomD's χ_f, θ(J_i, J_f), Mω_220, Mω_210 and MΩ_frame.
TABLE = {
    "++": (0.89, 0.90, 0.02, 0.66, 0.51, 0.15),
    "⊥⊥": (0.50, 0.47, 0.04, 0.47, 0.42, 0.04),
    "--": (0.02, 0.002, 0.27, 0.377, 0.375, 0.002),
}


@pytest.mark.parametrize("name", TABLE)
def test_the_papers_cases_give_its_table_of_remnants(name):
    binary = paper_case(name)
    run = seobnr_run(PhenomD(binary))[0]
    phenom = lalsimulation.SimIMRPhenomDFinalSpin(16, 4, binary.spin_1[2], binary.spin_2[2])
    angle = np.arccos(run.initial_direction @ run.final_direction)
    ringing = [quasinormal_frequency(run.final_spin, m) for m in (2, 1)]
    found = (run.final_spin, phenom, angle, *ringing, run.track.cone_rate * run.final_mass)
    last_digit = [0.001 if round(value, 2) != value else 0.01 for value in TABLE[name]]
    assert np.all(np.abs(np.subtract(found, TABLE[name])) < last_digit)


@pytest.mark.parametrize("name", TABLE)
def test_the_axis_follows_spin_taylor_early_in_the_inspiral(name):
    carrier = PhenomD(paper_case(name))
    times, _, axis, _ = spin_taylor(carrier.binary, 17.0, 1 / 512)
    early = times < 0.7 * times[-1]
    start = carrier.time_of_frequency(np.array([20.0]))
    ours = as_rotation(seobnr_frame(carrier).quaternions(start + times[early])).apply([0, 0, 1])
    assert np.linalg.norm(ours - axis[early], axis=1).max() < 0.1


@pytest.mark.parametrize("name", TABLE)
def test_the_frame_follows_the_raw_axis_then_turns_about_the_final_momentum(name):
    carrier = PhenomD(paper_case(name))
    (run, peak), frame, unit = seobnr_run(carrier), seobnr_frame(carrier), mass_in_seconds(carrier.binary)
    stretch = (carrier.time_of_frequency(np.array([20.0]))[0] - peak) / run.track.start
    before = run.times < -20
    axis = as_rotation(frame.quaternions(peak + stretch * run.times[before])).apply([0, 0, 1])
    nutation = np.linalg.norm(axis - run.axis.T[before], axis=1)
    assert np.median(nutation) < 0.015
    assert nutation.max() < 0.1

    after = peak + np.linspace(30, 3000, 50) * unit
    opening = np.arccos(as_rotation(frame.quaternions(after)).apply([0, 0, 1]) @ run.final_direction)
    assert np.ptp(opening) < 0.02
    speed = np.linalg.norm(angular_velocity(frame, after, 0.01 * unit), axis=1) * unit
    np.testing.assert_allclose(speed, run.track.cone_rate * np.sin(opening), rtol=0.05)


def test_the_isolated_run_gives_what_lal_gives_in_this_process():
    unit = 100 * lal.MTSUN_SI
    _, modes, _, _ = seobnr._generate("", np.array([0.75, 0.25]), TILTED.spin_1, TILTED.spin_2, 0.01)
    arguments = (0, 2 * unit, 75 * lal.MSUN_SI, 25 * lal.MSUN_SI, 0.01 / unit, lal.PC_SI, 0)
    outputs = lalsimulation.SimIMRSpinEOBWaveformAll(*arguments, *TILTED.spin_1, *TILTED.spin_2, 3)
    expected = [lalsimulation.SphHarmTimeSeriesGetMode(outputs[6], 2, m).data.data for m in range(-2, 3)]
    np.testing.assert_allclose(modes, np.array(expected)[:, : modes.shape[1]], atol=1e-9)


@pytest.mark.parametrize("f_ref", [20.0, 100.0])
def test_one_run_serves_every_mass_distance_and_view(f_ref):
    binary = replace(TILTED, f_ref=f_ref)
    heavier = replace(binary, mass_1=60 * 7.3, mass_2=20 * 7.3, f_ref=f_ref / 7.3, distance=9, inclination=2)
    assert seobnr_run(PhenomD(binary))[0] is seobnr_run(PhenomD(heavier))[0]


def test_a_low_f_ref_starts_seobnr_later(monkeypatch):
    monkeypatch.setattr(seobnr, "LONGEST_RUN", 3000.0)
    carrier = PhenomD(replace(TILTED, f_ref=8))
    assert -4000 < seobnr_run(carrier)[0].track.start < -2000
    times, _, axis, _ = spin_taylor(carrier.binary, 8.0, 1 / 256)
    early = times < 0.95 * times[-1]
    start = carrier.time_of_frequency(np.array([8.0]))
    ours = as_rotation(seobnr_frame(carrier).quaternions(start + times[early])).apply([0, 0, 1])
    assert np.linalg.norm(ours - axis[early], axis=1).max() < 0.1


def test_a_real_crash_is_a_quiet_exception(capfd):
    with pytest.raises(GeneratorError, match=r"SEOBNRv3 .*q = 300.*FDRPhenomD_PN"):
        seobnr_frame(PhenomD(Binary(mass_1=300, mass_2=1, spin_1=(0.01, 0, -0.99), f_ref=20)))
    assert capfd.readouterr() == ("", "")
