"""Draws a precessing waveform and the errors of three ways to compute it: python overview.py [FILE]"""

import sys
import warnings

import numpy as np
from matplotlib.figure import Figure

import lalfdresponse as fdr

binary = fdr.Binary(mass_1=24, mass_2=6, spin_1=(0.7, 0, 0.5), distance=400, inclination=1.2, f_ref=20)
frequencies = np.geomspace(20, 900, 1500)


def waveform(**options):
    return np.array(fdr.polarizations(binary, frequencies, "FDRPhenomD_PN", **options))


exact = waveform(method=fdr.TimeDomain(), tolerance=1e-5)
size = np.linalg.norm(exact, axis=0)
figure = Figure(figsize=(8, 4.6), layout="constrained")
top, bottom = figure.subplots(2, sharex=True)
top.loglog(frequencies, np.abs(exact[0]), color="0.2")
top.set(ylabel="|h₊(f)| (1/Hz)", title="24 + 6 solar masses, with a tilted spin of 0.86")

warnings.simplefilter("ignore", fdr.AccuracyWarning)  # the approximations say that they miss 1e-3
for label, method, colour in (
    ("Leading order", fdr.Perturbative(stencil=0, amplitude=0), "#D55E00"),
    ("The paper's method", fdr.Convolution(), "#E69F00"),
    ("The default", None, "#0072B2"),
):
    error = np.linalg.norm(waveform(method=method) - exact, axis=0) / size
    bottom.loglog(frequencies, error, color=colour, label=label, linewidth=1)
bottom.axhline(1e-3, color="0.4", linestyle=":", label="Its tolerance")
bottom.set(xlabel="Frequency (Hz)", ylabel="Relative error", ylim=(1e-7, 3), xlim=(20, 900))
ticks = (20, 50, 100, 200, 500)
bottom.set_xticks(ticks, map(str, ticks))
bottom.tick_params(which="minor", labelbottom=False)
figure.legend(loc="outside lower center", ncols=4, frameon=False)
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "overview.png", dpi=100)
