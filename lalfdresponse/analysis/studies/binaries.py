"""A study's binaries: the rows of a table, times a grid, times seeded random draws."""

import hashlib
import math
import os
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import RealArray
from ...core.errors import InputError, unknown_name
from ...core.validation import real_array
from ...parameters.binary import Binary
from ..settings import SKY_NAMES, sky_from, whole_number
from .conversion import SPINS, Given, binary_of, standard_columns
from .names import NAMES, standard_name, unit_factor
from .tables import Table, read_table

MAXIMUM_BINARIES = 2_000_000
_AXES: dict[str, Any] = {"linspace": np.linspace, "geomspace": np.geomspace}
# Each distribution is uniform in the first function of the parameter. The second undoes the first.
_DRAWS: dict[str, tuple[Any, Any, float, float]] = {
    "uniform": (np.positive, np.positive, -math.inf, math.inf),
    "log_uniform": (np.log, np.exp, 1e-300, math.inf),
    "sine": (np.cos, np.arccos, 0.0, math.pi + 1e-4),
    "cosine": (np.sin, np.arcsin, -math.pi / 2 - 1e-4, math.pi / 2 + 1e-4),
}


@dataclass(frozen=True)
class Binaries:
    """Columns by name: the standard ones, then those that the user gave in other terms."""

    columns: dict[str, RealArray]
    labels: np.ndarray
    varied: list[str]
    ignored: list[str]

    def __len__(self) -> int:
        return self.labels.size

    def row(self, index: int) -> dict[str, float]:
        return {name: float(values[index]) for name, values in self.columns.items()}

    def digest(self) -> str:
        """Equal for equal rows, but for the last digits, in which machines' sines and powers may differ."""
        digest = hashlib.sha256("\0".join(self.labels).encode(errors="replace"))
        for name, values in sorted(self.columns.items()):
            rounded = values if name == "t_merger" else values.astype(np.float32)
            digest.update(name.encode() + rounded.tobytes())
        return digest.hexdigest()


def make_binaries(settings: Any, folder: Path, f_min: float, *, with_sky: bool) -> Binaries:
    """From the [binaries] table of a study, a table's path or columns, or a list of ``Binary``."""
    if isinstance(settings, Sequence) and settings and all(isinstance(one, Binary) for one in settings):
        rows = [vars(one) | dict(zip(SPINS, one.spin_1 + one.spin_2, strict=True)) for one in settings]
        settings = {"table": {key: [row[key] for row in rows] for key in rows[0] if key in NAMES}}
    settings = dict(settings) if isinstance(settings, Mapping) else {"table": settings}
    source, ignore = settings.pop("table", None), settings.pop("ignore", [])
    if not isinstance(ignore, list | tuple) or not all(isinstance(name, str) for name in ignore):
        raise InputError(f"ignore = {ignore!r} must be a list of the table's headings.")
    if isinstance(source, str | os.PathLike):
        source = folder / Path(source).expanduser()
    table = Table() if source is None else read_table(source, ignore)
    columns, own, places = _combine(table, settings)
    labels = columns.pop("label", np.full(places.size, "", dtype=object))
    given = Given(columns, places.size)
    standard = standard_columns(given, f_min)
    if with_sky:
        standard |= {name: given.take(name) for name in (*SKY_NAMES, "t_merger") if given.has(name)}
        if "t_merger" not in standard:
            raise InputError("A study with a detector needs t_merger among the binaries' parameters.")
    if unused := [name for name in own if name not in given.used]:
        raise InputError(
            f"binaries: {', '.join(unused)} would have no effect, since other parameters decide it, or it "
            "needs a detector or a spin's size. Remove it."
        )
    kept = {name: values for name, values in columns.items() if name in given.used}
    binaries = Binaries(
        standard | {name: values for name, values in kept.items() if name not in standard},
        labels,
        [name for name, values in kept.items() if np.ptp(values) > 0],
        table.ignored + [name for name in columns if name not in kept],
    )
    for index in range(len(binaries)):
        try:
            row = binaries.row(index)
            binary_of(row)
            if with_sky:
                sky_from(row)
            if not all(map(math.isfinite, row.values())):
                raise InputError("A parameter is not finite.")
        except InputError as error:
            place = f"row {index}" if table.lines is None else f"line {table.lines[places[index]]}"
            values = ", ".join(f"{name} = {kept[name][index]:g}" for name in kept)
            raise InputError(f"{table.source}, {place}: {error} It has {values}.") from None
    return binaries


