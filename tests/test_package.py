"""The package as a new process meets it."""

import os
import re
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

import lalfdresponse as fdr

WAVEFORM = """
import lalfdresponse as fdr
binary = fdr.Binary(mass_1=36, mass_2=29, spin_1=(0.4, 0.2, 0.3))
plus, cross = fdr.polarizations(binary, fdr.Grid(delta_f=0.25, f_min=20, f_max=1024), "FDRPhenomXHM_PN")
assert abs(plus.data.data[400]) > 0
"""


def run(*scripts, **environment):
    code = "\n".join(textwrap.dedent(script) for script in scripts)
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, env=os.environ | environment
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_every_public_name_exists_and_is_documented():
    assert [name for name in fdr.__all__ if not getattr(fdr, name).__doc__] == []


def test_importing_loads_nothing_heavy():
    assert run("import sys, lalfdresponse; print({'numpy', 'numba', 'lal'} & set(sys.modules))") == "set()\n"


def test_a_waveform_needs_no_extra_and_starts_no_thread():
    absent = ["bilby", "pycbc", "gwpy", "lisaorbits", "dask", "astropy"]
    hidden = f"import sys; sys.modules.update(dict.fromkeys({absent}))"
    assert run(hidden, WAVEFORM, "import threading; print(threading.active_count())") == "1\n"


@pytest.mark.parametrize(
    ("absent", "feature", "extra"),
    [
        ("bilby", "import lalfdresponse.hosts.bilby", "bilby"),
        ("gwpy", "import lalfdresponse.hosts.gwsignal", "gwsignal"),
    ],
)
def test_a_feature_names_the_extra_that_it_needs(absent, feature, extra):
    script = f"import sys\nsys.modules[{absent!r}] = None\ntry: {feature}\nexcept ImportError as error: print(error)"
    assert f'pip install ".[{extra}]"' in run(script)


def test_a_grid_beyond_a_memory_cap_is_a_clear_error():
    printed = run(
        WAVEFORM,
        """
        import resource
        resource.setrlimit(resource.RLIMIT_AS, (4 * 2**30, 4 * 2**30))
        try:
            fdr.polarizations(binary, fdr.Grid(delta_f=1e-5, f_min=20, f_max=2048), "FDRPhenomD_PN")
        except ValueError as error:
            print(error)
        """,
    )
    assert "Raise delta_f" in printed


def test_the_type_stub_lists_the_public_names():
    stub = Path(fdr.__file__).with_suffix(".pyi").read_text()
    assert sorted(re.findall(r" as (\w+)", stub)) == fdr.__all__


def test_the_reference_page_lists_the_public_names():
    page = (Path(__file__).parent.parent / "docs" / "api.md").read_text(encoding="utf-8")
    assert set(re.findall(r":: lalfdresponse\.(\w+)$", page, flags=re.MULTILINE)) >= set(fdr.__all__)
