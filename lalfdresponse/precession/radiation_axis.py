"""The co-precessing frame of a sampled waveform: its dominant eigenvector (paper, appendix B)."""

from collections.abc import Mapping

import numpy as np

from ..core.arrays import ComplexArray, RealArray
from .quaternions import product

#: The inertial modes of each degree l, as an array (2l + 1, n) for m = -l..l.
Multipoles = Mapping[int, ComplexArray]


def _angular_momentum(l: int, modes: ComplexArray) -> ComplexArray:
    """Lx, Ly and Lz applied to the modes of one degree, of shape (3, 2l + 1, n)."""
    m = np.arange(-l, l + 1)[:, None]
    ladder = np.sqrt(l * (l + 1) - m[:-1] * (m[:-1] + 1))
    raised, lowered = np.zeros_like(modes), np.zeros_like(modes)
    raised[1:], lowered[:-1] = ladder * modes[:-1], ladder * modes[1:]
    return np.array([(raised + lowered) / 2, (raised - lowered) / 2j, m * modes])


def radiation_axis(multipoles: Multipoles) -> RealArray:
    """The dominant eigenvector of ⟨L L⟩, of shape (3, n): continuous, and along the radiated momentum."""
    moments, flux = 0.0, 0.0
    for l, modes in multipoles.items():
        turned = _angular_momentum(l, modes)
        moments = moments + np.einsum("amn,bmn->nab", turned.conj(), turned).real
        # In LAL's convention h_lm turns as exp(-imφ) about the orbit's normal.
        flux = flux - np.einsum("amn,mn->an", turned[..., :-1].conj(), modes[:, 1:]).imag
    axis = np.linalg.eigh(moments)[1][..., -1].T
    flips = np.sum(axis[:, 1:] * axis[:, :-1], axis=0) < 0
    axis[:, 1:] *= 1 - 2 * (np.cumsum(flips) % 2)
    return axis if np.sum(flux * axis[:, :-1]) >= 0 else -axis


def orbital_phase(quadrupole: ComplexArray) -> RealArray:
    """Half the angle through which the l = 2 modes (5, n) have turned, which no frame enters."""
    unit = quadrupole / np.linalg.norm(quadrupole, axis=0)
    turns = np.arcsin(np.minimum(np.linalg.norm(np.diff(unit), axis=0) / 2, 1.0))
    return np.concatenate(([0.0], np.cumsum(turns)))


def minimal_frames(axis: RealArray) -> RealArray:
    """Quaternions (4, n) that take z to each axis (3, n), by the shortest turn from the sample before."""
    before = np.concatenate(([[0.0], [0.0], [1.0]], axis[:, :-1]), axis=1)
    halfway = before + axis
    halfway[0, np.linalg.norm(halfway, axis=0) < 1e-12] = 1.0  # a start along -z
    halfway /= np.linalg.norm(halfway, axis=0)
    frames = np.array([np.sum(before * halfway, axis=0), *np.cross(before, halfway, axis=0)])
    span = 1
    while span < frames.shape[1]:  # a running product, in log n passes
        frames[:, span:] = product(frames[:, span:], frames[:, :-span])
        span *= 2
    return frames / np.linalg.norm(frames, axis=0)
