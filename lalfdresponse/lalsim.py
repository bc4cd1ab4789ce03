"""A stand-in for ``lalsimulation`` that knows our approximants. LAL's own, and all else, pass through.

Import it in place of ``lalsimulation``, or call ``register()`` for code that imports that module itself.
"""

import re
import zlib
from collections.abc import Callable
from numbers import Integral
from typing import Any, NamedTuple

import lal
import lalsimulation

from .api.approximants import approximants
from .core.errors import GeneratorError, InputError
from .hosts.call import SPECTRUM_NAMES, DomainError, Pair
from .hosts.mode_list import ModeList, spectrum
from .hosts.named import REDSHIFTED, SPINS, Request, request_of
from .hosts.options import read_dictionary

# Far above LAL's numbers, and the same in every process and version.
_NAMES = {
    10**6 + zlib.crc32(name.encode()) % 10**6: name
    for name in approximants()
    if not hasattr(lalsimulation, name)
}
_NUMBERS = {name.casefold(): number for number, name in _NAMES.items()}
#: All that ``register`` puts on ``lalsimulation``, and what it found there.
_OURS: dict[str, Any] = {name: number for number, name in _NAMES.items()}
_displaced: dict[str, Any] = {}

#: bilby skips a sample on exactly this text, so the reason goes in a note.
_DOMAIN_ERROR = "Internal function call failed: Input domain error"
_SOURCE = (
    "mass1",
    "mass2",
    *SPINS,
    "distance",
    "inclination",
    "phi_ref",
    "longAscNodes",
    "eccentricity",
    "meanPerAno",
)
_FOURIER = (*_SOURCE, "deltaF", "f22_start", "f_max", "f22_ref")
_TIME = (*_SOURCE, "deltaT", "f22_start", "f22_ref")
_SEQUENCE = ("phi_ref", "mass1", "mass2", *SPINS, "f22_ref", "distance", "inclination")


class _ArgumentError(InputError, RuntimeError):
    """LAL's callers catch RuntimeError, and ours ValueError."""


class _Generator(NamedTuple):
    """In place of a LALSimInspiralGenerator, which only C can make."""

    approximant: str


def register() -> None:
    """Put our approximants on ``lalsimulation`` itself, in this process. Calling it again changes nothing.

    It reaches names that are looked up later. A worker started by spawn or forkserver needs its own call.
    """
    for name, value in _OURS.items():
        if getattr(lalsimulation, name, None) is not value:
            _displaced[name] = getattr(lalsimulation, name, None)
            setattr(lalsimulation, name, value)


def unregister() -> None:
    """Undo ``register``, however often it was called."""
    while _displaced:
        name, value = _displaced.popitem()
        if value is None:
            delattr(lalsimulation, name)
        else:
            setattr(lalsimulation, name, value)


def SimInspiralWaveformParamsInsertFDRTolerance(dictionary: Any, tolerance: float) -> int:
    """Set the tolerance of our approximants in a ``lal.Dict``."""
    return lal.DictInsertREAL8Value(dictionary, "tolerance", tolerance)


def _recognised(key: Any) -> Any:
    """Our approximant's name from a number, a string or a generator; or our mode list; or else None."""
    if isinstance(key, ModeList):
        return key
    if isinstance(key, _Generator):
        return key.approximant
    if isinstance(key, str):
        key = _NUMBERS.get(key.strip().casefold())
    return _NAMES.get(int(key)) if isinstance(key, Integral) else None


def _stand_in(name: str, ours: Callable[..., Any], position: int = -1) -> None:
    """Route LAL's function by its argument at ``position``. ``ours`` gets that first, then the others."""
    original = getattr(lalsimulation, name)
    keywords = re.findall(r"(\w+)[,)]", original.__doc__.partition("->")[0])  # they differ between functions

    def function(*arguments: Any, **named: Any) -> Any:
        values = [*arguments, *(named[key] for key in keywords[len(arguments) :] if key in named)]
        is_complete = len(values) == len(keywords) == len(arguments) + len(named)
        subject = _recognised(values.pop(position)) if is_complete else None
        if subject is None:
            return original(*arguments, **named)
        try:
            return ours(subject, *values)
        except (DomainError, GeneratorError) as error:
            as_in_lal = type(error)(_DOMAIN_ERROR)
            as_in_lal.add_note(str(error))
            raise as_in_lal from error
        except InputError as error:
            raise _ArgumentError(f"Internal function call failed: Invalid argument: {error}") from None

    function.__name__ = function.__qualname__ = name
    function.__doc__ = original.__doc__
    _OURS[name] = function


