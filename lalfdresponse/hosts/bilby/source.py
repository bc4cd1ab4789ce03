"""The source model."""

import math
from typing import Any

import numpy as np

from ...adapters.lal_approximants import spins_from_total_angular_momentum
from ...api.source import Source
from ...core.arrays import ComplexArray, RealArray
from ...core.errors import GeneratorError, InputError, import_extra, unknown_name, warn
from ...core.validation import number, positive
from ...parameters.grid import Grid
from ..call import Call, DomainError, binary_of
from ..options import co_precessing_modes, read_dictionary, refuse_unless_neutral
from .deferred import Deferred
from .guards import ROQ_REFUSAL, check_likelihood

_logger = import_extra("bilby.core.utils", "bilby").logger

#: What the fast likelihoods add to the waveform arguments.
_FROM_LIKELIHOODS = frozenset(
    (
        "fiducial",
        "frequency_bin_edges",
        "frequencies",
        "frequency_nodes",
        "linear_indices",
        "quadratic_indices",
    )
) | {"frequency_nodes_linear", "frequency_nodes_quadratic"}
#: Those of bilby's own models that a configuration may hold at their defaults.
_FROM_LAL = frozenset(
    (*(f"pn_{kind}_order" for kind in ("spin", "tidal", "phase", "amplitude")), "numerical_relativity_file")
) | {"PhenomXHMThresholdMband", "PhenomXPHMThresholdMband", "PhenomXHMReleaseVersion"}


def binary_black_hole(
    frequency_array: RealArray,
    mass_1: float,
    mass_2: float,
    luminosity_distance: float,
    a_1: float,
    tilt_1: float,
    phi_12: float,
    a_2: float,
    tilt_2: float,
    phi_jl: float,
    theta_jn: float,
    phase: float,
    *,
    waveform_approximant: str | None = None,
    reference_frequency: float | None = None,
    minimum_frequency: float = 20.0,
    maximum_frequency: float | None = None,
    mode_array: Any = None,
    tolerance: float | None = None,
    moving_detectors: bool = False,
    catch_waveform_errors: bool = False,
    lal_waveform_dictionary: Any = None,
    **others: Any,
) -> dict[str, Any] | None:
    """A ``frequency_domain_source_model`` for the plain, relative-binning, multiband and ROQ likelihoods.

    The parameters are those of bilby's ``lal_binary_black_hole``. The keywords go in ``waveform_arguments``.

    Args:
        waveform_approximant: One of ``lalfdresponse.approximants()``.
        reference_frequency: In Hz. Left out or 0, it is ``minimum_frequency``.
        minimum_frequency: In Hz. The waveform is zero below it, except at a fast likelihood's frequencies.
        maximum_frequency: Likewise above. By default the end of ``frequency_array``.
        mode_array: The co-precessing (l, m) to keep. Either sign of m stands for both.
        tolerance: As in ``lalfdresponse.polarizations``, or in ``response`` for a moving detector.
        moving_detectors: Set it for ``lisa_interferometers`` and ``rotating_interferometers``. They compute
            the response themselves, so ``plus`` and ``cross`` are then placeholders.
        catch_waveform_errors: Return None, which is a likelihood of zero, for a source outside the model's
            domain or on which a generator fails. A wrong option still raises.
        lal_waveform_dictionary: It may hold a mode array and a tolerance.
    """
    approximant: Any = waveform_approximant
    if not _FROM_LIKELIHOODS.issuperset(others):
        _check_others(others, approximant)
    f_min = positive("minimum_frequency", minimum_frequency, "Hz")
    f_max = (
        math.inf
        if maximum_frequency in (None, math.inf)
        else number("maximum_frequency", maximum_frequency, "Hz")
    )
    f_ref = _reference_frequency(reference_frequency, f_min)
    modes = co_precessing_modes(mode_array)
    if lal_waveform_dictionary is not None:
        entries = read_dictionary(lal_waveform_dictionary)
        mode_list, given = co_precessing_modes(entries.pop("ModeArray", None)), entries.pop("tolerance", None)
        modes, tolerance = modes or mode_list, given if tolerance is None else tolerance
        refuse_unless_neutral(entries, approximant)
    is_roq = "frequency_nodes" in others or "frequency_nodes_linear" in others
    if is_roq and moving_detectors:
        raise InputError(ROQ_REFUSAL)
    try:
        angles = theta_jn, phi_jl, tilt_1, tilt_2, phi_12, a_1, a_2, mass_1, mass_2, f_ref, phase
        inclination, *spins = spins_from_total_angular_momentum(*angles)
        if math.isnan(inclination):
            raise DomainError(
                f"Input domain error: mass_1 = {mass_1} and mass_2 = {mass_2} must be above 0, a_1 = {a_1} "
                f"and a_2 = {a_2} from 0 to 1, and every angle finite."
            )
        binary = binary_of(
            mass_1=mass_1,
            mass_2=mass_2,
            spin_1=spins[:3],
            spin_2=spins[3:],
            distance=luminosity_distance,
            inclination=inclination,
            phi_ref=phase,
            f_ref=f_ref,
        )
        call = Call(binary, approximant, modes, tolerance)
        check_likelihood(call, is_moving=moving_detectors)
        if moving_detectors:
            if catch_waveform_errors:  # only a frame can fail, and later it would be too late to say so
                _ = Source(binary, approximant, f_min).frame
            return {name: Deferred(call, f_min, f_max, frequency_array) for name in ("plus", "cross")}
        if is_roq:
            return _at_nodes(call, others)
        edges = None if others.get("fiducial") == 1 else others.get("frequency_bin_edges")
        listed = others.get("frequencies") if edges is None else edges
        plus, cross = (
            _on_array(call, frequency_array, f_min, f_max) if listed is None else call.sequence(listed)
        )
    except (DomainError, GeneratorError) as error:
        if not catch_waveform_errors:
            raise
        _logger.warning("The likelihood is set to zero, because the waveform failed: %s", error)
        return None
    return {"plus": plus, "cross": cross}