def _combine(table: Table, settings: dict[str, Any]) -> tuple[dict[str, Any], list[str], np.ndarray]:
    """All columns, the names that the settings gave, and each binary's row in the table."""
    count, seed = settings.pop("count", None), settings.pop("seed", None)
    axes, draws, factors = {}, {}, {}
    for key, value in settings.items():
        name = standard_name(str(key))
        if name is None or name == "label":
            raise unknown_name("parameter of binaries", key, [*NAMES[1:], "table", "count", "seed", "ignore"])
        if name in factors:
            raise InputError(f"binaries: {name} is given twice, the second time as {key}. Remove one.")
        factors[name] = unit_factor(key)
        if isinstance(value, Mapping) and len(value) == 1 and next(iter(value)) in _DRAWS:
            draws[name] = value
        else:
            axes[name] = _axis(key, value) * factors[name]
    if bool(draws) != (count is not None) or (seed is not None and not draws):
        raise InputError(
            "binaries: count and seed go with random parameters, such as mass_1 = {uniform = [10, 50]}. "
            "Give both a count and such a parameter, or neither."
        )
    rows = len(next(iter(table.columns.values()), [0]))
    shape = rows, *(axis.size for axis in axes.values()), whole_number("count", count, 1) if draws else 1
    size = math.prod(shape)
    if size > MAXIMUM_BINARIES:
        raise InputError(f"The study has {size} binaries, above the limit of {MAXIMUM_BINARIES}. Split it.")
    places, *indices, _ = np.unravel_index(np.arange(size), shape)
    columns = {name: values[places] for name, values in table.columns.items()}
    columns |= {name: axis[index] for (name, axis), index in zip(axes.items(), indices, strict=True)}
    for name, value in draws.items():
        # Each parameter has its own stream, so adding or moving one leaves the others' values alone.
        stream = np.random.PCG64([whole_number("seed", seed or 0, 0), zlib.crc32(name.encode())])
        columns[name] = _draw(name, value, factors[name], np.random.Generator(stream).random(size))
    return columns, list(factors), places


def _axis(name: str, value: Any) -> RealArray:
    if not isinstance(value, Mapping):
        if getattr(value, "unit", None) is not None:
            value = value.value * unit_factor(f"{name} [{value.unit}]")
        values = np.atleast_1d(real_array(name, value))
        if values.ndim != 1 or not values.size:
            raise InputError(f"{name} = {value!r:.60} must be a number or a list of numbers.")
        return values
    kind = next(iter(value), "")
    if kind not in _AXES or len(value) != 1:
        raise unknown_name(f"rule for {name}", ", ".join(map(str, value)), [*_DRAWS, *_AXES])
    limits = real_array(name, value[kind])
    if limits.shape != (3,) or (kind == "geomspace" and limits.min() <= 0):
        raise InputError(f"{name}: {kind} takes [first, last, points], and geomspace needs them above 0.")
    return _AXES[kind](*limits[:2], whole_number(f"{name}'s points", limits[2], 1, MAXIMUM_BINARIES))


def _draw(name: str, rule: Mapping[str, Any], factor: float, fractions: RealArray) -> RealArray:
    ((kind, limits),) = rule.items()
    forward, backward, lowest, highest = _DRAWS[kind]
    limits = real_array(name, limits) * factor
    if limits.shape != (2,) or not lowest <= limits[0] < limits[1] <= highest:
        raise InputError(f"{name}: {kind} takes [low, high], rising, from {lowest:.4g} to {highest:.4g}.")
    low, high = forward(limits)
    return backward(low + fractions * (high - low))
