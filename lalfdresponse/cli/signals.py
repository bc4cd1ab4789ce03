"""What ``waveform`` and ``response`` share: the source, the HDF5 file, the plot and the summary."""

import dataclasses
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..analysis.figures import check_figure_path, panels, save_figure
from ..analysis.files.output import check_output, new_hdf5
from ..analysis.models import RESPONSE_NAMES, WAVEFORM_NAMES, Model, model_from
from ..analysis.overlap.signals import as_series
from ..analysis.settings import grid_from
from ..api.approximants import approximants
from ..core.arrays import ComplexArray, RealArray
from ..core.errors import InputError, unknown_name
from ..parameters.binary import Binary, mass_in_seconds
from ..parameters.grid import Grid, first_bin
from .options import check_distinct, extra_output

_BINARY_NAMES = tuple(field.name for field in dataclasses.fields(Binary))
SOURCE_NAMES = (*_BINARY_NAMES, "f_min", "f_max", "delta_f", *WAVEFORM_NAMES)
_DEFAULT_APPROXIMANT = "FDRPhenomD_PN"
_PAST_RINGDOWN_MF = 0.3
_PLOTTED_POINTS = 3000


@dataclasses.dataclass(frozen=True)
class Request:
    """A checked command, before any long work."""

    binary: Binary
    grid: Grid
    model: Model
    output: Path
    plot: Path | None
    overwrite: bool

    def channels(self, place: Mapping[str, Any]) -> dict[str, ComplexArray]:
        """The signal at the grid's frequencies, by channel."""
        signal = self.model.signal(self.binary, self.grid, place)
        named = signal if isinstance(signal, Mapping) else dict(zip(("plus", "cross"), signal, strict=True))
        # Copies, since LAL frees the values with the series.
        return {name: np.array(as_series(name, series).values) for name, series in named.items()}

    def summary(self) -> list[str]:
        binary, grid = self.binary, self.grid
        spins = " and ".join("({:g}, {:g}, {:g})".format(*spin) for spin in (binary.spin_1, binary.spin_2))
        return [
            f"{self.model.approximant}: {binary.mass_1:g} + {binary.mass_2:g} solar masses at "
            f"{binary.distance:g} Mpc, spins {spins} at {binary.f_ref:g} Hz",
            f"Band: {grid.f_min:g} to {grid.f_max:g} Hz in steps of {grid.delta_f:g} Hz ({grid.size} bins)",
        ]

    def write(
        self,
        kind: str,
        channels: Mapping[str, ComplexArray],
        more_settings: Mapping[str, Any],
        noise: Mapping[str, RealArray] | None = None,
        snr: Mapping[str, float] | None = None,
    ) -> str:
        """Write the file and any plot, and say so. Each dataset has the attributes that gwpy reads."""
        settings = dataclasses.asdict(self.binary) | dataclasses.asdict(self.grid) | self.model.record
        axis = {
            "x0": 0.0,
            "dx": self.grid.delta_f,
            "xunit": "Hz",
            "epoch": self.model.options.get("epoch", 0.0),
        }
        spectra = {f"psd/{name}": values for name, values in (noise or {}).items()}
        with new_hdf5(self.output, kind, settings | dict(more_settings), overwrite=self.overwrite) as file:
            for name, values in {**channels, **spectra}.items():
                file.create_dataset(name, data=values).attrs.update(axis, name=name, unit="1 / Hz")
            if snr:
                file.attrs.update({f"snr_{name}": value for name, value in snr.items()})
            if self.plot:
                save_figure(self._figure(channels, noise or {}), self.plot, overwrite=self.overwrite)
        return f"Wrote {self.output} ({', '.join(channels)})" + (f" and {self.plot}" if self.plot else "")

    def _figure(self, channels: Mapping[str, ComplexArray], noise: Mapping[str, RealArray]) -> Any:
        """The characteristic strain 2 f |h|, whose height over sqrt(f S) shows where the SNR comes from."""
        figure, axes = panels(1, 1, size=(7.5, 4.4), title=self.summary()[0].replace(", spins", "\nspins"))
        panel, grid = axes[0, 0], self.grid
        bins = np.unique(np.geomspace(first_bin(grid), grid.size - 1, _PLOTTED_POINTS).round().astype(int))
        frequencies = bins * grid.delta_f
        heights = {name: 2 * frequencies * abs(values[bins]) for name, values in channels.items()}
        for name, height in heights.items():
            (line,) = panel.plot(frequencies, np.where(height > 0, height, np.nan), lw=1.1, label=name)
            if name in noise:
                level = np.sqrt(frequencies * noise[name][bins])
                panel.plot(frequencies, level, "--", lw=0.9, color=line.get_color(), label=f"{name} noise")
        peaks = [height.max() for height in heights.values()]
        top = max(peaks) or 1.0
        bottom = max(min(peaks) * 1e-3, top * 1e-7)
        if noise:
            floor = min(np.sqrt(frequencies * values[bins]).min() for values in noise.values())
            top, bottom = max(top, floor * 30), min(bottom, max(floor / 3, bottom * 1e-3))
        label = r"$2f\,|\tilde h(f)|$" + (r" and $\sqrt{f\,S(f)}$" if noise else "")
        panel.set(
            xlim=(grid.f_min, grid.f_max), ylim=(bottom, 3 * top), xlabel="frequency (Hz)", ylabel=label
        )
        panel.set(xscale="log", yscale="log")
        for text in figure.legend(loc="outside right center", frameon=False).get_texts():
            text.set_parse_math(False)
        return figure


def checked_request(
    settings: Mapping[str, Any], file: Path | None, output: Path, plot: Path | None, overwrite: bool
) -> Request:
    """The request in a command's merged settings."""
    plot = extra_output(plot, output, ".png")
    check_distinct(file, output, plot)
    output = check_output(output, overwrite=overwrite)
    plot = plot and check_figure_path(plot, overwrite=overwrite)
    require(settings, "mass_1", "mass_2", "f_min")
    binary = Binary(**{name: settings[name] for name in _BINARY_NAMES if name in settings})
    chosen = {name: settings[name] for name in WAVEFORM_NAMES + RESPONSE_NAMES if name in settings}
    # LAL's generators may print or crash, which only a study's child processes contain.
    if chosen.setdefault("approximant", _DEFAULT_APPROXIMANT) not in tuple(approximants()):
        raise unknown_name("approximant", chosen["approximant"], approximants())
    model = model_from("the parameters", chosen, Path())
    f_max = 2.0 ** math.ceil(math.log2(_PAST_RINGDOWN_MF / mass_in_seconds(binary)))
    grid = grid_from({"f_max": f_max, **settings}, binary, [model.approximant])
    binary = dataclasses.replace(binary, f_ref=binary.f_ref or grid.f_min)
    return Request(binary, grid, model, output, plot, overwrite)


def require(settings: Mapping[str, Any], *names: str) -> None:
    """Refuse settings that lack any of ``names``."""
    if missing := [name for name in names if name not in settings]:
        flags = " ".join(f"--{name.replace('_', '-')}" for name in missing)
        raise InputError(f"Missing {', '.join(missing)}. Pass {flags}, or use a parameter file.")
