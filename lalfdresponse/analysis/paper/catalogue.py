"""The paper's results by name. A new one is a function that returns a ``Result``, and a line here."""

from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from .result import Result, Track


class Entry(NamedTuple):
    """``home`` is the module and the function, which load on use so that listing the names is quick."""

    section: str
    summary: str
    home: str
    has_figure: bool = True

    def compute(self, track: "Track" = iter) -> "Result":
        module, function = self.home.split(".")
        return getattr(import_module(f".{module}", __package__), function)(track)


RESULTS = {
    "time-of-frequency": Entry("III B", "t_f through the merger", "timescales.times_of_frequency"),
    "timescales": Entry("III D", "T_f, T_A1, T_A2 and f_start", "timescales.signal_timescales"),
    "lisa-breakdown": Entry("IV B", "Where the expansion fails for LISA", "lisa_estimates.breakdown"),
    "lisa-estimates": Entry(
        "IV B", "Error estimates of merging binaries", "lisa_estimates.merging_estimates"
    ),
    "lisa-residuals": Entry("IV C", "Errors by order, M = 1e7 and 100", "lisa_residuals.merging_residuals"),
    "comb-extent": Entry("IV D", "How many teeth the comb needs", "lisa_estimates.comb_extent"),
    "slow-binaries": Entry("IV D", "Errors by order, M = 50 and 15", "lisa_residuals.slow_residuals"),
    "merger-frame": Entry("V B", "The frame through the merger", "remnants.merger_frame"),
    "remnant-table": Entry("V B", "The remnants of the three cases", "remnants.remnant_table", False),
    "quasinormal-modes": Entry("V C", "The frame's rate in the ringdown", "remnants.quasinormal_modes"),
    "precession-estimates": Entry("V C", "Error estimates by mode", "precessing.precessing_estimates"),
    "polynomial": Entry("V D", "The merger as a trigonometric polynomial", "precessing.polynomial_errors"),
    "mode-errors": Entry("V E", "Errors of the inertial modes", "precessing.mode_errors"),
    "unfaithfulness": Entry("V E", "Unfaithfulness by order", "faithfulness.unfaithfulness_by_order"),
    "stencil-table": Entry("appendix C", "The stencil's coefficients", "stencils.stencil_table", False),
}
