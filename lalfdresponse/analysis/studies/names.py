"""What LAL, bilby and PyCBC call each parameter."""

import math
import re

import lal

from ...core.errors import InputError

_SPELLINGS = {
    "label": "name id event",
    "chirp_mass": "mchirp mc",
    "total_mass": "mtotal mtot",
    "mass_ratio": "q",
    "symmetric_mass_ratio": "eta",
    "chirp_mass_source": "srcmchirp",
    "total_mass_source": "srcmtotal",
    "redshift": "z",
    "phi_12": "",
    "phi_jl": "",
    "theta_jn": "",
    "cos_theta_jn": "",
    "inclination": "iota incl inc",
    "cos_inclination": "cos_iota",
    "distance": "luminosity_distance dist dl",
    "phi_ref": "phase coa_phase",
    "f_ref": "reference_frequency f22_ref",
    "ra": "right_ascension",
    "dec": "declination",
    "longitude": "ecliptic_longitude",
    "latitude": "ecliptic_latitude",
    "psi": "polarization",
    "t_merger": "geocent_time tc",
}
for _i in "12":
    _SPELLINGS |= {
        f"mass_{_i}": f"m{_i}",
        f"mass_{_i}_source": f"m{_i}_source srcmass{_i}",
        f"spin_{_i}x": f"s{_i}x chi{_i}x",
        f"spin_{_i}y": f"s{_i}y chi{_i}y",
        f"spin_{_i}z": f"s{_i}z chi{_i}z chi{_i}",
        f"a_{_i}": f"spin{_i}_a spin{_i}_norm",
        f"tilt_{_i}": f"spin{_i}_polar spin{_i}_tilt",
        f"cos_tilt_{_i}": "",
        f"phi_{_i}": f"spin{_i}_azimuthal spin{_i}_phi",
    }
NAMES = tuple(_SPELLINGS)


def folded(name: str) -> str:
    """A name without its case, spaces and underscores."""
    return re.sub(r"[\W_]", "", name.casefold())


_BY_SPELLING = {folded(one): name for name, others in _SPELLINGS.items() for one in (name, *others.split())}
_UNITS = {
    "mass": dict.fromkeys(("msun", "msol", "solmass", "solarmass", "solarmasses", "m"), 1.0)
    | {"kg": 1 / lal.MSUN_SI},
    "distance": {"mpc": 1.0, "gpc": 1e3, "kpc": 1e-3, "pc": 1e-6, "m": 1e-6 / lal.PC_SI},
    "f_ref": {"hz": 1.0},
    "t_merger": {"s": 1.0, "gps": 1.0},
    "angle": dict.fromkeys(("rad", "radians"), 1.0) | dict.fromkeys(("deg", "degrees"), math.pi / 180),
}
_HEADING = re.compile(r"(.*?)(?:\s*[(\[](.*)[)\]]|[_ ](deg|rad|kg|[mg]pc|msun|hz))?", re.I | re.S)


def standard_name(heading: str) -> str | None:
    """Our name for a heading such as "Mass1 (Msun)", or None."""
    return _BY_SPELLING.get(folded(_parts(heading)[0]))


def unit_factor(heading: str) -> float:
    """What a column's numbers are multiplied by, given the unit in its heading."""
    name, unit = standard_name(heading) or "", folded(_parts(heading)[1].replace("°", "deg"))
    if name in _UNITS:
        units = _UNITS[name]
    elif "mass" in name and "ratio" not in name:
        units = _UNITS["mass"]
    else:
        units = _UNITS["angle"] if re.match("phi|tilt|theta|incl|ra$|dec|l.*itude|psi", name) else {}
    if unit and unit not in units:
        raise InputError(
            f"The unit in the heading {heading!r} is not known. Use {', '.join(units) or 'none'}."
        )
    return units.get(unit, 1.0)


def _parts(heading: str) -> tuple[str, str]:
    found = _HEADING.fullmatch(heading.strip())
    assert found
    return found[1], found[2] or found[3] or ""
