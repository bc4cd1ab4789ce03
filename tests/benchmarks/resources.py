"""Memory, scaling and start-up, each in a new process. Run: python -m tests.benchmarks.resources"""

import os
import subprocess
import sys
import tempfile

PRELUDE = """
import resource, time
start = time.perf_counter()
import lalfdresponse as fdr
imported = time.perf_counter() - start
import numpy as np
sky = fdr.Sky.ecliptic(2.1, 0.5, 0.4)
tilted = fdr.Binary(mass_1=6, mass_2=1.4, spin_1=(0.4, 0.2, 0.3), inclination=1.0)

def precessing(delta_f):
    return fdr.polarizations(tilted, fdr.Grid(delta_f=delta_f, f_min=20, f_max=2048), "FDRPhenomXHM_PN")

def massive(delta_f, **options):
    binary, grid = fdr.Binary(mass_1=1.2e6, mass_2=8e5), fdr.Grid(delta_f=delta_f, f_min=1e-4, f_max=1.5e-2)
    return fdr.LISA().response(binary, grid, sky=sky, t_merger=2.5e7, approximant="IMRPhenomD", **options).values()

def peak():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
"""
FIRST_USE = """
from numba.core import event
timer = event.TimingListener()
event.register("numba:compile", timer)
precessing(1 / 4)
first = time.perf_counter() - start
massive(2**-21, window=fdr.Window(0, 3e7, 1e4, [(2.4e7, 2.41e7)]))
massive(2**-15, method=fdr.Perturbative(), tolerance=0.1)
fdr.GroundNetwork("H1").response(tilted, np.arange(30.0, 40), sky=sky, t_merger=1e9, approximant="FDRPhenomD_PN")
fdr.polarizations(fdr.Binary(mass_1=1, mass_2=1), [1e-3, 2e-3], "IMRPhenomD")
from lalfdresponse.precession.ringdown import join_weights
join_weights(np.zeros(1))
print(f"import {imported:.3f} s, first waveform {first:.1f} s, every loop {time.perf_counter() - start:.1f} s", end="")
print(f", of which compilation is {timer.duration:.1f} s" if timer.done else "")
"""
DENSE = """
def seconds(delta_f):
    times = []
    for _ in range(6):
        before = time.perf_counter()
        {call}(delta_f)
        times.append(time.perf_counter() - before)
    return min(times)

{call}(1000 * {step})
before = peak()
output = sum(series.data.length for series in {call}({step})) * 16 / 2**20
grown = peak() - before
# Sizes cannot alternate, since a new one drops the memory that is kept. So each gets its best of three rounds.
times = np.min([[seconds(10 ** (power / 2) * {step}) for power in range(7, -1, -1)] for _ in range(3)], axis=0)
print(f"{{output:.0f}} MB of output raise the peak by {{grown / output:.2f}} times that; ", end="")
print("ten times the bins take", (times[2:] / times[:-2]).round(1), "times as long")
"""
STELLAR = """
year, binary = 3.15576e7, fdr.Binary(mass_1=36, mass_2=29)
options = {"sky": sky, "t_merger": 4 * year, "approximant": "IMRPhenomD", "window": fdr.Window(0, 4.1 * year, 2e4)}
fdr.LISA().response(binary, np.geomspace(0.015, 1, 1000), **options)
print(f"{peak():.0f} MB for the whole process")
"""


def show(label, script, cache):
    environment = os.environ | {"NUMBA_CACHE_DIR": cache, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(
        [sys.executable, "-W", "ignore", "-c", PRELUDE + script],
        env=environment,
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    print(f"{label}: {done.stdout.strip()}")


def main():
    with tempfile.TemporaryDirectory() as cache:
        show("Nothing compiled", FIRST_USE, cache)
        show("Cache warm", FIRST_USE, cache)
        show("LISA", DENSE.format(call="massive", step="2**-31"), cache)
        show("Precession", DENSE.format(call="precessing", step="2**-12"), cache)
        show("Four years of a stellar binary at 1,000 frequencies", STELLAR, cache)


if __name__ == "__main__":
    main()
