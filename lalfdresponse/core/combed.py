"""The comb as a part of the default method, for a few frequencies of a chirp whose bands would last for years."""

from collections.abc import Sequence

import numpy as np

from .budget import Budget, Stretch
from .cells import Cells
from .chebyshev import NODES
from .comb import comb_response
from .errors import InputError
from .jobs import OVERHEAD
from .kernel import Kernel
from .panels import Panels


def may_comb(kernel: Kernel, budget: Budget) -> bool:
    """Whether the kernel has a comb, and nothing after it needs more than the frequencies asked for."""
    return kernel.period is not None and not budget.is_leaky


def comb_cost(runs: Sequence[Cells], kernel: Kernel, budget: Budget) -> float:
    """The cost of ``by_comb``, in samples of a band."""
    assert kernel.period is not None
    teeth = 2 * kernel.overshoot(budget.tolerance) * max(run.bandwidth.max() for run in runs) * kernel.period
    count = sum(budget.frequencies.count_between(*_ends(run)) for run in runs)
    return 0.4 * OVERHEAD + count * (40 + 2.5 * teeth)


def by_comb(panels: Panels, runs: Sequence[Cells], kernel: Kernel, budget: Budget) -> Panels | None:
    """The whole mode's response at the frequencies within some runs of cells, or None if the comb has no end."""
    assert kernel.period is not None
    parts = [budget.frequencies.between(*_ends(run)) for run in runs]
    at = np.concatenate(parts)
    coefficients = np.zeros((at.size, 1 + 2 * kernel.channels, NODES))
    if at.size:
        taylor = panels.expand(at)
        try:
            coefficients[:, :, 0] = comb_response(
                panels, kernel, kernel.period, budget.tolerance / 10, at, taylor
            )
        except InputError:
            # A kernel that is lost in rounding has teeth without end, and the bands warn of it.
            return None
        coefficients[:, 0, 0] += taylor[:, 0, 0]
    if budget.log is not None:
        names = int(panels.mode[0]), type(kernel).__name__
        pairs = zip(runs, parts, strict=True)
        budget.log += [Stretch(*names, *_ends(run), "Comb", 0, part.size) for run, part in pairs if part.size]
    # Each value is a constant panel, too narrow to hold another frequency.
    room = budget.frequencies.step / 4
    return Panels(at - room, np.nextafter(at + room, np.inf), panels.mode[:1].repeat(at.size), coefficients)


def _ends(run: Cells) -> tuple[float, float]:
    return float(run.lower[0]), float(run.upper[-1])
