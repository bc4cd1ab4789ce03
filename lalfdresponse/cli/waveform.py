"""``lalfdresponse waveform``."""

from pathlib import Path
from typing import Annotated

import typer

from . import options

COMMAND_CLASS = options.OptionalNames


def waveform(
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
    output: Annotated[Path, typer.Option("--output", "-o", help="The HDF5 file.")] = Path("waveform.h5"),
    plot: options.Plot = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Write a binary's two polarizations to an HDF5 file."""
    flags = dict(locals())
    from .signals import SOURCE_NAMES, checked_request

    settings = options.merged_settings(file, flags, SOURCE_NAMES)
    request = checked_request(settings, file, output, plot, overwrite)
    channels = request.channels({})
    peaks = ", ".join(f"{name} {abs(values).max():.6e}" for name, values in channels.items())
    written = request.write("waveform", channels, {})
    print(*request.summary(), f"Largest |h(f)| in 1/Hz: {peaks}", written, sep="\n")
