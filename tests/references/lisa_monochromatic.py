"""LISA's response to exp(2πift), term by term from pytdi's tables and an orbit's own functions.

It sums in extended precision on a local polynomial of the orbit, so that T survives at low frequency.
"""

import lal
import numpy as np
from pytdi import michelson

LINKS = (12, 23, 31, 13, 32, 21)
_HALF_WIDTH = 1e5


def wave_axes(longitude, latitude, psi):
    k = -np.array(
        [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
    )
    u = np.array([np.sin(longitude), -np.cos(longitude), 0])
    v = np.cross(k, u)
    return u * np.cos(psi) + v * np.sin(psi), v * np.cos(psi) - u * np.sin(psi), k


def response(orbits, angles, frequencies, time, *, generation=2, rigid=False):
    """G for every link and TDI channel at one time: a dict of arrays (polarization, frequency)."""
    p, q, k = (np.array(axis, np.longdouble) for axis in wave_axes(*angles))
    omega = 8 * np.arctan(np.longdouble(1)) * np.array(frequencies, np.longdouble)
    nodes = np.rint(_HALF_WIDTH * np.cos(np.linspace(0, np.pi, 25)))

    def fit(values):
        flat = values.reshape(len(nodes), -1)
        series = np.polynomial.polynomial.polyfit(nodes / _HALF_WIDTH, flat - flat[12], 7)
        series = series.astype(np.longdouble)
        series[0] += flat[12]
        return series.reshape(-1, *values.shape[1:])

    def value(series, offset, order=0):
        series = np.polynomial.polynomial.polyder(series, order, 1 / np.longdouble(_HALF_WIDTH))
        return np.polynomial.polynomial.polyval(np.longdouble(offset) / _HALF_WIDTH, series)

    positions = fit(orbits.compute_position(time + nodes) / lal.C_SI)
    light_times = orbits.compute_ltt(time + nodes, LINKS)
    light_times = fit(np.full_like(light_times, orbits.L / lal.C_SI) if rigid else light_times)
    depth = k @ value(positions, 0).mean(axis=0)  # the large common phase is applied last

    def link(name, offset):
        light_time = value(light_times, offset)[LINKS.index(name)]
        receiver = value(positions, offset)[name // 10 - 1]
        emitter = value(positions, offset - (0 if rigid else light_time))[name % 10 - 1]
        n = (receiver - emitter) / np.sqrt(np.sum((receiver - emitter) ** 2))
        pattern = np.array([(n @ p) ** 2 - (n @ q) ** 2, 2 * (n @ p) * (n @ q)]) / (2 * (1 - n @ k))
        sent, received = offset - light_time - (k @ emitter - depth), offset - (k @ receiver - depth)
        return np.outer(pattern, np.exp(1j * omega * sent) - np.exp(1j * omega * received))

    out = {str(name): link(name, 0) for name in LINKS}
    for channel in "XYZ":
        out[channel] = 0
        for measurement, terms in getattr(michelson, f"{channel}{generation}_ETA").components.items():
            for sign, operators in terms:
                offset, doppler = np.longdouble(0), np.longdouble(1)
                for operator in operators:
                    index = LINKS.index(int(operator[-2:]))
                    doppler *= 1 - value(light_times, offset, 1)[index]
                    offset -= value(light_times, offset)[index]
                out[channel] = out[channel] + sign * doppler * link(int(measurement[-2:]), offset)
    x, y, z = (out[channel] for channel in "XYZ")
    out.update(A=(z - x) / np.sqrt(2), E=(x - 2 * y + z) / np.sqrt(6), T=(x + y + z) / np.sqrt(3))
    return {name: (values * np.exp(-1j * omega * depth)).astype(complex) for name, values in out.items()}
