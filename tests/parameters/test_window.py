import pickle

import astropy.units as u
import numpy as np
import pytest

import lalfdresponse as fdr


def test_it_is_zero_outside_and_in_gaps_and_one_between_the_tapers():
    window = fdr.Window(start=0, end=100, taper=10, gaps=[(40, 50)])
    times = [-1, 0, 5, 10, 30, 35, 40, 45, 50, 55, 60, 90, 95, 100, 101]
    np.testing.assert_allclose(
        window(times), [0, 0, 0.5, 1, 1, 0.5, 0, 0, 0, 0.5, 1, 1, 0.5, 0, 0], atol=1e-15
    )
    assert window(2.5) == pytest.approx(1 / (1 + np.exp(4 - 4 / 3)))


def test_gaps_may_overlap_and_come_in_any_order():
    messy = fdr.Window(0, 100, 2, [(60, 70), (-5, 3), (20, 30), (25, 40), (62, 63), (95, 200), (300, 400)])
    times = np.linspace(-10, 110, 1201)
    np.testing.assert_array_equal(messy(times), fdr.Window(3, 95, 2, [(20, 40), (60, 70)])(times))


def test_a_short_stretch_rises_and_falls_within_itself():
    window = fdr.Window(0, 100, 10, [(20, 30), (34, 50)])
    np.testing.assert_allclose(window([30, 31, 32, 33, 34]), [0, 0.5, 1, 0.5, 0])


def test_open_ends_hard_edges_units_and_pickling():
    window = pickle.loads(pickle.dumps(fdr.Window(end=1 * u.hour, gaps=[(1 * u.min, 2 * u.min)])))
    np.testing.assert_array_equal(window([-1e20, 59.9, 60.1, 120.1, 3599, 3601]), [1, 1, 0, 1, 1, 0])
    assert fdr.Window()(5.0) == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": 5, "end": 1}, "end = 1 must be after its start = 5"),
        ({"start": 0, "end": 10, "taper": 6}, "taper = 6"),
        ({"taper": -1}, "taper = -1"),
        ({"start": np.nan}, "start"),
        ({"gaps": (1, 2)}, "pairs"),
        ({"gaps": [(2, 1)]}, r"gaps holds \(2, 1\)"),
        ({"start": 0, "end": 10, "gaps": [(-1, 11)]}, "cover the whole window"),
    ],
)
def test_bad_windows_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        fdr.Window(**options)
