"""The style of every plot. matplotlib's object API needs no display, and changes no global state."""

from pathlib import Path
from typing import Any

from ..core.errors import InputError
from .files.output import atomic, check_output
from .files.text import PathLike

FORMATS = (".png", ".pdf", ".svg")
# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")


def panels(rows: int, columns: int, *, size: tuple[float, float], title: str = "", **shared: Any) -> Any:
    """A figure of ``size`` inches and its (rows, columns) array of axes. The title is shown as typed."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=size, layout="constrained")
    axes = figure.subplots(rows, columns, squeeze=False, **shared)
    for panel in axes.flat:
        panel.set_prop_cycle(color=COLOURS)
        panel.grid(color="0.9", linewidth=0.6)
        panel.set_axisbelow(True)
        panel.spines[["top", "right"]].set_visible(False)
    if title:
        figure.suptitle(title, parse_math=False, fontsize="medium")
    return figure, axes


def check_figure_path(path: PathLike, *, overwrite: bool) -> Path:
    """The path, if a figure may be written there. Call this before any long work."""
    if Path(path).suffix.lower() not in FORMATS:
        raise InputError(f"The plot's name {path} must end in one of {', '.join(FORMATS)}.")
    return check_output(path, overwrite=overwrite)


def save_figure(figure: Any, path: PathLike, *, overwrite: bool) -> None:
    """Write the figure in the format that its name ends with."""
    with atomic(check_figure_path(path, overwrite=overwrite), overwrite=overwrite) as draft:
        figure.savefig(draft, dpi=110)
