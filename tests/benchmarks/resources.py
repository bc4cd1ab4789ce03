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
from numba.core import dispatcher, event
import sys
timer = event.TimingListener()
event.register("numba:compile", timer)
precessing(1 / 4)
first = time.perf_counter() - start
massive(2**-21, window=fdr.Window(0, 3e7, 1e4, [(2.4e7, 2.41e7)]))
massive(2**-15, method=fdr.Perturbative(), tolerance=0.1)
fdr.GroundNetwork("H1").response(tilted, np.arange(30.0, 40), sky=sky, t_merger=1e9, approximant="FDRPhenomD_PN")
fdr.polarizations(fdr.Binary(mass_1=10, mass_2=10), [1e-3, 2e-3], "IMRPhenomD", tolerance=1e-2)
fdr.modelling.Frame
loops = {
    loop for name, module in list(sys.modules.items()) if name.startswith("lalfdresponse.")
    for loop in vars(module).values() if isinstance(loop, dispatcher.Dispatcher) and "forceinline" not in loop.targetoptions
}
print([l.py_func.__name__ for l in loops if len(l.signatures) != 1])
print(f"import {imported:.3f} s, first waveform {first:.1f} s, every loop {time.perf_counter() - start:.1f} s", end="")
print(f", of which compilation is {timer.duration:.1f} s" if timer.done else "")
"""
DENSE = """
def seconds(delta_f):
    times = []
    for _ in range(7):
        before = time.perf_counter()
        {call}(delta_f)
        times.append(time.perf_counter() - before)
    return np.median(times)

{call}(1000 * {step})
before = peak()
output = sum(series.data.length for series in {call}({step})) * 16 / 2**20
grown = peak() - before
times = [seconds(factor * {step}) for factor in (100, 10, 1)]
print(f"{{output:.0f}} MB of output raise the peak by {{grown / output:.2f}} times that; ", end="")
print(f"ten times the bins take {{times[1] / times[0]:.1f}}, then {{times[2] / times[1]:.1f}} times as long")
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
        [sys.executable, "-c", PRELUDE + script],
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
        show("LISA", DENSE.format(call="massive", step="2**-29"), cache)
        show("Precession", DENSE.format(call="precessing", step="2**-12"), cache)
        show("Four years of a stellar binary at 1,000 frequencies", STELLAR, cache)


if __name__ == "__main__":
    main()
