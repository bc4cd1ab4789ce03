"""What a recomputed result holds: the paper's numbers beside ours, and a figure."""

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple, TypeAlias

from ..columns import aligned, brief

#: Wraps the long loop of a result, so that a progress bar can follow it.
Track: TypeAlias = Callable[[Sequence[Any]], Iterable[Any]]

#: The paper's round figures, such as "errors of order 10%", hold if ours is within this factor.
ROUGHLY = 3.2


class Number(NamedTuple):
    """``paper`` is as printed: "0.89", a round figure "~0.1", a bound "<1e-5", or "" if it gives none."""

    quantity: str
    paper: str
    ours: Any  # a real scalar, of Python or of numpy

    @property
    def agrees(self) -> bool | None:
        """Whether ours bears the paper out. A plain number may be off by one in its last digit."""
        if not self.paper:
            return None
        if self.paper[0] == "<":
            return bool(self.ours < float(self.paper[1:]))
        if self.paper[0] == "~":
            return bool(1 / ROUGHLY <= self.ours / float(self.paper[1:]) <= ROUGHLY)
        last_digit = 10.0 ** int(Decimal(self.paper).as_tuple().exponent)
        return bool(abs(self.ours - float(self.paper)) <= last_digit)


class Result(NamedTuple):
    """``figure`` is a matplotlib figure or None. ``lines`` are printed below the numbers."""

    numbers: list[Number]
    figure: Any = None
    lines: Sequence[str] = ()

    def __str__(self) -> str:
        verdicts = {True: "agrees", False: "differs", None: ""}
        rows = [(one.quantity, one.paper, brief(one.ours), verdicts[one.agrees]) for one in self.numbers]
        return "\n".join([aligned([("", "paper", "ours", ""), *rows], "<>><"), *self.lines])
