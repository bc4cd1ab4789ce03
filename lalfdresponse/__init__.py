"""Fourier-domain precession and detector response for LAL waveforms (Marsat & Baker 2018).

The names in ``__all__`` are public, with ``lalfdresponse.lalsim`` and the hosts in the manual.
All else is private. Names load on first use, so importing the package is quick.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "AccuracyWarning": "core.errors",
    "CalibrationWarning": "core.errors",
    "GeneratorError": "core.errors",
    "InputError": "core.errors",
    "Banded": "core.methods",
    "Comb": "core.methods",
    "Convolution": "core.methods",
    "Perturbative": "core.methods",
    "TimeDomain": "core.methods",
    "Mode": "core.user_mode",
    "Binary": "parameters.binary",
    "Grid": "parameters.grid",
    "Sky": "parameters.sky",
    "Window": "parameters.window",
    "approximants": "api.approximants",
    "duration": "api.waveforms",
    "polarizations": "api.waveforms",
    "precessing_frame": "api.waveforms",
    "time_domain_polarizations": "api.time_domain",
    "transfer": "api.transfer",
    "Diagnosis": "analysis.diagnosis",
    "diagnose": "analysis.diagnosis",
    "Frame": "api.modelling",
    "inertial_modes": "api.modelling",
    "mode_transfers": "api.modelling",
    "LISA": "api.lisa",
    "GroundNetwork": "api.ground",
    "Site": "detectors.sites",
    "psd": "api.noise",
    "snr": "api.noise",
    "mismatch": "analysis.mismatch",
    "unfaithfulness": "analysis.unfaithfulness",
    "Study": "analysis.study",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
