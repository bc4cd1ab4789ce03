"""Fit a precessing binary to strain files of the Gravitational Wave Open Science Center, with bilby.

Give one HDF5 file for each detector. The noise is estimated from up to 128 s about the event.
"""

import argparse
from pathlib import Path

import bilby
import h5py
import numpy as np
from matplotlib.figure import Figure
from scipy import optimize, signal

from lalfdresponse.hosts.bilby import binary_black_hole

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("files", nargs="+", type=Path)
parser.add_argument(
    "--gps", type=float, default=1126259462.4, help="the event's time to 0.1 s; GW150914's by default"
)
parser.add_argument("--chirp-mass", type=float, nargs=2, default=(20, 40), help="the range to search")
parser.add_argument(
    "--plot", default="open_data.png", help="where the plot of the whitened data and the fit goes"
)
parser.add_argument("--quick", action="store_true", help="search roughly, in seconds")

DURATION, F_MIN, F_MAX = 4, 20, 512
RANGES = {
    "mass_ratio": (0.3, 1), "a_1": (0, 0.9), "tilt_1": (0, np.pi), "phi_jl": (0, 2 * np.pi),
    "theta_jn": (0, np.pi), "psi": (0, np.pi), "ra": (0, 2 * np.pi), "dec": (-np.pi / 2, np.pi / 2),
}  # fmt: skip
FIXED = {"a_2": 0.0, "tilt_2": 0.0, "phi_12": 0.0, "phase": 0.0, "luminosity_distance": 1000.0}


def interferometer(path, gps):
    """The detector of one file, with 4 s of its data and a median estimate of its noise."""
    try:
        with h5py.File(path, "r") as file:
            name, data = file["meta/Detector"][()].decode(), file["strain/Strain"]
            origin, rate = float(data.attrs["Xstart"]), round(1 / data.attrs["Xspacing"])
            first = max(0, round(gps - origin - 64)) * rate
            strain = data[first : first + 128 * rate]
    except (OSError, KeyError) as error:
        parser.error(f"{path} is not an HDF5 strain file of the Open Science Center: {error}")
    start = round(gps) - DURATION // 2
    offset = round((start - origin) * rate) - first
    if not 0 <= offset <= strain.size - DURATION * rate or strain.size < 4 * DURATION * rate:
        parser.error(f"{path} must hold 16 s or more, with 2 s on each side of --gps {gps}.")
    if not np.isfinite(strain).all():
        parser.error(f"{path} has a gap within 64 s of --gps {gps}.")
    ifo = bilby.gw.detector.get_empty_interferometer(name)
    ifo.minimum_frequency, ifo.maximum_frequency = F_MIN, F_MAX
    ifo.strain_data.roll_off = 0.5
    ifo.strain_data.set_from_time_domain_strain(
        strain[offset : offset + DURATION * rate], rate, DURATION, start
    )
    frequencies, spectrum = signal.welch(strain, rate, ("tukey", 0.25), DURATION * rate, average="median")
    ifo.power_spectral_density = bilby.gw.detector.PowerSpectralDensity(frequencies, spectrum)
    return ifo


def correlate(ifos, generator, parameters):
    """The network's complex SNR at its best time shift, that shift, and the responses of unit SNR."""
    polarizations = generator.frequency_domain_strain(parameters)
    responses = np.array([ifo.get_detector_response(polarizations, parameters) for ifo in ifos])
    responses /= np.sqrt(sum(ifo.optimal_snr_squared(h).real for ifo, h in zip(ifos, responses, strict=True)))
    band = ifos[0].frequency_mask
    product = np.zeros(4096 * DURATION, complex)
    for ifo, response in zip(ifos, responses, strict=True):
        product[band.nonzero()] += (ifo.frequency_domain_strain * response.conj())[
            band
        ] / ifo.power_spectral_density_array[band]
    steps = np.arange(-410, 411)  # 0.1 s each way
    series = np.fft.ifft(product, norm="forward")[steps] * 4 / DURATION
    best = np.abs(series).argmax()
    return series[best], steps[best] / 4096, responses


def main(options):
    ifos = bilby.gw.detector.InterferometerList([interferometer(path, options.gps) for path in options.files])
    # This model has only m = 2, so its phase, like its distance and time, is found in closed form.
    arguments = {
        "waveform_approximant": "FDRPhenomD_PN",
        "reference_frequency": F_MIN,
        "maximum_frequency": F_MAX,
    }
    generator = bilby.gw.WaveformGenerator(
        DURATION,
        ifos.sampling_frequency,
        frequency_domain_source_model=binary_black_hole,
        waveform_arguments=arguments,
    )
    ranges = {"chirp_mass": options.chirp_mass} | RANGES

    def fit(point):
        parameters = FIXED | {"geocent_time": options.gps} | dict(zip(ranges, point, strict=True))
        return correlate(ifos, generator, parameters)

    best = optimize.differential_evolution(
        lambda point: -abs(fit(point)[0]),
        list(ranges.values()),
        popsize=4 if options.quick else 10,
        maxiter=12 if options.quick else 80,
        tol=1e-3,
        polish=False,
        seed=1,
    ).x
    snr, shift, responses = fit(best)
    print(f"network SNR {abs(snr):.1f} at GPS {options.gps + shift:.3f}")
    print(", ".join(f"{name} = {value:.3g}" for name, value in zip(ranges, best, strict=True)))
    plot(
        ifos,
        snr * responses * np.exp(-2j * np.pi * shift * ifos.frequency_array),
        options.gps + shift,
        options.plot,
    )
    return abs(snr)


def plot(ifos, responses, time, path):
    figure = Figure(figsize=(7, 1 + 1.6 * len(ifos)), layout="constrained")
    panels = figure.subplots(len(ifos), sharex=True, squeeze=False)[:, 0]
    for axes, ifo, response in zip(panels, ifos, responses, strict=True):
        data, fit = np.fft.irfft(
            ifo.whiten_frequency_series(np.array([ifo.frequency_domain_strain, response]))
        )
        axes.plot(ifo.time_array - time, data / data.std(), "0.65", label="data")
        axes.plot(ifo.time_array - time, fit / data.std(), "C0", label="best fit")
        axes.set(xlim=(-0.2, 0.06), ylabel=f"{ifo.name}, whitened")
    panels[0].legend(loc="upper left", ncols=2)
    panels[-1].set_xlabel(f"Seconds from GPS {time:.3f}")
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    main(parser.parse_args())
