"""The errors of LISA's transfer function at each order (sections IV C and IV D)."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.arrays import ComplexArray, RealArray
from ...core.kernel import Kernel
from ...core.methods import Banded, Comb, Method, Perturbative
from ...core.panels import time_of_frequency
from ...parameters.binary import Binary, mass_in_seconds
from ..figures import panels
from .analytic import ARM, YEAR
from .lisa_parts import SLOW_BINARIES, merging, parts, slow
from .result import Number, Result, Track
from .signals import errors_expected, expanded, mark_merger, merger, notation, transfers

_TOLERANCE = 1e-8
_LEADING, _FULL = Perturbative(0, 0, False), Perturbative(3, 1, True)
_MERGING_METHODS = (
    _LEADING,
    Perturbative(3, 0, False),
    Perturbative(3, 1, False),
    Perturbative(3, 0, True),
    _FULL,
    Perturbative(3, 1, True, cubic=True),
)
_FIFTH, _TWENTIETH = Perturbative(5, 0, False), Perturbative(20, 0, False)
_SLOW_METHODS: tuple[Method, ...] = (_LEADING, _FIFTH, _TWENTIETH, Perturbative(20, 1, True), Comb())

Residuals = dict[Method, RealArray]


def residuals(
    binary: Binary, kernel: Kernel, frequencies: RealArray, methods: Sequence[Method], exact: Method
) -> tuple[ComplexArray, Residuals]:
    """The exact transfer function, and each method's error relative to its envelope."""
    with errors_expected():
        reference = transfers(binary, kernel, frequencies, exact, _TOLERANCE)[0]
        found = {method: transfers(binary, kernel, frequencies, method, _TOLERANCE)[0] for method in methods}
    envelope = np.abs(reference)
    if kernel.delay_spread:
        # As in the paper, the link's sinc is left out of the envelope, since it passes through zero.
        low = np.full((1, frequencies.size), 1e-4 / ARM)
        at_low = kernel.modulation(low, time_of_frequency(expanded(binary, frequencies)))[0, 0, 0]
        envelope = np.maximum(envelope, np.abs(at_low) * frequencies / low[0])
    return reference, {method: np.abs(values - reference) / envelope for method, values in found.items()}


def merging_residuals(track: Track) -> Result:
    figure, axes = panels(2, 4, size=(13, 6), title="Merging binaries, against the comb", sharex="col")
    found, inspiral = {}, {}
    for column, (mass, (part, kernel)) in track(
        list(enumerate(itertools.product((1e7, 1e2), parts().items())))
    ):
        binary, frequencies = merging(mass, 400)
        reference, found[mass, part] = residuals(binary, kernel, frequencies, _MERGING_METHODS, Comb())
        seconds = mass_in_seconds(binary)
        inspiral[mass] = frequencies * seconds < merger(binary)[2]
        if part == "orbital":
            delay = kernel.arrival_delay(time_of_frequency(expanded(binary, frequencies)))
            turns = frequencies * delay[0]  # type: ignore[index]
            phase = 2 * np.pi * turns + np.angle(reference * np.exp(-2j * np.pi * turns))
            axes[0, column].plot(frequencies, phase, color="black")
            axes[0, column].set_ylabel(r"arg $\mathcal{T}$ (rad)")
        else:
            _draw_parts(
                axes[0, column], frequencies, reference / (np.pi * frequencies * ARM), r"\,/\,\pi f L"
            )
        _draw_residuals(axes[:, column], frequencies, found[mass, part], f"M = {mass:.0e}, {part}")
        axes[1, column].set(xscale="log", xlabel="frequency (Hz)", ylim=(1e-9, 1))
        if mass > 1e4:
            mark_merger(axes[:, column], binary, seconds)
    figure.legend(*axes[1, 0].get_legend_handles_labels(), loc="outside lower center", ncols=6, frameon=False)

    def largest(mass: float, part: str, method: Method) -> float:
        return found[mass, part][method][inspiral[mass]].max()

    heavy, start = merging(1e7, 2)
    light = found[1e2, "orbital"][_LEADING]
    early = merging(1e2, light.size)[1] < 0.02
    numbers = [
        Number("Years from 1e-5 Hz, M = 1e7", "3.8", -time_of_frequency(expanded(heavy, start))[0] / YEAR),
        Number("{0|0|0}, orbital, M = 1e7", "~1e-3", largest(1e7, "orbital", _LEADING)),
        Number("{0|0|0}, orbital, M = 100, below 0.02 Hz", "~0.1", light[early].max()),
        Number("{0|0|0}, orbital, M = 100, at 1 Hz", "~0.03", light[-1]),
        Number("{0|0|0}, constellation, M = 1e7", "~0.1", largest(1e7, "constellation", _LEADING)),
        Number("{0|0|0}, constellation, M = 100", "<1e-3", largest(1e2, "constellation", _LEADING)),
        Number("{3|1|1}, orbital, M = 1e7", "<1e-5", largest(1e7, "orbital", _FULL)),
        Number("{3|1|1}, orbital, M = 100", "<1e-5", largest(1e2, "orbital", _FULL)),
        Number("{3|1|1}, constellation, M = 100", "<1e-5", largest(1e2, "constellation", _FULL)),
    ]
    for method in _MERGING_METHODS[-2:]:
        error = found[1e7, "constellation"][method]
        frequencies = merging(1e7, error.size)[1]
        name, is_printed = f"{notation(method)}, constellation, M = 1e7", method == _FULL
        numbers += [
            Number(f"{name}, below 3e-5 Hz", "", error[frequencies < 3e-5].max()),
            Number(
                f"{name}, above", "<1e-5" * is_printed, error[(frequencies >= 3e-5) & inspiral[1e7]].max()
            ),
        ]
    return Result(numbers, figure, ["Errors are the largest up to the ringdown frequency."])


