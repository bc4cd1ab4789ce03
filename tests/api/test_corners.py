"""What a sampler meets, and the symmetries that every result must have."""

import ctypes
import gc
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import lalfdresponse as fdr
from tests.references import corners
from tests.references.binaries import random_binary
from tests.references.corners import as_array
from tests.references.lal_modes import worst_octave

pytestmark = pytest.mark.filterwarnings("ignore::lalfdresponse.CalibrationWarning")


def check_corners(seeds, capfd):
    for seed in seeds:
        function, arguments, options = corners.draw(seed)
        assert np.isfinite(as_array(function(*arguments, **options))).all(), seed
    assert capfd.readouterr() == ("", "")


@pytest.mark.filterwarnings("ignore::lalfdresponse.AccuracyWarning", "error::RuntimeWarning")
@pytest.mark.parametrize("start", range(0, 300, 100))
def test_corners_give_finite_numbers_quietly(start, capfd):
    check_corners(range(start, start + 100), capfd)


@pytest.mark.campaign
@pytest.mark.filterwarnings("ignore::lalfdresponse.AccuracyWarning", "error::RuntimeWarning")
@pytest.mark.parametrize("start", range(0, 20_000, 500))
def test_twenty_thousand_corners(start, capfd):
    check_corners(range(start, start + 500), capfd)


def test_the_default_warns_where_the_comb_would_have_teeth_without_end():
    """The rigid model's T at 10 µHz is all rounding."""
    function, arguments, options = corners.draw(17155)
    assert options["channels"] == ["T"]
    with pytest.warns(fdr.AccuracyWarning, match="rounding"):
        assert np.isfinite(as_array(function(*arguments, **options))).all()


def megabytes_held():
    """Resident memory on Linux, less what is free. The peak would show the largest single call, not growth."""
    gc.collect()
    ctypes.CDLL(None).malloc_trim(0)
    return int(Path("/proc/self/statm").read_text().split()[1]) * 4096 / 1e6


@pytest.mark.campaign
def test_memory_does_not_grow_over_a_hundred_thousand_calls():
    random, held = np.random.default_rng(0), []
    ground, space = np.geomspace(20, 500, 50), np.geomspace(3e-4, 1e-2, 50)
    for call in range(100_000):
        approximant = corners.FAST[call % 5]
        mass, f = (1e6, space) if call % 2 and approximant.startswith("IMR") else (80, ground)
        binary = random_binary(random, mass, f_ref=f[0], is_aligned=approximant.startswith("IMR"), ratio=4)
        if mass > 100:
            sky = fdr.Sky.ecliptic(*random.uniform(0, 1, 3))
            fdr.LISA().response(binary, f, sky=sky, t_merger=random.uniform(0, 1e9), approximant=approximant)
        else:
            fdr.polarizations(
                binary, fdr.Grid(delta_f=random.uniform(0.5, 1), f_min=20, f_max=500), approximant
            )
        if call % 10_000 == 9_999:
            held.append(megabytes_held())
    print("MB held:", held)
    assert max(held) - held[0] < 10


@pytest.fixture(params=corners.FAST)
def approximant(request):
    return request.param


def tolerance_of(approximant):
    return 1e-5 if approximant.startswith("IMR") else 1e-3


def test_distance_and_mass_scaling(approximant):
    random, f = np.random.default_rng(5), np.geomspace(20, 600, 300)
    for scale in (0.1, 3.0, 1e5):
        binary = random_binary(random, 50, f_ref=25, is_aligned=approximant.startswith("IMR"))
        scaled = replace(
            binary,
            mass_1=binary.mass_1 * scale,
            mass_2=binary.mass_2 * scale,
            f_ref=25 / scale,
            distance=binary.distance * 7,
        )
        # LAL's own 32 mode moves by 1e-4 when a mass changes in its last digit.
        modes = [(2, 2), (2, 1), (3, 3), (4, 4)] if "XHM" in approximant else None
        expected = np.array(fdr.polarizations(binary, f, approximant, modes=modes)) * scale**2 / 7
        assert worst_octave(
            fdr.polarizations(scaled, f / scale, approximant, modes=modes), expected, f
        ) < tolerance_of(approximant)


@pytest.mark.parametrize("where", ["default", "ground"])
def test_time_shifts_and_polarization_turns(approximant, where):
    random, detector = np.random.default_rng(6), corners.detector(where)
    mass, f, t_merger = (
        (1e6, np.geomspace(3e-4, 2e-2, 300), 2e7)
        if where == "default"
        else (50, np.geomspace(20, 600, 300), corners.GPS)
    )
    binary = random_binary(random, mass, f_ref=f[0], is_aligned=approximant.startswith("IMR"))

    def response(psi=0.4, t_merger=t_merger, epoch=t_merger - 4):
        sky = fdr.Sky.ecliptic(2.1, 0.5, psi)
        return as_array(
            detector.response(binary, f, sky=sky, t_merger=t_merger, epoch=epoch, approximant=approximant)
        )

    expected, tolerance = response(), tolerance_of(approximant)
    assert worst_octave(response(psi=0.4 + np.pi), expected, f) < tolerance
    assert worst_octave(-response(psi=0.4 + np.pi / 2), expected, f) < tolerance
    assert worst_octave(response(epoch=t_merger - 7) * np.exp(6j * np.pi * f), expected, f) < tolerance
    later = t_merger + (2 * np.pi / 1.99098367e-7 if where == "default" else 86164.0905)
    assert worst_octave(response(t_merger=later, epoch=later - 4), expected, f) < 2 * tolerance
