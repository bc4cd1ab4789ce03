import pickle

import astropy.units as u
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import lalfdresponse as fdr
from lalfdresponse.precession.wigner import wigner_column
from tests.references.frames import as_quaternions, cone, phenom_t

TIMES = np.linspace(0, 30, 301)
BETWEEN = np.linspace(0, 30, 77)


def distance(first, second):
    return (first.inv() * second).magnitude().max()


def modes_on(rotation, phase):
    quaternions = as_quaternions(rotation)
    rows = sum(wigner_column(2, m, quaternions) * np.exp(-1j * m * phase) for m in (-2, 2))
    return {(2, m): 1e-200 * rows[m + 2] for m in range(-2, 3)}


@pytest.mark.parametrize("opening", [0.0, 0.4, 2.5])
def test_euler_angles_may_wrap_and_gamma_defaults_to_minimal_rotation(opening):
    alpha = np.angle(np.exp(1j * TIMES))
    expected = cone(BETWEEN, opening, 1.0)
    given = fdr.Frame.from_euler_angles(TIMES, alpha=alpha, beta=opening, gamma=-np.cos(opening) * TIMES)
    found = fdr.Frame.from_euler_angles(TIMES * u.s, alpha=np.degrees(alpha) * u.deg, beta=opening)
    assert distance(given(BETWEEN), expected) < 1e-7
    assert distance(pickle.loads(pickle.dumps(found))(BETWEEN), expected) < 1e-6
    assert found(3.0).single


@pytest.mark.parametrize("opening", [0.4, 2.5])
def test_the_frame_of_rotated_modes_is_the_one_that_rotated_them(opening):
    modes = modes_on(cone(TIMES, opening, 1.0), 6 * TIMES)
    assert distance(fdr.Frame.from_inertial_modes(TIMES, modes)(BETWEEN), cone(BETWEEN, opening, 1.0)) < 1e-6


def test_the_frame_of_phenom_t_has_its_euler_angles():
    times, angles, _, inertial = phenom_t()
    frame = fdr.Frame.from_inertial_modes(times, inertial)
    kept = times < 0.005
    expected = Rotation.from_euler("ZYZ", np.transpose(angles)[kept])
    found = frame(times[kept])
    np.testing.assert_allclose(found.apply([0, 0, 1]), expected.apply([0, 0, 1]), atol=1e-6)
    assert distance(found, expected * (expected[0].inv() * found[0])) < 0.01
    assert frame.span[1] < times[-1]


def test_smoothing_removes_nutation_and_keeps_the_cone():
    times = np.linspace(0, 600, 6001)
    wobble = Rotation.from_rotvec(0.02 * np.transpose([np.cos(2 * times), np.sin(2 * times), 0 * times]))
    modes = modes_on(cone(times, 0.5, 0.08) * wobble, times)
    expected = cone(times[300:-300], 0.5, 0.08).apply([0, 0, 1])
    for smoothing, low, high in ((0, 0.019, 0.021), (np.pi, 0, 2e-4)):
        axis = fdr.Frame.from_inertial_modes(times, modes, smoothing=smoothing)(times[300:-300]).apply(
            [0, 0, 1]
        )
        assert low < np.linalg.norm(axis - expected, axis=1).max() < high


MODES = modes_on(cone(TIMES, 0.4, 1.0), 6 * TIMES)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: fdr.Frame.from_euler_angles(TIMES[::-1], alpha=0, beta=0), "times must increase"),
        (lambda: fdr.Frame.from_euler_angles(TIMES[:3], alpha=0, beta=0), "at least 6"),
        (lambda: fdr.Frame.from_euler_angles(TIMES, alpha=TIMES[1:], beta=0), "alpha has shape"),
        (lambda: fdr.Frame.from_euler_angles(TIMES, alpha=0, beta=np.nan), "beta holds nan"),
        (lambda: fdr.Frame.from_euler_angles(TIMES, alpha=20 * TIMES, beta=1), "radians"),
        (lambda: fdr.Frame.from_euler_angles(TIMES, alpha=0, beta=0)(31.0), "from 0 to 30"),
        (lambda: fdr.Frame(TIMES, Rotation.identity()), "301 entries"),
        (lambda: fdr.Frame.from_inertial_modes(TIMES, {(2, 2): MODES[2, 2]}), r"lacks \(2, -2\)"),
        (lambda: fdr.Frame.from_inertial_modes(TIMES, {**MODES, "22": 0}), "key '22'"),
        (lambda: fdr.Frame.from_inertial_modes(TIMES, {**MODES, (2, 0): [1]}), r"modes\[2, 0\]"),
        (lambda: fdr.Frame.from_inertial_modes(TIMES, dict.fromkeys(MODES, 0 * TIMES)), "nonzero"),
        (lambda: fdr.Frame.from_inertial_modes(TIMES, MODES, smoothing=-1), "smoothing"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(fdr.InputError, match=message):
        make()
