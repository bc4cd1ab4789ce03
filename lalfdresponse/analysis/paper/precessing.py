"""The three precessing cases mode by mode: estimates, the polynomial and errors (sections V C to V E).

Inertial modes are about the final J and carry the paper's m, which is the opposite of LAL's at f > 0.
"""

import math
from typing import Any

import numpy as np

from ...adapters.frames import seobnr_frame, seobnr_run
from ...adapters.phenom_d import PhenomD
from ...adapters.remnant import cone_rate
from ...core.arrays import RealArray
from ...core.convolution import BLEND, Pulses, trigonometric_polynomial
from ...core.estimates import estimates, fitted
from ...core.methods import Banded, Convolution, Method, Perturbative
from ...parameters.binary import Binary, mass_in_seconds
from ...parameters.paper_cases import TILTS, paper_case
from ...precession.frame import FrameSource
from ...precession.kernels import InertialModeKernel
from ...precession.quaternions import Quaternion, inverse, product, rotate, towards
from ..figures import COLOURS, panels
from .analytic import precession_estimates
from .result import Number, Result, Track
from .signals import errors_expected, expanded, mark_merger, merger, notation, transfers

_ORDERS = (2, 1, 0, -1, -2)
#: Mf, from 20 Hz at 20 solar masses to the model's end.
_SCALED = np.geomspace(0.00198, 0.1999, 700)
_SYMBOLS = {"phase": r"\Psi 2", "amplitude_1": "A1", "amplitude_2": "A2"}
_METHODS: tuple[Method, ...] = (Perturbative(0, 0), Perturbative(3, 2), Convolution(Perturbative(3, 2)))


def towards_pole(direction: RealArray) -> Quaternion:
    """A rotation that takes z to a direction."""
    return towards(math.acos(direction[2]), math.atan2(direction[1], direction[0]))


def final_direction(carrier: PhenomD) -> RealArray:
    """The pole of the frame's cone in the ringdown, in the source frame.

    Smoothing moves the frame's start, so this is some milliradians from SEOBNRv3's own final J.
    """
    run, peak = seobnr_run(carrier)
    times = 300 + np.arange(3) / cone_rate(run.final_mass, run.final_spin)
    axes = np.array(rotate(seobnr_frame(carrier).quaternions(peak + times * carrier.mass), (0.0, 0.0, 1.0)))
    normal = np.cross(*np.diff(axes).T)
    return normal / math.copysign(np.linalg.norm(normal), normal @ run.final_direction)


class _AboutPole(FrameSource):
    """A frame, as seen from axes whose z is a direction in the source frame."""

    def __init__(self, frame: FrameSource, direction: RealArray) -> None:
        self._frame, self._turn = frame, inverse(towards_pole(direction))

    def quaternions(self, times: RealArray) -> RealArray:
        return np.array(product(self._turn, self._frame.quaternions(times)))

    def rate(self, start: RealArray, end: RealArray) -> RealArray:
        return self._frame.rate(start, end)


def _kernel(binary: Binary) -> InertialModeKernel:
    """Its channels are the modes of ``_ORDERS``."""
    carrier = PhenomD(binary)
    return InertialModeKernel(_AboutPole(seobnr_frame(carrier), final_direction(carrier)), 2, 2)


def _polynomial(binary: Binary) -> Pulses:
    mode = PhenomD(binary).mode((2, 2))
    band = np.array([_SCALED[0] / mass_in_seconds(binary), 1.3 * mode.cutoff])
    return trigonometric_polynomial(fitted(mode, np.ones(1, complex), band), Convolution().samples)


def _finish(figure: Any, axes: Any) -> None:
    for panel in axes[-1]:
        panel.set_xlabel("$Mf$")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=5, frameon=False)


def precessing_estimates(track: Track) -> Result:
    title = "Estimates for each inertial mode (dashed: simple precession)"
    figure, axes = panels(3, 3, size=(11, 8), title=title, sharex=True, sharey=True)
    numbers = []
    for row, case in track(list(zip(axes, TILTS, strict=True))):
        binary = paper_case(case)
        frequencies = _SCALED / mass_in_seconds(binary)
        found = estimates(_kernel(binary), frequencies, expanded(binary, frequencies), by_channel=True)
        simple = [
            precession_estimates(binary.mass_1, binary.mass_2, 0.95, TILTS[case], frequencies, m)
            for m in _ORDERS
        ]
        for panel, (name, symbol) in zip(row, _SYMBOLS.items(), strict=True):
            for m, values, estimate, colour in zip(
                _ORDERS, getattr(found, name), simple, COLOURS, strict=False
            ):
                panel.loglog(_SCALED, values, color=colour, linewidth=1, label=f"m = {m}")
                if case != "--":
                    panel.loglog(_SCALED, getattr(estimate, name), "--", color=colour, linewidth=0.8)
            panel.set(title=rf"$\epsilon_{{{symbol}}}$, {case}", ylim=(1e-6, 300))
        mark_merger(row, binary)
        early, after = _SCALED < 0.02, merger(binary)[1] < _SCALED
        numbers += [
            Number(f"Median ε_Ψ2 below Mf = 0.02, m = -2, {case}", "", np.median(found.phase[-1, early])),
            Number(f"Largest ε_A1 there, any m, {case}", "<1", found.amplitude_1[:, early].max()),
            Number(f"Largest ε_A1 after the merger, m = 1, {case}", "", found.amplitude_1[1, after].max()),
        ]
        if case != "--":
            ratio = np.median((found.phase[2] / simple[2].phase)[early])
            numbers.append(Number(f"Median ε_Ψ2 over the analytic, m = 0, {case}", "~1", ratio))
    _finish(figure, axes)
    return Result(numbers, figure)


