from pathlib import Path

import lal
import numpy as np
import pytest

import lalfdresponse as fdr
from lalfdresponse.analysis.studies.binaries import make_binaries
from lalfdresponse.analysis.studies.conversion import SPINS

CLEAN = "label,mass_1,mass_2,spin_1z,distance\nété,36.5,29.25,-0.25,1200.0\ntwo,10.0,8.0,0.5,400.0\n"


def columns(settings, folder=Path()):
    return make_binaries(settings, folder, 20.0, with_sky=False).columns


def from_text(folder, text, encoding="utf-8"):
    (folder / "table.txt").write_bytes(text.encode(encoding))
    return make_binaries("table.txt", folder, 20.0, with_sky=False)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8-sig"),
        (CLEAN.replace("\n", "\r\n"), "utf-16"),
        (CLEAN.replace("\n", "\r"), "utf-16-be"),
        ("Runs of mass_1 and mass_2, 2024\n\n# remark\n" + CLEAN.replace("\n", "\n,,,,\n\n"), "utf-8"),
        ("sep=;\n" + CLEAN.replace(",", ";").replace(".", ","), "utf-8"),
        (CLEAN.replace(",", "\t").replace(".", ","), "utf-8"),
        ("# " + CLEAN.replace(",", "   ").replace("400.0", "400.0  # near"), "utf-8"),
        (CLEAN.replace("mass_1,mass_2", "Mass1 (Msun), M2").replace("spin_1z", "S1Z"), "utf-8"),
        (CLEAN.replace("36.5", "3.65D+01").replace("-0.25", "\u22122.5d-1"), "utf-8"),
        (
            CLEAN.replace("distance", "distance [Gpc]").replace("1200.0", "1.2").replace("400.0", ".4"),
            "utf-8",
        ),
        (CLEAN.replace("36.5", '"36,5"'), "utf-8"),
    ],
)
def test_tables_as_people_save_them(tmp_path, text, encoding):
    found = from_text(tmp_path, text, encoding)
    assert list(found.labels) == ["été", "two"]
    assert [found.row(0)[name] for name in ("mass_1", "mass_2", "spin_1z")] == [36.5, 29.25, -0.25]
    assert found.digest() == from_text(tmp_path, CLEAN).digest()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("8.0", "eight"), "line 3: mass_2 = 'eight' is not a number"),
        (CLEAN.replace("8.0", ""), "line 3: mass_2 = '' is not a number"),
        (CLEAN.replace("8.0", "nan"), "line 3: mass_2 = nan is not finite"),
        (CLEAN.replace("8.0", "8,5"), "line 3: 6 cells under 5 headings"),
        (CLEAN.replace("0.5", "1.5"), "line 3: spin_1 = .* has magnitude"),
        (CLEAN.replace("10.0", str(10 * lal.MSUN_SI)), "line 3: .* kilograms"),
        (CLEAN.replace("1200.0", '"1,200"'), "line 2: .* decimal mark or a thousands"),
        (CLEAN.replace("two", "#2"), "line 3: this could be a comment or a label"),
        (CLEAN.replace("distance", "distnce"), "line 1: unknown column 'distnce'. Is it 'distance'"),
        (CLEAN.replace("distance", "distance (ly)"), "unit"),
        (CLEAN.replace("distance", "lambda_1"), "lambda_1 is not 0"),
        (CLEAN.replace("spin_1z", "chi_eff"), "does not fix the spins"),
        (CLEAN.replace("distance", "mass_1"), "twice"),
        (CLEAN.replace("distance", "m1"), "twice"),
        ("36 29\n10 8\n", "no header"),
        (CLEAN.replace("two", "Total"), "line 3: 'Total' is not a binary"),
        (CLEAN.replace("two", '"two\nlines"'), "line 3: a quote is not closed"),
        ("m1 m2\n", "no rows"),
    ],
)
def test_faults_name_their_line(tmp_path, text, message):
    with pytest.raises(fdr.InputError, match=message):
        from_text(tmp_path, text)


def test_a_code_page_is_refused_only_where_it_matters(tmp_path):
    assert len(from_text(tmp_path, "# Müller\nm1 m2\n30 20\n", "cp1252")) == 1
    with pytest.raises(fdr.InputError, match="line 2: the label is not UTF-8"):
        from_text(tmp_path, CLEAN, "cp1252")


@pytest.mark.parametrize(
    "masses",
    [
        {"mchirp": 600**0.6 / 50**0.2, "q": 1.5},
        {"chirp_mass": 600**0.6 / 50**0.2, "mass_ratio": 2 / 3},
        {"mtotal": 50, "eta": 0.24},
        {"mass_2": 20, "q": 1.5},
        {"mass_1_source": 15, "mass_2_source": 10, "redshift": 1},
    ],
)
def test_masses_in_any_terms(masses):
    found = columns(masses)
    assert (found["mass_1"][0], found["mass_2"][0]) == pytest.approx((30, 20))


