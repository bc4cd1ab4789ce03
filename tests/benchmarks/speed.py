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
from tests.benchmarks import errors, peers, sources
from tests.references import lisa_time_domain
from tests.references.lal_modes import lal_polarizations
from tests.references.lisa_sources import frequency_at


class Row(NamedTuple):
    """``ours`` and ``peer`` take what ``named`` or ``random`` draws.

    ``error`` measures ours, and ``floor`` only writes the output.
    """

    name: str
    peer_name: str
    target: float
    named: Callable
    random: Callable | None
    ours: Callable
    peer: Callable
    error: Callable | None = None
    floor: Callable | None = None


def other_masses(row, label, lightest, heaviest):
    """The row for random binaries of other total masses. It has no target."""

    def draw():
        return sources.random_aligned(lightest * (heaviest / lightest) ** sources.RANDOM.random(), 1e-4)

    return row._replace(name=f"{row.name}, M = {label}", named=draw, random=None, target=0)


def only_writing(grid, channels):
    """Into memory that is already there."""
    output = np.zeros((channels, grid.size), complex)
    return (lambda _: output.fill(1)) if isinstance(grid, fdr.Grid) else None


def massive(approximant, power, target, peer_name="lisabeta"):
    grid = (
        fdr.Grid(delta_f=2.0**power, f_min=1e-4, f_max=1.5e-2) if power else np.geomspace(1e-4, 1.5e-2, 256)
    )
    f = grid.frequencies[grid.frequencies >= 1e-4] if power else grid

    def call(source, grid=grid, lisa=fdr.LISA()):  # noqa: B008
        binary, sky = fdr.Binary(**source.binary), fdr.Sky.ecliptic(**source.sky)
        return lisa.response(binary, grid, sky=sky, t_merger=source.t_merger, approximant=approximant)

    orbits = None
    if peer_name == "lisabeta":
        ours = call
        peer = partial(peers.lisabeta_channels, frequencies=f, approximant=approximant, is_grid=bool(power))
    elif peer_name == "BBHx":
        generator = peers.bbhx_generator()
        ours, peer = call, generator and partial(generator, frequencies=f)
    else:
        from lisaorbits import KeplerianOrbits

        orbits = KeplerianOrbits()
        ours, peer = partial(call, lisa=fdr.LISA(orbits)), call
    name = f"LISA {approximant}, " + (f"Δf = 2^{power} Hz" if power else "256 frequencies")
    name += ", Keplerian" * (peer_name == "the default orbit")
    return Row(
        name, peer_name, target,
        partial(sources.named, 1.2e6, 8e5, 1e-4, precesses=False), partial(sources.random_aligned, 2e6, 1e-4),
        ours, peer, partial(errors.against_lisa_tools, ours, grid, approximant, orbits), only_writing(grid, 3),
    )  # fmt: skip


def slow_binary():
    """The peer chooses the frequencies, as its FFT must, and we are then asked for the same."""
    year, lisa = lisa_time_domain.YEAR, fdr.LISA()
    window, t_merger = fdr.Window(0, 4 * year, 1e6), np.rint(200 * year)

    def peer(source):
        binary = fdr.Binary(**source.binary)
        signal = lisa_time_domain.Signal(
            lambda f: lal_polarizations(binary, f, "IMRPhenomD"), tuple(source.sky.values()), t_merger
        )
        band = frequency_at(binary, t_merger - np.array([-1, 5]) * year)
        return lisa_time_domain.response(signal, *band, window=window, heterodyne=True, guard=2e-5)

    def with_reference(source):
        return source, *peer(source)

    def ours(drawn):
        binary, sky = fdr.Binary(**drawn[0].binary), fdr.Sky.ecliptic(**drawn[0].sky)
        return lisa.response(
            binary, drawn[1], sky=sky, t_merger=t_merger, approximant="IMRPhenomD", window=window
        )

    return Row(
        "LISA M = 50 at 200 years, four years", "lisagwresponse + pytdi", 50,
        lambda: with_reference(sources.named(27, 23, 5e-3, precesses=False)),
        lambda: with_reference(sources.random_aligned(50, 5e-3)),
        ours, lambda drawn: peer(drawn[0]), lambda drawn: lisa_time_domain.error(ours(drawn), drawn[2]),
    )  # fmt: skip