def polynomial_errors(track: Track) -> Result:
    title = "The trigonometric polynomial of 32 samples (dashed) and IMRPhenomD"
    figure, axes = panels(2, 2, size=(10, 6), title=title, sharex=True)
    numbers = []
    for case, colour in zip(TILTS, COLOURS, strict=False):
        binary = paper_case(case)
        mass, pulses = mass_in_seconds(binary), _polynomial(binary)
        frequencies = np.linspace(pulses.start, min((pulses.start + pulses.end) / 2, 0.2 / mass), 600)
        phases = np.exp(-2j * np.pi * np.outer(frequencies - pulses.start, pulses.times))
        exact, polynomial = PhenomD(binary).strain_22(frequencies), phases @ pulses.weights * pulses.direction
        for values, style, label in ((exact, "-", case), (polynomial, "--", None)):
            phase = np.unwrap(np.angle(values * np.exp(2j * np.pi * frequencies * pulses.times.mean())))
            axes[0, 0].semilogy(
                frequencies * mass, np.abs(values / exact[0]), style, color=colour, label=label
            )
            axes[0, 1].plot(frequencies * mass, phase - phase[0], style, color=colour)
        axes[1, 0].semilogy(frequencies * mass, np.abs(np.abs(polynomial / exact) - 1), color=colour, lw=0.8)
        axes[1, 1].semilogy(frequencies * mass, np.abs(np.angle(polynomial / exact)), color=colour, lw=0.8)
        used = frequencies > BLEND[0] * pulses.start
        error = np.linalg.norm((polynomial - exact)[used]) / np.linalg.norm(exact[used])
        _, at_merger, ringdown = merger(binary)
        numbers += [
            Number(
                f"f_knee over ω_QNM/2π (printed as π), {case}", "~1", 1.5 * pulses.start * mass / ringdown
            ),
            Number(f"f0 over the merger's frequency, {case}", "~1", pulses.start * mass / at_merger),
            Number(f"Relative error above 1.1 f0, {case}", "", error),
        ]
    labels = ("$A / A(f_0)$", "phase less its trend (rad)", r"$|\Delta A| / A$", "phase error (rad)")
    for panel, label in zip(axes.flat, labels, strict=True):
        panel.set_ylabel(label)
    for panel in (axes[0, 0], *axes[1]):
        panel.set_ylim(1e-6, 2)
    _finish(figure, axes)
    return Result(numbers, figure)


def mode_errors(track: Track) -> Result:
    title = "Inertial modes, and the error of each relative to itself (grey: the blend)"
    figure, axes = panels(3, 4, size=(13, 8), title=title, sharex=True, sharey="col")
    numbers = []
    for row, case in track(list(zip(axes, TILTS, strict=True))):
        binary = paper_case(case)
        mass, kernel = mass_in_seconds(binary), _kernel(binary)
        with errors_expected():
            exact, *found = (
                transfers(binary, kernel, _SCALED / mass, one, 1e-5) for one in (Banded(), *_METHODS)
            )
        amplitude = np.abs(PhenomD(binary).strain_22(_SCALED / mass))
        for m, values in zip(_ORDERS, exact, strict=True):
            row[0].loglog(_SCALED, np.abs(values) * amplitude / amplitude[0], linewidth=1, label=f"m = {m}")
        row[0].set(title=f"amplitude, {case}", ylim=(1e-7, 2))
        # Weighted as in the SNR of white noise, on a logarithmic grid.
        weight = amplitude * np.sqrt(_SCALED) * (merger(binary)[1] < _SCALED)
        for panel, method, values in zip(row[1:], _METHODS, found, strict=True):
            name = notation(method, delays=False)
            panel.loglog(_SCALED, np.abs(values / exact - 1).T, linewidth=0.9)
            panel.set(title=name, ylim=(1e-5, 10))
            error = np.linalg.norm((values - exact) * weight) / np.linalg.norm(exact * weight)
            numbers.append(Number(f"Error past the merger, all m, {name}, {case}", "", error))
        row[-1].axvspan(*np.multiply(BLEND, _polynomial(binary).start * mass), color="0.88", zorder=0)
        mark_merger(row, binary)
    _finish(figure, axes)
    return Result(numbers, figure)
