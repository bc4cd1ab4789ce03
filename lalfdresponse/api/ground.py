"""A network of ground detectors."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..core.arrays import RealArray
from ..core.errors import InputError
from ..core.kernel import Kernel
from ..detectors.channels import listed_channels
from ..detectors.ground_kernel import GroundKernel
from ..detectors.sites import site_rows
from ..parameters.sky import Sky, wave_axes
from .detector import Detector


class GroundNetwork(Detector):
    """Ground detectors, with the Earth's rotation, the changing delay from the geocentre and finite arms.

    ``response`` gives each site's strain under its name, and ``channels`` picks among them. Times are GPS.

    Args:
        sites: Any of LAL's prefixes such as "H1"; "ET" for E1, E2 and E3; "CE" for 40 km arms at Hanford;
            a ``Site``; or a ``lal.Detector``. One list of them works too.
    """

    def __init__(self, *sites: Any) -> None:
        if len(sites) == 1 and isinstance(sites[0], Iterable) and not isinstance(sites[0], str):
            sites = tuple(sites[0])
        if not sites:
            raise InputError("The network has no sites. Name at least one, as in GroundNetwork('H1', 'L1').")
        self._rows: dict[str, RealArray] = {}
        for site in sites:
            for name, row in site_rows(site).items():
                if name in self._rows:
                    raise InputError(f"The site {name!r} is given twice. Give each site its own name.")
                self._rows[name] = row

    def __repr__(self) -> str:
        return f"GroundNetwork({', '.join(map(repr, self._rows))})"

    @property
    def names(self) -> tuple[str, ...]:
        """The sites' names, in order."""
        return tuple(self._rows)

    def _kernel(
        self, sky: Sky, t_merger: float, channels: Sequence[str] | str | None
    ) -> tuple[Kernel, tuple[str, ...]]:
        names = self.names if channels is None else listed_channels(channels, self._rows)
        rows = np.array([self._rows[name] for name in names])
        return GroundKernel(rows, wave_axes(sky, "equatorial"), t_merger), names