def on_the_ground(name, peer_name, target, masses, grid, approximant, peer):
    def ours(source, grid=grid, **options):
        return fdr.polarizations(fdr.Binary(**source.binary), grid, approximant, **options)

    return Row(
        name, peer_name, target,
        partial(sources.named, *masses, 20.0, precesses=True), partial(sources.random_precessing, *masses, 20.0),
        ours, lambda source: peer(source.binary),
        partial(errors.against_time_domain, ours, grid), only_writing(grid, 2),
    )  # fmt: skip


def precessing(approximant, masses, duration, target):
    model = "IMRPhenomXPHM" if "XHM" in approximant else "IMRPhenomPv2"
    return on_the_ground(
        f"{approximant}, {masses[0]} + {masses[1]}, {duration} s", model + "-SpinTaylor" * ("XHM" in approximant),
        target, masses, fdr.Grid(delta_f=1 / duration, f_min=20, f_max=2048), approximant,
        partial(peers.lal_precessing, delta_f=1 / duration, approximant=model),
    )  # fmt: skip


def first_call():
    grid = fdr.Grid(delta_f=0.125, f_min=20, f_max=1024)
    row = on_the_ground(
        "MarsatBaker, first call", "SEOBNRv3", 1 / 1.2, (20, 10), grid, "MarsatBaker", peers.seobnrv3
    )
    return row._replace(floor=None)


def likelihood(is_relative, target):
    truth, ours, peer = peers.bilby_likelihoods(is_relative)

    def draw():
        return truth | {
            name: truth[name] * (1 + 1e-5 * sources.RANDOM.normal()) for name in ("mass_1", "mass_2")
        }

    return Row(
        "bilby likelihood, 16 s, " + ("relative binning" if is_relative else "plain"),
        "the same with XPHM-SpinTaylor", target, draw, lambda: draw() | sources.random_bilby_spins(),
        ours.log_likelihood_ratio, peer.log_likelihood_ratio, partial(errors.of_likelihood, ours),
    )  # fmt: skip


ROWS = {
    "lisa phenomd dense lisabeta": lambda: massive("IMRPhenomD", -25, 12),
    "lisa phenomd dense bbhx": lambda: massive("IMRPhenomD", -25, 7, "BBHx"),
    "lisa phenomd coarse": lambda: massive("IMRPhenomD", -21, 3),
    "lisa phenomd sparse": lambda: massive("IMRPhenomD", None, 1),
    "lisa xhm dense": lambda: massive("IMRPhenomXHM", -25, 12),
    "lisa xhm sparse": lambda: massive("IMRPhenomXHM", None, 1),
    "lisa phenomd sparse wide": lambda: other_masses(massive("IMRPhenomD", None, 1), "1e6 to 4e6", 1e6, 4e6),
    "lisa xhm sparse wide": lambda: other_masses(massive("IMRPhenomXHM", None, 1), "1e6 to 4e6", 1e6, 4e6),
    "lisa phenomd sparse light": lambda: other_masses(massive("IMRPhenomD", None, 1), "2e5", 2e5, 2e5),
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


def cells_of(row):
    def shown(ours, peer):
        return f"{peer / ours:.3g}" if peer / ours >= row.target else f"**{peer / ours:.3g}**"

    ours, peer = median_times(row.named, row.ours, row.peer)
    return (
        row.name,
        f"{ours:.3g}",
        row.peer_name,
        f"{peer:.3g}",
        shown(ours, peer),
        shown(*median_times(row.random, row.ours, row.peer)) if row.random else "",
        f"{row.target:.2g}" if row.target else "",
        f"{row.error(row.named()):.0e}" if row.error else "",
        f"{ours / median_times(row.named, row.floor, seconds=0.3)[0]:.1f}" if row.floor else "",
    )


def main(words):
    print(
        "| Job | Ours, ms | Peer | Peer, ms | Ratio | On random sources | Target | Our error | Over writing alone |"
    )
    print("|---|--:|---|--:|--:|--:|--:|--:|--:|")
    for key, make in ROWS.items():
        if all(word.lower() in key.split() for word in words):
            row = make()
            missing = row.name, "", f"{row.peer_name} is not installed", *[""] * 6
            print("|", " | ".join(missing if row.peer is None else cells_of(row)), "|")


if __name__ == "__main__":
    main(sys.argv[1:])
