"""The paper's approximate methods, when a caller names one, and the measure of how far off they are."""

import math
from collections.abc import Sequence

import numpy as np

from .arrays import ComplexArray, IntegerArray, RealArray
from .budget import Budget, Stretch
from .cells import Cells
from .chebyshev import NODES
from .comb import comb_response
from .convolution import BLEND, convolution_response, trigonometric_polynomial
from .errors import InputError
from .kernel import Kernel
from .level import NO_SIGNAL
from .methods import Comb, Convolution, Method, Perturbative
from .output import Frequencies
from .panels import Panels
from .perturbative import perturbative_response
from .pointwise import Rule, fit_response

_SAMPLES_AN_OCTAVE = 48


def apply_explicit(
    method: Perturbative | Comb | Convolution,
    panels: Panels,
    cells: Cells,
    stages: Sequence[Kernel],
    budget: Budget,
    *,
    everywhere: bool,
) -> Panels:
    """One mode through each kernel in turn (appendix E). With ``everywhere``, on all its cells and their ramps."""
    lowest, highest = budget.lowest * (1 - 1e-9), budget.highest * (1 + 1e-9)
    if everywhere:
        lowest, highest = cells.lower[0] - 3 * budget.sigmas * cells.lower_width[0], panels.upper[-1]
    breaks = [lowest, highest]
    mode = whole = panels
    for kernel in stages:
        if isinstance(method, Perturbative):
            rule = _perturbative_rule(method, kernel)
        elif isinstance(method, Comb):
            rule = _comb_rule(method, whole, kernel, budget.tolerance)
        else:
            rule, blend = _convolution_rule(method, whole, kernel)
            breaks += blend
        if mode is whole:
            edges = np.unique(
                np.clip([*whole.lower, whole.upper[-1], *breaks], whole.lower[0], whole.upper[-1])
            )
            edges = edges[(edges >= lowest) & (edges <= highest)]
            mode = whole.cut(edges[:-1], edges[1:])
        if not everywhere:
            mode = mode.select(budget.frequencies.touches(mode.lower, mode.upper))
        mode = fit_response(mode, rule, budget, everywhere=everywhere)
        if budget.log is not None:
            order = method.stencil if isinstance(method, Perturbative) else 0
            names = type(kernel).__name__, float(mode.lower[0]), float(mode.upper[-1]), type(method).__name__
            budget.log.append(Stretch(int(mode.mode[0]), *names, order, NODES * mode.lower.size))
        if isinstance(method, Convolution):
            method = method.inspiral  # a detector is slow, even at merger
    return mode


def _perturbative_rule(method: Perturbative, kernel: Kernel) -> Rule:
    return lambda frequencies, taylor: perturbative_response(method, kernel, frequencies, taylor)


def _comb_rule(method: Comb, panels: Panels, kernel: Kernel, tolerance: float) -> Rule:
    period = kernel.period
    if period is None:
        raise InputError(
            "method = Comb() needs a periodic kernel, which precession and most real orbits are not. Use Banded()."
        )
    if method.period is not None and not math.isclose(method.period, period, rel_tol=1e-9):
        raise InputError(
            f"Comb's period = {method.period:g} s is not the detector's, {period:.10g} s. Leave it out."
        )
    truncation = method.truncation or tolerance / 10
    return lambda frequencies, taylor: comb_response(panels, kernel, period, truncation, frequencies, taylor)


def _convolution_rule(method: Convolution, panels: Panels, kernel: Kernel) -> tuple[Rule, list[float]]:
    if not panels.coefficients[:, 1:].any():
        return _perturbative_rule(method.inspiral, kernel), []
    pulses = trigonometric_polynomial(panels, method.samples)
    return (
        lambda frequencies, taylor: convolution_response(method, pulses, kernel, frequencies, taylor),
        [BLEND[0] * pulses.start, BLEND[1] * pulses.start, pulses.end],
    )


def sample_indices(frequencies: Frequencies) -> IntegerArray:
    """The indices of a few dozen of the frequencies in each octave."""
    count = int(_SAMPLES_AN_OCTAVE * max(1.0, math.log2(frequencies.highest / frequencies.lowest)))
    targets = np.geomspace(frequencies.lowest, frequencies.highest, count)
    if frequencies.step:
        indices = np.rint((targets - frequencies.origin) / frequencies.step).astype(int)
    else:
        indices = frequencies.values.searchsorted(targets)
    return np.unique(np.clip(indices, frequencies.first, frequencies.stop - 1))


def complain_of_difference(
    found: ComplexArray, reference: ComplexArray, frequencies: RealArray, budget: Budget, method: Method
) -> None:
    """Note the octaves where a method is further from the reference than both may be from the truth."""
    octaves = np.log2(frequencies / frequencies[0]).astype(int)
    error = np.bincount(octaves, (np.abs(found - reference) ** 2).sum(axis=0))
    power = np.bincount(octaves, (np.abs(reference) ** 2).sum(axis=0))
    failed = (error > (1.5 * budget.promise) ** 2 * np.maximum(power, NO_SIGNAL**2 * power.max())).nonzero()[
        0
    ]
    if failed.size:
        worst = np.sqrt(error[failed] / np.maximum(power[failed], NO_SIGNAL**2 * power.max() + 1e-300)).max()
        budget.complain(
            frequencies[0] * 2.0 ** failed[0],
            frequencies[0] * 2.0 ** (failed[-1] + 1),
            f"{method} is outside its range there, and off by up to {worst:.1e}. Leave out the method, "
            "or raise the tolerance.",
        )
