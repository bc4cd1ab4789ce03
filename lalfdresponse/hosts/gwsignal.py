"""Generators for gwsignal. LAL's ExternalPython can name them too."""

from typing import Any, ClassVar

import numpy as np
from astropy import units

from ..core.errors import InputError, import_extra, warn
from .named import MASSES, Request, request_of

__all__ = ["FDRPhenomD_PN", "FDRPhenomXHM_PN", "MarsatBaker"]

FrequencySeries = import_extra("gwpy.frequencyseries", "gwsignal").FrequencySeries
TimeSeries = import_extra("gwpy.timeseries", "gwsignal").TimeSeries
_Base: Any = import_extra("lalsimulation.gwsignal", "gwsignal").CompactBinaryCoalescenceGenerator

_DIMENSIONS = {
    **dict.fromkeys(MASSES, units.kg),
    **dict.fromkeys(("deltaF", "f22_start", "f22_ref", "f_max"), units.Hz),
    "deltaT": units.s,
    "distance": units.m,
}
_ANGLES = units.dimensionless_angles()
#: gwsignal's own.
_DEFAULTS = {"f22_start": 20.0, "deltaF": 1 / 16}
_ROUTING = ("module", "object", "approximant")  # how the caller found the generator


class _Generator(_Base):
    """Keywords given here are defaults for every call. Plain numbers are SI, as ExternalPython gives them."""

    approximant: ClassVar[str]

    def __init__(self, **defaults: Any) -> None:
        super().__init__()
        self._defaults = _DEFAULTS | {name: _in_si(name, value) for name, value in defaults.items()}
        self._generation_domain: str | None = None
        self._update_domains()

    @property
    def metadata(self) -> dict[str, Any]:
        return {
            "type": "precessing_spin",
            "f_ref_spin": True,
            "modes": True,
            "polarizations": True,
            "implemented_domain": "freq",
            "generation_domain": self._generation_domain,
            "approximant": self.approximant,
            "implementation": "lalfdresponse",
            # gwsignal's own conditioning would move the epoch and the peak.
            "conditioning_routines": "lalfdresponse",
        }

    def _update_domains(self) -> None:
        self._implemented_domain = self._generation_domain or "freq"  # both are ours

    def generate_fd_waveform(self, **parameters: Any) -> tuple[Any, ...]:
        """h+ and h× from f = 0, with the merger near t = 0. ``condition=1`` adds a taper below f22_start."""
        pair = self._request(parameters).frequency_series(shift=False)
        return tuple(
            FrequencySeries(series.data.data, f0=0.0, df=series.deltaF, epoch=0.0, name=name)
            for name, series in zip(("hplus", "hcross"), pair, strict=True)
        )

    def generate_td_waveform(self, **parameters: Any) -> tuple[Any, ...]:
        """h+ and h× on the same clock. They are always tapered below f22_start."""
        return tuple(
            TimeSeries(series.data.data, t0=float(series.epoch), dt=series.deltaT, name=name)
            for name, series in zip(("hplus", "hcross"), self._request(parameters).time_series(), strict=True)
        )

    def generate_fd_modes(self, **parameters: Any) -> dict[tuple[int, int], Any]:
        """Inertial modes by (l, m), at both signs of frequency. Sum them at (inclination, π/2 - phi_ref)."""
        request = self._request(parameters)
        step = request.delta_f
        return {
            (l, m): FrequencySeries(mode, f0=-(mode.size // 2) * step, df=step, epoch=0.0, name=f"h_{l}_{m}")
            for (l, m), mode in request.call.frequency_modes(step, request.f_min, request.f_max).items()
        }

    def generate_td_modes(self, **parameters: Any) -> dict[tuple[int, int], Any]:
        """The same modes, on the samples of ``generate_td_waveform``."""
        request = self._request(parameters)
        epoch, modes = request.call.time_modes(request.delta_t, request.f_min)
        return {
            (l, m): TimeSeries(mode, t0=epoch, dt=request.delta_t, name=f"h_{l}_{m}")
            for (l, m), mode in modes.items()
        }

    def _request(self, parameters: dict[str, Any]) -> Request:
        for name, unit in _DIMENSIONS.items():
            if name in parameters and not isinstance(parameters[name], units.Quantity):
                raise InputError(f"{name} = {parameters[name]!r} has no unit. Give it one, such as {unit}.")
        values = self._defaults | {name: _in_si(name, value) for name, value in parameters.items()}
        if "f22_ref" not in values and values["f22_start"] != _DEFAULTS["f22_start"]:
            warn(
                "f22_ref is left out, so it is f22_start. gwsignal's own generators take 20 Hz.", UserWarning
            )
        if "f_max" not in values and values.get("deltaT"):
            values["f_max"] = 0.5 / values["deltaT"]
        for name in _ROUTING:
            values.pop(name, None)
        return request_of(self.approximant, values)


def _in_si(name: str, value: Any) -> Any:
    if not isinstance(value, units.Quantity):
        return value
    unit = _DIMENSIONS.get(name, units.one)
    try:
        plain = value.to_value(unit) if name in _DIMENSIONS else value.to_value(unit, _ANGLES)
    except units.UnitsError:
        raise InputError(
            f"{name} = {value} has the wrong unit. Give it in {str(unit) or 'rad or none'}."
        ) from None
    return plain if np.ndim(plain) else float(plain)


class MarsatBaker(_Generator):
    """IMRPhenomD in the frame of SEOBNRv3: the paper's model."""

    approximant = "MarsatBaker"


class FDRPhenomD_PN(_Generator):
    """IMRPhenomD in the post-Newtonian frame."""

    approximant = "FDRPhenomD_PN"


class FDRPhenomXHM_PN(_Generator):
    """IMRPhenomXHM in the post-Newtonian frame."""

    approximant = "FDRPhenomXHM_PN"
