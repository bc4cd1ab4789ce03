"""An approximant with its method and detector: one side of a study, or what a command computes."""

import hashlib
import os
import pickle
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..adapters.lal_approximants import lal_approximants, lal_dictionary, lal_polarizations
from ..core.errors import InputError, unknown_name
from ..core.methods import checked_tolerance
from ..core.validation import number
from ..detectors.channels import listed_channels
from ..detectors.tdi import channel_names
from ..parameters.binary import Binary
from ..parameters.grid import Grid
from ..parameters.sky import Sky
from .overlap.signals import POLARIZATIONS
from .settings import checked, construct, method_from, modes_from, sky_from, words

WAVEFORM_NAMES = ("approximant", "method", "tolerance", "modes")
_LISA_NAMES = ("orbits", "generation", "rigid", "arm_length", "orbital_phase", "constellation_phase")
RESPONSE_NAMES = ("detector", "channels", "window", "epoch", *_LISA_NAMES)
_LAL_PREFIX = "lal:"
_FALLBACK_FOR_DURATION = "FDRPhenomD_PN"


@dataclass(frozen=True)
class Model:
    """``family`` is "ours", "lal" or "function". ``record`` is the settings as JSON can hold them."""

    family: str
    approximant: Any
    options: dict[str, Any]
    detector: Any
    record: dict[str, Any]

    def signal(self, binary: Binary, grid: Grid, place: Mapping[str, Any]) -> Any:
        """(hp, hc), or a detector's channels for the sky and ``t_merger`` in ``place``."""
        if self.family == "function":
            return self.approximant(binary, grid)
        if self.family == "lal":
            return lal_polarizations(binary, grid, self.approximant, self.options)
        options = self.options | {"approximant": self.approximant}
        if self.detector is None:
            from ..api.waveforms import polarizations

            return polarizations(binary, grid, **options)
        return self.detector.response(
            binary, grid, sky=sky_from(place), t_merger=place["t_merger"], **options
        )

    @property
    def channels(self) -> list[str]:
        """The names of the signal's parts."""
        if self.detector is None:
            return list(POLARIZATIONS)
        if hasattr(self.detector, "names"):
            return list(
                listed_channels(self.options.get("channels", self.detector.names), self.detector.names)
            )
        return list(channel_names(self.options.get("channels")))

    def geometry(self, time: float) -> Any:
        """What tells apart detectors that print alike, such as an orbit file before and after an edit."""
        if not hasattr(self.detector, "to_lisa_frame"):
            return self.detector and hashlib.sha256(pickle.dumps(self.detector)).hexdigest()
        try:
            *angles, arrival = self.detector.to_lisa_frame(Sky.ecliptic(1.0, 0.5), time)
        except InputError:  # outside the orbit's span
            angles, arrival = [], time
        return [f"{value:.7g}" for value in (*angles, arrival - time, self.detector.arm_length)]

    @property
    def timing_approximant(self) -> str:
        """One of ours whose duration stands for this model's."""
        return self.approximant if self.family == "ours" else _FALLBACK_FOR_DURATION


def model_from(where: str, settings: Any, folder: Path) -> Model:
    """A checked model. Paths in ``settings`` count from ``folder``."""
    settings = checked(where, settings, (*WAVEFORM_NAMES, *RESPONSE_NAMES, "lal_options"))
    family, approximant = _approximant(where, settings.get("approximant"))
    allowed = {"function": (), "lal": ("lal_options",)}.get(family, WAVEFORM_NAMES + RESPONSE_NAMES)
    if refused := [name for name in settings if name not in ("approximant", *allowed)]:
        mend = (
            "It is for LAL's own, such as 'lal:IMRPhenomXHM'" if family == "ours" else "It needs one of ours"
        )
        raise InputError(f"{where}: {refused[0]} does not apply to the approximant {approximant!r}. {mend}.")
    if "detector" not in settings and (refused := [name for name in settings if name in RESPONSE_NAMES]):
        raise InputError(f"{where}: {refused[0]} needs a detector. Give one, or remove it.")
    if family == "lal":
        options = settings.get("lal_options", {})
        if not isinstance(options, Mapping):
            raise InputError("lal_options must be a table, such as {PhenomXPrecVersion = 102}.")
        lal_dictionary(options)
        return Model(family, approximant, dict(options), None, recorded(settings))
    readers = {
        "method": method_from,
        "tolerance": lambda value: checked_tolerance(value, 0.0),
        "modes": modes_from,
        "channels": _channels,
        "window": _window,
        "epoch": lambda value: number("epoch", value, "s"),
    }
    options = {name: read(settings[name]) for name, read in readers.items() if name in settings}
    record = recorded(settings | {name: options[name] for name in ("method", "modes") if name in options})
    if isinstance(settings.get("orbits"), str | os.PathLike):
        settings["orbits"] = folder / Path(settings["orbits"]).expanduser()
    detector = _detector(settings) if "detector" in settings else None
    return Model(family, approximant, options, detector, record)


def _approximant(where: str, name: Any) -> tuple[str, Any]:
    if callable(name):
        return "function", name
    if not isinstance(name, str):
        raise InputError(f'{where} needs an approximant\'s name, such as approximant = "FDRPhenomD_PN".')
    from ..api.approximants import approximants

    if name in approximants():
        return "ours", name
    plain = name[len(_LAL_PREFIX) :] if name.lower().startswith(_LAL_PREFIX) else name
    if plain in lal_approximants():
        return "lal", plain
    raise unknown_name("approximant", name, [*approximants(), *lal_approximants()])


def _channels(value: Any) -> Any:
    names = [str(name) for name in words("channels", value)]
    return names[0] if len(names) == 1 else names  # a single word may be "XYZ"


def _window(value: Any) -> Any:
    from ..parameters.window import Window

    return value if isinstance(value, Window) else construct(Window, value)


def _detector(settings: Mapping[str, Any]) -> Any:
    detector, options = (
        settings["detector"],
        {name: settings[name] for name in _LISA_NAMES if name in settings},
    )
    if not hasattr(detector, "response") and [str(one).upper() for one in words("detector", detector)] == [
        "LISA"
    ]:
        from ..api.lisa import LISA

        return LISA(**options)
    if options:
        raise InputError(f'{", ".join(options)} applies only to detector = "LISA". Remove it.')
    if hasattr(detector, "response"):
        return detector
    from ..api.ground import GroundNetwork
    from ..detectors.sites import Site

    sites = words("detector", detector)
    return GroundNetwork(*(construct(Site, one) if isinstance(one, Mapping) else one for one in sites))


def recorded(value: Any) -> Any:
    """A setting as JSON can hold it, and the same in every process."""
    if isinstance(value, Mapping):
        return {str(key): recorded(one) for key, one in value.items()}
    if isinstance(value, list | tuple):
        return [recorded(one) for one in value]
    if isinstance(value, np.generic | np.ndarray) and type(value).__module__ == "numpy":
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, str | int | float | None):
        return value
    if hasattr(value, "__qualname__"):
        return f"{value.__module__}.{value.__qualname__}"
    if " at 0x" not in repr(value):
        return repr(value)
    return f"{type(value).__name__} {hashlib.sha256(pickle.dumps(value)).hexdigest()[:16]}"