def _check_others(others: dict[str, Any], approximant: str) -> None:
    for name in others:
        if name not in _FROM_LIKELIHOODS and name not in _FROM_LAL:
            raise unknown_name("waveform argument", name, binary_black_hole.__kwdefaults__ or ())
    refuse_unless_neutral({name: others[name] for name in _FROM_LAL.intersection(others)}, approximant)


def _reference_frequency(given: float | None, f_min: float) -> float:
    if given is None:
        warn(
            f"reference_frequency is left out, so it is minimum_frequency = {f_min:g} Hz. bilby's own "
            "models and its conversions of results take 50 Hz, so set it.",
            UserWarning,
        )
    return positive("reference_frequency", given or f_min, "Hz")


def band_on(frequency_array: RealArray, f_min: float, f_max: float) -> Grid | None:
    """The band as a Grid, which is the fast way to ask, if the array is k Δf from 0 as bilby makes them."""
    if f_min > min(f_max, frequency_array[-1]):
        raise InputError(
            f"minimum_frequency = {f_min:g} is above the band's end, {min(f_max, frequency_array[-1]):g} "
            "Hz. Set it in waveform_arguments: it is 20 Hz by default."
        )
    count = len(frequency_array)
    step, stride = float(frequency_array[-1]) / max(1, count - 1), 1 + count // 32
    if np.abs(frequency_array[::stride] - step * np.arange(0, count, stride)).max() > 1e-15 * count * step:
        return None
    return Grid(delta_f=step, f_min=f_min, f_max=min(f_max, step * (count - 1)))


def padded(series: Any, size: int) -> ComplexArray:
    values = series.data.data
    return values if values.size == size else np.concatenate((values, np.zeros(size - values.size, complex)))


def _on_array(call: Call, frequency_array: RealArray, f_min: float, f_max: float) -> Any:
    frequencies = np.asarray(frequency_array)
    grid = band_on(frequencies, f_min, f_max)
    if grid is not None:
        return [padded(series, frequencies.size) for series in call.polarizations(grid)]
    rows, inside = np.zeros((2, frequencies.size), complex), (frequencies >= f_min) & (frequencies <= f_max)
    rows[:, inside] = call.sequence(frequencies[inside])
    return rows


def _at_nodes(call: Call, others: dict[str, Any]) -> dict[str, Any]:
    if "frequency_nodes" in others:
        nodes, linear, quadratic = (
            others[x] for x in ("frequency_nodes", "linear_indices", "quadratic_indices")
        )
    else:
        count = len(others["frequency_nodes_linear"])
        nodes = np.concatenate((others["frequency_nodes_linear"], others["frequency_nodes_quadratic"]))
        linear, quadratic = slice(count), slice(count, None)
    plus, cross = call.sequence(nodes)
    return {
        "linear": {"plus": plus[linear], "cross": cross[linear]},
        "quadratic": {"plus": plus[quadratic], "cross": cross[quadratic]},
    }
