"""The paper's three precessing binaries (section V B)."""

import math
from typing import Any

from ..core.errors import unknown_name
from .binary import Binary

#: The tilt of both spins from the orbit's normal, in radians.
TILTS = {"++": math.pi / 6, "⊥⊥": math.pi / 2, "--": 5 * math.pi / 6}


def paper_case(name: str, total_mass: float = 20.0, **others: Any) -> Binary:
    """One of ``TILTS``: q = 4 and spins of 0.95, given at 20 Hz for 20 solar masses.

    f_ref scales with the total mass, so every mass is the same waveform and shares one SEOBNRv3 run.
    ``others`` are the distance and the angles of ``Binary``.
    """
    if name not in TILTS:
        raise unknown_name("case", name, TILTS)
    across, along = 0.95 * math.sin(TILTS[name]), 0.95 * math.cos(TILTS[name])
    return Binary(
        mass_1=0.8 * total_mass,
        mass_2=0.2 * total_mass,
        spin_1=(across, 0.0, along),
        spin_2=(0.0, across, along),
        f_ref=400.0 / total_mass,
        **others,
    )
