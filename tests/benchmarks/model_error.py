"""The models' own error: unfaithfulness to SEOBNRv4PHM for random binaries, beside LAL's Phenom models.

Run: python -m tests.benchmarks.model_error [--count 50] [--keep FOLDER]
"""

import argparse
import math
import warnings
from dataclasses import replace
from functools import partial
from pathlib import Path

import lal
import numpy as np

import lalfdresponse as fdr
from lalfdresponse.adapters.lal_approximants import lal_polarizations
from tests.references.lal_modes import ALL_MODES

# SEOBNRv4PHM takes its spins at its start, from which its modes with m ≤ 3 fill the band.
START = 12.0
GRID = fdr.Grid(delta_f=0.25, f_min=20, f_max=512)
QUARTER = np.array([[0, -1, 0], [1, 0, 0], [0, 0, 1]])


def ours(approximant, labels, binary):
    """Our model at any view and any common turn of the spins, from one transform of each mode.

    Turning the spins about z turns the frame with them, which only puts phases on the inertial modes.
    """
    keys, rows = [], []
    for label in labels:
        for (l, m), mode in fdr.inertial_modes(binary, GRID, approximant=approximant, modes=[label]).items():
            keys.append((l, m, label[1]))
            rows.append(mode.data.data.copy())
    rows, (_, inertial, turning) = np.array(rows), np.transpose(keys)

    def model(other):
        turn = np.angle(complex(*other.spin_1[:2]) / complex(*binary.spin_1[:2]))
        view = other.inclination, math.pi / 2 - other.phi_ref
        weights = np.array([lal.SpinWeightedSphericalHarmonic(*view, -2, l, m) for l, m, _ in keys])
        ahead = (weights * np.exp(-1j * (inertial + turning) * turn)) @ rows[:, GRID.size - 1 :]
        behind = (weights * np.exp(-1j * (inertial - turning) * turn)) @ rows[:, GRID.size - 1 :: -1]
        return (ahead + behind.conj()) / 2, 1j * (ahead - behind.conj()) / 2

    turned = replace(binary, spin_1=QUARTER @ binary.spin_1, spin_2=QUARTER @ binary.spin_2)
    direct = np.array([series.data.data for series in fdr.polarizations(turned, GRID, approximant)])
    assert np.linalg.norm(model(turned) - direct) < 5e-3 * np.linalg.norm(direct)
    return model


def lals(approximant, options, binary):
    return partial(lal_polarizations, grid=GRID, approximant=approximant, options=options)


MODELS = {
    "FDRPhenomXHM_PN": partial(ours, "FDRPhenomXHM_PN", ALL_MODES),
    "IMRPhenomXPHM-SpinTaylor": partial(lals, "IMRPhenomXPHM", {"PhenomXPrecVersion": 320}),
    "FDRPhenomD_PN": partial(ours, "FDRPhenomD_PN", [(2, 2)]),
    "IMRPhenomPv2": partial(lals, "IMRPhenomPv2", {}),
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
    with warnings.catch_warnings(action="ignore", category=fdr.AccuracyWarning):  # that m > 3 starts late
        signal = lal_polarizations(random_binary(seed), GRID, "SEOBNRv4PHM")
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
        signal, binary = reference(seed, options.keep), random_binary(seed)
        rows.append([error(signal, model(binary), binary) for model in MODELS.values()])
        print(f"{seed:4}", *(f"{value:.5f}" for value in rows[-1]), flush=True)
    print(f"\n{'':26}{'median':>8}{'90%':>8}{'worst':>8}")
    for name, values in zip(MODELS, np.transpose(rows), strict=True):
        print(f"{name:26}" + "".join(f"{value:8.4f}" for value in np.percentile(values, [50, 90, 100])))


if __name__ == "__main__":
    main()
