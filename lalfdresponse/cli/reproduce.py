"""``lalfdresponse reproduce``."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from ..analysis.columns import aligned
from ..analysis.paper.catalogue import RESULTS
from ..core.errors import InputError, unknown_name
from . import options


def reproduce(
    name: Annotated[str | None, typer.Argument(help="One result, or all. Leave it out to list them.")] = None,
    output: Annotated[Path, typer.Option("--output", "-o", help="The figures' folder.")] = Path("figures"),
    suffix: Annotated[
        str, typer.Option("--format", metavar="png|pdf|svg", help="The figures' format.")
    ] = "png",
    overwrite: options.Overwrite = False,
) -> None:
    """Recompute the results of Marsat & Baker (2018), and draw its figures."""
    if name is None:
        rows = [(key, entry.section, entry.summary) for key, entry in RESULTS.items()]
        print(aligned([("name", "section", ""), *rows, ("all", "", "All of them, in a few minutes")], "<<<"))
        return
    from rich.console import Console
    from rich.progress import Progress

    from ..analysis.figures import save_figure

    chosen = name.strip().lower().replace("_", "-")
    if chosen not in ("all", *RESULTS):
        raise unknown_name("result", name, ("all", *RESULTS))
    names = list(RESULTS) if chosen == "all" else [chosen]
    paths = _figure_paths([one for one in names if RESULTS[one].has_figure], output, suffix, overwrite)

    console = Console(stderr=True)
    for done, one in enumerate(names):
        entry = RESULTS[one]
        # The bar stops before each table, which may be going to a file.
        with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
            task = bar.add_task(one, total=len(names), completed=done)

            def track(steps: Sequence[Any], bar: Any = bar, task: Any = task) -> Iterator[Any]:
                for step in steps:
                    yield step
                    bar.advance(task, 1 / len(steps))

            result = entry.compute(track)
            if one in paths:
                save_figure(result.figure, paths[one], overwrite=overwrite)
        print("\n" * (done > 0) + f"[{done + 1}/{len(names)}] {one} ({entry.section}): {entry.summary}")
        print(result, *([f"Wrote {paths[one]}"] if one in paths else []), sep="\n", flush=True)


def _figure_paths(names: Sequence[str], folder: Path, suffix: str, overwrite: bool) -> dict[str, Path]:
    """Where each figure goes, with every fault found before any long work."""
    from ..analysis.figures import FORMATS, check_figure_path

    ending, folder = "." + suffix.lower().removeprefix("."), folder.expanduser()
    if ending not in FORMATS:
        raise unknown_name("format", suffix, [one[1:] for one in FORMATS])
    if names:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"{folder} cannot be the figures' folder: {error.strerror}. Choose another."
            ) from None
    return {name: check_figure_path(folder / f"{name}{ending}", overwrite=overwrite) for name in names}
