import numpy as np
import pytest

from lalfdresponse import Binary
from lalfdresponse.parameters.binary import mass_in_seconds
from lalfdresponse.precession.chirp import OVERRUN
from lalfdresponse.precession.evolved import EvolvedFrame
from lalfdresponse.precession.post_newtonian import Equations, couplings
from tests.references.frames import as_rotation, spin_taylor


@pytest.mark.parametrize(
    ("mass_1", "spin_1", "spin_2"),
    [
        (0.5, (0.9, 0.1, 0.3), (-0.4, 0.7, -0.5)),
        (0.3, (0.0, 0.6, -0.7), (0.6, 0.0, 0.7)),
        (0.9, (0.1, 0.0, -0.5), (0.0, 0.9, 0.0)),  # transitional precession
    ],
)
def test_on_spin_taylors_own_chirp_the_frames_agree(mass_1, spin_1, spin_2):
    """With one v(t) on both sides, only the equations are left to differ."""
    first, second = mass_1, 1 - mass_1
    binary = Binary(mass_1=30 * first, mass_2=30 * second, spin_1=spin_1, spin_2=spin_2, f_ref=20)
    unit = mass_in_seconds(binary)
    times, v, axis, x_axis = spin_taylor(binary, 16.0, 2 * unit)
    early = v < 0.35
    peak = times[-1] / unit + 100
    scaled = (1 + (peak - times[early] / unit) / OVERRUN) ** -0.125
    remainder = np.polynomial.Polynomial.fit(
        2 * scaled - 1, np.log(v[early] / scaled) / scaled**2, 8
    ).convert()
    chirp = np.r_[peak, 1.0, remainder.coef]
    spins = (*np.multiply(spin_1, first**2), *np.multiply(spin_2, second**2))
    equations = Equations(couplings(first, second, spins), chirp)
    motion = equations.evolve(equations.steps(0.0, times[early][-1] / unit + 1), spins)[0]
    frame = EvolvedFrame(unit, motion, (0.0, 0.0, 0.0), equations, spins, 0.0)

    rotation = as_rotation(frame.quaternions(times[early]))
    assert np.linalg.norm(axis[early] - [0, 0, 1], axis=1).max() > 0.3
    np.testing.assert_allclose(rotation.apply([0, 0, 1]), axis[early], atol=5e-4)
    np.testing.assert_allclose(rotation.apply([1, 0, 0]), x_axis[early], atol=5e-4)
