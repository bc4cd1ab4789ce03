"""Interferometers that move while the signal lasts: LISA's channels, and sites on the turning Earth."""

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from ...api.detector import Detector
from ...api.ground import GroundNetwork
from ...api.lisa import LISA
from ...core.arrays import ComplexArray, RealArray
from ...core.errors import InputError, import_extra, unknown_name
from ...core.validation import positive
from ...detectors.sites import Site
from ...detectors.tdi import channel_names
from ...parameters.grid import Grid
from ...parameters.sky import Sky
from ...parameters.window import Window
from ..call import Call, at_any_frequencies
from .deferred import Deferred
from .guards import ROQ_REFUSAL, check_fiducial, check_likelihood
from .source import band_on, padded

_bilby: Any = import_extra("bilby.gw.detector", "bilby")

_FRAMES = ("equatorial", "ecliptic", "lisa")
#: Its ends in Hz, and its size. bilby interpolates it linearly, so it is dense.
_NOISE_TABLE = (1e-6, 2.0, 2**16)


@dataclass(frozen=True, eq=False)
class _Network:
    """The channels that one call of ``response`` gives."""

    detector: Detector
    channels: tuple[str, ...]
    window: Window | None
    frame: str = "equatorial"

    def __post_init__(self) -> None:
        if not (self.window is None or isinstance(self.window, Window)):
            raise InputError(f"window = {self.window!r:.60} must be a lalfdresponse.Window.")

    def respond(self, call: Call, place: tuple[float, ...], epoch: float, frequencies: Any) -> Sequence[Any]:
        """``place`` is bilby's ra, dec, psi and geocent_time."""
        longitude, latitude, psi, time = place
        if isinstance(self.detector, LISA) and self.frame == "lisa":
            sky, time = self.detector.from_lisa_frame(*place)
        else:
            sky = Sky(frame=self.frame, longitude=longitude, latitude=latitude, psi=psi)
        options: dict[str, Any] = {
            "sky": sky,
            "t_merger": time,
            "channels": self.channels,
            "window": self.window,
            "epoch": epoch,
        }

        def evaluate(grid: Any) -> list[Any]:
            return list(self.detector.response(call.binary, grid, **options, **call.options).values())

        return (
            evaluate(frequencies)
            if isinstance(frequencies, Grid)
            else at_any_frequencies(evaluate, frequencies)
        )


class MovingInterferometer(_bilby.Interferometer):
    """One channel of a ``_Network``. Data, noise and calibration are bilby's own."""

    _network: _Network
    _index: int

    def get_detector_response(
        self, waveform_polarizations: dict[str, Any], parameters: dict[str, Any], frequencies: Any = None
    ) -> ComplexArray:
        """The signal in this channel, on the data's frequencies or on those given."""
        waveform = waveform_polarizations.get("plus")
        if not isinstance(waveform, Deferred):
            raise InputError(
                f"{self.name} moves, so it needs the binary and not its polarizations. Use the source model "
                "lalfdresponse.hosts.bilby.binary_black_hole, with moving_detectors=True in "
                "waveform_arguments."
            )
        place = tuple(parameters[name] for name in ("ra", "dec", "psi", "geocent_time"))
        if frequencies is None:
            signal = self._on_grid(waveform, place)
            inside = self.frequency_mask
        else:
            frequencies, inside = np.asarray(frequencies, float), slice(None)
            signal = self._shared(waveform, place, frequencies, frequencies.tobytes()).copy()
        if waveform.scale != 1:
            signal *= waveform.scale
        if type(self.calibration_model) is not _bilby.calibration.Recalibrate:
            nodes = self.frequency_array[inside] if frequencies is None else frequencies
            prefix = f"recalib_{self.name}_"
            signal[inside] *= self.calibration_model.get_calibration_factor(
                nodes, prefix=prefix, **parameters
            )
        return signal

    def _on_grid(self, waveform: Deferred, place: tuple[float, ...]) -> ComplexArray:
        frequencies = self.frequency_array
        f_min, f_max = (
            max(waveform.f_min, self.minimum_frequency),
            min(waveform.f_max, self.maximum_frequency),
        )
        grid = band_on(frequencies, f_min, f_max)
        if grid is None:
            raise InputError(f"The frequencies of {self.name}'s data must be evenly spaced from 0 Hz.")
        signal = padded(self._shared(waveform, place, grid, grid), frequencies.size) * self.frequency_mask
        if waveform.is_fiducial:
            check_fiducial(self.name, frequencies[self.frequency_mask & (waveform != 0) & (signal == 0)])
        return signal

    def _shared(self, waveform: Deferred, place: tuple[float, ...], frequencies: Any, token: Any) -> Any:
        key = place, self.start_time, token
        known, rows = waveform.responses.get(self._network, (None, ()))
        if known != key:
            is_lisa = isinstance(self._network.detector, LISA)
            check_likelihood(waveform.call, is_moving=True, is_lisa=is_lisa, window=self._network.window)
            rows = self._network.respond(waveform.call, place, self.start_time, frequencies)
            waveform.responses[self._network] = key, rows
        return rows[self._index]

    def antenna_response(self, *arguments: Any, **keywords: Any) -> NoReturn:
        """There is none. Of bilby's likelihoods only ROQ asks for it."""
        raise InputError(f"{self.name} has no single antenna pattern. {ROQ_REFUSAL}")

    def check_signal_duration(self, parameters: dict[str, Any], raise_error: bool = True) -> None:
        """A signal longer than the data would wrap round, unless a window cuts it."""
        window = self._network.window
        if window is None or window.start is None or window.start < self.start_time:
            super().check_signal_duration(parameters, raise_error)


