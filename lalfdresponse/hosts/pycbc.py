"""PyCBC's entry points. Installing the package is all that it takes, so no name here is for users.

PyCBC loads them with no guard while ``pycbc.waveform`` is half imported, so nothing heavy is imported.
"""

import sys
from collections.abc import Callable
from typing import Any

__all__: list[str] = []


class Plugin:
    """One approximant's functions. PyCBC does not tell all of them its name."""

    def __init__(self, approximant: str) -> None:
        self.approximant = approximant

    def _call(self, function: str, parameters: dict[str, Any]) -> Any:
        from . import pycbc_waveforms

        return getattr(pycbc_waveforms, function)(self.approximant, parameters)

    def fd(self, **parameters: Any) -> Any:
        return self._call("frequency_series", parameters)

    def td(self, **parameters: Any) -> Any:
        return self._call("time_series", parameters)

    def fd_sequence(self, **parameters: Any) -> Any:
        return self._call("sequence", parameters)

    def fd_det(self, **parameters: Any) -> Any:
        return self._call("lisa_series", parameters)

    def fd_det_sequence(self, **parameters: Any) -> Any:
        return self._call("lisa_sequence", parameters)

    fd_det_sequence.required = ("approximant",)  # type: ignore[attr-defined]  # PyCBC's default adds f_lower

    def length(self, **parameters: Any) -> float:
        return self._call("length", parameters)

    def lisa_length(self, **parameters: Any) -> float:
        return self._call("lisa_length", parameters)

    def _end_frequency(self, **parameters: Any) -> float:
        return self._call("end_frequency", parameters)

    @property
    def end_freq(self) -> Callable[..., float]:
        """PyCBC loads this group last, so it is where to put our ``td`` back.

        On loading ``length`` PyCBC replaces it by its own, which lowers f_lower while f_ref is 0 and so
        changes a precessing binary.
        """
        tables = sys.modules.get("pycbc.waveform.waveform")
        if getattr(tables, "cpu_fd", {}).get(self.approximant) == self.fd:
            getattr(tables, "cpu_td", {})[self.approximant] = self.td
        return self._end_frequency


def __getattr__(name: str) -> Plugin:
    """The entry points name an approximant and then a method, so a new one needs only its lines there."""
    if not name[:1].isupper():
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return globals().setdefault(name, Plugin(name))
