"""``lalfdresponse diagnose``."""

import inspect
from pathlib import Path
from typing import Annotated, Any

from ..core.errors import InputError
from . import options, response
from .options import flag

COMMAND_CLASS = options.OptionalNames
_POINTS = 2000
#: The flags of ``response`` that play no part in the choice, and those whose meaning differs here.
_UNUSED = ("psd", "asd", "foreground_years", "output")
_CHANGED = {
    "detector": Annotated[
        str | None,
        flag("LISA, or sites such as H1,L1. Default: LISA with --t-merger, or none.", metavar="LIST"),
    ],
    "delta_f": Annotated[options.Real, flag(f"Step in Hz. Default: {_POINTS} logarithmic frequencies.")],
    "plot": Annotated[
        Path | None,
        flag("Also draw a .png, .pdf or .svg file. Default name: diagnosis.png.", metavar="[FILE]"),
    ],
}


def diagnose(**flags: Any) -> None:
    """Show the method chosen for each stretch of the band, and the error estimates."""
    from ..analysis import diagnosis
    from ..analysis.figures import check_figure_path
    from ..analysis.models import RESPONSE_NAMES
    from ..analysis.noise_settings import NOISE_NAMES
    from ..analysis.settings import SKY_NAMES, checked, sky_from
    from .signals import SOURCE_NAMES, require

    file, plot = flags["file"], options.extra_output(flags["plot"], Path("diagnosis"), ".png")
    options.check_distinct(file, plot)
    plot = plot and check_figure_path(plot, overwrite=flags["overwrite"])
    place_names = (*SKY_NAMES, *response._PLACE_NAMES)
    names = (*SOURCE_NAMES, *RESPONSE_NAMES, *place_names, *NOISE_NAMES)
    settings = options.merged_settings(file, flags, names, ("orbits",))
    window = {name: flags[f"window_{name}"] for name in ("start", "end", "taper")}
    if window := checked("window", window | {"gaps": list(map(response._gap, flags["gap"] or [])) or None}):
        settings["window"] = checked("window", settings.get("window", {})) | window
    require(settings, "mass_1", "mass_2", "f_min")
    if set(settings) & {*RESPONSE_NAMES, *place_names}:
        settings.setdefault("detector", "LISA")
        require(settings, "t_merger")

    binary, frequencies, model = _source(settings)
    where = {}
    if model.detector is not None:
        place = response._place(settings, model.detector)
        where = {"detector": model.detector, "sky": sky_from(place), "t_merger": place["t_merger"]}
    found = diagnosis.diagnose(binary, frequencies, model.approximant, **model.options, **where)
    seen = f", seen by {model.detector!r}" if where else ""
    print(f"{model.approximant}: {binary.mass_1:g} + {binary.mass_2:g} solar masses{seen}", found, sep="\n")
    if unused := [name for name in NOISE_NAMES if name in settings]:
        print(f"The file's {' and '.join(unused)} played no part: the choice does not depend on noise.")
    if plot:
        found.plot(plot, overwrite=flags["overwrite"])
        print(f"Wrote {plot}")


def _source(settings: dict[str, Any]) -> tuple[Any, Any, Any]:
    """The binary, the frequencies and the model."""
    import numpy as np

    from ..analysis.models import RESPONSE_NAMES, WAVEFORM_NAMES, model_from
    from ..core.validation import positive
    from ..parameters.binary import Binary, mass_in_seconds
    from ..parameters.grid import Grid
    from . import signals

    binary = Binary(**{name: settings[name] for name in signals._BINARY_NAMES if name in settings})
    chosen = {name: settings[name] for name in WAVEFORM_NAMES + RESPONSE_NAMES if name in settings}
    model = model_from("The command", {"approximant": signals._DEFAULT_APPROXIMANT} | chosen, Path())
    if model.family != "ours":
        raise InputError(
            f"{model.approximant} is LAL's own, so no method is chosen. Give one of our approximants."
        )
    f_min = positive("f_min", settings["f_min"], "Hz")
    f_max = positive(
        "f_max", settings.get("f_max", signals._PAST_RINGDOWN_MF / mass_in_seconds(binary)), "Hz"
    )
    if "delta_f" in settings:
        return binary, Grid(delta_f=settings["delta_f"], f_min=f_min, f_max=f_max), model
    if f_max <= f_min:
        raise InputError(f"The band is empty: f_max = {f_max:g} must be above f_min = {f_min:g}.")
    return binary, np.unique(np.geomspace(f_min, f_max, _POINTS)), model


# The flags are those of ``response``, so that the two commands cannot drift apart.
_FLAGS = [
    one.replace(annotation=_CHANGED.get(name, one.annotation))
    for name, one in inspect.signature(response.response).parameters.items()
    if name not in _UNUSED
]
diagnose.__signature__ = inspect.Signature(_FLAGS)  # type: ignore[attr-defined]
diagnose.__annotations__ = {one.name: one.annotation for one in _FLAGS}