def rotating_interferometers(interferometers: Any, *, window: Window | None = None) -> Any:
    """Copies of ground interferometers that turn with the Earth and have arms of finite length.

    Args:
        interferometers: Names that bilby knows, such as ``["H1", "ET"]``, or its ``Interferometer`` objects.
            Their geometry, noise, calibration and data are kept.
        window: In GPS time. It is applied to the signal, so multiply real data by it too.

    Returns:
        An ``InterferometerList``.
    """
    single = isinstance(interferometers, str | _bilby.Interferometer)
    originals = _bilby.InterferometerList([interferometers] if single else interferometers)
    if any(isinstance(original, MovingInterferometer) for original in originals):
        raise InputError("These interferometers already move. Give names, or bilby's own interferometers.")
    detector = GroundNetwork([_site(original) for original in originals])
    return _moving(copy.deepcopy(list(originals)), _Network(detector, detector.names, window))


def lisa_interferometers(
    lisa: LISA | None = None,
    *,
    minimum_frequency: float,
    maximum_frequency: float,
    channels: Sequence[str] | str = "AET",
    frame: str = "equatorial",
    window: Window | None = None,
    foreground_years: float | None = None,
) -> Any:
    """LISA's TDI channels with their noise, named LISA_A and so on. Strain is in fractional frequency.

    Args:
        lisa: The orbits and the TDI generation. By default ``LISA()``.
        minimum_frequency: The band's start in Hz.
        maximum_frequency: Its end.
        channels: Any of A, E and T, or one of X, Y and Z.
        frame: What bilby's ra, dec and psi are: "equatorial", "ecliptic" longitude and latitude, or "lisa"
            for the constellation's frame. geocent_time is at the barycentre, or at LISA for "lisa".
        window: On the orbit's clock. It is applied to the signal, so multiply real data by it too.
        foreground_years: Add the galactic foreground that is left after so many years of data.

    Returns:
        An ``InterferometerList``.
    """
    lisa, names = LISA() if lisa is None else lisa, channel_names(channels, links=False)
    if not isinstance(lisa, LISA):
        raise InputError(f"lisa = {lisa!r:.60} must be a lalfdresponse.LISA.")
    if frame not in _FRAMES:
        raise unknown_name("frame", frame, _FRAMES)
    if len(names) > 1 and set(names) & set("XYZ"):
        raise InputError(
            "X, Y and Z share their noise, but bilby takes channels as independent. Use A, E and T."
        )
    band = (
        positive("minimum_frequency", minimum_frequency, "Hz"),
        positive("maximum_frequency", maximum_frequency, "Hz"),
    )
    if not _NOISE_TABLE[0] <= band[0] < band[1] <= _NOISE_TABLE[1]:
        raise InputError(
            f"minimum_frequency = {band[0]:g} and maximum_frequency = {band[1]:g} must increase, and lie "
            f"within {_NOISE_TABLE[0]:g} to {_NOISE_TABLE[1]:g} Hz."
        )
    table: RealArray = np.geomspace(*_NOISE_TABLE)
    nowhere = dict.fromkeys(("latitude", "longitude", "elevation", "xarm_azimuth", "yarm_azimuth"), 0.0)
    plain = [
        _bilby.Interferometer(
            f"LISA_{name}",
            _bilby.PowerSpectralDensity(frequency_array=table, psd_array=spectrum),
            *band,
            length=lisa.arm_length / 1e3,
            **nowhere,
        )
        for name, spectrum in lisa.psd(table, channels=names, foreground_years=foreground_years).items()
    ]
    return _moving(plain, _Network(lisa, names, window, frame))


def _moving(interferometers: list[Any], network: _Network) -> Any:
    for index, interferometer in enumerate(interferometers):
        interferometer.__class__ = MovingInterferometer
        interferometer._network, interferometer._index = network, index
    return _bilby.InterferometerList(interferometers)


def _site(interferometer: Any) -> Site:
    """bilby's azimuths are degrees north of east, and its arms are in km."""
    return Site(
        name=interferometer.name,
        longitude=interferometer.longitude_radians,
        latitude=interferometer.latitude_radians,
        elevation=interferometer.elevation,
        x_azimuth=math.radians(90 - interferometer.xarm_azimuth),
        y_azimuth=math.radians(90 - interferometer.yarm_azimuth),
        x_altitude=interferometer.xarm_tilt,
        y_altitude=interferometer.yarm_tilt,
        arm_length=1e3 * interferometer.length,
    )
