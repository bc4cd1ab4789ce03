"""The shared arithmetic, and how the loops compile."""

import os
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import llvmlite.binding
import numba
import numpy as np
import pytest

import lalfdresponse as fdr
from lalfdresponse.core.compiled import _jit, cos_sin, rough_cos_sin
from lalfdresponse.core.expansion import expand_on_patches
from lalfdresponse.core.fill import add_panels
from lalfdresponse.core.segment import _add_table
from lalfdresponse.detectors.lisa_loops import fill_modulation
from lalfdresponse.precession.kernels import _add_polarizations
from tests.references.corners import as_array


@pytest.mark.parametrize(("function", "error"), [(cos_sin, 1e-15), (rough_cos_sin, 1e-8)])
def test_the_polynomial_cosine_and_sine(function, error):
    cycles = np.append(np.linspace(-2, 2, 4001), 1e9 + np.linspace(0, 1, 101))
    found = numba.njit(lambda values: [function(value) for value in values])(cycles)
    angles = 8 * np.arctan(np.longdouble(1)) * (cycles - np.rint(cycles))
    np.testing.assert_allclose(
        found, np.stack((np.cos(angles), np.sin(angles)), axis=1).astype(float), rtol=0, atol=error
    )


@pytest.mark.parametrize(
    "loop", [add_panels, expand_on_patches, fill_modulation, _add_polarizations, _add_table]
)
def test_the_hot_loops_vectorise(loop):
    binary, sky = fdr.Binary(mass_1=1e6, mass_2=8e5), fdr.Sky.ecliptic(1, 0.3, 0)
    for approximant, spin in (("FDRPhenomD_PN", 0.5), ("IMRPhenomD", 0.0)):
        binary = replace(binary, spin_1=(spin, 0, 0))
        fdr.LISA().response(binary, [1e-3, 2e-3], sky=sky, t_merger=1e7, approximant=approximant)
    assert len(loop.signatures) == 1
    again = _jit(loop.signatures[0])(loop.py_func)  # code from the cache cannot be inspected
    packed = re.findall(r"fmul [a-z ]*<\d+ x double>", again.inspect_llvm(loop.signatures[0]))
    assert len(packed) > 20
    assert loop.targetoptions["nogil"]


def some_of_everything():
    sky, spins = fdr.Sky.ecliptic(1, 0.3, 0), {"spin_1": (0.4, 0.2, 0.3), "inclination": 1.0}
    massive = fdr.Binary(mass_1=1e6, mass_2=4e5, inclination=1)
    grid = fdr.Grid(delta_f=2**-21, f_min=1e-4, f_max=0.02)
    results = [
        fdr.LISA().response(massive, grid, sky=sky, t_merger=1e7, approximant="IMRPhenomD"),
        fdr.polarizations(
            fdr.Binary(mass_1=30, mass_2=9, **spins), np.geomspace(20, 900, 99), "FDRPhenomXHM_PN"
        ),
    ]
    return [as_array(result) for result in results]


@pytest.mark.parametrize(("name", "features"), [("generic", ""), ("haswell", "+avx2,+fma")])
def test_the_loops_are_right_without_avx_512(name, features, tmp_path):
    """The first has neither AVX nor fused multiply-add."""
    host = llvmlite.binding.get_host_cpu_features()
    if not all(host.get(feature[1:]) for feature in features.split(",") if feature):
        pytest.skip(f"This processor cannot run code for {name}.")
    environment = {"NUMBA_CPU_NAME": name, "NUMBA_CPU_FEATURES": features, "NUMBA_CACHE_DIR": str(tmp_path)}
    script = (
        "import sys, numpy, tests.core.test_compiled as t; numpy.savez(sys.argv[1], *t.some_of_everything())"
    )
    root, path = Path(__file__).parents[2], tmp_path / "results.npz"
    subprocess.run([sys.executable, "-c", script, path], env=os.environ | environment, cwd=root, check=True)
    for found, expected in zip(np.load(path).values(), some_of_everything(), strict=True):
        assert (np.linalg.norm(found - expected, axis=0) <= 1e-7 * np.linalg.norm(expected, axis=0)).all()
