import runpy
from pathlib import Path

import bilby
import h5py
import numpy as np
import pytest

import lalfdresponse as fdr

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"


def run(name, *arguments):
    example = runpy.run_path(str(EXAMPLES / f"{name}.py"))
    return example, example["main"](example["parser"].parse_args(["--quick", *map(str, arguments)]))


@pytest.mark.parametrize("name", ["ligo", "lisa"])
def test_the_sampler_recovers_the_injection(name, tmp_path):
    example, result = run(f"{name}_injection", "--outdir", tmp_path)
    assert len(result.search_parameter_keys) == 2
    for key in result.search_parameter_keys:
        samples, prior = result.posterior[key], example["FREE"][key]
        assert abs(samples.mean() - example["TRUTH"][key]) < 4 * samples.std() < 0.3 * prior.width
    assert len(bilby.read_in_result(tmp_path / f"{name}_result.json").posterior) == len(result.posterior)


def test_the_open_data_fit_finds_a_signal_in_files_of_gwoscs_layout(tmp_path, capsys):
    start, grid, noise = (
        1126259446,
        fdr.Grid(delta_f=1 / 32, f_min=15, f_max=512),
        "aLIGOEarlyHighSensitivityP1200087",
    )
    binary = fdr.Binary(mass_1=38, mass_2=31, spin_1=(0.3, 0, 0), distance=400, inclination=2.8)
    response = fdr.GroundNetwork("H1", "L1").response(
        binary,
        grid,
        sky=fdr.Sky.equatorial(2.0, -1.2, 0.5),
        t_merger=start + 16.43,
        epoch=start,
        approximant="FDRPhenomD_PN",
    )
    sigma = np.sqrt(8 * np.nan_to_num(fdr.psd(noise, grid), posinf=0)) * (grid.frequencies > 15)
    generator = np.random.default_rng(1)
    for name, series in response.items():
        spectrum = series.data.data + sigma * (generator.normal(size=(grid.size, 2)) @ [1, 1j])
        with h5py.File(tmp_path / f"{name}.hdf5", "w") as file:
            file["meta/Detector"], file["strain/Strain"] = name, np.fft.irfft(spectrum) * 1024
            file["strain/Strain"].attrs.update(Xstart=start, Xspacing=1 / 1024)
    files = [tmp_path / f"{name}.hdf5" for name in response]
    _, snr = run("open_data", *files, "--plot", tmp_path / "fit.png")
    assert snr == pytest.approx(fdr.snr(response, noise, f_min=20), rel=0.15)
    assert "GPS 1126259462.4" in capsys.readouterr().out
    assert (tmp_path / "fit.png").stat().st_size > 1e4
    for arguments, message in (
        ([tmp_path / "fit.png"], "not an HDF5"),
        ([*files, "--gps", 1e9], "on each side"),
    ):
        with pytest.raises(SystemExit):
            run("open_data", *arguments)
        assert message in capsys.readouterr().err
