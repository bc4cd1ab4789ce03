"""How large the corrections are for LISA, and how wide its comb is (sections IV B and IV D)."""

import numpy as np

from ...core.comb import extent, spectrum
from ...core.estimates import estimates
from ..figures import COLOURS, panels
from . import analytic
from .analytic import ARM, LISA_BAND, RADIUS, YEAR, chirp_mass, start_frequency
from .lisa_parts import SLOW_BINARIES, merging, random_parts
from .result import Number, Result, Track
from .signals import expanded

_ANALYTIC = {"orbital": analytic.orbital_estimates, "constellation": analytic.constellation_estimates}
_COLUMNS = {"phase": r"$\epsilon_{\Psi 2}$", "amplitude_1": r"$\epsilon_{A1}$", "delay": r"$\epsilon_d$"}
_TRUNCATIONS = {1e-12: "-", 1e-6: "--", 1e-3: ":"}


def breakdown(track: Track) -> Result:
    figure, axes = panels(
        1, 1, size=(8.5, 4.8), title="Analytic ε_Ψ2 at the start of the signal (shaded: above 1)"
    )
    panel = axes[0, 0]
    chirp, years = np.meshgrid(np.geomspace(1, 1e7, 200), np.geomspace(0.1, 1e5, 200))
    start = start_frequency(chirp, years * YEAR)
    for (part, estimate), colour in zip(_ANALYTIC.items(), COLOURS, strict=False):
        size = estimate(chirp, np.clip(start, *LISA_BAND)).phase
        panel.contourf(chirp, years, size, [1, np.inf], colors=[colour], alpha=0.15)
        for level, style in ((1, "-"), (0.1, "--"), (0.01, ":")):
            panel.contour(chirp, years, size, [level], colors=[colour], linestyles=style)
            panel.plot([], [], style, color=colour, label=f"{part}, {level:g}")
    panel.contour(chirp, years, start, [LISA_BAND[0]], colors="black")
    panel.plot([], [], color="black", label="starts at $10^{-5}$ Hz")
    panel.set(xscale="log", yscale="log", xlabel=r"chirp mass ($M_\odot$)", ylabel="years to merger")
    figure.legend(loc="outside right center", frameon=False)

    numbers = [
        Number("f_R in Hz", "3.2e-4", 1 / (2 * np.pi * RADIUS)),
        Number("f_L in Hz", "1.9e-2", 1 / (2 * np.pi * ARM)),
    ]
    printed = iter(("0.6", "0.01", "4.5", "0.1"))
    for mass, years_left in SLOW_BINARIES.items():
        own = chirp_mass(mass / 2, mass / 2)
        panel.plot(own, years_left, "o", color="black")
        panel.annotate(f"M = {mass}", (own, years_left), (6, -3), textcoords="offset points")
        for part, estimate in _ANALYTIC.items():
            value = estimate(own, start_frequency(own, years_left * YEAR)).phase
            numbers.append(Number(f"ε_Ψ2, {part}, M = {mass} at {years_left} yr", next(printed), value))
    return Result(numbers, figure)


def merging_estimates(track: Track) -> Result:
    title = "Estimates over 400 orientations: geometric mean and spread (dashed: analytic)"
    figure, axes = panels(2, 3, size=(10, 6), title=title, sharex=True, sharey=True)
    orientations = random_parts(400)
    largest: dict[tuple[str, str], float] = {}
    for exponent, colour in track(list(zip((7, 4, 2), COLOURS, strict=False))):
        binary, frequencies = merging(10.0**exponent, 150)
        taylor = expanded(binary, frequencies)
        for row, part in zip(axes, _ANALYTIC, strict=True):
            found = [estimates(kernels[part], frequencies, taylor) for kernels in orientations]
            expected = _ANALYTIC[part](chirp_mass(binary.mass_1, binary.mass_2), frequencies)
            for panel, (name, symbol) in zip(row, _COLUMNS.items(), strict=True):
                logs = np.log([getattr(one, name) for one in found])
                mean, spread = np.exp(logs.mean(axis=0)), np.exp(logs.std(axis=0))
                panel.loglog(frequencies, mean, color=colour, label=f"$M = 10^{exponent}$")
                panel.fill_between(frequencies, mean / spread, mean * spread, color=colour, alpha=0.2, lw=0)
                panel.loglog(frequencies, getattr(expected, name), "--", color=colour, linewidth=0.9)
                panel.set(title=f"{symbol}, {part}", ylim=(1e-10, 1))
                largest[part, name] = max(largest.get((part, name), 0.0), mean.max())
    for panel in axes[1]:
        panel.set_xlabel("frequency (Hz)")
    axes[0, 2].legend(frameon=False, loc="lower right")
    numbers = [
        Number("Largest mean ε_Ψ2", "~0.1", max(largest[part, "phase"] for part in _ANALYTIC)),
        Number("Largest mean ε_A1, orbital", "", largest["orbital", "amplitude_1"]),
        Number("Largest mean ε_A1, constellation", "~0.01", largest["constellation", "amplitude_1"]),
        Number("Largest mean ε_d, orbital", "~0.1", largest["orbital", "delay"]),
        Number("Largest mean ε_d, constellation", "~0.01", largest["constellation", "delay"]),
    ]
    return Result(numbers, figure)


def comb_extent(track: Track) -> Result:
    frequencies = np.geomspace(*LISA_BAND, 21)
    orientations = random_parts(100)
    teeth = np.zeros((2, len(_TRUNCATIONS), frequencies.size))
    for kernels in track(orientations):
        for sums, kernel in zip(teeth, kernels.values(), strict=True):
            for at, frequency in enumerate(frequencies):
                magnitudes = spectrum(kernel, frequency, kernel.period or YEAR, min(_TRUNCATIONS))
                sums[:, at] += [extent(magnitudes, level) for level in _TRUNCATIONS]
    teeth /= len(orientations)
    figure, axes = panels(1, 1, size=(7, 4.2), title="The comb's extent, averaged over 100 orientations")
    for rows, part, colour in zip(teeth, _ANALYTIC, COLOURS, strict=False):
        for row, (level, style) in zip(rows, _TRUNCATIONS.items(), strict=True):
            shown = np.where(row >= 1, row, np.nan)
            axes[0, 0].loglog(frequencies, shown, style, color=colour, label=f"{part}, η = {level:g}")
    axes[0, 0].set(xlabel="frequency (Hz)", ylabel=r"$N_{\rm comb}$")
    axes[0, 0].legend(frameon=False)
    at = int(np.argmin(np.abs(np.log(frequencies / 0.01))))
    numbers = [
        Number(f"N_comb at 0.01 Hz, {part}, η = {level:g}", "~40" * (part == "orbital"), row[at])
        for rows, part in zip(teeth, _ANALYTIC, strict=True)
        for row, level in zip(rows, _TRUNCATIONS, strict=True)
    ]
    return Result(numbers, figure)
