"""The cost of one mismatch, beside PyCBC's optimized_match. Run: python -m tests.benchmarks.mismatch"""

import time

import numpy as np
from pycbc.filter import optimized_match
from pycbc.psd import aLIGOZeroDetHighPower
from pycbc.types import FrequencySeries

import lalfdresponse as fdr
from lalfdresponse.adapters.lal_approximants import lal_polarizations

# The mass of each body in the two waveforms, and the step. The second pair at each size barely matches.
CASES = [
    (36, 36, 2**-2),
    (36, 20, 2**-2),
    (8, 8, 2**-5),
    (8, 9, 2**-5),
    (1.4, 1.4, 2**-8),
    (1.4, 1.45, 2**-8),
]


def seconds(function):
    function()
    times = []
    while sum(times) < 0.5 or len(times) < 3:
        start = time.process_time()
        function()
        times.append(time.process_time() - start)
    return np.median(times)


def compare(mass_a, mass_b, delta_f):
    grid = fdr.Grid(delta_f=delta_f, f_min=20, f_max=1024)
    a, b = (
        FrequencySeries(lal_polarizations(fdr.Binary(mass_1=mass, mass_2=mass), grid, name)[0], delta_f)
        for mass, name in ((mass_a, "IMRPhenomD"), (mass_b, "IMRPhenomXAS"))
    )
    psd = aLIGOZeroDetHighPower(grid.size, delta_f, 10)
    ours = seconds(lambda: fdr.mismatch(a, b, psd=psd, f_min=20))
    theirs = seconds(lambda: optimized_match(a, b, psd, 20))
    value = fdr.mismatch(a, b, psd=psd, f_min=20)
    print(f"{grid.size:7d} {value:9.1e} {1e3 * ours:9.2f} {1e3 * theirs:9.2f} {ours / theirs:6.2f}")


if __name__ == "__main__":
    print("   bins  mismatch   ours ms  PyCBC ms  ratio")
    for case in CASES:
        compare(*case)
