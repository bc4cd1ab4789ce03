"""The options that LAL's callers pass beside a binary: a few are honoured, and the rest must be neutral."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import lal
import lalsimulation

from ..adapters.carrier import ModeLabel
from ..core.errors import InputError

_HIGHEST_DEGREE = 8  # of a LAL mode array
_ORDERS = ("phaseO", "spinO", "tideO", "eccO", "pn_phase_order", "pn_spin_order", "pn_tidal_order")
_PYCBC_ORDERS = ("phase_order", "spin_order", "tidal_order", "eccentricity_order")
#: The values that ask for nothing, where 0 is not the one. bilby's default amplitude order is 0.
_NEUTRAL: dict[str, tuple[Any, ...]] = {
    **dict.fromkeys(_ORDERS + _PYCBC_ORDERS, (-1,)),
    **dict.fromkeys(("ampO", "pn_amplitude_order", "amplitude_order"), (-1, 0)),
    **dict.fromkeys(
        ("axis", "frame_axis"), (0, lalsimulation.SimInspiralWaveformParamsLookupFrameAxis(None))
    ),
    **dict.fromkeys(
        ("modes", "modes_choice"), (0, lalsimulation.SimInspiralWaveformParamsLookupModesChoice(None))
    ),
    "PhenomXHMReleaseVersion": (lalsimulation.SimInspiralWaveformParamsLookupPhenomXHMReleaseVersion(None),),
}
#: Any value is met. The thresholds permit an interpolation that we skip, and a circle has no periastron.
_WITHOUT_EFFECT = frozenset(
    (
        "ThresholdMband",
        "PrecThresholdMband",
        "PhenomXHMThresholdMband",
        "PhenomXPHMThresholdMband",
        "meanPerAno",
    )
)


def is_neutral(name: str, value: Any) -> bool:
    """Whether an option, under its name in any host, leaves a quasi-circular black-hole binary as it is."""
    if value is None or name in _WITHOUT_EFFECT:
        return True
    return value in _NEUTRAL.get(name, (0, "")) if isinstance(value, (float, int, str, Real)) else False


def refuse_unless_neutral(options: Mapping[str, Any], approximant: str) -> None:
    for name, value in options.items():
        if not is_neutral(name, value):
            raise InputError(
                f"{approximant} cannot honour {name} = {value!r:.60}. It models quasi-circular black holes "
                "in general relativity, and takes a mode array and a tolerance. Leave the option out."
            )


def co_precessing_modes(mode_array: Any) -> list[ModeLabel] | None:
    """From (l, m) pairs, a LAL mode array or its string. As in IMRPhenomXPHM, either sign of m is both."""
    if mode_array is None:
        return None
    try:
        if isinstance(mode_array, str):
            mode_array = lalsimulation.SimInspiralModeArrayFromModeString(mode_array)
        if isinstance(mode_array, lal.Value):
            # LAL's own listing overruns its buffer when many modes are active.
            every = [(l, m) for l in range(2, _HIGHEST_DEGREE + 1) for m in range(-l, l + 1)]
            is_active = lalsimulation.SimInspiralModeArrayIsModeActive
            mode_array = [mode for mode in every if is_active(mode_array, *mode)]
        pairs = {(float(l), abs(float(m))) for l, m in mode_array}  # configuration files give strings
        if not pairs or not all(l.is_integer() and m.is_integer() for l, m in pairs):
            raise ValueError
    except (TypeError, ValueError, RuntimeError):
        raise InputError(
            f"The mode array {mode_array!r:.80} must list at least one (l, m) pair, as in [(2, 2), (3, 3)]."
        ) from None
    return sorted((int(l), int(m)) for l, m in pairs)


def read_dictionary(dictionary: Any) -> dict[str, Any]:
    """The entries of a ``lal.Dict``, or of None. It is left as it was."""
    if dictionary is None:
        return {}
    if not isinstance(dictionary, lal.Dict):
        raise InputError(f"The LAL dictionary is {dictionary!r:.60}. Give a lal.Dict, or None.")
    # These lists are copies. The bindings of LAL's iterator free the entries that it visits.
    names, items, entries = lal.DictKeys(dictionary), lal.DictValues(dictionary), {}
    for _ in range(lal.ListSize(names)):
        name, item = lal.ListItemGetStringValue(lal.ListPop(names)), lal.ListPop(items)
        value = lal.ListItemGetValue(item)
        if name == "ModeArray":
            entries[name] = lalsimulation.SimInspiralWaveformParamsLookupModeArray(dictionary)
        elif lal.ValueGetType(value) in (lal.CHAR_TYPE_CODE, lal.UCHAR_TYPE_CODE):
            entries[name] = "..."
        else:
            entries[name] = lal.ValueGetAsREAL8(value)
    return entries
