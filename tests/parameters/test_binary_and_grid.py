import dataclasses

import astropy.units as u
import lal
import numpy as np
import pytest

import lalfdresponse as fdr


def test_quantities_are_converted():
    binary = fdr.Binary(
        mass_1=36 * u.solMass,
        mass_2=(29 * u.solMass).to("kg"),
        distance=0.4 * u.Gpc,
        inclination=90 * u.deg,
        f_ref=0.02 * u.kHz,
    )
    assert (binary.mass_2, binary.distance, binary.inclination, binary.f_ref) == pytest.approx(
        (29, 400, np.pi / 2, 20)
    )
    assert fdr.Grid(delta_f=1 * u.mHz, f_min=20 * u.mHz, f_max=1 * u.Hz).size == 1001


def test_a_binary_is_frozen_and_hashable():
    binary = fdr.Binary(mass_1=np.float32(3), mass_2=2, spin_1=np.array([0.1, 0, 0]))
    assert {binary: 1}[fdr.Binary(mass_1=3.0, mass_2=2.0, spin_1=[0.1, 0, 0])] == 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        binary.mass_1 = 4


def test_a_unit_spin_that_rounding_made_too_long_is_accepted():
    assert np.linalg.norm(fdr.Binary(mass_1=3, mass_2=2, spin_1=(0, 0, 1 + 2e-16)).spin_1) <= 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"mass_1": 36 * lal.MSUN_SI}, "mass_1 .* kilograms"),
        ({"mass_2": -1}, "mass_2"),
        ({"mass_2": 0}, "mass_2"),
        ({"mass_1": np.nan}, "mass_1 .* finite"),
        ({"mass_1": "36"}, "mass_1 .* number"),
        ({"mass_1": [36, 37]}, "mass_1 .* number"),
        ({"mass_1": 36 * u.m}, "mass_1 .* unit"),
        ({"mass_1": 1e5}, "mass ratio"),
        ({"mass_1": 1e12, "mass_2": 1e12}, "limit"),
        ({"spin_1": (0.8, 0.8, 0)}, "spin_1 .* magnitude"),
        ({"spin_2": (0, 0, np.inf)}, "spin_2 .* finite"),
        ({"spin_2": 0.5}, "spin_2 .* three"),
        ({"distance": 0}, "distance"),
        ({"distance": 1e6 * lal.PC_SI}, "distance .* Mpc"),
        ({"inclination": np.inf}, "inclination"),
        ({"phi_ref": np.nan}, "phi_ref"),
        ({"f_ref": -20}, "f_ref"),
    ],
)
def test_bad_binaries_are_named(change, message):
    with pytest.raises(ValueError, match=message):
        fdr.Binary(**{"mass_1": 36, "mass_2": 29, **change})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"f_min": 2048}, "empty: f_max = 1024 must be above f_min = 2048"),
        ({"f_min": 0}, "f_min"),
        ({"f_max": np.inf}, "f_max"),
        ({"delta_f": 0}, "delta_f"),
        ({"delta_f": 1e-9}, "delta_f .* limit"),
        ({"f_min": 20.05, "f_max": 20.1}, "no bin"),
    ],
)
def test_bad_grids_are_named(change, message):
    with pytest.raises(ValueError, match=message):
        fdr.Grid(**{"delta_f": 0.25, "f_min": 20, "f_max": 1024, **change})


def test_no_bin_is_lost_to_rounding():
    plus, _ = fdr.polarizations(
        fdr.Binary(mass_1=3, mass_2=2), fdr.Grid(delta_f=0.1, f_min=5.1, f_max=8.7), "IMRPhenomD"
    )
    np.testing.assert_array_equal(np.flatnonzero(plus.data.data), np.arange(51, 88))


def test_a_subclass_with_more_fields_is_checked_too():
    @dataclasses.dataclass(frozen=True, kw_only=True)
    class Labelled(fdr.Binary):
        label: str = ""

    assert Labelled(mass_1=3, mass_2=2, spin_1=[0, 0, 1], label="a").spin_1 == (0.0, 0.0, 1.0)
    with pytest.raises(ValueError, match="mass_2"):
        Labelled(mass_1=3, mass_2=-2)
