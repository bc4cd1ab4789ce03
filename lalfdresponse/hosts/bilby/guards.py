"""Refusals of, and a warning for, the likelihood options that would be silently wrong."""

import sys
from types import FrameType
from typing import Any

from ...adapters.frames import post_newtonian_frame
from ...api.approximants import find_approximant
from ...core.arrays import RealArray
from ...core.errors import AccuracyWarning, InputError, import_extra, warn
from ...parameters.window import Window
from ..call import Call

_likelihoods = import_extra("bilby.gw.likelihood", "bilby")
_Likelihood = _likelihoods.GravitationalWaveTransient
_DEPTH = 10

ROQ_REFUSAL = (
    "The ROQ likelihood applies a fixed antenna pattern, so it would be wrong for a moving detector. Use "
    "the plain, relative-binning or multiband likelihood."
)


def check_likelihood(
    call: Call, *, is_moving: bool, is_lisa: bool = False, window: Window | None = None
) -> None:
    """Check the likelihood that is calling, if one is."""
    likelihood = _calling_likelihood()
    if likelihood is None:
        return
    if is_moving and likelihood.time_marginalization:
        raise InputError(
            "time_marginalization=True shifts one waveform in time, but a moving detector's response "
            "depends on the merger time. Turn it off, and sample geocent_time."
        )
    is_multiband = isinstance(likelihood, _likelihoods.MBGravitationalWaveTransient)
    if is_multiband and window is not None and not window.taper:
        raise InputError(
            "The multiband likelihood needs each frequency to come at its own time, but a window with "
            "taper = 0 spreads its edges over them all. Give it a taper of many cycles."
        )
    if likelihood.phase_marginalization and (reason := _why_phase_matters(call)):
        raise InputError(
            f"phase_marginalization=True needs a signal that turns as exp(2i phase), but {call.approximant} "
            f"{reason}. Turn it off, and sample the phase."
        )
    if is_multiband and is_lisa and likelihood.linear_interpolation:
        warn(
            "The multiband likelihood interpolates |h|² linearly, which can move ln L by more than 0.1 at "
            "LISA's signal-to-noise ratios. Give it linear_interpolation=False.",
            AccuracyWarning,
        )


def check_fiducial(name: str, silent: RealArray) -> None:
    """``silent`` holds the frequencies of the band at which a fiducial signal is zero."""
    if silent.size:
        raise InputError(
            f"Relative binning divides by the fiducial signal, but the window leaves none in {name} at "
            f"frequencies from {silent[0]:.4g} to {silent[-1]:.4g} Hz. Narrow the interferometers' band to "
            "leave them out."
        )


def _why_phase_matters(call: Call) -> str | None:
    """bilby turns the spins with the phase, so a frame that is averaged over the orbit does not feel it."""
    carrier, frame = find_approximant(call.approximant)[:2]
    if any(m != 2 for _, m in call.modes or carrier.labels):
        return "has modes with m other than 2"
    if not (call.binary.is_aligned or frame in (None, post_newtonian_frame)):
        return "has a frame that follows the orbit's phase"
    return None


def _calling_likelihood() -> Any:
    """bilby does not tell a source model or an interferometer what is marginalised, so find who asks."""
    frame: FrameType | None = sys._getframe(3)
    for _ in range(_DEPTH):
        if frame is None:
            break
        if frame.f_code.co_varnames[:1] == ("self",) and isinstance(frame.f_locals.get("self"), _Likelihood):
            return frame.f_locals["self"]
        frame = frame.f_back
    return None
