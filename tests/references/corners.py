"""Calls such as a sampler makes: wide priors, with the exact edges drawn far more often than chance would."""

import functools

import lal
import numpy as np

import lalfdresponse as fdr

FAST = ("IMRPhenomD", "IMRPhenomXAS", "IMRPhenomXHM", "FDRPhenomD_PN", "FDRPhenomXHM_PN")
GPS = 1.4e9
ARM_TIME = 2.5e9 / lal.C_SI


@functools.cache
def detector(name):
    if name == "Keplerian":
        from lisaorbits import KeplerianOrbits

        return fdr.LISA(KeplerianOrbits())
    if name == "ground":
        return fdr.GroundNetwork("H1", "E1")
    return fdr.LISA(rigid=True, generation=1) if name == "rigid" else fdr.LISA()


def _either(rng, usual, *edges):
    return edges[rng.integers(len(edges))] if rng.random() < 0.3 else usual


def _spin(rng, is_aligned):
    size = _either(rng, rng.random(), 0.0, 1e-12, 1e-6, 0.999, 1.0)
    if is_aligned:
        return 0.0, 0.0, size * rng.choice([-1, 1])
    tilt = _either(rng, np.arccos(rng.uniform(-1, 1)), 0.0, 1e-9, np.pi / 2, np.pi - 1e-9, np.pi)
    azimuth = rng.uniform(0, 2 * np.pi)
    return size * np.sin(tilt) * np.cos(azimuth), size * np.sin(tilt) * np.sin(azimuth), size * np.cos(tilt)


def _along_an_arm(time):
    """The built-in orbit's direction from spacecraft 2 to 1, as longitude and latitude."""
    angle = np.sqrt(lal.GMSUN_SI / lal.AU_SI**3) * time
    one, two = (
        np.array(
            [
                np.cos(2 * angle - b) - 3 * np.cos(b),
                np.sin(2 * angle - b) - 3 * np.sin(b),
                -np.sqrt(12) * np.cos(angle - b),
            ]
        )
        for b in (0, 2 * np.pi / 3)
    )
    x, y, z = one - two
    return np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))


def draw(seed):
    """A function, its arguments and its options. Signals last at most a few thousand cycles of precession."""
    rng = np.random.default_rng(seed)
    approximant = FAST[rng.integers(len(FAST))]
    where = ("nowhere", "ground", "default", "rigid", "Keplerian")[rng.integers(5)]
    is_space = where not in ("nowhere", "ground")
    mass = 10 ** (rng.uniform(3.5, 9) if is_space else rng.uniform(0.4, 3.3))
    if is_space and approximant.startswith("IMR") and rng.random() < 0.3:
        mass = 10 ** rng.uniform(0.4, 3.5)
    ratio = _either(rng, 10 ** rng.uniform(0, 1.3), 1.0, 1.0 + 1e-15, 100.0, min(1000.0, 90 * mass))
    masses = [mass * ratio / (1 + ratio), mass / (1 + ratio)][:: rng.choice([-1, 1])]
    if is_space:
        chirp_mass = mass * (ratio / (1 + ratio) ** 2) ** 0.6
        f_min = max(1e-5, 1.75e-5 * (chirp_mass / 1e6) ** -0.625 * 10 ** rng.uniform(0, 1))
        f_max = min(1.0, f_min * 10 ** rng.uniform(0.01, 3)) if f_min < 0.9 else 1.1 * f_min
    else:
        f_min = rng.uniform(10, 40) * (3 if ratio > 50 and mass < 50 else 1)
        f_max = f_min * 10 ** rng.uniform(0.01, 2.3)
    spins = _spin(rng, approximant.startswith("IMR")), _spin(rng, approximant.startswith("IMR"))
    binary = fdr.Binary(
        mass_1=masses[0],
        mass_2=masses[1],
        spin_1=spins[0],
        spin_2=_either(rng, spins[1], spins[0], tuple(-part for part in spins[0])),
        distance=10 ** rng.uniform(0, 5),
        inclination=_either(rng, np.arccos(rng.uniform(-1, 1)), 0.0, np.pi / 2, np.pi),
        phi_ref=rng.uniform(0, 2 * np.pi),
        f_ref=_either(rng, f_min, 0.0, f_max),
    )
    grid = np.geomspace(f_min, f_max, rng.choice([2, 50, 400]))
    if rng.random() < 0.3:
        grid = fdr.Grid(delta_f=f_max / rng.choice([100, 5000]), f_min=f_min, f_max=f_max)
    elif is_space and rng.random() < 0.05:
        grid = np.arange(1, 4) / (4 * ARM_TIME)  # the nulls of TDI
    options = {"approximant": approximant}
    if where == "nowhere":
        return fdr.polarizations, (binary, grid), options
    t_merger = rng.uniform(1e7, 1e8) + (0 if is_space else GPS)
    usual = rng.uniform(0, 2 * np.pi), np.arcsin(rng.uniform(-1, 1))
    longitude, latitude = _either(
        rng, usual, (0.0, np.pi / 2), (1.0, -np.pi / 2), (0.0, 0.0), _along_an_arm(t_merger)
    )
    psi = rng.uniform(0, np.pi)
    if is_space:
        options["sky"] = fdr.Sky.ecliptic(longitude=longitude, latitude=latitude, psi=psi)
        options["channels"] = _either(rng, None, "XYZ", ["12"], ["T"])
    else:
        options["sky"] = fdr.Sky.equatorial(ra=longitude, dec=latitude, psi=psi)
    if rng.random() < 0.1:
        scale = min(3e7, 1e4 * mass * lal.MTSUN_SI * 10 ** rng.uniform(0, 2))
        scale = max(scale, 1e5) if is_space else scale
        start, end = t_merger - scale, t_merger + scale * rng.uniform(-0.5, 0.5)
        options["window"] = fdr.Window(start, end, _either(rng, scale / 100, 0.0))
    return detector(where).response, (binary, grid), {**options, "t_merger": t_merger}


def as_array(result):
    """Any result of ``polarizations`` or ``response``, as one array with a row for each channel."""
    rows = result.values() if isinstance(result, dict) else result
    return np.array([row if isinstance(row, np.ndarray) else row.data.data for row in rows])
