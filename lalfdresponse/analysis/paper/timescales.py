"""The time of a frequency, and the signal's timescales (sections III B, III D and IV B)."""

import itertools

import numpy as np

from ...core.panels import signed_chirp_time_squared, time_of_frequency
from ...parameters.binary import Binary, mass_in_seconds
from ..figures import COLOURS, panels
from .analytic import LISA_BAND, YEAR, chirp_mass, newtonian_timescales, start_frequency
from .result import Number, Result, Track
from .signals import expanded, mark_merger, merger


def times_of_frequency(track: Track) -> Result:
    figure, axes = panels(1, 1, size=(7, 4.2), title="The time of each frequency in IMRPhenomD")
    panel, scaled = axes[0, 0], np.linspace(0.02, 0.2, 500)
    latest, turns_back = [], 0
    spins = zip((0.95, 0.0, -0.95), COLOURS, strict=False)
    for (spin, colour), ratio in track(list(itertools.product(spins, (1, 8)))):
        binary = Binary(mass_1=10 * ratio, mass_2=10, spin_1=(0, 0, spin), spin_2=(0, 0, spin), f_ref=20)
        mass = mass_in_seconds(binary)
        peak, frequency, _ = merger(binary)
        times = time_of_frequency(expanded(binary, scaled / mass)) / mass - peak
        style = {"color": colour, "linestyle": "-" if ratio == 1 else "--"}
        panel.plot(scaled, times, label=f"q = {ratio}, χ = {spin:g}", **style)
        panel.axvline(frequency, linewidth=0.7, **style)
        latest.append(times.max())
        turns_back += times[-1] < times.max()
    panel.set(xlabel="$Mf$ (vertical lines: the peak)", ylabel="$t_f/M$ from the peak", ylim=(-100, 50))
    panel.legend(frameon=False)
    numbers = [
        Number("Latest t_f after the peak, in M", "~30", max(latest)),
        Number("Waveforms, of six, whose t_f turns back", "", turns_back),
    ]
    return Result(numbers, figure)


def signal_timescales(track: Track) -> Result:
    binary = Binary(mass_1=10, mass_2=10, f_ref=20)
    mass, scaled = mass_in_seconds(binary), np.geomspace(1e-3, 0.2, 800)
    taylor = expanded(binary, scaled / mass)
    found = (
        np.abs(signed_chirp_time_squared(taylor)) ** 0.5,
        np.abs(taylor[:, 1, 1] / taylor[:, 1, 0]) / (2 * np.pi),
        np.abs(2 * taylor[:, 1, 2] / taylor[:, 1, 0]) ** 0.5 / (2 * np.pi),
    )
    newtonian = newtonian_timescales(chirp_mass(10, 10), scaled / mass)
    figure, axes = panels(
        1, 1, size=(7, 4.2), title="Timescales for equal masses and no spin (dashed: Newtonian)"
    )
    panel = axes[0, 0]
    for name, values, estimate in zip(("$T_f$", "$|T_{A1}|$", "$|T_{A2}|$"), found, newtonian, strict=True):
        (line,) = panel.loglog(scaled, values / mass, label=name)
        panel.loglog(scaled, estimate / mass, "--", color=line.get_color(), linewidth=0.9)
    mark_merger([panel], binary)
    panel.set(xlabel="$Mf$", ylabel="time / $M$")
    panel.legend(frameon=False)

    start = start_frequency(1e6, 10 * YEAR)
    at_start = newtonian_timescales(1e6, start)
    numbers = [
        Number("f_start in Hz, chirp mass 1e6 at 10 yr", "1.75e-5", start),
        Number("T_f there, in yr", "8.78e-2", at_start.chirp / YEAR),
        Number("T_A1 there, in yr", "3.37e-4", at_start.amplitude_1 / YEAR),
        Number("Chirp mass at 1e-5 Hz 10 yr before merger", "2.45e6", 1e6 * (start / LISA_BAND[0]) ** 1.6),
        Number("IMRPhenomD's T_f over the Newtonian, Mf = 0.001", "~1", found[0][0] / newtonian.chirp[0]),
    ]
    return Result(numbers, figure)
