"""Options that commands share, and their merging with a parameter file."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Annotated, Any, TypeAlias

import typer
from typer.core import TyperCommand

from ..core.errors import InputError

_BESIDE_OUTPUT = "<output>"
_SECTIONS = ("binary", "grid", "model", "sky", "noise", "response")


def flag(text: str, *names: str, metavar: str | None = None) -> Any:
    """An option whose default comes from the parameter file or the library."""
    return typer.Option(*names, help=text, metavar=metavar, show_default=False)


Real: TypeAlias = float | None
Spin: TypeAlias = tuple[float, float, float] | None
ParameterFile = Annotated[
    Path | None, typer.Argument(metavar="[FILE.toml]", help="Parameters under the flags' names. Flags win.")
]
Mass1 = Annotated[Real, flag("Detector-frame mass in solar masses.", "--mass-1", "--mass1")]
Mass2 = Annotated[Real, flag("The other mass.", "--mass-2", "--mass2")]
Spin1 = Annotated[
    Spin, flag("Dimensionless spin at f-ref. Default: 0 0 0.", "--spin-1", "--spin1", metavar="X Y Z")
]
Spin2 = Annotated[Spin, flag("The other spin.", "--spin-2", "--spin2", metavar="X Y Z")]
Distance = Annotated[Real, flag("Luminosity distance in Mpc. Default: 1.")]
Inclination = Annotated[Real, flag("In radians. Default: 0.")]
PhiRef = Annotated[Real, flag("Reference phase in radians. Default: 0.")]
FRef = Annotated[Real, flag("Reference frequency in Hz. Default: f-min.")]
FMin = Annotated[Real, flag("Lowest frequency in Hz.")]
FMax = Annotated[Real, flag("Highest frequency in Hz. Default: past the ringdown.")]
DeltaF = Annotated[Real, flag("Step in Hz. Default: one that holds the whole signal.")]
Approximant = Annotated[str | None, flag("The model's name. Default: FDRPhenomD_PN.", metavar="NAME")]
Method = Annotated[
    str | None, flag("Such as 'Perturbative(stencil=0)'. Default: chosen to meet the tolerance.")
]
Tolerance = Annotated[Real, flag("Bound on the relative error in each octave.")]
Modes = Annotated[str | None, flag("Co-precessing modes, such as 22,33. Default: all.", metavar="LIST")]
Plot = Annotated[
    Path | None, flag("Also draw a .png, .pdf or .svg file. Default name: the output's.", metavar="[FILE]")
]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace files that exist.")]


class OptionalNames(TyperCommand):
    """Lets --plot and --csv go without a file name, which typer alone does not."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        pairs = zip(args, [*args[1:], "-"], strict=False)
        is_bare = [word in ("--plot", "--csv") and after.startswith("-") for word, after in pairs]
        filled = [
            f"{word}={_BESIDE_OUTPUT}" if bare else word for word, bare in zip(args, is_bare, strict=True)
        ]
        return super().parse_args(ctx, filled)


def extra_output(path: Path | None, output: Path, suffix: str) -> Path | None:
    """The path of a plot or a CSV file, which is beside ``output`` if it was not named."""
    if path is not None and str(path) == _BESIDE_OUTPUT:
        return output.parent / f"{output.stem}{suffix}"
    return path


def check_distinct(*paths: Path | None) -> None:
    """Refuse to write two things to one file, or over an input."""
    seen = set()
    for path in filter(None, paths):
        if (resolved := path.expanduser().resolve()) in seen:
            raise InputError(f"{path} is named twice. Give each file its own name.")
        seen.add(resolved)


def merged_settings(
    file: Path | None, flags: Mapping[str, Any], names: Collection[str], paths: Collection[str] = ()
) -> dict[str, Any]:
    """The file's settings under those of the flags. In the file, those in ``paths`` count from its folder."""
    from ..analysis.files.text import read_toml
    from ..analysis.noise_settings import located
    from ..analysis.settings import checked

    settings: dict[str, Any] = {}
    if file is not None:
        tables = checked(str(file), read_toml(file))
        sections = [checked(name, tables.pop(name)) for name in _SECTIONS if name in tables]
        for section in (tables, *sections):
            if repeated := set(section) & set(settings):
                raise InputError(f"{file} gives {min(repeated)} twice. Remove one.")
            settings |= checked(str(file), section, names)
        for name in set(paths) & set(settings):
            settings[name] = located(settings[name], file.expanduser().parent)
    return settings | {name: value for name, value in flags.items() if name in names and value is not None}
