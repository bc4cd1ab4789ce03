"""Recover a precessing binary from simulated LIGO and Virgo noise, with bilby.

It needs the sampler nestle.
"""

import argparse

import bilby
import numpy as np
from bilby.core.prior import PowerLaw, Sine, Uniform

from lalfdresponse.hosts.bilby import binary_black_hole

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--outdir", default="ligo_injection", help="where the result and the corner plot go")
parser.add_argument("--quick", action="store_true", help="sample two parameters roughly, in seconds")

TRUTH = {
    "chirp_mass": 20.0, "mass_ratio": 0.3, "a_1": 0.7, "tilt_1": 1.3, "a_2": 0.3, "tilt_2": 2.0,
    "phi_12": 0.7, "phi_jl": 2.1, "theta_jn": 0.8, "phase": 1.3, "luminosity_distance": 800.0, "ra": 1.4,
    "dec": -1.2, "psi": 2.6, "geocent_time": 1126259642.4,
}  # fmt: skip
FREE = {
    "chirp_mass": Uniform(18, 22, latex_label=r"$\mathcal{M}$"),
    "luminosity_distance": PowerLaw(2, 300, 2000, latex_label="$d_L$"),
    "mass_ratio": Uniform(0.15, 0.7, latex_label="$q$"),
    "a_1": Uniform(0, 0.99, latex_label="$a_1$"),
    "tilt_1": Sine(latex_label=r"$\theta_1$"),
    "theta_jn": Sine(maximum=np.pi / 2, latex_label=r"$\theta_{JN}$"),
}


def main(options):
    bilby.core.utils.random.seed(1)
    np.random.seed(1)  # noqa: NPY002, as nestle draws from this one
    generator = bilby.gw.WaveformGenerator(
        duration=4,
        sampling_frequency=1024,
        frequency_domain_source_model=binary_black_hole,
        waveform_arguments={"waveform_approximant": "FDRPhenomD_PN", "reference_frequency": 20},
    )
    ifos = bilby.gw.detector.InterferometerList(["H1", "L1", "V1"])
    ifos.set_strain_data_from_power_spectral_densities(1024, 4, TRUTH["geocent_time"] - 3.5)
    ifos.inject_signal(parameters=TRUTH, waveform_generator=generator)

    free = list(FREE)[:2] if options.quick else list(FREE)
    priors = bilby.core.prior.PriorDict(TRUTH | {name: FREE[name] for name in free})
    priors["phase"] = Uniform(0, 2 * np.pi)
    # This model has only m = 2. For FDRPhenomXHM_PN the phase must be sampled.
    likelihood = bilby.gw.GravitationalWaveTransient(
        ifos, generator, priors=priors, phase_marginalization=True
    )
    result = bilby.run_sampler(
        likelihood,
        priors,
        sampler="nestle",
        nlive=25 if options.quick else 200,
        dlogz=1 if options.quick else 0.1,
        injection_parameters=TRUTH,
        outdir=options.outdir,
        label="ligo",
        verbose=not options.quick,
    )
    for name in free:
        low, high = result.posterior[name].quantile([0.05, 0.95])
        print(f"{name}: {low:.6g} to {high:.6g} at 90%, injected {TRUTH[name]:g}")
    if not options.quick:
        result.plot_corner(dpi=80)
    return result


if __name__ == "__main__":
    main(parser.parse_args())
