"""What PyCBC's entry points do, from an approximant's name and its parameters. Unknown keys are tolerated."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from pycbc.types import Array, FrequencySeries, TimeSeries

from ..api.waveforms import duration
from ..core.errors import InputError, unknown_name
from ..core.validation import number, positive
from ..parameters.sky import Sky
from ..parameters.window import Window
from .call import Call, at_any_frequencies, binary_of
from .options import co_precessing_modes, refuse_unless_neutral

Parameters = Mapping[str, Any]

#: PyCBC's names for physics that we lack start or end with these.
_OTHER_PHYSICS = ("lambda", "dquad_mon", "quadfmode", "octufmode", "dchi", "dalpha", "dbeta", "eccentricity")
_OTHER_OPTIONS = ("_order", "numrel_data", "frame_axis", "modes_choice", "side_bands")
_CHANNELS = tuple(f"LISA_{letter}" for letter in "AETXYZ")
_GENERATIONS = {"1": 1, "1.0": 1, "1.5": 1, "2": 2, "2.0": 2}
#: Seconds by which LISA's data can lead the barycentre.
_LIGHT_TIME = 510.0


def _call(approximant: str, parameters: Parameters) -> Call:
    get = parameters.get
    refuse_unless_neutral({name: get(name) for name in _unsupported(tuple(parameters))}, approximant)
    binary = binary_of(
        mass_1=get("mass1"),
        mass_2=get("mass2"),
        spin_1=(get("spin1x", 0.0), get("spin1y", 0.0), get("spin1z", 0.0)),
        spin_2=(get("spin2x", 0.0), get("spin2y", 0.0), get("spin2z", 0.0)),
        distance=get("distance", 1.0),
        inclination=get("inclination", 0.0),
        phi_ref=get("coa_phase", 0.0),
        f_ref=get("f_ref"),
    )
    modes = co_precessing_modes(get("mode_array"))
    return Call(binary, approximant, modes, get("tolerance"), get("long_asc_nodes", 0.0))


@lru_cache(maxsize=64)
def _unsupported(names: tuple[str, ...]) -> list[str]:
    return [name for name in names if name.startswith(_OTHER_PHYSICS) or name.endswith(_OTHER_OPTIONS)]


def frequency_series(approximant: str, parameters: Parameters) -> tuple[Any, ...]:
    band = parameters["delta_f"], parameters["f_lower"], parameters.get("f_final") or 0.0
    pair = _call(approximant, parameters).frequency_series(*band)
    return tuple(
        FrequencySeries(one.data.data, delta_f=one.deltaF, epoch=one.epoch, copy=False) for one in pair
    )


def time_series(approximant: str, parameters: Parameters) -> tuple[Any, ...]:
    pair = _call(approximant, parameters).time_series(parameters["delta_t"], parameters["f_lower"])
    return tuple(TimeSeries(one.data.data, delta_t=one.deltaT, epoch=one.epoch, copy=False) for one in pair)


def sequence(approximant: str, parameters: Parameters) -> tuple[Any, ...]:
    return tuple(map(Array, _call(approximant, parameters).sequence(_sample_points(parameters))))


def _sample_points(parameters: Parameters) -> Any:
    points = parameters.get("sample_points")
    return points.numpy() if isinstance(points, Array) else points


def length(approximant: str, parameters: Parameters) -> float:
    call = _call(approximant, parameters)
    return duration(call.binary, parameters["f_lower"], approximant, modes=call.modes)


def end_frequency(approximant: str, parameters: Parameters) -> float:
    return _call(approximant, parameters).cutoff


def lisa_length(approximant: str, parameters: Parameters) -> float:
    seconds, observed = length(approximant, parameters), parameters.get("t_obs_start")
    return (seconds if observed is None else min(seconds, positive("t_obs_start", observed))) + _LIGHT_TIME


def lisa_series(approximant: str, parameters: Parameters) -> dict[str, Any]:
    """The values leave tc out, as PyCBC's generator applies it. The epoch holds it, which injections need."""
    call = _call(approximant, parameters)
    if parameters.get("delta_t") and not (call.binary.f_ref or call.binary.is_aligned):
        raise InputError(
            "f_ref = 0 stands for f_lower, which PyCBC lowers on its way to the time domain. That would "
            "change a precessing binary, so give f_ref."
        )
    grid, _ = call.band(parameters["delta_f"], parameters["f_lower"], parameters.get("f_final") or 0.0)
    tc = number("tc", parameters.get("tc"), "s")
    names, respond = _lisa(call.starting_at(parameters["f_lower"]), parameters, epoch=tc)
    epoch = tc - 1 / grid.delta_f
    return {
        name: FrequencySeries(series.data.data, delta_f=grid.delta_f, epoch=epoch, copy=False)
        for name, series in zip(names, respond(grid), strict=True)
    }


