import lal
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from lalfdresponse.precession.wigner import wigner_column
from tests.references.frames import as_quaternions, phenom_t


@pytest.mark.parametrize("l", [2, 3, 4, 5])
def test_rotating_phenom_t_gives_lals_rotated_modes(l):
    _, angles, turning, inertial = phenom_t()
    quaternions = as_quaternions(Rotation.from_euler("ZYZ", np.transpose(angles)))
    ours = sum(
        wigner_column(l, m, quaternions) * mode for (degree, m), mode in turning.items() if degree == l
    )
    expected = np.array([inertial[l, m] for m in range(-l, l + 1)])
    assert np.abs(ours - expected).max() < 1e-12 * np.abs(expected).max()


@pytest.mark.parametrize("l", [0, 1, 2, 7])
@pytest.mark.parametrize("beta", [0.0, 1e-9, 1.1, np.pi])
def test_columns_equal_lals_matrices(l, beta):
    quaternions = as_quaternions(Rotation.from_euler("ZYZ", [[0.4, beta, -2.3]]))
    for column in range(-l, l + 1):
        expected = [lal.WignerDMatrix(l, row, column, 0.4, beta, -2.3) for row in range(-l, l + 1)]
        np.testing.assert_allclose(wigner_column(l, column, quaternions)[:, 0], expected, atol=1e-12)


def test_a_high_degree_stays_unitary():
    quaternions = as_quaternions(Rotation.from_rotvec([[0.9, -1.2, 0.5]]))
    matrix = np.hstack([wigner_column(20, column, quaternions) for column in range(-20, 21)])
    np.testing.assert_allclose(matrix @ matrix.conj().T, np.eye(41), atol=1e-10)
