"""``lalfdresponse mismatch``."""

from pathlib import Path
from typing import Annotated

import typer

from ..core.errors import GeneratorError
from . import options

COMMAND_CLASS = options.OptionalNames


def mismatch(
    file: Annotated[Path, typer.Argument(metavar="STUDY.toml", help="The study.")],
    output: Annotated[
        Path | None, options.flag("The HDF5 table. Default: STUDY.h5 in this folder.", "--output", "-o")
    ] = None,
    csv: Annotated[
        Path | None, options.flag("Also write CSV. Default name: the output's.", metavar="[FILE]")
    ] = None,
    plot: options.Plot = None,
    processes: Annotated[
        int | None, options.flag("Local processes. Default: one for each core.", "--processes", "-j")
    ] = None,
    scheduler: Annotated[
        str | None, options.flag("A Dask scheduler, in place of local processes.", metavar="ADDRESS")
    ] = None,
    timeout: Annotated[float, typer.Option(help="Seconds after which a binary is given up.")] = 600.0,
    quiet: Annotated[bool, typer.Option("--quiet", help="Show no progress.")] = False,
    overwrite: options.Overwrite = False,
) -> None:
    """Compare two models over many binaries.

    Rows are saved as they finish. After an interruption, the same command resumes.
    """
    from ..analysis.figures import check_figure_path
    from ..analysis.files.output import check_output
    from ..analysis.study import Study

    output = output or Path(f"{file.stem}.h5")
    csv, plot = options.extra_output(csv, output, ".csv"), options.extra_output(plot, output, ".png")
    options.check_distinct(file, output, csv, plot)
    study = Study.from_file(file)
    if csv:
        check_output(csv, overwrite=overwrite)
    if plot:
        check_figure_path(plot, overwrite=overwrite)
    is_kept = output.expanduser().exists() and not overwrite
    result = study.run(
        output,
        processes=processes,
        scheduler=scheduler,
        timeout=timeout,
        overwrite=overwrite,
        progress=not quiet,
    )
    if csv:
        result.to_csv(csv, overwrite=overwrite)
    if plot:
        result.plot(plot, overwrite=overwrite)
    print(result.summary())
    if is_kept:
        print(f"{output} already held this study, so nothing was computed.")
    if written := [str(path) for path in (None if is_kept else output, csv, plot) if path]:
        print(f"Wrote {', '.join(written)}")
    if not (result.rows["status"] == "ok").any():
        raise GeneratorError(f"No binary gave a result. The first failed so: {result.rows['reason'][0]}")