def slow_residuals(track: Track) -> Result:
    title = "Slow binaries over four years, against the banded transform"
    figure, axes = panels(2, 4, size=(13, 6), title=title, sharex="col")
    found = {}
    for column, (mass, (part, kernel)) in track(
        list(enumerate(itertools.product(SLOW_BINARIES, parts().items())))
    ):
        binary, frequencies = slow(mass, 400)
        reference, found[mass, part] = residuals(binary, kernel, frequencies, _SLOW_METHODS, Banded())
        offsets = (frequencies - frequencies[0]) * 1e6
        if part == "orbital":
            axes[0, column].plot(offsets, np.abs(reference), color="black", linewidth=1)
            axes[0, column].set_ylabel(r"$|\mathcal{T}|$")
        else:
            _draw_parts(axes[0, column], offsets, reference, "")
        _draw_residuals(axes[:, column], offsets, found[mass, part], f"M = {mass}, {part}")
        axes[1, column].set(xlabel=f"µHz above {frequencies[0] * 1e3:.4f} mHz", ylim=(1e-9, 1e2))
    figure.legend(*axes[1, 0].get_legend_handles_labels(), loc="outside lower center", ncols=6, frameon=False)
    printed: dict[tuple[int, str], dict[Method, str]] = {
        (50, "orbital"): {_LEADING: "~0.1", _FIFTH: "~1e-4", _TWENTIETH: "~1e-4"},
        (15, "orbital"): {_LEADING: "~1", _FIFTH: "~1", _TWENTIETH: "~1"},
        (50, "constellation"): {_LEADING: ""},
        (15, "constellation"): {_LEADING: "~0.1", _FIFTH: "", _TWENTIETH: "<1e-3"},
    }
    numbers = [
        Number(f"{notation(method)}, {part}, M = {mass}", paper, _mean(found[mass, part][method]))
        for (mass, part), values in printed.items()
        for method, paper in (values | dict(zip(_SLOW_METHODS[-2:], ("", "<1e-4"), strict=True))).items()
    ]
    return Result(numbers, figure, ["Errors are root mean squares over the four years."])


def _mean(errors: RealArray) -> float:
    return float(np.sqrt(np.mean(errors**2)))


def _draw_parts(panel: Any, x: RealArray, values: ComplexArray, divisor: str) -> None:
    panel.plot(x, values.real, color="black", linewidth=1, label="real")
    panel.plot(x, values.imag, color="0.6", linewidth=1, label="imaginary")
    panel.set_ylabel(rf"$\mathcal{{T}}{divisor}$")
    panel.set_ymargin(0.2)
    panel.legend(fontsize="small", frameon=False, loc="upper right", ncols=2)


def _draw_residuals(column: Any, x: RealArray, errors: Residuals, title: str) -> None:
    column[0].set_title(title.replace("e+0", "e"))
    for method, error in errors.items():
        column[1].semilogy(x, error, linewidth=1, label=notation(method))
    column[1].set_ylabel("relative error")
