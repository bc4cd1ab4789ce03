"""The table of approximants. A new one is a line here."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ..adapters.carrier import Carrier
from ..adapters.frames import post_newtonian_frame, seobnr_frame
from ..adapters.phenom_d import PhenomD
from ..adapters.phenom_x import PhenomXAS, PhenomXHM
from ..core.errors import unknown_name
from ..precession.frame import FrameSource


class Approximant(NamedTuple):
    """Co-precessing modes, and the frame that carries them; None for aligned spins only."""

    carrier: type[Carrier]
    frame: Callable[[Carrier], FrameSource] | None = None


# LAL matches names by substring, so one of ours must not contain one of LAL's.
APPROXIMANTS = {
    "MarsatBaker": Approximant(PhenomD, seobnr_frame),
    "FDRPhenomD_PN": Approximant(PhenomD, post_newtonian_frame),
    "FDRPhenomXHM_PN": Approximant(PhenomXHM, post_newtonian_frame),
    "IMRPhenomD": Approximant(PhenomD),
    "IMRPhenomXAS": Approximant(PhenomXAS),
    "IMRPhenomXHM": Approximant(PhenomXHM),
}


def approximants() -> tuple[str, ...]:
    """The names that ``approximant=`` takes."""
    return tuple(APPROXIMANTS)


def find_approximant(name: Any) -> Approximant:
    if not isinstance(name, str) or name not in APPROXIMANTS:
        raise unknown_name("approximant", name, APPROXIMANTS)
    return APPROXIMANTS[name]
