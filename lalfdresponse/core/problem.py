"""What the core is asked to compute."""

from collections.abc import Sequence
from dataclasses import dataclass

from .arrays import ComplexArray
from .gate import Gate
from .kernel import Kernel
from .signal import ModeModel


@dataclass(slots=True, eq=False)
class Problem:
    """gate × kernel[Σ mode_kernels[i][weights[i] mode i]], where any of the three may be left out.

    ``is_real`` adds the conjugate signal, whose spectrum reaches f > 0 only where a kernel is very wide.
    ``delay`` in seconds is applied last.
    """

    models: Sequence[ModeModel]
    weights: ComplexArray
    mode_kernels: Sequence[Kernel] | None = None
    kernel: Kernel | None = None
    gate: Gate | None = None
    is_real: bool = True
    delay: float = 0.0

    def stages(self, mode: int) -> list[Kernel]:
        first = [] if self.mode_kernels is None else [self.mode_kernels[mode]]
        return first if self.kernel is None else [*first, self.kernel]
