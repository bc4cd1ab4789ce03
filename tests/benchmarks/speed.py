"""Whole public calls beside their peers'. Run: python -m tests.benchmarks.speed [WORD ...]

Words choose the rows whose names hold them all. Every call has new masses, and ours and the peer's alternate.
"""

import os

for _name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ[_name] = "1"

import sys
import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

import lalfdresponse as fdr
from tests.benchmarks import peers
from tests.references import lisa_time_domain
from tests.references.corners import as_array
from tests.references.lal_modes import lal_polarizations, worst_octave
from tests.references.lisa_sources import frequency_at

RANDOM = np.random.default_rng(0)
T_MERGER = 2.5e7


class Row(NamedTuple):
    """``ours`` and ``peer`` take what ``draw`` gives. ``error`` measures ours; ``floor`` only writes the output."""

    name: str
    peer_name: str
    target: float
    draw: Callable
    ours: Callable
    peer: Callable
    error: Callable | None = None
    floor: Callable | None = None


def binaries(mass_1, mass_2, f_ref, in_plane):
    def draw():
        scale = 1 + 0.01 * RANDOM.random(2)
        return {
            "mass_1": mass_1 * scale[0], "mass_2": mass_2 * scale[1], "distance": 400.0, "inclination": 1.0,
            "spin_1": (0.4 * in_plane, 0.2 * in_plane, 0.3), "spin_2": (0.1 * in_plane, 0.3 * in_plane, -0.2),
            "phi_ref": 0.3, "f_ref": f_ref,
        }  # fmt: skip

    return draw


def from_a_wide_prior(row):
    """The row for binaries of 1e6 to 4e6 solar masses, mass ratios to 5 and z spins to 0.9. It has no target."""
    random = np.random.default_rng(1)

    def draw():
        total = 1e6 * 4 ** random.random()
        ratio = random.uniform(1, 5)
        spins = random.uniform(-0.9, 0.9, 2).tolist()
        masses = {"mass_1": total * ratio / (1 + ratio), "mass_2": total / (1 + ratio)}
        return row.draw() | masses | {"spin_1": (0.0, 0.0, spins[0]), "spin_2": (0.0, 0.0, spins[1])}

    return row._replace(name=row.name + ", wide prior", draw=draw, target=0)


def against_time_domain(call, grid):
    """The worst octave's error on 400 of the frequencies."""

    def error(binary):
        f = getattr(grid, "frequencies", grid)
        found = as_array(call(binary, grid))
        inside = np.flatnonzero(found[0])
        bins = np.unique(np.geomspace(inside[0] + 1, inside[-1] + 1, 400).round().astype(int) - 1)
        return worst_octave(found[:, bins], as_array(call(binary, f[bins], method=fdr.TimeDomain())), f[bins])

    return error


def only_writing(grid, channels):
    """Into memory that is already there."""
    output = np.zeros((channels, grid.size), complex)
    return (lambda _: output.fill(1)) if isinstance(grid, fdr.Grid) else None


def massive(approximant, power, target, peer_name="lisabeta"):
    grid = (
        fdr.Grid(delta_f=2.0**power, f_min=1e-4, f_max=1.5e-2) if power else np.geomspace(1e-4, 1.5e-2, 256)
    )
    f = grid.frequencies[grid.frequencies >= 1e-4] if power else grid

    def call(binary, grid=grid, lisa=fdr.LISA(), **options):  # noqa: B008
        sky = fdr.Sky.ecliptic(**peers.SKY)
        return lisa.response(
            fdr.Binary(**binary), grid, sky=sky, t_merger=T_MERGER, approximant=approximant, **options
        )

    if peer_name == "lisabeta":
        ours = call
        peer = partial(
            peers.lisabeta_channels,
            frequencies=f,
            t_merger=T_MERGER,
            approximant=approximant,
            is_grid=bool(power),
        )
    elif peer_name == "BBHx":
        generator = peers.bbhx_generator()
        ours, peer = call, generator and (lambda binary: generator(binary, f, T_MERGER))
    else:
        from lisaorbits import KeplerianOrbits

        keplerian = fdr.LISA(KeplerianOrbits())
        ours, peer = lambda binary, *grid, **options: call(binary, *grid, lisa=keplerian, **options), call
    name = f"LISA {approximant}, " + (f"Δf = 2^{power} Hz" if power else "256 frequencies")
    name += ", Keplerian" * (peer_name == "the default orbit")
    draw = binaries(1.2e6, 8e5, 1e-4, 0)
    return Row(
        name, peer_name, target, draw, ours, peer, against_time_domain(ours, grid), only_writing(grid, 3)
    )


def slow_binary():
    """The peer chooses the frequencies, as its FFT must, and we are then asked for the same."""
    year, lisa = lisa_time_domain.YEAR, fdr.LISA()
    window, t_merger = fdr.Window(0, 4 * year, 1e6), np.rint(200 * year)

    def peer(binary):
        binary = fdr.Binary(**binary)
        signal = lisa_time_domain.Signal(
            lambda f: lal_polarizations(binary, f, "IMRPhenomD"), tuple(peers.SKY.values()), t_merger
        )
        band = frequency_at(binary, t_merger - np.array([-1, 5]) * year)
        return lisa_time_domain.response(signal, *band, window=window, heterodyne=True, guard=2e-5)

    def draw():
        binary = binaries(27, 23, 5e-3, 0)()
        return binary, *peer(binary)

    def ours(drawn):
        sky = fdr.Sky.ecliptic(**peers.SKY)
        return lisa.response(
            fdr.Binary(**drawn[0]),
            drawn[1],
            sky=sky,
            t_merger=t_merger,
            approximant="IMRPhenomD",
            window=window,
        )

    return Row(
        "LISA M = 50 at 200 years, four years", "lisagwresponse + pytdi", 50, draw, ours,
        lambda drawn: peer(drawn[0]), lambda drawn: lisa_time_domain.error(ours(drawn), drawn[2]),
    )  # fmt: skip


