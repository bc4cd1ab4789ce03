"""Recover a massive binary with higher modes from simulated LISA noise, with bilby's relative binning.

It needs the sampler nestle.
"""

import argparse

import bilby
import numpy as np
from bilby.core.prior import Cosine, Uniform

from lalfdresponse.hosts.bilby import binary_black_hole, lisa_interferometers

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--outdir", default="lisa_injection", help="where the result and the corner plot go")
parser.add_argument("--quick", action="store_true", help="sample two parameters roughly, in seconds")

DURATION, RATE = 2.0**21, 2.0**-4  # 24 days, at a sample every 16 s
# With frame="lisa", ra and dec are longitude and latitude in the constellation's frame, and time is LISA's.
TRUTH = {
    "chirp_mass": 8e5, "mass_ratio": 0.4, "chi_1": 0.5, "chi_2": 0.2, "theta_jn": 0.8, "phase": 1.3,
    "luminosity_distance": 1e5, "ra": 1.4, "dec": 0.6, "psi": 2.6, "geocent_time": 1.6e7,
}  # fmt: skip
# A search has already found the source, so the priors are narrow.
FREE = {
    "chirp_mass": Uniform(7.99e5, 8.01e5, latex_label=r"$\mathcal{M}$"),
    "luminosity_distance": Uniform(0.8e5, 1.2e5, latex_label="$d_L$"),
    "mass_ratio": Uniform(0.39, 0.41, latex_label="$q$"),
    "geocent_time": Uniform(1.6e7 - 20, 1.6e7 + 20, latex_label="$t_L$"),
    "ra": Uniform(1.2, 1.6, latex_label=r"$\lambda_L$"),
    "dec": Cosine(0.4, 0.8, latex_label=r"$\beta_L$"),
}


def main(options):
    bilby.core.utils.random.seed(1)
    np.random.seed(1)  # noqa: NPY002, as nestle draws from this one
    arguments = {
        "waveform_approximant": "IMRPhenomXHM",
        "reference_frequency": 1e-3,
        "minimum_frequency": 3e-4,
        "moving_detectors": True,
    }

    def generator():  # a fast likelihood writes its frequencies into the arguments, so each has its own
        return bilby.gw.WaveformGenerator(
            DURATION,
            RATE,
            frequency_domain_source_model=binary_black_hole,
            waveform_arguments=dict(arguments),
        )

    ifos = lisa_interferometers(
        minimum_frequency=3e-4, maximum_frequency=0.025, frame="lisa", foreground_years=1
    )
    ifos.set_strain_data_from_power_spectral_densities(RATE, DURATION, TRUTH["geocent_time"] + 2e4 - DURATION)
    ifos.inject_signal(parameters=TRUTH, waveform_generator=generator())

    free = list(FREE)[:2] if options.quick else list(FREE)
    result = bilby.run_sampler(
        bilby.gw.likelihood.RelativeBinningGravitationalWaveTransient(
            ifos, generator(), TRUTH, epsilon=0.005
        ),
        bilby.core.prior.PriorDict(TRUTH | {name: FREE[name] for name in free}),
        sampler="nestle",
        nlive=25 if options.quick else 400,
        dlogz=1 if options.quick else 0.1,
        injection_parameters=TRUTH,
        outdir=options.outdir,
        label="lisa",
        verbose=not options.quick,
    )
    for name in free:
        low, high = result.posterior[name].quantile([0.05, 0.95])
        print(f"{name}: {low:.10g} to {high:.10g} at 90%, injected {TRUTH[name]:.10g}")

    # Relative binning is an approximation, so check it where the posterior lies.
    plain = bilby.gw.GravitationalWaveTransient(ifos, generator())
    samples = result.posterior.sample(20, replace=True, random_state=1).to_dict("records")
    worst = max(abs(plain.log_likelihood_ratio(sample) - sample["log_likelihood"]) for sample in samples)
    print(f"ln L differs from the plain likelihood's by at most {worst:.2g}")
    if not options.quick:
        result.plot_corner(dpi=70, titles=False)
    return result


if __name__ == "__main__":
    main(parser.parse_args())
