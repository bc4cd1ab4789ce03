"""The shared arithmetic, and how the loops compile."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

import lalfdresponse as fdr
from lalfdresponse.core.compiled import _OPTIONS, cos_sin, rough_cos_sin
from lalfdresponse.core.fill import add_panels
from lalfdresponse.detectors.lisa_loops import fill_modulation
from lalfdresponse.precession.kernels import _add_polarizations


@pytest.mark.parametrize(("function", "error"), [(cos_sin, 1e-15), (rough_cos_sin, 1e-8)])
def test_the_polynomial_cosine_and_sine(function, error):
    cycles = np.append(np.linspace(-2, 2, 4001), 1e9 + np.linspace(0, 1, 101))
    found = numba.njit(lambda values: [function(value) for value in values])(cycles)
    angles = 8 * np.arctan(np.longdouble(1)) * (cycles - np.rint(cycles))
    np.testing.assert_allclose(
        found, np.stack((np.cos(angles), np.sin(angles)), axis=1).astype(float), rtol=0, atol=error
    )


@pytest.mark.parametrize("loop", [add_panels, fill_modulation, _add_polarizations])
def test_the_hot_loops_vectorise(loop):
    binary, sky = fdr.Binary(mass_1=1e6, mass_2=8e5, spin_1=(0.5, 0, 0)), fdr.Sky.ecliptic(1, 0.3, 0)
    fdr.LISA().response(binary, [1e-3, 2e-3], sky=sky, t_merger=1e7, approximant="FDRPhenomD_PN")
    assert len(loop.signatures) == 1
    again = numba.njit(loop.signatures[0], **_OPTIONS)(
        loop.py_func
    )  # code from the cache cannot be inspected
    packed = re.findall(r"fmul [a-z ]*<\d+ x double>", again.inspect_llvm(loop.signatures[0]))
    assert len(packed) > 30


def test_the_loops_are_right_on_a_plain_processor(tmp_path):
    """With neither AVX nor fused multiply-add."""
    environment = os.environ | {
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_CPU_FEATURES": "",
        "NUMBA_CACHE_DIR": str(tmp_path),
    }
    tests = [str(Path(__file__).with_name(name)) for name in ("test_panels.py", "test_segment.py")]
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", *tests], env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout[-2000:]
