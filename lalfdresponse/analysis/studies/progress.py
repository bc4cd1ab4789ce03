"""How far a study has come."""

import contextlib
import time
from collections.abc import Callable, Iterator


@contextlib.contextmanager
def shown_progress(total: int, missing: int, is_shown: bool) -> Iterator[Callable[[], None]]:
    """A bar on a terminal, and a line now and then in a batch job's log."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    console = Console(stderr=True, quiet=not is_shown, highlight=False)
    if missing < total:
        console.print(f"Resuming: {total - missing} of {total} binaries are saved.")
    is_live = is_shown and (console.is_terminal or console.is_jupyter)
    bar = Progress(
        *Progress.get_default_columns(), MofNCompleteColumn(), console=console, disable=not is_live
    )
    task = bar.add_task("Binaries", total=total, completed=total - missing)
    done, printed = total - missing, time.monotonic()

    def advance() -> None:
        nonlocal done, printed
        done += 1
        if is_live:
            bar.advance(task)
        elif done == total or time.monotonic() > printed + 10:
            printed = time.monotonic()
            console.print(f"{done} of {total} binaries done.")

    with bar if is_live else contextlib.nullcontext():
        yield advance
