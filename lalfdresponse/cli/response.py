"""``lalfdresponse response``."""

import math
from pathlib import Path
from typing import Annotated, Any

import typer

from ..core.errors import InputError
from . import options
from .options import Real, flag

COMMAND_CLASS = options.OptionalNames
_PLACE_NAMES = ("t_merger", "lisa_longitude", "lisa_latitude")


def response(
    file: options.ParameterFile = None,
    mass_1: options.Mass1 = None,
    mass_2: options.Mass2 = None,
    spin_1: options.Spin1 = None,
    spin_2: options.Spin2 = None,
    distance: options.Distance = None,
    inclination: options.Inclination = None,
    phi_ref: options.PhiRef = None,
    f_ref: options.FRef = None,
    f_min: options.FMin = None,
    f_max: options.FMax = None,
    delta_f: options.DeltaF = None,
    approximant: options.Approximant = None,
    method: options.Method = None,
    tolerance: options.Tolerance = None,
    modes: options.Modes = None,
    detector: Annotated[
        str | None, flag("LISA (default), or sites such as H1,L1 or ET.", metavar="LIST")
    ] = None,
    channels: Annotated[str | None, flag("Such as X,Y,Z or 12,21. Default: A,E,T.", metavar="LIST")] = None,
    t_merger: Annotated[Real, flag("In seconds: at the barycentre for LISA, GPS on the ground.")] = None,
    epoch: Annotated[Real, flag("The time in seconds that phases count from. Default: 0.")] = None,
    longitude: Annotated[Real, flag("Ecliptic longitude in radians.")] = None,
    latitude: Annotated[Real, flag("Ecliptic latitude in radians.")] = None,
    ra: Annotated[Real, flag("Right ascension in radians, in place of longitude.")] = None,
    dec: Annotated[Real, flag("Declination in radians.")] = None,
    lisa_longitude: Annotated[Real, flag("Longitude in LISA's frame. Then t-merger is at LISA.")] = None,
    lisa_latitude: Annotated[Real, flag("Latitude in LISA's frame.")] = None,
    psi: Annotated[Real, flag("Polarization angle in radians, in the sky's frame. Default: 0.")] = None,
    generation: Annotated[int | None, flag("TDI generation, 1 or 2. Default: 2.")] = None,
    rigid: Annotated[bool | None, flag("Use the paper's rigid LISA.", "--rigid/--no-rigid")] = None,
    orbits: Annotated[Path | None, flag("A lisaorbits file. Default: the built-in orbit.")] = None,
    arm_length: Annotated[Real, flag("The built-in orbit's arm in metres. Default: 2.5e9.")] = None,
    orbital_phase: Annotated[Real, flag("The built-in orbit's longitude at t = 0. Default: 0.")] = None,
    constellation_phase: Annotated[Real, flag("The turn of the built-in triangle. Default: 0.")] = None,
    window_start: Annotated[Real, flag("When observation starts, in seconds.")] = None,
    window_end: Annotated[Real, flag("When it ends.")] = None,
    window_taper: Annotated[Real, flag("The length of each taper in seconds.")] = None,
    gap: Annotated[
        list[str] | None, flag("A gap in the window. May be repeated.", metavar="START:END")
    ] = None,
    psd: Annotated[
        list[str] | None,
        flag("A curve's name or a PSD file. Default: LISA's own.", metavar="[CHANNEL=]NOISE"),
    ] = None,
    asd: Annotated[list[str] | None, flag("An ASD file.", metavar="[CHANNEL=]FILE")] = None,
    foreground_years: Annotated[Real, flag("Add the galactic foreground left after so many years.")] = None,
    output: Annotated[Path, typer.Option("--output", "-o", help="The HDF5 file.")] = Path("response.h5"),
    plot: options.Plot = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Write what LISA or ground detectors record, with the SNR."""
    flags = dict(locals()) | {"psd": _by_channel("psd", psd), "asd": _by_channel("asd", asd)}
    from ..analysis.models import RESPONSE_NAMES, recorded
    from ..analysis.noise_settings import NOISE_NAMES, noise_from
    from ..analysis.settings import SKY_NAMES, checked
    from .signals import SOURCE_NAMES, checked_request, require

    names = (*SOURCE_NAMES, *RESPONSE_NAMES, *SKY_NAMES, *_PLACE_NAMES, *NOISE_NAMES)
    settings = {"detector": "LISA"} | options.merged_settings(file, flags, names, ("psd", "asd", "orbits"))
    gaps = [_gap(text) for text in gap or []]
    window = {"start": window_start, "end": window_end, "taper": window_taper, "gaps": gaps or None}
    if window := checked("window", window):
        settings["window"] = checked("window", settings.get("window", {})) | window
    require(settings, "mass_1", "mass_2", "f_min", "t_merger")
    request = checked_request(settings, file, output, plot, overwrite)
    place = _place(settings, request.model.detector)
    noise = noise_from(settings, Path(), request.model.detector)

    signal = request.channels(place)
    spectra, ratios, lines = _signal_to_noise(signal, noise, request.grid)
    given = {name: settings[name] for name in NOISE_NAMES if name in settings}
    written = request.write("response", signal, recorded(place | given), spectra, ratios)
    angles = ", ".join(f"{name} {place[name]:.6g}" for name in SKY_NAMES if name in place)
    where = f"{request.model.detector!r}: {angles}, merger at {place['t_merger']:.15g} s"
    print(*request.summary(), where, *lines, written, sep="\n")


def _by_channel(name: str, values: list[str] | None) -> Any:
    if not values:
        return None
    parts = [value.partition("=") for value in values]
    named = {channel: noise for channel, sign, noise in parts if sign and channel.isalnum()}
    if len(values) == 1 and not named:
        return values[0]
    if len(named) < len(values):
        raise InputError(f"--{name} is repeated, so each needs its own channel, as in --{name} H1=h1.txt.")
    return named


def _gap(text: str) -> list[float]:
    try:
        start, end = map(float, text.replace(",", ":").split(":"))
    except ValueError:
        raise InputError(f"--gap {text} must be START:END in seconds, as in 1e7:1.01e7.") from None
    return [start, end]


def _place(settings: dict[str, Any], detector: Any) -> dict[str, float]:
    """The sky's angles and t_merger, taken out of LISA's frame if they are given in it."""
    from ..analysis.settings import SKY_NAMES, sky_from
    from ..core.validation import number

    place = {name: number(name, settings[name]) for name in (*SKY_NAMES, *_PLACE_NAMES) if name in settings}
    place.setdefault("psi", 0.0)
    if not {"lisa_longitude", "lisa_latitude"} & set(place):
        sky_from(place)
        return place
    if set(place) != {*_PLACE_NAMES, "psi"} or not hasattr(detector, "from_lisa_frame"):
        raise InputError("lisa_longitude and lisa_latitude go together, with LISA and no other sky angles.")
    sky, t_merger = detector.from_lisa_frame(
        *(place[name] for name in ("lisa_longitude", "lisa_latitude", "psi", "t_merger"))
    )
    return {"longitude": sky.longitude, "latitude": sky.latitude, "psi": sky.psi, "t_merger": t_merger}


def _signal_to_noise(signal: dict[str, Any], noise: Any, grid: Any) -> tuple[dict, dict, list[str]]:
    """Each channel's PSD on the grid, the ratios, and lines that report them."""
    import numpy as np

    from ..analysis.overlap.weights import channel_noise, spectrum
    from ..api.noise import snr
    from ..detectors.tdi import COMBINATIONS
    from ..parameters.grid import first_bin

    names = [name for name in signal if name in COMBINATIONS or not hasattr(noise, "psd")]
    if noise is None or not names:
        return {}, {}, ["No SNR, since these channels have no noise curve. Pass --psd or --asd."]
    band = grid.frequencies[first_bin(grid) :]
    spectra, ratios, lines = {}, {}, []
    for name in names:
        values = spectrum(channel_noise(noise, "psd", name), name, band, None)
        spectra[name] = np.concatenate(
            [np.full(first_bin(grid), np.inf), np.where(values > 0, values, np.inf)]
        )
        ratios[name] = snr(signal[name], spectra[name], frequencies=grid)
        known = band[np.isfinite(spectra[name][first_bin(grid) :])]
        if known[0] > band[0] or known[-1] < band[-1]:
            lines.append(
                f"The noise of {name} is known from {known[0]:g} to {known[-1]:g} Hz, so the SNR stops there."
            )
    if len(names) > 1 and not set(names) & set("XYZ"):  # X, Y and Z share their noise
        ratios["total"] = math.hypot(*ratios.values())
    return (
        spectra,
        ratios,
        ["SNR: " + ", ".join(f"{name} {value:.5g}" for name, value in ratios.items()), *lines],
    )
