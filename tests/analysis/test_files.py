import numpy as np
import pytest

import lalfdresponse as fdr
from lalfdresponse.analysis.files.noise import read_noise
from lalfdresponse.analysis.files.output import atomic
from lalfdresponse.analysis.files.text import read_toml

CURVE = "10.0 4.0e-22\n100.0 4.0e-24\n1000.0 2.5e-23\n"


def saved(folder, text, encoding="utf-8", name="file.txt"):
    (folder / name).write_bytes(text.encode(encoding))
    return folder / name


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CURVE, "utf-8-sig"),
        (CURVE.replace("\n", "\r\n\r\n"), "utf-16"),
        ("Détecteur, run 3\n% remark\nFrequency (Hz) ASD (1/sqrt(Hz))\n" + CURVE, "cp1252"),
        (CURVE.replace(" ", ", "), "utf-8"),
        ("f;ASD\n" + CURVE.replace(" ", ";").replace(".", ","), "utf-8"),
        (CURVE.replace(".", ","), "utf-8"),
        (CURVE.replace(" ", "\t").replace("e", "D"), "utf-8"),
        ("Run 3\n" + CURVE, "utf-8"),
        ("f,asd,note\n" + CURVE.replace(" ", ",").replace("\n", ",checked\n"), "utf-8"),
        ("0 0\n" + CURVE + "2000 0 # Nyquist\n", "utf-8"),
        ("\n".join(CURVE.splitlines()[::-1]), "utf-8"),
        (",PSD,ASD,freq\n0,1,4e-22,10\n1,1,4e-24,100\n2,1,2.5e-23,1000", "utf-8"),
    ],
)
def test_noise_files_as_people_save_them(tmp_path, text, encoding):
    curve = read_noise(saved(tmp_path, text, encoding), "asd")
    values = curve(np.array([9, 10, 10**1.5, 1000, 1001]))
    assert np.sqrt(values) == pytest.approx([0, 4e-22, 4e-23, 2.5e-23, 0], rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("text", "kind", "message"),
    [
        (CURVE, "psd", "marks it as asd"),
        (CURVE.replace("e-2", "e-4"), "asd", "marks it as psd"),
        ("f asd\n1 1\n2 2\n", "psd", "marks it as asd"),
        (CURVE.replace("4.0e-24", "n/a"), "asd", "line 2: asd = 'n/a' is not a number"),
        (CURVE.replace("4.0e-22", "n/a"), "asd", "line 1: .* not a full row"),
        (CURVE.replace("10.0", "n/a"), "asd", "line 1: .* not a full row"),
        (CURVE.replace("4.0e-24", "-1"), "asd", "line 2: the asd is negative"),
        (CURVE.replace("4.0e-24", "0"), "asd", "line 2: the asd is 0"),
        (CURVE.replace("100.0", "5.0"), "asd", "line 2: the frequency is out of order"),
        (CURVE.replace("\n", " 1\n"), "asd", "3 columns"),
        ("f(mHz) asd\n" + CURVE, "asd", "line 1: the frequencies are not in Hz"),
        ("", "asd", "no row"),
    ],
)
def test_faults_in_noise_files(tmp_path, text, kind, message):
    with pytest.raises(fdr.InputError, match=message):
        read_noise(saved(tmp_path, text), kind)


@pytest.mark.parametrize("f_min", [5.1, 0.3, 0.7, 2.3])
def test_no_bin_is_lost_to_rounding(tmp_path, f_min):
    first = round(10 * f_min)
    path = saved(tmp_path, "".join(f"{k / 10:.1f} 1e-46\n" for k in range(first, 62)))
    a, b = np.ones(100), np.ones(100)
    b[[first, 61]] = -1
    for band in ({"f_min": f_min, "f_max": 6.1}, {}):
        value = fdr.mismatch(a, b, delta_f=0.1, psd=path, maximize=(), **band)
        assert value == pytest.approx(4 / (62 - first))
    with pytest.raises(fdr.InputError, match="covers"):
        fdr.mismatch(a, b, delta_f=0.1, psd=path, f_min=f_min - 0.1)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_toml_as_people_save_it(tmp_path, encoding):
    text = '# Müller\r\n\r\nname = "1d3"\r\nmass\xa0= 3.6D+01\r\nspin = [1d-1, 2.0D-1]\r\n'
    text = text.replace("\xa0", " ") if encoding == "cp1252" else text
    assert read_toml(saved(tmp_path, text, encoding)) == {"name": "1d3", "mass": 36, "spin": [0.1, 0.2]}


@pytest.mark.parametrize(
    ("line", "mend"),
    [("b = 1,5", "decimal point"), ("b = “x”", "straight"), ('b = "C:\\data"', "single"), ("My run", "#")],
)
def test_faults_in_toml(tmp_path, line, mend):
    with pytest.raises(fdr.InputError, match=f"line 2: .*{mend}"):
        read_toml(saved(tmp_path, f"a = 1\n{line}\n"))


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = saved(tmp_path, "old")

    def write_and_fail():
        with atomic(path, overwrite=True) as draft:
            draft.write_text("half")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write_and_fail()
    assert [one.read_text() for one in tmp_path.iterdir()] == ["old"]


def test_a_file_that_appears_meanwhile_is_not_replaced(tmp_path):
    def write_while_another_does():
        with atomic(tmp_path / "file.txt", overwrite=False) as draft:
            draft.write_text("ours")
            saved(tmp_path, "theirs")

    with pytest.raises(fdr.InputError, match="exists"):
        write_while_another_does()
    assert [one.read_text() for one in tmp_path.iterdir()] == ["theirs"]
