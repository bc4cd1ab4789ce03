import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import lal
import numpy as np
import pytest

from lalfdresponse import Binary, InputError
from lalfdresponse.adapters.frames import post_newtonian_frame, seobnr_frame
from lalfdresponse.adapters.phenom_d import PhenomD
from lalfdresponse.adapters.phenom_x import PhenomXHM
from lalfdresponse.parameters.binary import mass_in_seconds
from tests.references.frames import angular_velocity, as_rotation, spin_taylor

pytestmark = pytest.mark.filterwarnings("ignore::lalfdresponse.CalibrationWarning")

TILTED = Binary(mass_1=60, mass_2=20, spin_1=(0.6, 0.3, 0.2), spin_2=(-0.2, 0.4, -0.3), f_ref=20)
EDGES = [
    TILTED,
    replace(TILTED, mass_1=20, mass_2=60),
    replace(TILTED, mass_1=750, mass_2=250),  # f_ref is past the merger
    replace(TILTED, mass_1=40, mass_2=40, spin_1=(1, 0, 0), spin_2=(0, 1, 0)),
    replace(TILTED, mass_1=72, mass_2=8, spin_1=(0.1, 0, -0.9)),  # the remnant spins against the orbit
]
HARD_FOR_SEOBNR = [
    replace(TILTED, mass_1=100, mass_2=0.1),
    replace(TILTED, mass_1=50, mass_2=5, spin_1=(0.02, 0, -0.5), f_ref=5),  # transitional precession
    replace(TILTED, spin_1=(1e-12, 0, 0), spin_2=(0, 0, 0)),
]
CASES = [(post_newtonian_frame, binary) for binary in EDGES + HARD_FOR_SEOBNR]
CASES += [(seobnr_frame, binary) for binary in EDGES]


def reference_time(carrier):
    return carrier.time_of_frequency(np.array([carrier.binary.f_ref]))


def random_binary(random):
    spins = random.normal(size=(2, 3))
    spins *= (random.uniform(0.2, 0.99, 2) / np.linalg.norm(spins, axis=1))[:, None]
    masses = random.uniform(3, 30, 2)
    return Binary(mass_1=masses[0], mass_2=masses[1], spin_1=spins[0], spin_2=spins[1], f_ref=25)


@pytest.mark.parametrize(("build", "binary"), CASES)
def test_the_frame_is_the_identity_at_f_ref_and_rotates_minimally(build, binary):
    carrier = PhenomD(binary)
    frame, unit, reference = build(carrier), mass_in_seconds(binary), reference_time(carrier)
    np.testing.assert_allclose(frame.quaternions(reference)[:, 0], [1, 0, 0, 0], atol=1e-10)
    times = np.r_[np.linspace(2 * reference[0] - 3000 * unit, 0, 3000), np.linspace(-200, 300, 3000) * unit]
    np.testing.assert_allclose(np.linalg.norm(frame.quaternions(times), axis=0), 1, atol=1e-8)
    velocity = angular_velocity(frame, times, 1e-3 * unit)
    assert np.abs(velocity[:, 2]).max() <= 1e-6 * np.abs(velocity).max() + 1e-12 / unit
    assert np.all(np.linalg.norm(velocity, axis=1) <= frame.rate(times, times) * (1 + 1e-6))


@pytest.mark.parametrize(("build", "binary"), CASES)
def test_the_spectrum_has_no_broadband_floor(build, binary):
    """A kink at any join or knot would leave a tail of 1/f²."""
    unit = mass_in_seconds(binary)
    offsets = np.arange(-8192, 8192)
    window = np.exp(-0.5 * (offsets / 1200) ** 2)
    quaternions = build(PhenomD(binary)).quaternions((offsets - 1000.0) * unit)
    spectrum = np.linalg.norm(np.fft.rfft(quaternions * window), axis=0) / window.sum()
    assert spectrum[np.fft.rfftfreq(offsets.size) > 0.3].max() < 1e-11


@pytest.mark.parametrize("model", [PhenomD, PhenomXHM])
def test_the_axis_follows_spin_taylor_early_in_the_inspiral(model):
    random = np.random.default_rng(5)
    for _ in range(10):
        carrier = model(random_binary(random))
        times, _, axis, _ = spin_taylor(carrier.binary, 20.0, 1 / 1024)
        early = times < 0.7 * times[-1]
        ours = as_rotation(post_newtonian_frame(carrier).quaternions(reference_time(carrier) + times[early]))
        assert np.linalg.norm(ours.apply([0, 0, 1]) - axis[early], axis=1).max() < 0.05


@pytest.mark.parametrize("build", [post_newtonian_frame, seobnr_frame])
@pytest.mark.parametrize(("mass_1", "along"), [(50, 0.5), (80, -0.95), (92, -0.9), (8, -0.9)])
def test_the_frame_goes_to_the_identity_with_the_in_plane_spin(build, mass_1, along):
    times = np.linspace(-30, 1, 5000)
    for size in (0.0, 1e-12, 1e-6, 1e-3):
        spins = {"spin_1": (size, 0, along), "spin_2": (0, size, along)}
        frame = build(PhenomD(Binary(mass_1=mass_1, mass_2=100 - mass_1, f_ref=20, **spins)))
        assert as_rotation(frame.quaternions(times)).magnitude().max() <= 100 * size + 1e-14


def test_the_frame_does_not_depend_on_what_was_asked_before():
    times = -np.geomspace(0.1, 3e4, 400)
    whole = post_newtonian_frame(PhenomD(TILTED)).quaternions(times)
    frame = post_newtonian_frame(PhenomD(TILTED))
    with ThreadPoolExecutor(4) as pool:
        pieces = list(pool.map(frame.quaternions, np.split(times, 40)))
    np.testing.assert_array_equal(np.hstack(pieces), whole)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(frame)).quaternions(times[::-1]), whole[:, ::-1])


def test_swapping_the_bodies_leaves_the_frame():
    swapped = replace(TILTED, mass_1=20, mass_2=60, spin_1=TILTED.spin_2, spin_2=TILTED.spin_1)
    times = np.linspace(-5, 0.1, 500)
    for build in (post_newtonian_frame, seobnr_frame):
        first, second = (build(PhenomD(binary)).quaternions(times) for binary in (TILTED, swapped))
        np.testing.assert_allclose(first, second, atol=1e-6)


def test_years_before_the_merger_the_axis_turns_about_the_total_momentum():
    binary = Binary(mass_1=8, mass_2=4, spin_1=(0.7, 0, 0), f_ref=0.05)
    carrier = PhenomD(binary)
    times = reference_time(carrier) * np.linspace(1, 1.02, 20001)
    assert times[0] < -lal.YRJUL_SI
    axis = as_rotation(post_newtonian_frame(carrier).quaternions(times)).apply([0, 0, 1])
    v = np.cbrt(np.pi * mass_in_seconds(binary) * binary.f_ref)
    total = np.array([0.7 * (2 / 3) ** 2, 0, 2 / 9 / v])
    np.testing.assert_allclose(
        np.arccos(axis @ total / np.linalg.norm(total)), total[0] / total[2], rtol=0.01
    )


def test_too_many_precession_cycles_are_refused():
    frame = post_newtonian_frame(PhenomD(TILTED))
    with pytest.raises(InputError, match="precess more than"):
        frame.quaternions(np.array([-1e18]))
    assert np.isfinite(frame.quaternions(np.array([-1e3, 1e9]))).all()
    assert np.isfinite(frame.rate(np.array([-np.inf, 1.0]), np.array([np.inf, np.inf]))).all()
