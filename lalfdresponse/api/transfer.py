"""The transfer function of a user's own mode, modulation and delay."""

from collections.abc import Callable
from typing import Any

import lal
import numpy as np

from ..core.arrays import ComplexArray, RealArray
from ..core.errors import AccuracyWarning, InputError, warn
from ..core.kernel import Kernel
from ..core.methods import Comb, Method, checked_method, checked_tolerance
from ..core.output import Frequencies, Output
from ..core.pipeline import solve
from ..core.problem import Problem
from ..core.user_kernel import FunctionKernel
from ..core.user_mode import ContinuedMode, Mode
from ..core.validation import increasing
from .source import DETECTOR_TOLERANCE

#: Of LISA's orbit, the sidereal, Julian and common years, and the sidereal day.
_USUAL_PERIODS = (
    2 * np.pi * (lal.AU_SI**3 / lal.GMSUN_SI) ** 0.5,
    lal.YRSID_SI,
    lal.YRJUL_SI,
    365 * 86400.0,
    lal.DAYSID_SI,
)


def transfer(
    mode: Mode,
    frequencies: Any,
    *,
    modulation: Callable[[RealArray], Any] | None = None,
    delay: Callable[[RealArray], Any] | None = None,
    tolerance: float | None = None,
    method: Method | None = None,
) -> ComplexArray:
    """s~(f) / h~(f) for s(t) = modulation(t) h(t + delay(t)), where h~ is the mode.

    Args:
        mode: The signal.
        frequencies: Increasing frequencies in Hz, within the mode's.
        modulation: A smooth, vectorised function of time in seconds, real or complex. None is 1.
        delay: The same, real and in seconds. None is 0. Both must be defined before and after the signal too.
        tolerance: The bound on the relative error of s~ in each octave, 1e-5 by default.
        method: How to compute it. By default the cheapest way that meets the tolerance.
    """
    tolerance, method = checked_tolerance(tolerance, DETECTOR_TOLERANCE), checked_method(method)
    problem, values = transfer_problem(mode, frequencies, modulation, delay, tolerance, method)
    strain = mode(values)
    if not strain.all():
        raise InputError(
            f"The mode's amplitude is 0 at {values[strain == 0][0]:g} Hz, where no ratio exists. Leave those "
            "frequencies out."
        )
    output = Output.allocate(Frequencies.listed(values), 1)
    solve(problem, output, tolerance, method)
    _check_ends(ContinuedMode(mode), values, problem.stages(0)[0], tolerance)
    return output.rows[0] / strain


def transfer_problem(
    mode: Any, frequencies: Any, modulation: Any, delay: Any, tolerance: float, method: Method | None
) -> tuple[Problem, RealArray]:
    if not isinstance(mode, Mode):
        raise InputError(f"mode = {mode!r:.60} must be a Mode(frequencies, amplitude=..., phase=...).")
    for name, function in (("modulation", modulation), ("delay", delay)):
        if function is not None and not callable(function):
            raise InputError(
                f"{name} = {function!r:.60} must be a function of time, such as lambda t: 2 + 0 * t."
            )
    values = mode._checked(increasing("frequencies", frequencies, "Hz"))
    kernel = FunctionKernel(modulation, delay, values[-1], tolerance)
    if isinstance(method, Comb):
        kernel.period = _period(kernel, method, mode.time_of_frequency(values[:1])[0], values[-1], tolerance)
    return Problem([ContinuedMode(mode)], np.ones((1, 1), complex), [kernel], is_real=False), values


def _period(kernel: Kernel, method: Comb, start: float, frequency: float, tolerance: float) -> float:
    """The period given, or else one of the usual ones, if the functions repeat after it where the signal is."""
    for period in _USUAL_PERIODS if method.period is None else (method.period,):
        times, cycles = np.linspace(0, period, 37), max(1, round(abs(start) / period))
        first, *others = (
            kernel(np.full((1, times.size), frequency), times - n * period) for n in (0, 1, cycles)
        )
        if np.abs(first - others).max() <= max(tolerance, 1e-6) * np.abs(first).max():
            return period
    tried = "a year or a sidereal day" if method.period is None else f"period = {method.period:.12g} s"
    raise InputError(
        f"The modulation and delay do not repeat after {tried}. Give Comb(period=...) their period, or use Banded()."
    )


def _check_ends(model: ContinuedMode, frequencies: RealArray, kernel: Kernel, tolerance: float) -> None:
    """Warn where the result draws on the guess that continues the mode past its ends."""
    for end, nearest in ((model.lowest, frequencies[:1]), (model.highest, frequencies[-1:])):
        time, spread = model.mode.time_of_frequency(nearest), model.mode.timescales(nearest)["T_f"]
        reach = kernel.bandwidth(nearest, time - spread, time + spread)[0] - abs(nearest[0] - end)
        if reach <= 0:
            continue
        share = min(1.0, reach / (min(end, frequencies[-1] - frequencies[0]) + 1e-300))
        weight = min(1.0, abs(model.mode(end) / model.mode(nearest)[0]))
        if 0.1 * weight * model.doubt(end, reach) * share**0.5 > tolerance:
            warn(
                f"The tolerance of {tolerance:g} may be missed within {reach:.3g} Hz of {nearest[0]:g} Hz: the "
                f"result there depends on the mode beyond its end at {end:g} Hz. Give the mode on a wider band.",
                AccuracyWarning,
            )
