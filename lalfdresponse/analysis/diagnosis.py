"""What the library chose for one call, beside the paper's error estimates (section III G)."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..adapters.series import allocate, requested_frequencies
from ..api.detector import Detector
from ..api.source import DETECTOR_TOLERANCE, Source
from ..api.transfer import transfer_problem
from ..core import budget
from ..core.arrays import RealArray
from ..core.errors import InputError
from ..core.estimates import Estimates, at_leading_order, estimates, fitted
from ..core.methods import Banded, Method, TimeDomain, checked_method, checked_tolerance
from ..core.output import Frequencies
from ..core.pipeline import solve
from ..core.problem import Problem
from ..core.user_mode import Mode
from ..core.validation import number
from ..parameters.binary import Binary
from ..parameters.sky import Sky
from ..parameters.window import Window
from .columns import aligned, brief
from .figures import COLOURS, check_figure_path, panels, save_figure
from .files.text import PathLike

_POINTS = 400
_SYMBOLS = ("Ψ2", "A1", "A2", "d")
_SHADES = {"Perturbative": "#EAF3FA", "Banded": "#FDF0DC"}

Label = tuple[int, int] | None


class Stretch(NamedTuple):
    """Part of the band, in Hz, over which one method applied a kernel to a mode."""

    #: The co-precessing (l, m), or None for the whole signal: the sum of the modes, or a user's ``Mode``.
    mode: Label
    #: "precession", "detector", or "transfer" for a user's modulation and delay.
    kernel: str
    f_min: float
    f_max: float
    method: str
    #: The stencil's N for "Perturbative", and otherwise None.
    order: int | None
    #: What it cost: frequency nodes, or time samples for "Banded".
    nodes: int


@dataclass(frozen=True, eq=False, repr=False)
class Diagnosis:
    """The result of ``diagnose``. It prints as a table.

    Attributes:
        tolerance: The tolerance that the call aimed at.
        stretches: What was chosen, by kernel, mode and frequency. Neighbours overlap where they blend.
        frequencies: Where the estimates are given, in Hz: up to 400 points across the band.
        estimates: By (mode, kernel), a named tuple of arrays: ``phase``, ``amplitude_1``, ``amplitude_2`` and
            ``delay``, which are the paper's ε_Ψ2, ε_A1, ε_A2 and ε_d. They are the relative errors of leading
            order, and not those of the result.
    """

    tolerance: float
    stretches: tuple[Stretch, ...]
    frequencies: RealArray
    estimates: dict[tuple[Label, str], Estimates]

    def __repr__(self) -> str:
        if not self.estimates:
            return "Nothing to choose: no precession, detector or modulation acts on a signal in this band."
        rows = [("mode", "kernel", "from Hz", "to Hz", "method", "nodes", *(f"ε_{one}" for one in _SYMBOLS))]
        # A slow binary's band is so narrow that its edges differ only in late digits.
        width = max(self.frequencies[-1] / self.frequencies[0] - 1, 1e-9)
        digits = 4 + max(0, int(-np.log10(width)))
        for one in self.stretches:
            first, last = np.searchsorted(self.frequencies, (one.f_min, one.f_max))
            near = slice(min(first, self.frequencies.size - 1), last + 1)
            own = [np.array(values)[:, near] for key, values in self.estimates.items() if _acts(one, key)]
            sizes = (brief(value, 2) for value in np.max(own, axis=(0, 2)))
            method = one.method if one.order is None else f"{one.method} N={one.order}"
            ends = brief(one.f_min, digits), brief(one.f_max, digits)
            rows.append((_name(one.mode) or "all", one.kernel, *ends, method, str(one.nodes), *sizes))
        table = aligned(rows, "<<>><>>>>>") if self.stretches else "No signal reaches the band in the window."
        return f"Tolerance {self.tolerance:g}. Each ε is the largest in its stretch.\n{table}"

    def plot(self, path: PathLike | None = None, *, overwrite: bool = False) -> Any:
        """The estimates over the stretches, a panel for each mode and kernel: a figure, saved if asked."""
        if path is not None:
            check_figure_path(path, overwrite=overwrite)
        columns = len({kernel for _, kernel in self.estimates}) or 1
        rows = len(self.estimates) // columns or 1
        size = 3.5 + 4.0 * columns, 1.9 + 2.0 * rows
        title = "Error estimates, and the method chosen" if self.estimates else repr(self)
        figure, axes = panels(rows, columns, size=size, title=title, sharex=True, sharey=True)
        for panel, key in zip(axes.flat, self.estimates, strict=False):
            self._draw(panel, key)
        for panel in axes[-1]:
            panel.set_xlabel("frequency (Hz)")
        if self.estimates:
            shown = [np.concatenate(values) for values in self.estimates.values()]
            largest = max(values[np.isfinite(values)].max(initial=1.0) for values in shown)
            axes[0, 0].set_ylim(min(self.tolerance, 1e-3) / 100, 30 * min(largest, 1e6))
            entries = {
                label: handle
                for panel in axes.flat
                for handle, label in zip(*panel.get_legend_handles_labels(), strict=True)
            }
            figure.legend(entries.values(), entries, loc="outside right center", frameon=False)
        if path is not None:
            save_figure(figure, path, overwrite=overwrite)
        return figure

    def _draw(self, panel: Any, key: tuple[Label, str]) -> None:
        lowest, highest = self.frequencies[[0, -1]]
        style = "-" if highest > lowest else "o"
        for values, symbol, colour in zip(self.estimates[key], _SYMBOLS, COLOURS, strict=False):
            if values.any():
                label = rf"$\epsilon_{{{symbol}}}$".replace("Ψ", r"\Psi ")
                panel.plot(self.frequencies, values, style, color=colour, linewidth=1.2, label=label)
        panel.axhline(self.tolerance, color="0.3", linestyle="--", linewidth=0.9, label="tolerance")
        panel.set(title=key[1] + (f", mode {_name(key[0])}" if key[0] else ""), yscale="log", xmargin=0)
        panel.set_xscale("log" if highest > 4 * lowest else "linear")
        for one in self.stretches:
            if _acts(one, key):
                shade = _SHADES.get(one.method, "#E8F5EC")
                panel.axvspan(
                    one.f_min, one.f_max, facecolor=shade, edgecolor="0.7", zorder=0, label=one.method
                )
                if one.order is not None and np.log(one.f_max / one.f_min) > 0.03 * np.log(highest / lowest):
                    middle, place = np.sqrt(one.f_min * one.f_max), panel.get_xaxis_transform()
                    text = f"N={one.order}"
                    panel.text(
                        middle, 0.98, text, transform=place, ha="center", va="top", rotation=90, size=8
                    )


def diagnose(
    signal: Binary | Mode,
    grid: Any,
    approximant: str | None = None,
    *,
    modes: Any = None,
    frame: Any = None,
    detector: Detector | None = None,
    sky: Sky | None = None,
    t_merger: float | None = None,
    channels: Sequence[str] | str | None = None,
    window: Window | None = None,
    epoch: float | None = None,
    modulation: Callable[[RealArray], Any] | None = None,
    delay: Callable[[RealArray], Any] | None = None,
    tolerance: float | None = None,
    method: Method | None = None,
) -> Diagnosis:
    """Make a call, and return how it was computed in place of its result. Its warnings are raised as usual.

    With a ``Binary`` the arguments are those of ``polarizations`` or, with ``detector``, of its ``response``.
    With a ``Mode`` they are those of ``transfer``.
    """
    method = checked_method(method)
    place = {"sky": sky, "t_merger": t_merger, "channels": channels, "window": window, "epoch": epoch}
    if isinstance(signal, Mode):
        others = {"approximant": approximant, "modes": modes, "frame": frame, "detector": detector}
        _refuse(others | place, "is for a Binary, and not for a Mode. Leave it out.")
        tolerance = checked_tolerance(tolerance, DETECTOR_TOLERANCE)
        problem, values = transfer_problem(signal, grid, modulation, delay, tolerance, method)
        return _diagnosis(problem, Frequencies.listed(values), 1, tolerance, method, [None], ["transfer"])
    if not isinstance(signal, Binary):
        raise InputError(f"signal = {signal!r:.60} must be a lalfdresponse.Binary or a lalfdresponse.Mode.")
    _refuse({"modulation": modulation, "delay": delay}, "is for a Mode, and not for a Binary. Leave it out.")
    band, f_min = requested_frequencies(grid)
    source = Source(signal, approximant, f_min, modes, frame, tolerance)
    if detector is None:
        _refuse(place, "needs a detector. Give one, as in detector=LISA().")
        problem, count = source.problem(), 2
    elif isinstance(detector, Detector):
        start = 0.0 if epoch is None else number("epoch", epoch, "s")
        problem, names = detector._problem(source, sky, t_merger, channels, window, start)
        count = len(names)
    else:
        raise InputError(f"detector = {detector!r:.60} must be a LISA(...) or a GroundNetwork(...).")
    stages = ["precession"] * (problem.mode_kernels is not None) + ["detector"] * (detector is not None)
    return _diagnosis(problem, band, count, source.tolerance, method, source.present, stages)


def _refuse(options: dict[str, Any], reason: str) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(f"{name} {reason}")


def _acts(stretch: Stretch, key: tuple[Label, str]) -> bool:
    return stretch.kernel == key[1] and stretch.mode in (None, key[0])


def _name(label: Label) -> str:
    return "" if label is None else "{}{}".format(*label)


def _diagnosis(
    problem: Problem,
    band: Frequencies,
    channels: int,
    tolerance: float,
    method: Method | None,
    labels: Sequence[Label],
    stages: Sequence[str],
) -> Diagnosis:
    log: list[budget.Stretch] = []
    solve(problem, allocate(band, ["channel"] * channels, 0)[0], tolerance, method, log=log)
    highest = min(band.highest, max((model.cutoff for model in problem.models), default=0.0))
    if highest < band.lowest:
        return Diagnosis(tolerance, (), np.empty(0), {})
    frequencies = np.unique(np.geomspace(band.lowest, highest, _POINTS).clip(band.lowest, highest))
    if isinstance(method, TimeDomain):  # it is logged as the one band that it is
        log = [one._replace(method="TimeDomain") for one in log]
    is_exact = method is None or isinstance(method, Banded | TimeDomain)
    found, records = {}, {}
    for mode, label in enumerate(labels):
        taylor = fitted(problem.models[mode], problem.weights[mode], frequencies).expand(frequencies)
        for stage, kernel in zip(stages, problem.stages(mode), strict=True):
            found[label, stage] = estimates(kernel, frequencies, taylor)
            taylor = at_leading_order(kernel, frequencies, taylor)
            own = [one for one in log if one.kernel == type(kernel).__name__]
            if is_exact and stage != stages[0]:  # the precessing modes are summed before the detector
                records[None if len(labels) > 1 else label, stage] = own
            else:
                records[label, stage] = [one for one in own if one.mode == mode]
    records = dict(sorted(records.items(), key=lambda item: stages.index(item[0][1])))
    stretches = [
        Stretch(*key, *rest) for key, own in records.items() for rest in _merged(own, band.lowest, highest)
    ]
    return Diagnosis(tolerance, tuple(stretches), frequencies, found)


def _merged(log: list[budget.Stretch], lowest: float, highest: float) -> Iterator[tuple[Any, ...]]:
    """Runs of one method and order, cut to the band."""
    runs: list[list[budget.Stretch]] = []
    for one in sorted(log, key=lambda one: one.f_min):
        # Where two methods blend, a record of the other may start between two that touch.
        alike = [run for run in runs if (run[0].method, run[0].order) == (one.method, one.order)]
        if alike and (alike[-1] is runs[-1] or one.f_min <= alike[-1][-1].f_max * (1 + 1e-9)):
            alike[-1].append(one)
        else:
            runs.append([one])
    for run in runs:
        f_min, f_max = max(run[0].f_min, lowest), min(max(one.f_max for one in run), highest)
        if f_min <= f_max:
            order = int(run[0].order) if run[0].method == "Perturbative" else None
            yield float(f_min), float(f_max), run[0].method, order, int(sum(one.nodes for one in run))
