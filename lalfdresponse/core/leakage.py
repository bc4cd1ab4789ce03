"""How much more accurate a merger must be when a window's edge follows it.

A sharp edge spreads the merger's faint tails, and their errors, down to where TDI is decades weaker.
"""

import math

import numpy as np

from .budget import TIGHTEST, Budget
from .demand import Boxes
from .gate import Gate, planck_spectrum
from .problem import Problem
from .signal import Signal

#: The times after the merger at which an edge counts, in cycles of the cutoff frequency. An earlier one spreads
#: the signal itself, which hides the errors.
_EARLIEST, _LATEST = 4.0, 6000.0
#: A rough bound on the part of the merger's error that an edge carries to low frequencies.
_CARRIED = 0.01
#: Errors seldom come near the bound, so an aim may be somewhat out of reach without a warning.
_WARNED_BELOW = TIGHTEST / 4
#: The tails come from junctions in the model, up to this many times below the ringdown.
_JUNCTIONS_BELOW = 16
_ROUGH = 0.1


def tighten_for_edges(problem: Problem, gate: Gate, cutoff: float, budget: Budget) -> None:
    """Lower the budget's aim as far as an edge after the merger calls for, and keep the tails up to it."""
    kernel = problem.kernel
    if kernel is None or not kernel.delay_spread:
        return
    merger = Boxes(*np.array([[0.0], [cutoff], [_EARLIEST / cutoff], [_LATEST / cutoff]]))
    _, _, (early,), (late,) = merger.through(kernel, _ROUGH)[0]
    length = gate.shortest_edge(early + kernel.delay_spread, late)
    if length == math.inf:
        return
    rough = Budget(_ROUGH, budget.frequencies)
    Signal(problem.models, problem.weights, rough).cover([budget.lowest] * len(problem.models))
    octaves = budget.lowest * 2.0 ** np.arange(1 + int(math.log2(cutoff / budget.lowest)))
    sizes = np.interp(octaves, *rough.level.T) * [kernel.gain_in_octave(f, early, late) for f in octaves]
    carried = _CARRIED * (sizes * planck_spectrum(octaves / _JUNCTIONS_BELOW, length)).max()
    if carried <= sizes[0]:
        return
    aims = budget.promise * sizes[: sizes.argmax() + 1] / carried
    budget.tighten(float(aims[0]))
    last_edge = np.minimum(gate.ends[gate.starts < late][-1:], late)
    delays = kernel.arrival_delay(last_edge)
    budget.latest = float(last_edge[0] + (delays[0][0] if delays else 0.0)) + kernel.delay_spread
    if aims[0] < _WARNED_BELOW:
        budget.complain(
            0.0,
            2 * octaves[np.count_nonzero(aims < _WARNED_BELOW) - 1],
            "a sharp edge of the window spreads the merger's errors there. Lengthen the taper, or raise f_min.",
        )
