"""The noise that a study or a command names."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..core.arrays import RealArray
from ..core.errors import InputError
from .files.noise import Curve
from .overlap.weights import channel_noise, declared_noise, is_file, spectrum

NOISE_NAMES = ("psd", "asd", "foreground_years")


@dataclass(frozen=True)
class OwnNoise:
    """A LISA's noise, for its own arms and generation, with any foreground."""

    lisa: Any
    foreground_years: float | None

    def psd(self, frequencies: RealArray, channels: Any) -> dict[str, RealArray]:
        return self.lisa.psd(frequencies, channels=channels, foreground_years=self.foreground_years)


def located(value: Any, folder: Path) -> Any:
    """A setting with each of its paths counted from ``folder``."""
    if isinstance(value, Mapping):
        return {key: located(one, folder) for key, one in value.items()}
    if isinstance(value, str | os.PathLike) and (is_file(value) or os.path.isfile(folder / value)):
        return folder / Path(value).expanduser()
    return value


def noise_from(settings: Mapping[str, Any], folder: Path, detector: Any) -> Any:
    """A PSD for ``mismatch``, or a dict of them. By default it is a LISA's own, or else None."""
    psd, asd = settings.get("psd"), settings.get("asd")
    for value in (psd, asd):
        for one in value.values() if isinstance(value, Mapping) else [value]:
            if not isinstance(one, str | os.PathLike | None):
                raise InputError(f"The noise {one!r:.60} must be a curve's name or a file's path.")
    if hasattr(detector, "psd") and asd is None and psd in (None, "LISA"):
        noise: Any = OwnNoise(detector, settings.get("foreground_years"))
        noise.psd(np.ones(1), "A")
        return noise
    if "foreground_years" in settings:
        raise InputError("foreground_years applies only to a LISA detector with its own noise. Remove it.")
    noise = declared_noise(located(psd, folder), located(asd, folder))[0]
    for one in noise.values() if isinstance(noise, dict) else [noise]:
        if isinstance(one, str):
            spectrum(one, None, np.ones(1), None)  # refuses an unknown name
    return noise


def check_coverage(noise: Any, channels: Any, f_min: float, f_max: float) -> None:
    """Refuse noise that lacks a channel, or a file that lacks part of the band."""
    for channel in channels:
        curve = channel_noise(noise, "psd", channel)
        if isinstance(curve, Curve) and not curve(np.array([f_min, f_max])).all():
            raise InputError(
                f"The noise file covers {curve.frequencies[0]:g} to {curve.frequencies[-1]:g} Hz, but the "
                f"band is {f_min:g} to {f_max:g} Hz. Set f_min and f_max within the file's range."
            )