def test_spherical_spins_follow_pycbc():
    from pycbc.coordinates import spherical_to_cartesian

    found = columns({"mass1": 30, "mass2": 20, "spin2_a": 0.7, "spin2_azimuthal": 2.0, "spin2_polar": 0.6})
    assert [found[name][0] for name in SPINS[3:]] == pytest.approx(spherical_to_cartesian(0.7, 2.0, 0.6))


@pytest.mark.parametrize("extension", ["json", "hdf5"])
def test_a_bilby_result(tmp_path, extension):
    import bilby
    import pandas

    random = np.random.default_rng(0)
    angles = ("theta_jn", "phi_jl", "tilt_1", "tilt_2", "phi_12", "a_1", "a_2")
    posterior = {name: random.uniform(0.1, 0.9, 4) for name in (*angles, "phase", "mass_ratio", "psi")}
    posterior |= {
        "chirp_mass": [20.0, 25, 30, 35],
        "luminosity_distance": [400.0] * 4,
        "log_likelihood": [1] * 4,
    }
    result = bilby.core.result.Result(
        label="run",
        outdir=str(tmp_path),
        posterior=pandas.DataFrame(posterior),
        priors=bilby.core.prior.PriorDict({"psi": bilby.core.prior.Uniform(0, 3)}),
        search_parameter_keys=["psi"],
        meta_data={"likelihood": {"waveform_arguments": {"reference_frequency": 50.0}}},
    )
    result.save_to_file(extension=extension)
    found = columns(f"run_result.{extension}", tmp_path)
    masses = bilby.gw.conversion.chirp_mass_and_mass_ratio_to_component_masses(35, posterior["mass_ratio"][3])
    expected = bilby.gw.conversion.bilby_to_lalsimulation_spins(
        *(posterior[name][3] for name in angles), *np.multiply(masses, lal.MSUN_SI), 50, posterior["phase"][3]
    )
    names = ("inclination", *SPINS, "mass_1", "mass_2", "f_ref", "distance")
    assert [found[name][3] for name in names] == pytest.approx([*expected, *masses, 50, 400])


def test_a_grid_is_every_combination():
    found = columns({"total_mass": {"geomspace": [10, 1000, 3]}, "mass_ratio": [1, 4]})
    assert found["mass_2"] == pytest.approx([5, 2, 50, 20, 500, 200])


def test_draws_are_seeded_and_follow_their_distributions():
    draws = {"count": 2000, "mass_2": 10, "mass_1": {"log_uniform": [10, 1000]}}
    found = columns(draws | {"seed": 1, "inclination": {"sine": [0, np.pi]}})
    assert np.quantile(np.log10(found["mass_1"]), [0.25, 0.5]) == pytest.approx([1.5, 2], abs=0.06)
    assert np.quantile(np.cos(found["inclination"]), [0.25, 0.75]) == pytest.approx([-0.5, 0.5], abs=0.06)
    assert abs(np.corrcoef(found["mass_1"], found["inclination"])[0, 1]) < 0.1
    assert list(columns(draws | {"seed": 1, "count": 5})["mass_1"]) == list(found["mass_1"][:5])
    assert columns(draws | {"seed": 2, "count": 5})["mass_1"][0] != found["mass_1"][0]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"inclinaton": 1}, "Did you mean 'inclination'"),
        ({"chirp_mass": 10}, "chirp_mass would have no effect"),
        ({"tilt_1": 1}, "tilt_1 would have no effect"),
        ({"psi": 1}, "psi would have no effect"),
        ({"count": 5}, "count and seed go with random"),
        ({"a_1": {"uniform": [1, 0]}, "count": 1}, "rising"),
        ({"a_1": {"uniforn": [0, 1]}}, "Did you mean 'uniform'"),
        ({"a_1": {"uniform": [0, 1]}, "count": 1e12}, "above the limit"),
        ({"spin_1x": 0.5, "theta_jn": 1}, "needs a_1, a_2 and phi_jl"),
    ],
)
def test_bad_settings(settings, message):
    with pytest.raises(fdr.InputError, match=message):
        columns({"mass_1": 30, "mass_2": 20} | settings)


def test_a_space_after_each_comma(tmp_path):
    found = from_text(tmp_path, "mass_1, mass_2, spin_1z\n36.5, 29.25, 0.3\n20, 10, 0\n").columns
    np.testing.assert_array_equal(found["mass_2"], [29.25, 10])


@pytest.mark.parametrize("error", ["#N/A", "#DIV/0!"])
def test_a_spreadsheets_error_in_the_first_cell_is_not_a_comment(tmp_path, error):
    with pytest.raises(ValueError, match=f"line 2: mass_1 = '{error}'"):
        from_text(tmp_path, f"mass_1,mass_2\n{error},29.25\n20,10\n")
