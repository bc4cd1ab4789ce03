"""Peak memory of a study and of its worker as it grows. Run: python -m tests.benchmarks.study_memory"""

import resource
import subprocess
import sys
import tempfile

import lalfdresponse as fdr


def measure(count):
    study = fdr.Study(
        a={"approximant": "FDRPhenomD_PN", "method": "Perturbative(stencil=0, amplitude=0)"},
        b="IMRPhenomPv2",
        binaries={
            "count": count,
            "mass_1": {"uniform": [40, 80]},
            "mass_2": 30,
            "spin_1x": {"uniform": [0, 1]},
        },
        grid={"f_min": 20, "f_max": 512, "delta_f": 1},
        mismatch={"psd": "aLIGOZeroDetHighPower"},
    )
    with tempfile.TemporaryDirectory() as folder:
        result = study.run(f"{folder}/study.h5", processes=1)
    assert (result.rows["status"] == "ok").all()
    unit = 2**20 if sys.platform == "darwin" else 2**10
    peaks = [
        resource.getrusage(who).ru_maxrss / unit for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    ]
    print(f"{count:8d} {peaks[0]:9.0f} {peaks[1]:10.0f}")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        measure(int(sys.argv[1]))
    else:
        print("binaries  study MB  worker MB", flush=True)
        for count in (1000, 10000):
            subprocess.run([sys.executable, __file__, str(count)], check=True)
