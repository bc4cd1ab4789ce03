"""LAL's generator interface, which gwsignal shares: every parameter goes by its name, in SI units."""

from collections.abc import Mapping
from numbers import Real
from typing import Any, NamedTuple

import lal
import lalsimulation

from ..api.approximants import find_approximant
from ..core.errors import InputError, unknown_name
from ..core.validation import number
from .call import Call, Pair, binary_of
from .options import co_precessing_modes, is_neutral, refuse_unless_neutral

SPINS = tuple(f"spin{body}{axis}" for body in "12" for axis in "xyz")
MASSES = ("mass1", "mass2", "total_mass", "chirp_mass", "mass_difference", "reduced_mass")
#: Other ways to give the masses and the spins, which LAL converts.
_OTHER_FORMS = frozenset(
    (
        *MASSES[2:],
        "mass_ratio",
        "sym_mass_ratio",
        *(f"spin{n}_{x}" for n in "12" for x in ("norm", "tilt", "phi")),
    )
)
_DEFAULTS = {
    **dict.fromkeys((*SPINS, "inclination", "phi_ref", "longAscNodes", "f22_ref", "f_max", "condition"), 0.0),
    **dict.fromkeys(("mass1", "mass2", "f22_start", "deltaF", "deltaT", "ModeArray", "lmax", "tolerance")),
    "distance": 1e6 * lal.PC_SI,
}
#: SimInspiralFD and SimInspiralTD are the only callers for which LAL applies a redshift.
REDSHIFTED = 2


class Request(NamedTuple):
    """A waveform with its samples. ``is_conditioned`` asks for a taper in the Fourier domain too."""

    call: Call
    f_min: float
    f_max: float
    delta_f: float
    delta_t: float
    is_conditioned: bool

    def frequency_series(self, *, shift: bool) -> Pair:
        if self.is_conditioned:
            return self.call.tapered_series(self.delta_f, self.f_min, self.f_max, shift=shift)
        return self.call.frequency_series(self.delta_f, self.f_min, self.f_max)

    def time_series(self) -> Pair:
        return self.call.time_series(self.delta_t, self.f_min)


def request_of(approximant: str, parameters: Mapping[str, Any]) -> Request:
    values = _DEFAULTS | _in_components(parameters)
    redshift = number("redshift", values.pop("redshift", 0.0)) if values["condition"] == REDSHIFTED else 0.0
    others = {name: value for name, value in values.items() if name not in _DEFAULTS}
    for name, value in others.items():
        error = None if is_neutral(name, value) else unknown_name("parameter", name, _DEFAULTS)
        if error and "Did you mean" in str(error) and not lalsimulation.SimInspiralCheckKnownREAL8Key(name):
            raise error
    refuse_unless_neutral(others, approximant)

    def scaled(name: str, unit: float) -> Any:
        value = values[name]
        return _in_unit(float(value) * (1 + redshift), unit) if isinstance(value, Real) else value

    binary = binary_of(
        mass_1=scaled("mass1", lal.MSUN_SI),
        mass_2=scaled("mass2", lal.MSUN_SI),
        spin_1=[values[name] for name in SPINS[:3]],
        spin_2=[values[name] for name in SPINS[3:]],
        distance=scaled("distance", 1e6 * lal.PC_SI),
        inclination=values["inclination"],
        phi_ref=values["phi_ref"],
        f_ref=values["f22_ref"],
    )
    modes = co_precessing_modes(values["ModeArray"])
    if values["lmax"]:
        highest = number("lmax", values["lmax"])
        modes = [mode for mode in modes or find_approximant(approximant).carrier.labels if mode[0] <= highest]
    call = Call(binary, approximant, modes, values["tolerance"], values["longAscNodes"])
    samples = (values[name] for name in ("f22_start", "f_max", "deltaF", "deltaT"))
    return Request(call, *samples, bool(values["condition"]))  # type: ignore[call-arg]


def _in_unit(value: float, unit: float) -> float:
    """The number that the user multiplied by ``unit``, which division alone can miss in the last bit."""
    typed = float(f"{value / unit:.14g}")
    return typed if typed * unit == value else value / unit


def _in_components(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """With the masses and the spins as components."""
    if _OTHER_FORMS.isdisjoint(parameters):
        return dict(parameters)
    components = ("mass1", "mass2", *SPINS)
    given = {
        name: number(name, value)
        for name, value in parameters.items()
        if name in (*_OTHER_FORMS, *components)
    }
    masses = [name for name in given if "mass" in name]
    polar = {name[:5] for name in given if name.startswith(("spin1_", "spin2_"))}
    if len(masses) != 2 or any(name[:5] in polar for name in given if name in SPINS):
        raise InputError(f"{', '.join(given)} must hold two mass parameters, and each spin in one form only.")
    dictionary = lal.CreateDict()
    for name, value in given.items():
        lal.DictInsertREAL8Value(dictionary, name, value)
    values = {name: value for name, value in parameters.items() if name not in _OTHER_FORMS}
    try:
        for name in components:
            if name in MASSES or name[:5] in polar:
                values[name] = getattr(lalsimulation, f"SimInspiralWaveformParamsLookup{name.capitalize()}")(
                    dictionary
                )
    except RuntimeError:
        raise InputError(f"LAL cannot find the masses and the spins from {given}. Check them.") from None
    return values
