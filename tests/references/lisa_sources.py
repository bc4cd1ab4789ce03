"""Random LISA sources of every class, and our error on them against the time domain."""

from dataclasses import dataclass
from itertools import pairwise

import lal
import numpy as np

import lalfdresponse as fdr

from . import lisa_time_domain
from .lal_modes import lal_polarizations, seconds
from .lisa_time_domain import YEAR, Signal

#: Total mass, and the years from the orbit's origin to the merger.
CLASSES = {
    "1e7": (1e7, 1.5),
    "2e6": (2e6, 1.5),
    "1e5": (1e5, 1.5),
    "3e3": (3e3, 4.0),
    "100": (100.0, 10.0),
    "50": (50.0, 200.0),
    "15": (15.0, 1500.0),
}


@dataclass
class Case:
    binary: fdr.Binary
    sky: fdr.Sky
    t_merger: float
    bands: list

    @property
    def signal(self):
        return aligned_signal(self.binary, self.sky, self.t_merger, "IMRPhenomD")


def aligned_signal(binary, sky, t_merger, approximant):
    """LAL's polarizations at the barycentre. Several modes have no one t_f, so they are followed past the merger."""

    def times(lowest, _):
        spare = 3e4 * seconds(binary)
        return -fdr.duration(binary, lowest, approximant) - spare, spare

    return Signal(
        lambda f: lal_polarizations(binary, f, approximant),
        (sky.longitude, sky.latitude, sky.psi),
        t_merger,
        times if approximant == "IMRPhenomXHM" else None,
    )


def frequency_at(binary, time_left):
    """The Newtonian frequency so long before the merger."""
    chirp = (binary.mass_1 * binary.mass_2) ** 0.6 / (binary.mass_1 + binary.mass_2) ** 0.2 * lal.MTSUN_SI
    return (5 * chirp / (256 * time_left)) ** 0.375 / (np.pi * chirp)


def random_case(random, mass, years, *, latitude=None, lasting=1.0):
    """A source, with bands to compare: each octave of its last ``lasting`` years if it is massive.

    The octaves of a lighter one hold too many cycles, so they are sampled by narrow bands.
    """
    fraction, spins = random.uniform(0.5, 0.85), random.uniform(-0.9, 0.9, 2)
    masses = {"mass_1": mass * fraction, "mass_2": mass * (1 - fraction)}
    start = frequency_at(fdr.Binary(**masses), (lasting if mass >= 1e5 else years - 0.5) * YEAR)
    binary = fdr.Binary(
        **masses,
        spin_1=(0, 0, spins[0]),
        spin_2=(0, 0, spins[1]),
        inclination=np.arccos(random.uniform(-1, 1)),
        phi_ref=random.uniform(0, 6),
        f_ref=start,
    )
    latitude = np.arcsin(random.uniform(-1, 1)) if latitude is None else latitude
    sky = fdr.Sky.ecliptic(random.uniform(0, 2 * np.pi), latitude, random.uniform(0, np.pi))
    top = min(0.15 / (mass * lal.MTSUN_SI), 1.0)
    edges = np.append(start * 2.0 ** np.arange(np.ceil(np.log2(top / start) - 0.1)), top)
    bands = []
    for low, high in pairwise(edges):
        left = (frequency_at(binary, 1.0) / low) ** (8 / 3)
        bands.append((low, min(high, low + np.sqrt(150 * low / left))))
    return Case(binary, sky, np.rint((years + random.uniform(0, 0.4)) * YEAR), bands)


def band_errors(case, orbits=None, *, generation=2, rigid=False, source=None, **options):
    """The errors of A, E and T together, of T alone and of the links, in each band, from one call of ours.

    ``source`` is what ``LISA`` gets in place of ``orbits``, such as their file.
    """
    references = [
        lisa_time_domain.response(case.signal, *band, orbits=orbits, generation=generation, rigid=rigid)
        for band in case.bands
    ]
    frequencies = np.concatenate([f for f, _ in references])
    lisa = fdr.LISA(source or orbits, generation=generation, rigid=rigid)
    groups = ("AET", "T", ("12", "23", "31", "13", "32", "21"))
    cuts = np.cumsum([0] + [len(f) for f, _ in references])
    errors = np.empty((3, len(references)))
    for row, channels in enumerate(groups):
        # T is judged as it comes with A and E, which do not need it to be accurate.
        if channels != "T":
            ours = lisa.response(
                case.binary,
                frequencies,
                sky=case.sky,
                t_merger=case.t_merger,
                approximant="IMRPhenomD",
                channels=channels,
                **options,
            )
        for band, (_, reference) in enumerate(references):
            part = {name: values[cuts[band] : cuts[band + 1]] for name, values in ours.items()}
            errors[row, band] = lisa_time_domain.error(part, reference, channels)
    return errors