def _request(approximant: str, names: tuple[str, ...], values: tuple[Any, ...], **fixed: Any) -> Request:
    """From LAL's positional arguments, which end with its dictionary."""
    return request_of(
        approximant, read_dictionary(values[-1]) | dict(zip(names, values[:-1], strict=True)) | fixed
    )


def _fourier(names: tuple[str, ...], **fixed: Any) -> Callable[..., Pair]:
    return lambda name, *values: _request(name, names, values, **fixed).frequency_series(shift=True)


def _time(names: tuple[str, ...], **fixed: Any) -> Callable[..., Pair]:
    return lambda name, *values: _request(name, names, values, **fixed).time_series()


def _sequence(approximant: str, *values: Any) -> list[Any]:
    frequencies = values[-1].data if isinstance(values[-1], lal.REAL8Vector) else values[-1]
    rows = _request(approximant, _SEQUENCE, values[:-1]).call.sequence(frequencies)
    return [spectrum(name, row, frequencies[0], 0.0) for name, row in zip(SPECTRUM_NAMES, rows, strict=True)]


def _final_frequency(approximant: str, *values: float) -> float:
    return request_of(approximant, dict(zip(("mass1", "mass2", *SPINS), values, strict=True))).call.cutoff


def _frequency_modes(approximant: str, dictionary: Any) -> ModeList:
    request = _request(approximant, (), (dictionary,))
    modes = request.call.frequency_modes(request.delta_f, request.f_min, request.f_max)
    return ModeList(modes, step=request.delta_f)


def _time_modes(approximant: str, dictionary: Any) -> ModeList:
    request = _request(approximant, (), (dictionary,))
    epoch, modes = request.call.time_modes(request.delta_t, request.f_min)
    return ModeList(modes, step=request.delta_t, epoch=epoch)


def _always(value: int) -> Callable[[str], int]:
    return lambda approximant: value


_OURS["SimInspiralWaveformParamsInsertFDRTolerance"] = SimInspiralWaveformParamsInsertFDRTolerance
_stand_in("SimInspiralChooseFDWaveform", _fourier(_FOURIER))
_stand_in("SimInspiralChooseFDWaveformSequence", _sequence, position=-2)
_stand_in("SimInspiralFD", _fourier(_FOURIER, condition=REDSHIFTED))
_stand_in("SimInspiralChooseTDWaveform", _time(_TIME))
_stand_in("SimInspiralTD", _time(_TIME, condition=REDSHIFTED))
_stand_in("SimInspiralChooseGenerator", lambda name, dictionary: _Generator(name), position=0)
_stand_in("SimInspiralGenerateFDWaveform", _fourier(()))
_stand_in("SimInspiralGenerateTDWaveform", _time(()))
_stand_in("SimInspiralGenerateFDModes", _frequency_modes)
_stand_in("SimInspiralGenerateTDModes", _time_modes)
_stand_in("SphHarmFrequencySeriesGetMode", ModeList.frequency_series, position=0)
_stand_in("SphHarmTimeSeriesGetMode", ModeList.time_series, position=0)
for _prefix in ("", "SimInspiral"):
    _stand_in(f"{_prefix}GetApproximantFromString", lambda name: _OURS[name])
    _stand_in(f"{_prefix}GetStringFromApproximant", str)
_stand_in("SimInspiralImplementedFDApproximants", _always(1))
_stand_in("SimInspiralImplementedTDApproximants", _always(1))
_stand_in("SimInspiralGetSpinSupportFromApproximant", _always(lalsimulation.SIM_INSPIRAL_PRECESSINGSPIN))
_stand_in("SimInspiralGetSpinFreqFromApproximant", _always(lalsimulation.SIM_INSPIRAL_SPINS_F_REF))
_stand_in(
    "SimInspiralGetAllowZeroMinFreqFromApproximant", _always(lalsimulation.SIM_INSPIRAL_DISALLOW_ZERO_FMIN)
)
_stand_in("SimInspiralApproximantAcceptTestGRParams", _always(lalsimulation.SIM_INSPIRAL_NO_TESTGR_PARAMS))
_stand_in("SimInspiralGetFinalFreq", _final_frequency)

globals().update(_OURS)
__all__ = ["register", "unregister"]
__all__ += _OURS


def __getattr__(name: str) -> Any:
    if name == "__path__":  # this is no package
        raise AttributeError(name)
    return getattr(lalsimulation, name)


def __dir__() -> list[str]:
    return sorted({*__all__, *dir(lalsimulation)})
