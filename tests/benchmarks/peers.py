"""The peers of the speed benchmark, each by its fastest fair route."""

import sys
from contextlib import redirect_stdout

import lal
import lalsimulation


def lisabeta_channels(source, frequencies, approximant, *, is_grid):
    """A, E and T of generation 2, in lisabeta's own Fourier sign. Off a grid, its factors are not multiplied out."""
    from lisabeta.lisa import lisa

    binary, sky, t_merger = source
    parameters = {
        "m1": binary["mass_1"], "m2": binary["mass_2"], "chi1": binary["spin_1"][2], "chi2": binary["spin_2"][2],
        "dist": binary["distance"], "inc": binary["inclination"], "phi": -binary["phi_ref"], "Deltat": t_merger,
        "lambda": sky["longitude"], "beta": sky["latitude"], "psi": sky["psi"],
    }  # fmt: skip
    options = {
        "minf": 1e-4, "maxf": 1.5e-2, "fref_for_phiref": binary["f_ref"], "TDI": "TDI2AET", "TDIrescaled": False,
        "timetomerger_max": None, "approximant": approximant,
    }  # fmt: skip
    if is_grid:
        return lisa.GenerateLISATDIFreqseries_SMBH(parameters, frequencies, **options)
    return lisa.GenerateLISATDI_SMBH(parameters, gridfreq=frequencies, scale_freq_hm=False, **options)


def bbhx_generator():
    """A function like ``lisabeta_channels`` for IMRPhenomD on a grid, or None if BBHx is not installed."""
    try:
        with redirect_stdout(sys.stderr):  # it would print into the table
            from bbhx.waveformbuild import BBHWaveformFD
    except ImportError:
        return None
    generator = BBHWaveformFD(amp_phase_kwargs={"run_phenomd": True}, force_backend="cpu")

    def channels(source, frequencies):
        binary, sky, t_merger = source
        return generator(
            binary["mass_1"], binary["mass_2"], binary["spin_1"][2], binary["spin_2"][2],
            binary["distance"] * 1e6 * lal.PC_SI, binary["phi_ref"], binary["f_ref"], binary["inclination"],
            sky["longitude"], sky["latitude"], sky["psi"], t_merger,
            freqs=frequencies, modes=[(2, 2)], direct=False, fill=True, squeeze=True, length=256,
            t_obs_end=2.0,  # by default it drops what comes after a year
        )  # fmt: skip

    return channels


def lal_precessing(binary, delta_f, approximant):
    """From 20 to 2048 Hz. IMRPhenomXPHM is its SpinTaylor version, with its default multibanding."""
    options = lal.CreateDict()
    if approximant == "IMRPhenomXPHM":
        lalsimulation.SimInspiralWaveformParamsInsertPhenomXPrecVersion(options, 320)
    return lalsimulation.SimInspiralChooseFDWaveform(
        *_lal_bodies(binary), binary["distance"] * 1e6 * lal.PC_SI, binary["inclination"], binary["phi_ref"], 0, 0, 0,
        delta_f, 20.0, 2048.0, binary["f_ref"], options, getattr(lalsimulation, approximant),
    )  # fmt: skip


def seobnrv3(binary):
    """The call that gives SEOBNRv3's modes, sampled every two total masses as our own run of it is."""
    mass_1, mass_2, *spins = _lal_bodies(binary)
    step = 2 * (binary["mass_1"] + binary["mass_2"]) * lal.MTSUN_SI
    return lalsimulation.SimIMRSpinEOBWaveformAll(
        0.0, step, mass_1, mass_2, binary["f_ref"], 1e24, 0.0, *spins, 3
    )


def bilby_likelihoods(is_relative):
    """An injection of 16 + 4 solar masses in H1 and L1 over 16 s; our likelihood, and the stock one with XPHM."""
    import bilby

    from lalfdresponse.hosts.bilby import binary_black_hole
    from tests.references.bilby_setups import GROUND

    bilby.core.utils.logger.setLevel("ERROR")
    truth, likelihoods = GROUND | {"mass_1": 16.0, "mass_2": 4.0}, []
    stock = bilby.gw.source.lal_binary_black_hole, bilby.gw.source.lal_binary_black_hole_relative_binning
    for models, arguments in (
        ((binary_black_hole,) * 2, {"waveform_approximant": "FDRPhenomXHM_PN"}),
        (stock, {"waveform_approximant": "IMRPhenomXPHM", "PhenomXPrecVersion": 320}),
    ):
        arguments |= {"reference_frequency": 20.0, "minimum_frequency": 20.0}
        plain, chosen = (
            bilby.gw.WaveformGenerator(
                16, 4096, frequency_domain_source_model=model, waveform_arguments=dict(arguments)
            )
            for model in (models[0], models[is_relative])
        )
        detectors = bilby.gw.detector.InterferometerList(["H1", "L1"])
        detectors.set_strain_data_from_zero_noise(4096, 16, truth["geocent_time"] - 14)
        detectors.inject_signal(parameters=truth, waveform_generator=plain)
        if is_relative:
            likelihoods.append(
                bilby.gw.likelihood.RelativeBinningGravitationalWaveTransient(detectors, chosen, truth)
            )
        else:
            likelihoods.append(bilby.gw.GravitationalWaveTransient(detectors, chosen))
    return truth, *likelihoods


def _lal_bodies(binary):
    return (
        binary["mass_1"] * lal.MSUN_SI,
        binary["mass_2"] * lal.MSUN_SI,
        *binary["spin_1"],
        *binary["spin_2"],
    )
