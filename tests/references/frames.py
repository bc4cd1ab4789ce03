"""LAL's own precessing frames, and plain formulas for rotations."""

from functools import cache

import lal
import lalsimulation
import numpy as np
from scipy.spatial.transform import Rotation


def as_rotation(quaternions):
    return Rotation.from_quat(np.asarray(quaternions)[[1, 2, 3, 0]].T)


def as_quaternions(rotation):
    return np.ascontiguousarray(rotation.as_quat().T[[3, 0, 1, 2]])


def angular_velocity(frame, times, step):
    """On the frame's own axes, (n, 3), by central differences."""
    before, after = (as_rotation(frame.quaternions(times + shift)) for shift in (-step, step))
    return (before.inv() * after).as_rotvec() / ((times + step) - (times - step))[:, None]


def cone(times, opening, rate):
    """Simple precession about z with minimal rotation."""
    angles = [rate * times, np.full_like(times, opening), -rate * np.cos(opening) * times]
    return Rotation.from_euler("ZYZ", np.transpose(angles))


def spin_taylor(binary, f_start, step):
    """SpinTaylorT4's times from f_ref, its v, and the axes z and x of its frame, each (n, 3)."""
    masses = binary.mass_1 * lal.MSUN_SI, binary.mass_2 * lal.MSUN_SI
    series = lalsimulation.SimInspiralSpinTaylorOrbitalDriver(
        *(0.0, step, *masses, f_start, binary.f_ref, *binary.spin_1, *binary.spin_2, 0, 0, 1, 1, 0, 0),
        *(lal.CreateDict(), lalsimulation.SpinTaylorT4),
    )
    rows = np.array([one.data.data for one in series])
    times = step * np.arange(rows.shape[1])
    reference = np.cbrt(np.pi * binary.total_mass * lal.MTSUN_SI * binary.f_ref)
    return times - np.interp(reference, rows[0], times), rows[0], rows[8:11].T, rows[11:14].T


@cache
def phenom_t():
    """IMRPhenomTPHM's times, Euler angles, co-precessing modes and rotated modes, for a tilted 45 + 15."""
    step = 1 / 4096
    arguments = (45 * lal.MSUN_SI, 15 * lal.MSUN_SI, 0.6, 0.3, 0.2, -0.2, 0.4, -0.3, 1e8 * lal.PC_SI, 0.0)
    arguments += (step, 20.0, 20.0, 0.0)
    turning, alpha, cosine, gamma, _ = lalsimulation.SimIMRPhenomTPHM_CoprecModes(*arguments, None, 0)
    inertial = lalsimulation.SimIMRPhenomTPHM_JModes(*arguments, None, 0)[0]
    times = float(turning.mode.epoch) + step * np.arange(alpha.data.length)
    angles = alpha.data.data.copy(), np.arccos(cosine.data.data), gamma.data.data.copy()
    return times, angles, _by_label(turning), _by_label(inertial)


def _by_label(node):
    modes = {}
    while node:
        modes[node.l, node.m] = node.mode.data.data.copy()
        node = node.next
    return modes
