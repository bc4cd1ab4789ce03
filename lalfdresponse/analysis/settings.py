"""From plain settings, as typed in a TOML file or as flags, to the package's objects."""

import ast
import inspect
import math
import re
from collections.abc import Callable, Collection, Mapping
from typing import Any

from ..core import methods
from ..core.errors import InputError, unknown_name
from ..core.validation import number, positive
from ..parameters.binary import Binary
from ..parameters.grid import Grid
from ..parameters.sky import Sky

SKY_NAMES = ("longitude", "latitude", "ra", "dec", "psi")
_METHODS = ("Perturbative", "Comb", "Convolution", "Banded", "TimeDomain")


def checked(where: str, settings: Any, names: Collection[str] | None = None) -> dict[str, Any]:
    """A copy with lower-case keys and without None. A key that is not among ``names`` is an error."""
    if not isinstance(settings, Mapping):
        raise InputError(f"{where} = {settings!r:.60} must be a table of settings.")
    plain = {}
    for key, value in settings.items():
        name = str(key).strip().lower().replace("-", "_")
        if names is not None and name not in names:
            raise unknown_name(f"setting in {where}", key, names)
        if name in plain:
            raise InputError(f"{name} is given twice in {where}. Remove one.")
        plain[name] = value
    return {name: value for name, value in plain.items() if value is not None}


def construct(kind: Callable[..., Any], settings: Any, *arguments: Any) -> Any:
    """``kind(*arguments, **settings)``, with a misspelt or missing name as an InputError."""
    signature = inspect.signature(kind)
    names = [name for name, one in signature.parameters.items() if one.kind is not one.VAR_POSITIONAL]
    settings = checked(kind.__name__, settings, names)
    try:
        signature.bind(*arguments, **settings)
    except TypeError as error:
        raise InputError(f"{kind.__name__}: {error}.") from None
    return kind(*arguments, **settings)


def whole_number(name: str, value: Any, lowest: int, highest: float = math.inf) -> int:
    """An integer within limits. 1e3 is one."""
    if not number(name, value).is_integer() or not lowest <= value <= highest:
        limits = f"of {lowest} or more" if highest == math.inf else f"from {lowest} to {highest}"
        raise InputError(f"{name} = {value} must be a whole number {limits}.")
    return int(value)


def method_from(text: Any) -> Any:
    """A method from its Python spelling, such as "Perturbative(stencil=0)". The text is parsed, never run."""
    if not isinstance(text, str):
        if not isinstance(text, tuple(getattr(methods, name) for name in _METHODS)):
            raise InputError(f'method = {text!r} must be text, such as "Perturbative(stencil=0)".')
        return text

    def build(node: ast.expr) -> Any:
        head = node.func if isinstance(node, ast.Call) else node
        if not isinstance(head, ast.Name):
            return ast.literal_eval(node)
        word = head.id.lower().replace("_", "")
        if word in ("true", "false"):
            return word == "true"
        name = next((name for name in _METHODS if name.lower() == word), None)
        if name is None:
            raise unknown_name("method", head.id, _METHODS)
        keywords = {one.arg: build(one.value) for one in getattr(node, "keywords", [])}
        return construct(getattr(methods, name), keywords, *map(build, getattr(node, "args", [])))

    try:
        method = build(ast.parse(text.strip()[:1000], mode="eval").body)
    except InputError:
        raise
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        method = ""
    if type(method).__name__ not in _METHODS:
        raise InputError(f'method = {text!r:.60} cannot be read. Write it like "Perturbative(stencil=0)".')
    return method


def words(name: str, value: Any) -> list[Any]:
    """A list, from a list or from text with commas or spaces."""
    if isinstance(value, str):
        return re.findall(r"[^\s,]+", value)
    if not isinstance(value, list | tuple):
        raise InputError(f"{name} = {value!r} must be a list.")
    return list(value)


def modes_from(value: Any) -> list[Any]:
    """(l, m) pairs from pairs, or from text such as "22,33"."""
    modes = []
    for mode in words("modes", value):
        if isinstance(mode, str | int):
            found = re.fullmatch(r"(\d)(-?\d)", str(mode))
            if not found:
                raise InputError(
                    f"modes = {value!r} cannot be read. Write each mode as l and m, as in 22,33."
                )
            mode = int(found[1]), int(found[2])
        modes.append(tuple(mode) if isinstance(mode, list) else mode)
    return modes


def sky_from(settings: Mapping[str, Any]) -> Sky:
    """From ecliptic longitude and latitude, or from ra and dec, with psi in the same frame."""
    angles = {name: settings[name] for name in SKY_NAMES if name in settings}
    if set(angles) - {"psi"} == {"longitude", "latitude"}:
        return Sky.ecliptic(**angles)
    if set(angles) - {"psi"} == {"ra", "dec"}:
        return Sky.equatorial(**angles)
    raise InputError(
        f"The sky has {', '.join(angles) or 'no angles'}. Give longitude and latitude, or ra and dec."
    )


def grid_from(settings: Mapping[str, Any], binary: Binary, approximants: Collection[str]) -> Grid:
    """Without ``delta_f``, the step is a power of two that holds each approximant's signal."""
    f_min = positive("f_min", settings["f_min"], "Hz")
    delta_f = settings.get("delta_f")
    if delta_f is None:
        from ..api.waveforms import duration

        longest = max(duration(binary, f_min, approximant=name) for name in approximants)
        # A short signal still needs enough bins in the lowest octave to be integrated.
        width = min(positive("f_max", settings["f_max"], "Hz") - f_min, f_min)
        delta_f = 2.0 ** -math.ceil(math.log2(max(longest, 64 / width if width > 0 else 1)))
    return Grid(delta_f=delta_f, f_min=f_min, f_max=settings["f_max"])
