"""Injections in bilby, on the ground and in LISA, and each of its likelihoods for them."""

import bilby
import lal
import numpy as np

import lalfdresponse as fdr
from lalfdresponse.hosts.bilby import binary_black_hole, lisa_interferometers, rotating_interferometers

GROUND = {
    "mass_1": 16.0, "mass_2": 7.0, "luminosity_distance": 400.0, "a_1": 0.6, "tilt_1": 1.1, "a_2": 0.3,
    "tilt_2": 2.0, "phi_12": 0.7, "phi_jl": 2.1, "theta_jn": 0.8, "phase": 1.3, "ra": 1.4, "dec": -1.2,
    "psi": 2.6, "geocent_time": 1126259642.4,
}  # fmt: skip
SPACE = GROUND | {"mass_1": 1e6, "mass_2": 5e5, "luminosity_distance": 2e5, "geocent_time": 1.6e7}
SPACE |= {"tilt_1": 0.0, "tilt_2": 0.0}


def as_binary(source, f_ref):
    """By bilby's own conversion."""
    names = ("theta_jn", "phi_jl", "tilt_1", "tilt_2", "phi_12", "a_1", "a_2")
    mass_1, mass_2, phase = source["mass_1"], source["mass_2"], source["phase"]
    inclination, *spins = bilby.gw.conversion.bilby_to_lalsimulation_spins(
        *(source[name] for name in names), mass_1 * lal.MSUN_SI, mass_2 * lal.MSUN_SI, f_ref, phase
    )
    return fdr.Binary(
        mass_1=mass_1, mass_2=mass_2, spin_1=spins[:3], spin_2=spins[3:], distance=source["luminosity_distance"],
        inclination=inclination, phi_ref=phase, f_ref=f_ref,
    )  # fmt: skip


class Setup:
    """Data that hold a signal, with no noise unless a seed is given. ``kind`` is static, rotating or lisa."""

    def __init__(self, kind, approximant, *, truth=None, seed=None, arguments=None, **options):
        self.truth = truth or (SPACE if kind == "lisa" else GROUND)
        if kind == "lisa":
            f_min, self.duration, self.rate, self.margin = 5e-4, 2.0**18, 2.0**-4, 2e4
            self.ifos = lisa_interferometers(minimum_frequency=f_min, maximum_frequency=0.025, **options)
        else:
            f_min, self.duration, self.rate, self.margin = 20.0, 8.0, 1024.0, 1.0
            self.ifos = bilby.gw.detector.InterferometerList(["H1", "L1"])
            if kind == "rotating":
                self.ifos = rotating_interferometers(self.ifos, **options)
        self.arguments = {
            "waveform_approximant": approximant,
            "reference_frequency": f_min,
            "minimum_frequency": f_min,
            "moving_detectors": kind != "static",
        } | (arguments or {})
        span = self.rate, self.duration, self.truth["geocent_time"] + self.margin - self.duration
        if seed is None:
            self.ifos.set_strain_data_from_zero_noise(*span)
        else:
            bilby.core.utils.random.seed(seed)
            self.ifos.set_strain_data_from_power_spectral_densities(*span)
        self.ifos.inject_signal(parameters=self.truth, waveform_generator=self.generator())

    def generator(self, model=binary_black_hole, **arguments):
        return bilby.gw.WaveformGenerator(
            duration=self.duration,
            sampling_frequency=self.rate,
            frequency_domain_source_model=model,
            waveform_arguments=self.arguments | arguments,
        )

    def priors(self):
        time, distance = self.truth["geocent_time"], self.truth["luminosity_distance"]
        uniform = bilby.core.prior.Uniform
        return bilby.core.prior.PriorDict(
            {
                "geocent_time": uniform(time - self.margin / 10, time + self.margin / 10),
                "luminosity_distance": uniform(distance / 2, distance * 2),
                "phase": uniform(0, 2 * np.pi),
            }
        )

    def plain(self, **options):
        return bilby.gw.GravitationalWaveTransient(
            self.ifos, self.generator(), priors=self.priors(), **options
        )

    def relative(self, **options):
        return bilby.gw.likelihood.RelativeBinningGravitationalWaveTransient(
            self.ifos, self.generator(), self.truth, priors=self.priors(), epsilon=0.05, **options
        )

    def multiband(self, **options):
        chirp_mass = bilby.gw.conversion.component_masses_to_chirp_mass(
            self.truth["mass_1"], self.truth["mass_2"]
        )
        # Interpolating |h|² linearly is not good enough at LISA's signal-to-noise ratios.
        options.setdefault("linear_interpolation", self.duration < 1e3)
        highest = 4 if "XHM" in self.arguments["waveform_approximant"] else 2
        return bilby.gw.likelihood.MBGravitationalWaveTransient(
            self.ifos,
            self.generator(),
            0.95 * chirp_mass,
            highest,
            priors=self.priors(),
            **options,
        )

    def near_the_peak(self, count, seed=0):
        """Points whose ln L is within some ten of the truth's."""
        is_lisa = self.duration > 1e3
        scales = {"mass_1": 30 if is_lisa else 0.004, "geocent_time": 0.2 if is_lisa else 1e-4}
        scales |= dict.fromkeys(("phase", "ra", "psi", "theta_jn", "phi_jl"), 0.002 if is_lisa else 0.02)
        generator = np.random.default_rng(seed)
        return [
            self.truth | {name: self.truth[name] + generator.normal(0, x) for name, x in scales.items()}
            for _ in range(count)
        ]