def lisa_sequence(approximant: str, parameters: Parameters) -> dict[str, Any]:
    """These values include tc."""
    call, f_lower = _call(approximant, parameters), parameters.get("f_lower")
    if f_lower is not None and number("f_lower", f_lower, "Hz") > 0:
        call = call.starting_at(f_lower)
    names, respond = _lisa(call, parameters, epoch=0.0)
    rows = at_any_frequencies(respond, _sample_points(parameters))
    return {name: Array(row) for name, row in zip(names, rows, strict=True)}


def _lisa(call: Call, parameters: Parameters, epoch: float) -> tuple[list[str], Any]:
    """The channels' names, and their responses as a function of frequency. ``epoch`` is on tc's clock."""
    from ..api.lisa import LISA

    ifos = parameters.get("ifos") or ()
    names = ifos.split() if isinstance(ifos, str) else list(ifos)
    for name in names or [None]:
        if name not in _CHANNELS:
            raise unknown_name("channel in ifos", name, _CHANNELS)
    tdi = str(parameters.get("tdi") or 2)
    if tdi not in _GENERATIONS:
        raise unknown_name("tdi", tdi, _GENERATIONS)
    lisa, offset = LISA(generation=_GENERATIONS[tdi]), parameters.get("t_offset") or 0.0
    if offset == "TIME_OFFSET_20_DEGREES":
        from pycbc.coordinates import TIME_OFFSET_20_DEGREES

        offset = TIME_OFFSET_20_DEGREES
    offset = number("t_offset", offset, "s")
    time = number("tc", parameters.get("tc"), "s") + offset
    sky, t_merger = _sky_and_time(lisa, parameters, time)
    # Turning the source about the line of sight is turning the polarization axes back.
    psi = sky.psi - number("long_asc_nodes", call.nodes, "rad")
    options: dict[str, Any] = call.options | {
        "sky": Sky(frame=sky.frame, longitude=sky.longitude, latitude=sky.latitude, psi=psi),
        "t_merger": t_merger,
        "channels": [name[-1] for name in names],
        "window": _window(parameters, time),
        "epoch": epoch + offset,
    }
    return names, lambda grid: list(lisa.response(call.binary, grid, **options).values())


def _sky_and_time(lisa: Any, parameters: Parameters, time: float) -> tuple[Sky, float]:
    frame, psi = parameters.get("ref_frame", "SSB"), parameters.get("polarization", 0.0)
    if frame not in ("SSB", "LISA"):
        raise unknown_name("ref_frame", frame, ("SSB", "LISA"))
    if frame == "SSB" and "ra" in parameters and "eclipticlongitude" not in parameters:
        return Sky.equatorial(parameters["ra"], number("dec", parameters.get("dec"), "rad"), psi), time
    longitude, latitude = (
        number(x, parameters.get(x), "rad") for x in ("eclipticlongitude", "eclipticlatitude")
    )
    if frame == "LISA":
        return lisa.from_lisa_frame(longitude, latitude, psi, time)
    return Sky.ecliptic(longitude, latitude, psi), time


def _window(parameters: Parameters, time: float) -> Window | None:
    """The data start ``t_obs_start`` before the merger."""
    observed, taper = parameters.get("t_obs_start"), parameters.get("t_obs_taper")
    if observed is None and taper is None:
        return None
    observed = positive("t_obs_start", observed, "s")
    return Window(start=time - observed, taper=observed / 100 if taper is None else taper)
