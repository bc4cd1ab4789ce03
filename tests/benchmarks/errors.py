"""The speed benchmark's errors: the worst octave of a timed call, with nothing maximised."""

from itertools import pairwise

import numpy as np

import lalfdresponse as fdr
from tests.references import lisa_time_domain
from tests.references.corners import as_array
from tests.references.lal_modes import seconds, worst_octave
from tests.references.lisa_sources import aligned_signal


def against_lisa_tools(call, grid, approximant, orbits, source):
    """Against lisagwresponse and pytdi, on the bins that a grid shares with their FFTs.

    A list of frequencies shares none, so each moves up to the next of theirs.
    """
    is_grid = isinstance(grid, fdr.Grid)
    low, high = (grid.f_min, grid.f_max) if is_grid else grid[[0, -1]]
    binary, sky = fdr.Binary(**source.binary), fdr.Sky.ecliptic(**source.sky)
    if approximant == "IMRPhenomD":  # LAL's sequences go on past the cutoff, where its grids and ours end
        high = min(high, 0.2 / seconds(binary))
    signal = aligned_signal(binary, sky, source.t_merger, approximant)
    edges = np.append(low * 2 ** np.arange(np.ceil(np.log2(high / low))), high)
    f, expected = lisa_time_domain.in_bands(signal, pairwise(edges), orbits=orbits)
    if is_grid:
        _, bins, picks = np.intersect1d(grid.frequencies, f, return_indices=True)
        found = as_array(call(source, grid))[:, bins]
    else:
        picks = np.unique(f.searchsorted(grid).clip(max=f.size - 1))
        found = as_array(call(source, f[picks]))
    return worst_octave(found, expected[:, picks], f[picks])


def against_time_domain(call, grid, source):
    """Against our own slow method."""
    found = as_array(call(source, grid))
    return _on_some_bins(found, grid.frequencies, lambda f: call(source, f, method=fdr.TimeDomain()))


def of_likelihood(likelihood, parameters):
    """The same for the polarizations that a bilby likelihood gets: on its grid, or at the edges of its bins."""
    from tests.references.bilby_setups import as_binary

    generator = likelihood.waveform_generator
    arguments, strain = generator.waveform_arguments, generator.frequency_domain_strain(parameters)
    binary = as_binary(parameters, arguments["reference_frequency"])
    return _on_some_bins(
        np.array([strain["plus"], strain["cross"]]),
        arguments.get("frequency_bin_edges", generator.frequency_array),
        lambda f: fdr.polarizations(binary, f, arguments["waveform_approximant"], method=fdr.TimeDomain()),
    )


def _on_some_bins(found, f, reference):
    inside = np.flatnonzero(found[0])
    bins = np.unique(np.geomspace(inside[0] + 1, inside[-1] + 1, 400).round().astype(int) - 1)
    return worst_octave(found[:, bins], as_array(reference(f[bins])), f[bins])
