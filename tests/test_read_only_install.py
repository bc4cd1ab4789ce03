"""Compilation from an install that cannot be written to. Files stand in the way, since root ignores permissions."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import lalfdresponse as fdr

SCRIPT = """
import os, lalfdresponse as fdr
from numba.core import event
assert fdr.__file__.startswith(os.getcwd())
with event.install_recorder("numba:compile") as compilations:
    plus, _ = fdr.polarizations(fdr.Binary(mass_1=36, mass_2=29), [20.0, 90.0], "IMRPhenomD")
print(len(compilations.buffer), plus[1])
"""


@pytest.fixture
def install(tmp_path):
    package = tmp_path / "site" / "lalfdresponse"
    shutil.copytree(Path(fdr.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    for module in list(package.rglob("__init__.py")):
        (module.parent / "__pycache__").touch()
    return package.parent


def compilations(install, home, processes):
    """How much each of some simultaneous processes compiled. All must give this process's waveform."""
    environment = os.environ | {"HOME": str(home), "XDG_CACHE_HOME": str(home / ".cache")}
    environment.pop("NUMBA_CACHE_DIR", None)
    running = [
        subprocess.Popen([sys.executable, "-c", SCRIPT], cwd=install, env=environment, stdout=subprocess.PIPE)
        for _ in range(processes)
    ]
    printed = [process.communicate()[0].decode().split() for process in running]
    assert [process.returncode for process in running] == [0] * processes
    expected = fdr.polarizations(fdr.Binary(mass_1=36, mass_2=29), [20.0, 90.0], "IMRPhenomD")[0][1]
    assert [complex(value) for _, value in printed] == pytest.approx([expected] * processes, rel=1e-12, abs=0)
    return [int(count) for count, _ in printed]


def test_processes_compile_at_once_and_leave_a_cache_for_the_next(install, tmp_path):
    assert max(compilations(install, tmp_path, 3)) > 0
    assert compilations(install, tmp_path, 1) == [0]


def test_with_nowhere_to_write_a_process_compiles_for_itself(install, tmp_path):
    (tmp_path / ".cache").touch()
    assert min(compilations(install, tmp_path, 1)) > 0
    assert not list(tmp_path.rglob("*.nbc"))
