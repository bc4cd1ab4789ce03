"""Large results that their owner has let go of, kept for the next call of the same shape.

The system zeroes fresh memory page by page, which takes longer than computing a dense waveform. A result is used
again only when nothing else refers to it or to a view of it, which is when it would have been freed.
As with Python's own free lists, a full garbage collection gives the memory back.
"""

import gc
import os
import sys
import weakref
from collections import deque
from collections.abc import Callable, Hashable
from typing import Any

MEMORY = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
#: The most bytes that are kept.
MOST_KEPT = MEMORY // 4
#: A loop holds one result while it asks for the next.
_GENERATIONS = 2

# A deque's pop is atomic, so a thread has a result to itself while it looks at it.
_kept: deque[tuple[Hashable, list[Any]]] = deque(maxlen=_GENERATIONS)


def _references(parts: list[Any]) -> int:
    return max(map(sys.getrefcount, parts)) + sum(map(weakref.getweakrefcount, parts))


_UNHELD = _references([object()])


def _release(phase: str, info: dict[str, int]) -> None:
    if info["generation"] == 2:
        _kept.clear()


def recycled(
    shape: Hashable, size: int, make: Callable[[], list[Any]], is_intact: Callable[[Any], bool]
) -> list[Any]:
    """The parts of an earlier result of this ``shape`` and ``size`` in bytes, or else those that ``make`` gives.

    Nothing is kept until a shape comes twice running.
    """
    parts, is_repeat = _take(shape, is_intact)
    parts = parts or make()
    mine = parts.copy()  # which holds them before another thread can see them
    if is_repeat and _release not in gc.callbacks:
        gc.callbacks.append(_release)
    if size * _GENERATIONS > MOST_KEPT:
        _kept.clear()
    _kept.append((shape, parts if is_repeat and size <= MOST_KEPT else []))
    return mine


def _take(shape: Hashable, is_intact: Callable[[Any], bool]) -> tuple[list[Any], bool]:
    """A free result or none, and whether the shape is that of the last call. Other shapes are dropped."""
    free: list[Any] = []
    held, is_repeat = [], False
    for _ in range(_GENERATIONS):
        try:
            earlier, parts = _kept.pop()
        except IndexError:
            break
        is_repeat |= earlier == shape
        if earlier == shape and parts and not free:
            if _references(parts) > _UNHELD:
                held.append((shape, parts))
            elif all(map(is_intact, parts)):
                free = parts
    _kept.extendleft(held)
    return free, is_repeat
