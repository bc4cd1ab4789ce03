"""The models' own error: unfaithfulness to SEOBNRv4PHM for random binaries, beside LAL's Phenom models.

Run: python -m tests.benchmarks.model_error [--count 50] [--keep FOLDER]
"""

import argparse
import math
from functools import partial
from pathlib import Path

import numpy as np

import lalfdresponse as fdr
from lalfdresponse.adapters.lal_approximants import lal_polarizations

# SEOBNRv4PHM takes its spins at its start, which lies low enough that most of its modes fill the band.
START = 12.0
GRID = fdr.Grid(delta_f=0.25, f_min=20, f_max=512)


def ours(binary, approximant):
    return fdr.polarizations(binary, GRID, approximant=approximant)


MODELS = {
    "FDRPhenomXHM_PN": partial(ours, approximant="FDRPhenomXHM_PN"),
    "IMRPhenomXPHM-SpinTaylor": partial(
        lal_polarizations, grid=GRID, approximant="IMRPhenomXPHM", options={"PhenomXPrecVersion": 320}
    ),
    "FDRPhenomD_PN": partial(ours, approximant="FDRPhenomD_PN"),
    "IMRPhenomPv2": partial(lal_polarizations, grid=GRID, approximant="IMRPhenomPv2"),
}


def random_binary(seed):
    """50 to 150 solar masses, q from 1 to 6, spins up to 0.9, and every direction isotropic."""
    random = np.random.default_rng(seed)
    total, ratio = random.uniform(50, 150), random.uniform(1, 6)
    spins = random.normal(size=(2, 3))
    spins *= (random.uniform(0, 0.9, 2) / np.linalg.norm(spins, axis=1))[:, None]
    return fdr.Binary(
        mass_1=total * ratio / (1 + ratio),
        mass_2=total / (1 + ratio),
        spin_1=spins[0],
        spin_2=spins[1],
        inclination=math.acos(random.uniform(-1, 1)),
        phi_ref=random.uniform(0, 2 * math.pi),
        f_ref=START,
    )


def reference(seed, folder=None):
    """SEOBNRv4PHM's h+ and h×, kept in a folder if one is given."""
    path = folder and folder / f"SEOBNRv4PHM-{seed}.npy"
    if path and path.exists():
        return tuple(np.load(path))
    whole = fdr.Grid(delta_f=GRID.delta_f, f_min=START, f_max=GRID.f_max)
    signal = lal_polarizations(random_binary(seed), whole, "SEOBNRv4PHM")
    if path:
        np.save(path, signal)
    return signal


def error(signal, model, binary):
    return fdr.unfaithfulness(
        signal,
        model,
        binary,
        psd="aLIGOZeroDetHighPower",
        f_min=GRID.f_min,
        delta_f=GRID.delta_f,
        rotate_spins=True,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=50)
    parser.add_argument("--keep", type=Path, help="a folder in which to keep SEOBNRv4PHM's waveforms")
    options = parser.parse_args()
    if options.keep:
        options.keep.mkdir(parents=True, exist_ok=True)
    print("seed", *MODELS)
    rows = []
    for seed in range(options.count):
        signal = reference(seed, options.keep)
        rows.append([error(signal, model, random_binary(seed)) for model in MODELS.values()])
        print(f"{seed:4}", *(f"{value:.5f}" for value in rows[-1]), flush=True)
    print(f"\n{'':26}{'median':>8}{'90%':>8}{'worst':>8}")
    for name, values in zip(MODELS, np.transpose(rows), strict=True):
        print(f"{name:26}" + "".join(f"{value:8.4f}" for value in np.percentile(values, [50, 90, 100])))


if __name__ == "__main__":
    main()
