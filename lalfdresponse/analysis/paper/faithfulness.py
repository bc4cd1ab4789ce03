"""The unfaithfulness of each order to the exact transform, for the three cases (section V E)."""

import itertools
import math
from dataclasses import replace

import lal
import numpy as np

from ...adapters.phenom_d import PhenomD
from ...api.modelling import inertial_modes
from ...api.noise import psd
from ...core.arrays import ComplexArray, RealArray
from ...core.methods import Banded, Convolution, Method, Perturbative
from ...parameters.binary import Binary
from ...parameters.paper_cases import TILTS, paper_case
from ...precession.quaternions import rotate
from ..figures import COLOURS, panels
from ..unfaithfulness import unfaithfulness
from .precessing import final_direction, towards_pole
from .result import Number, Result, Track
from .signals import errors_expected, notation

MASSES = (20, 40, 60, 100, 160, 260, 400)
INCLINATIONS = {"0": 0.0, "π/3": math.pi / 3, "π/2": math.pi / 2}
_ORDERS = (Perturbative(0, 0), Perturbative(3, 0), Perturbative(3, 1), Perturbative(3, 2))
# For 20 solar masses. An overlap holds no carrier, so the step need only resolve the precession.
_FREQUENCIES = np.arange(80, 8121) / 4


class Comparison:
    """One case's inertial modes by each method. They serve every total mass and every observer."""

    def __init__(self, case: str) -> None:
        self.binary = paper_case(case, MASSES[0])
        self.pole = final_direction(PhenomD(self.binary))
        self._modes: dict[Method, ComplexArray] = {}

    def viewed(self, inclination: float) -> Binary:
        """The binary at an inclination to the final J, seen from the plane of J and the initial L."""
        x, y, z = rotate(towards_pole(self.pole), (math.sin(inclination), 0.0, math.cos(inclination)))
        return replace(self.binary, inclination=math.atan2(math.hypot(x, y), z), phi_ref=math.atan2(x, y))

    def unfaithfulness(self, method: Method, mass: int, inclination: float) -> float:
        """For a total mass that is a multiple of 20, from 20 Hz, in Advanced LIGO's design noise."""
        scale = mass // MASSES[0]
        band = slice(80 * (scale - 1), None, scale)
        frequencies, view = _FREQUENCIES[band] / scale, self.viewed(inclination)
        exact, modes = self._by(Banded())[..., band], self._by(method)[..., band]
        return unfaithfulness(
            _polarizations(exact, view),
            lambda binary: _polarizations(modes, binary),
            view,
            psd=psd("aLIGOZeroDetHighPower", frequencies),
            axis=self.pole.tolist(),
            frequencies=frequencies,
        )

    def _by(self, method: Method) -> ComplexArray:
        """h~_2m(f) and h~_2m(-f), of shape (2, m, frequencies)."""
        if method not in self._modes:
            signed = np.concatenate((-_FREQUENCIES[::-1], _FREQUENCIES))
            with errors_expected():
                modes = inertial_modes(
                    self.binary, signed, approximant="MarsatBaker", method=method, tolerance=1e-4
                )
            behind, ahead = np.split(np.array([modes[2, m] for m in range(-2, 3)]), 2, axis=1)
            self._modes[method] = np.array([ahead, behind[:, ::-1]])
        return self._modes[method]


def _polarizations(modes: ComplexArray, view: Binary) -> tuple[ComplexArray, ComplexArray]:
    angles = view.inclination, math.pi / 2 - view.phi_ref
    ahead, behind = (
        np.array([lal.SpinWeightedSphericalHarmonic(*angles, -2, 2, m) for m in range(-2, 3)]) @ modes
    )
    return (ahead + behind.conj()) / 2, 0.5j * (ahead - behind.conj())


def unfaithfulness_by_order(track: Track) -> Result:
    title = "Unfaithfulness to the exact transform, with the convolution and (dashed) without"
    figure, axes = panels(3, 3, size=(11, 8), title=title, sharex=True, sharey=True)
    comparisons: dict[str, Comparison] = {}
    worst: dict[tuple[Method, str], RealArray] = {}
    for panel, (case, (angle, inclination)) in track(
        list(zip(axes.flat, itertools.product(TILTS, INCLINATIONS.items()), strict=True))
    ):
        comparison = comparisons[case] = comparisons.get(case) or Comparison(case)
        for order, colour in zip(_ORDERS, COLOURS, strict=False):
            name = notation(order, delays=False)
            for method, style, label in ((order, "--", None), (Convolution(order), "-", name)):
                values = [comparison.unfaithfulness(method, mass, inclination) for mass in MASSES]
                panel.loglog(MASSES, values, style, color=colour, linewidth=1.2, label=label)
                worst[method, case] = np.maximum(worst.get((method, case), 0.0), values)
        panel.axhline(2e-3, color="0.6", linewidth=0.8, zorder=1)
        panel.set(title=f"{case}, inclination {angle}", ylim=(2e-7, 0.2))
    for panel in axes[-1]:
        panel.set_xlabel(r"total mass ($M_\odot$)")
        panel.set_xticks((20, 50, 100, 200, 400), ("20", "50", "100", "200", "400"))
        panel.tick_params(axis="x", which="minor", labelbottom=False)
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    printed: dict[Method, tuple[str, ...]] = {
        _ORDERS[0]: ("~1e-2", "~1e-2", "<1e-2"),
        Convolution(_ORDERS[0]): ("<1e-2",) * 3,
        _ORDERS[2]: ("~1e-2", "<1e-2", "<1e-2"),
        Convolution(_ORDERS[2]): ("<2e-3",) * 3,
        Convolution(_ORDERS[3]): ("",) * 3,
    }
    numbers = [
        Number(f"{notation(method, delays=False)}, {case}", paper, worst[method, case].max())
        for method, values in printed.items()
        for case, paper in zip(TILTS, values, strict=True)
    ]
    return Result(
        numbers, figure, ["Each is the worst over total masses of 20 to 400 and three inclinations."]
    )
