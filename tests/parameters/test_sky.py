import pickle
import subprocess
import sys

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import SkyCoord

from lalfdresponse import InputError, Sky
from lalfdresponse.parameters.sky import wave_axes


def tensor(sky, frame):
    p, q, k = wave_axes(sky, frame)
    return np.vstack([np.outer(p, p) - np.outer(q, q), k])


def test_conversion_agrees_with_astropy_position_angles():
    random = np.random.default_rng(0)
    for _ in range(5):
        sky = Sky.equatorial(ra=random.uniform(0, 6), dec=random.uniform(-1.5, 1.5), psi=random.uniform(0, 3))
        source = SkyCoord(sky.ra * u.rad, sky.dec * u.rad)
        # p lies ψ north of west, and position angles run east of north.
        tip = source.directional_offset_by((sky.psi - np.pi / 2) * u.rad, 0.1 * u.rad).barycentricmeanecliptic
        source, found = source.barycentricmeanecliptic, sky.to_ecliptic()
        psi = (source.position_angle(tip).rad + np.pi / 2) % np.pi
        expected = source.lon.rad, source.lat.rad, psi
        assert (found.longitude, found.latitude, found.psi) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("latitude", [0.3, np.pi / 2, -np.pi / 2])
def test_round_trips_keep_the_wave_even_at_the_poles(latitude):
    for sky in (Sky.ecliptic(1.0, latitude, 0.4), Sky.equatorial(1.0, latitude, 0.4)):
        for other in (sky.to_ecliptic().to_equatorial(), sky.to_equatorial().to_ecliptic()):
            np.testing.assert_allclose(tensor(other, "ecliptic"), tensor(sky, "ecliptic"), atol=1e-14)


def test_quantities_and_pickling():
    sky = Sky.equatorial(ra=6 * u.hourangle, dec=-30 * u.deg, psi=0.1)
    assert (sky.ra, sky.dec) == pytest.approx((np.pi / 2, -np.pi / 6))
    assert pickle.loads(pickle.dumps(sky)) == sky


def test_bad_angles_are_named():
    with pytest.raises(InputError, match=r"dec = 45 .* radians"):
        Sky.equatorial(ra=1, dec=45, psi=0)
    with pytest.raises(InputError, match="longitude = nan"):
        Sky.ecliptic(longitude=np.nan, latitude=0, psi=0)
    with pytest.raises(AttributeError, match="to_equatorial"):
        _ = Sky.ecliptic(1, 1, 1).ra


def test_a_sky_in_its_own_frame_does_not_import_astropy():
    code = (
        "import sys; from lalfdresponse.parameters.sky import *;"
        "wave_axes(Sky.ecliptic(1, 1, 1), 'ecliptic'); assert 'astropy' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
