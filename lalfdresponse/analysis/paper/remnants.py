"""The remnant's quasinormal modes, the frame through the merger, and the table of cases (section V B)."""

import lalsimulation
import numpy as np

from ...adapters.frames import seobnr_frame, seobnr_run
from ...adapters.phenom_d import PhenomD
from ...adapters.remnant import cone_rate, quasinormal_frequency
from ...core.arrays import RealArray
from ...parameters.binary import Binary
from ...parameters.paper_cases import TILTS, paper_case
from ...precession.quaternions import inverse, rotate
from ..figures import COLOURS, panels
from .precessing import final_direction, towards_pole
from .result import Number, Result, Track

#: The paper's table, with a column for each of ``TILTS``.
_TABLE = {
    "χ_f": ("0.89", "0.50", "0.02"),
    "χ_f of IMRPhenomD": ("0.90", "0.47", "0.002"),
    "θ(J_i, J_f)": ("0.02", "0.04", "0.27"),
    "Mω_220": ("0.66", "0.47", "0.377"),
    "Mω_210": ("0.51", "0.42", "0.375"),
    "MΩ_frame": ("0.15", "0.04", "0.002"),
}


def quasinormal_modes(track: Track) -> Result:
    spins = 1 - np.linspace(1, 0.03, 200) ** 2
    fast, slow = (np.array([quasinormal_frequency(spin, m) for spin in spins]) for m in (2, 1))
    ratio = 1 - slow / fast
    figure, axes = panels(2, 1, size=(7, 5.5), title="Quasinormal modes and the frame's rate", sharex=True)
    for values, name in (
        (fast, r"\omega_{220}"),
        (slow, r"\omega_{210}"),
        (fast - slow, r"\Omega_{\rm frame}"),
    ):
        axes[0, 0].plot(spins, values, label=f"${name}$")
    axes[0, 0].set_ylabel(r"$M_f\,\omega$")
    axes[0, 0].legend(frameon=False)
    axes[1, 0].plot(spins, ratio)
    axes[1, 0].set(xlabel=r"$\chi_f$", ylabel=r"$\Omega_{\rm frame} / \omega_{220}$")
    return Result([Number(f"Ω_frame / ω_220 at χ_f = {spins[-1]:.3f}", "0.4", ratio[-1])], figure)


def remnant_table(track: Track) -> Result:
    columns = []
    for case in track(list(TILTS)):
        binary = paper_case(case)
        run = seobnr_run(PhenomD(binary))[0]
        z_spins = binary.spin_1[2], binary.spin_2[2]
        fast, slow = (quasinormal_frequency(run.final_spin, m) for m in (2, 1))
        phenom = lalsimulation.SimIMRPhenomDFinalSpin(binary.mass_1, binary.mass_2, *z_spins)
        turn = np.arccos(run.initial_direction @ run.final_direction)
        columns.append((run.final_spin, phenom, turn, fast, slow, fast - slow))
    numbers = [
        Number(f"{name}, {case}", paper, column[row])
        for row, (name, printed) in enumerate(_TABLE.items())
        for case, paper, column in zip(TILTS, printed, columns, strict=True)
    ]
    return Result(numbers, lines=["M is the remnant's mass."])


def merger_frame(track: Track) -> Result:
    # The parameters of SXS:BBH:0058. The run starts at Mf = 0.005.
    carrier = PhenomD(Binary(mass_1=50, mass_2=10, spin_1=(0.5, 0, 0), f_ref=17))
    run, peak = seobnr_run(carrier)
    shown = run.times > -150
    times = run.times[shown]
    extended = rotate(seobnr_frame(carrier).quaternions(peak + times * carrier.mass), (0.0, 0.0, 1.0))
    title = "The frame about the final J, for q = 5 and an in-plane spin of 0.5"
    figure, axes = panels(2, 1, size=(7, 5.5), title=title, sharex=True)
    for axis, pole, name, style in (
        (run.axis[:, shown], run.final_direction, "SEOBNRv3", "--"),
        (extended, final_direction(carrier), "extended", "-"),
    ):
        alpha, beta, gamma = _euler_angles(np.array(rotate(inverse(towards_pole(pole)), axis)))
        for panel, angle, symbol, colour in ((0, alpha, "α", 0), (0, gamma, "γ", 1), (1, beta, "β", 2)):
            axes[panel, 0].plot(times, angle, style, color=COLOURS[colour], label=f"{symbol}, {name}")
    for panel in axes[:, 0]:
        panel.axvline(0, color="0.6", zorder=1)
        panel.set_ylabel("rad")
        panel.legend(frameon=False)
    axes[1, 0].set_xlabel("$t/M$ from the peak")
    late = times > 40
    numbers = [
        Number("χ_f of SEOBNRv3", "0.42", run.final_spin),
        Number("M (ω_220 - ω_210)", "", cone_rate(run.final_mass, run.final_spin)),
        Number("M dα/dt of our frame in the ringdown", "", np.polyfit(times[late], alpha[late], 1)[0]),
    ]
    return Result(numbers, figure, ["The paper also draws SXS:BBH:0058, which is not part of this package."])


def _euler_angles(axis: RealArray) -> tuple[RealArray, RealArray, RealArray]:
    """α, β and the γ of minimal rotation along an axis (3, n). α and γ count from the first sample."""
    alpha = np.unwrap(np.arctan2(axis[1], axis[0]))
    gamma = np.append(0.0, -np.cumsum(np.diff(alpha) * (axis[2, 1:] + axis[2, :-1]) / 2))
    return alpha - alpha[0], np.arccos(axis[2]), gamma
