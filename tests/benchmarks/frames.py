"""The cost of the frames, beside LAL's own evolutions. Run: python -m tests.benchmarks.frames"""

import os
import time
import timeit
from dataclasses import replace

import lal
import lalsimulation
import numpy as np

import lalfdresponse as fdr
from lalfdresponse.adapters import seobnr
from lalfdresponse.adapters.frames import post_newtonian_frame
from lalfdresponse.adapters.phenom_x import PhenomXHM
from lalfdresponse.precession.kernels import PrecessionKernel
from tests.references.frames import spin_taylor

BINARY = fdr.Binary(mass_1=36, mass_2=29, spin_1=(0.4, 0.2, 0.3), spin_2=(-0.3, 0.5, 0.1), f_ref=20)


def seconds(function, number=20):
    function()
    return min(timeit.repeat(function, number=number, repeat=10, timer=time.process_time)) / number


def with_children(function):
    start = sum(os.times()[:4])
    function()
    return sum(os.times()[:4]) - start


def post_newtonian(binary, f_start):
    carrier = PhenomXHM(binary)
    start = carrier.time_of_frequency(np.array([f_start]))
    ours = seconds(lambda: post_newtonian_frame(carrier).quaternions(start))
    peer = seconds(lambda: spin_taylor(binary, f_start, 1 / 2048), 1)
    print(
        f"{binary.mass_1:g} + {binary.mass_2:g} from {f_start:g} Hz, {-start[0]:.0f} s: "
        f"{ours * 1e3:.2f} ms, {peer / ours:.0f} times faster than SpinTaylorT4"
    )


def first_call(f_start):
    """MarsatBaker's polarizations with an empty cache, over SEOBNRv3's alone."""
    binary, grid = replace(BINARY, f_ref=f_start), fdr.Grid(delta_f=0.125, f_min=f_start, f_max=1024)
    arguments = (36 * lal.MSUN_SI, 29 * lal.MSUN_SI, *binary.spin_1, *binary.spin_2, 1e6 * lal.PC_SI)
    arguments += (0, 0, 0, 0, 0, 1 / 4096, f_start, f_start, None, lalsimulation.SEOBNRv3)
    ours, peer = [], []
    for _ in range(4):
        seobnr.run.cache_clear()
        ours.append(with_children(lambda: fdr.polarizations(binary, grid, "MarsatBaker")))
        peer.append(with_children(lambda: lalsimulation.SimInspiralChooseTDWaveform(*arguments)))
    again = seconds(lambda: fdr.polarizations(binary, grid, "MarsatBaker"), 2)
    print(
        f"MarsatBaker from {f_start:g} Hz: {min(ours):.2f} s, {min(ours) / min(peer):.2f} of SEOBNRv3's "
        f"time; {again * 1e3:.1f} ms once cached"
    )


def main():
    post_newtonian(BINARY, 10.0)
    post_newtonian(replace(BINARY, mass_1=2, mass_2=1.5), 20.0)
    frame, times = post_newtonian_frame(PhenomXHM(BINARY)), np.linspace(-5, 0.1, 16000)
    quaternions, kernel = frame.quaternions(times), PrecessionKernel(frame, 3, 3, 1.0, 0.3)
    series, out = np.ones(times.size, complex), np.zeros((2, times.size), complex)
    print(f"A quaternion: {seconds(lambda: frame.quaternions(times)) / times.size * 1e9:.0f} ns")
    each = seconds(lambda: kernel.add_modulated(quaternions, series, out)) / times.size
    print(f"A mode's two modulations: {each * 1e9:.0f} ns")
    first_call(30.0)
    first_call(10.0)


if __name__ == "__main__":
    main()