def precessing(approximant, masses, duration, target):
    grid = fdr.Grid(delta_f=1 / duration, f_min=20, f_max=2048)
    model = "IMRPhenomXPHM" if "XHM" in approximant else "IMRPhenomPv2"

    def ours(binary, grid=grid, **options):
        return fdr.polarizations(fdr.Binary(**binary), grid, approximant, **options)

    return Row(
        f"{approximant}, {masses[0]} + {masses[1]}, {duration} s",
        model + "-SpinTaylor" * ("XHM" in approximant), target,
        binaries(*masses, 20.0, 1), ours, lambda binary: peers.lal_precessing(binary, 1 / duration, model),
        against_time_domain(ours, grid), only_writing(grid, 2),
    )  # fmt: skip


def likelihood(is_relative, target):
    truth, ours, peer = peers.bilby_likelihoods(is_relative)

    def draw():
        return truth | {name: truth[name] * (1 + 1e-5 * RANDOM.normal()) for name in ("mass_1", "mass_2")}

    name = "bilby likelihood, 16 s, " + ("relative binning" if is_relative else "plain")
    return Row(
        name,
        "the same with XPHM-SpinTaylor",
        target,
        draw,
        ours.log_likelihood_ratio,
        peer.log_likelihood_ratio,
    )


def first_call():
    grid = fdr.Grid(delta_f=0.125, f_min=20, f_max=1024)

    def ours(binary, grid=grid, **options):
        return fdr.polarizations(fdr.Binary(**binary), grid, "MarsatBaker", **options)

    draw = binaries(20, 10, 20.0, 1)
    return Row(
        "MarsatBaker, first call",
        "SEOBNRv3",
        1 / 1.2,
        draw,
        ours,
        peers.seobnrv3,
        against_time_domain(ours, grid),
    )


ROWS = {
    "lisa phenomd dense lisabeta": lambda: massive("IMRPhenomD", -25, 12),
    "lisa phenomd dense bbhx": lambda: massive("IMRPhenomD", -25, 7, "BBHx"),
    "lisa phenomd coarse": lambda: massive("IMRPhenomD", -21, 3),
    "lisa phenomd sparse": lambda: massive("IMRPhenomD", None, 1),
    "lisa xhm dense": lambda: massive("IMRPhenomXHM", -25, 12),
    "lisa xhm sparse": lambda: massive("IMRPhenomXHM", None, 1),
    "lisa phenomd sparse wide": lambda: from_a_wide_prior(massive("IMRPhenomD", None, 1)),
    "lisa xhm sparse wide": lambda: from_a_wide_prior(massive("IMRPhenomXHM", None, 1)),
    "lisa keplerian": lambda: massive("IMRPhenomD", None, 0.5, "the default orbit"),
    "lisa slow": slow_binary,
    "precession xhm 4": lambda: precessing("FDRPhenomXHM_PN", (36, 29), 4, 2),
    "precession xhm 16": lambda: precessing("FDRPhenomXHM_PN", (16, 4), 16, 4),
    "precession xhm 64": lambda: precessing("FDRPhenomXHM_PN", (6, 1.4), 64, 10),
    "precession phenomd 16": lambda: precessing("FDRPhenomD_PN", (16, 4), 16, 2),
    "precession phenomd 64": lambda: precessing("FDRPhenomD_PN", (6, 1.4), 64, 4),
    "bilby plain": lambda: likelihood(False, 2),
    "bilby relative": lambda: likelihood(True, 1),
    "marsatbaker": first_call,
}


def median_times(draw, *functions, seconds=5.0):
    """Wall-clock medians in ms, after one call of each that is not counted."""
    rounds, start = [], time.perf_counter()
    while len(rounds) < 4 or time.perf_counter() - start < seconds:
        drawn, times = draw(), []
        for function in functions:
            before = time.perf_counter()
            function(drawn)
            times.append(time.perf_counter() - before)
        start = start if rounds else time.perf_counter()
        rounds.append(times)
    return 1e3 * np.median(rounds[1:], axis=0)


def main(words):
    print("| Job | Ours, ms | Peer | Peer, ms | Ratio | Target | Our error | Over writing alone |")
    print("|---|--:|---|--:|--:|--:|--:|--:|")
    for key, make in ROWS.items():
        if not all(word.lower() in key.split() for word in words):
            continue
        row = make()
        if row.peer is None:
            print(f"| {row.name} | | {row.peer_name} is not installed | | | | | |")
            continue
        ours, peer = median_times(row.draw, row.ours, row.peer)
        error = f"{row.error(row.draw()):.0e}" if row.error else ""
        floor = f"{ours / median_times(row.draw, row.floor, seconds=0.3)[0]:.1f}" if row.floor else ""
        ratio = f"{peer / ours:.3g}" if peer / ours >= row.target else f"**{peer / ours:.3g}**"
        cells = (
            row.name,
            f"{ours:.3g}",
            row.peer_name,
            f"{peer:.3g}",
            ratio,
            f"{row.target:.2g}" if row.target else "",
            error,
            floor,
        )
        print("|", " | ".join(cells), "|")


if __name__ == "__main__":
    main(sys.argv[1:])
