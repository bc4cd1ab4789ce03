"""Short numbers in aligned columns, for what the commands print."""

import math
from collections.abc import Sequence


def brief(value: float, digits: int = 3) -> str:
    """A number to so many digits, with a short exponent where it is small or large."""
    if value and math.isfinite(value) and not 0.01 <= abs(value) < 10**digits:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        return f"{mantissa}e{int(exponent)}"
    return f"{value:#.{digits}g}".rstrip(".") if value % 1 else f"{value:g}"


def aligned(rows: Sequence[Sequence[str]], alignment: str) -> str:
    """Rows of cells as lines of text. ``alignment`` has a < or a > for each column."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    formats = [f"{side}{width}" for side, width in zip(alignment, widths, strict=True)]
    return "\n".join("  ".join(map(format, row, formats)).rstrip() for row in rows)
