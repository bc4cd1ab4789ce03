import itertools

import lal
import lalsimulation
import numpy as np
import pytest
from scipy.optimize import minimize

import lalfdresponse as fdr
from lalfdresponse.adapters.lal_approximants import lal_polarizations

GRID = fdr.Grid(delta_f=0.25, f_min=20, f_max=1024)
F = GRID.frequencies
CHOICES = [c for n in range(4) for c in itertools.combinations(("time", "phase", "polarization"), n)]


def noise(frequencies):
    return np.array([lalsimulation.SimNoisePSDaLIGOZeroDetHighPower(max(f, 1.0)) for f in frequencies])


PSD = noise(F)


def waveform(approximant="IMRPhenomXPHM", **changes):
    parameters = {"mass_1": 36, "mass_2": 18, "inclination": 1.0, "phi_ref": 0.3} | changes
    return lal_polarizations(fdr.Binary(**parameters), GRID, approximant)


def series(values, epoch=0.0, delta_f=GRID.delta_f):
    made = lal.CreateCOMPLEX16FrequencySeries("", epoch, 0, delta_f, lal.DimensionlessUnit, len(values))
    made.data.data = values
    return made


def delayed(values, time, frequencies=F):
    return values * np.exp(-2j * np.pi * frequencies * time)


@pytest.mark.parametrize("time", [0.37 / 2048, -0.5 / 2048, 1.2345678, 1e-9])
@pytest.mark.parametrize("maximize", ["time", ("time", "phase")])
def test_a_shifted_copy_matches(time, maximize):
    hp, _ = waveform()
    value = fdr.mismatch(series(hp), series(delayed(hp, time)), psd=PSD, f_min=20, maximize=maximize)
    assert 0 <= value < 1e-14


def test_ordinary_pairs_agree_with_pycbc():
    from pycbc.filter import match, optimized_match
    from pycbc.types import FrequencySeries

    random = np.random.default_rng(1)
    psd = FrequencySeries(PSD, delta_f=0.25)
    for _ in range(10):
        mass, spin = random.uniform(20, 60), tuple(random.uniform(-0.4, 0.4, 3))
        a = FrequencySeries(waveform(mass_1=mass, spin_1=spin)[0], delta_f=0.25)
        b = FrequencySeries(waveform("IMRPhenomPv2", mass_1=mass, spin_1=spin)[0], delta_f=0.25)
        ours = fdr.mismatch(a, b, psd=psd, f_min=20)
        assert ours == pytest.approx(1 - optimized_match(a, b, psd, 20)[0], abs=1e-9)
        assert ours <= 1 - match(a, b, psd, 20)[0]  # which stops at whole samples
        assert ours == pytest.approx(1 - match(a, b, psd, 20, subsample_interpolation=True)[0], abs=3e-4)


def scanned(a, b, frequencies, weight, maximize, span):
    """A dense scan of the definition, polished from its best points. ``a`` may be one strain."""

    def overlap(time, phase, angle):
        cosine, sine = np.cos(angle), np.sin(angle)
        template = np.array([cosine * b[0] + sine * b[1], cosine * b[1] - sine * b[0]])[: len(a)]
        norm = np.sqrt((abs(a) ** 2 * weight).sum() * (abs(template) ** 2 * weight).sum())
        sums = np.exp(2j * np.pi * np.outer(time, frequencies)) @ (a * template.conj() * weight).sum(axis=0)
        return np.outer(sums, np.exp(1j * np.asarray(phase))).real / norm

    free = np.array([name in maximize for name in ("time", "phase", "polarization")])
    times = np.arange(-span / 2, span / 2, 0.06 / frequencies[-1]) if free[0] else np.zeros(1)
    phases, angles = (np.arange(16 if one else 1) * np.pi / 8 for one in free[1:])
    values = np.stack([overlap(times, phases, angle) for angle in angles], axis=-1)
    best = values.max()
    scale = free / [frequencies[-1], 1, 1]
    for i in np.argsort(values.max(axis=(1, 2)))[-8:]:
        j, k = np.unravel_index(values[i].argmax(), values[i].shape)
        start = np.array([times[i], phases[j], angles[k]])
        found = minimize(lambda x, s=start: -overlap(*(s + x * scale)).item(), np.zeros(3), tol=1e-7)
        best = max(best, -found.fun)
    return 1 - best


@pytest.mark.parametrize("maximize", CHOICES)
def test_competing_peaks_agree_with_a_dense_scan(maximize):
    random = np.random.default_rng(len(str(maximize)))
    frequencies = 10.0 + np.arange(40)
    for _ in range(3):
        a, b = random.normal(size=(2, 2, 40, 2)) @ [1, 1j]
        psd = random.uniform(1, 2, 40)
        ours = fdr.mismatch(tuple(a), tuple(b), frequencies=frequencies, psd=psd, maximize=maximize)
        assert ours == pytest.approx(scanned(a, b, frequencies, 1 / psd, maximize, 1), abs=1e-9)
        if "polarization" in maximize:
            expected = pytest.approx(scanned(a[:1], b, frequencies, 1 / psd, maximize, 1), abs=1e-9)
            assert fdr.mismatch(a[0], b, frequencies=frequencies, psd=psd, maximize=maximize) == expected
            assert fdr.mismatch(b, a[0], frequencies=frequencies, psd=psd, maximize=maximize) == expected


def test_the_higher_peak_wins_when_it_lies_between_samples():
    flat = np.where(F >= 20, 1.0 + 0j, 0)
    for between in np.linspace(1.0, 1.0005, 7):
        echo = flat + 1.01 * delayed(flat, between)
        sums = np.fft.ifft(flat * echo.conj(), 2**20, norm="forward")
        dense = 1 - abs(sums).max() / np.linalg.norm(flat) / np.linalg.norm(echo)
        assert -1e-5 < fdr.mismatch(flat, echo, delta_f=0.25) - dense <= 1e-14


def test_very_different_chirps_agree_with_a_dense_scan():
    a, b = waveform(mass_1=8, mass_2=8)[0], waveform(mass_1=14, mass_2=12)[0]
    sums = np.fft.ifft(a * b.conj() / PSD, 2**21, norm="forward")
    dense = 1 - abs(sums).max() / np.sqrt((abs(a) ** 2 / PSD).sum() * (abs(b) ** 2 / PSD).sum())
    assert fdr.mismatch(a, b, delta_f=0.25, psd=PSD) == pytest.approx(dense, abs=1e-8)


@pytest.mark.parametrize("maximize", ["time", "time, phase"])
@pytest.mark.parametrize("frequencies", [np.geomspace(20, 300, 200), 20.1 + 0.25 * np.arange(300)])
def test_any_frequencies(frequencies, maximize):
    a = frequencies ** (-7 / 6) * np.exp(1e4j * frequencies ** (-5 / 3))
    b = delayed(a, 0.7123, frequencies)
    assert fdr.mismatch(a, b, frequencies=frequencies, maximize=maximize) < 1e-14


def test_uneven_frequencies_are_weighted_by_their_spacing():
    values = [
        fdr.mismatch(1 / f, 1 / f**2, frequencies=f, maximize=())
        for f in (np.geomspace(1, 10, 20000), np.linspace(1, 10, 20000))
    ]
    assert values == pytest.approx([1 - 0.495 / np.sqrt(0.9 * 0.333)] * 2, rel=1e-3)


def test_channels_share_one_shift_and_have_their_own_noise():
    hp, hc = waveform()
    a = {"A": hp, "E": hc}
    assert fdr.mismatch(a, {"E": 1j * delayed(hc, 0.1), "A": 1j * delayed(hp, 0.1)}, delta_f=0.25) < 1e-14
    powers = [(abs(hp) ** 2 / PSD).sum(), (abs(hc) ** 2 / (9 * PSD)).sum()]
    value = fdr.mismatch(a, {"A": hp, "E": -hc}, delta_f=0.25, psd={"A": PSD, "E": 9 * PSD}, maximize="phase")
    assert value == pytest.approx(2 * powers[1] / sum(powers))


def test_epochs_are_honoured():
    from gwpy.frequencyseries import FrequencySeries

    hp, _ = waveform()
    start = lal.LIGOTimeGPS(1126259462)
    later = series(delayed(hp, -0.375), start + 0.375)
    assert fdr.mismatch(series(hp, start), later, maximize=()) < 1e-14
    assert fdr.mismatch(series(hp, start), series(hp, start + 0.375), maximize=()) > 0.5
    assert fdr.mismatch(series(hp, -1 / 0.3, 0.3), series(hp, 0, 0.3), maximize=()) < 1e-15
    assert fdr.mismatch(FrequencySeries(hp, df=0.25, epoch=1126259462), later, maximize=()) < 1e-12


def test_every_form_of_noise_gives_the_same(tmp_path):
    a, b = waveform()[0], waveform("IMRPhenomD")[0]
    spectrum = lal.CreateREAL8FrequencySeries("", 0, 0, 0.125, lal.DimensionlessUnit, 2 * F.size)
    spectrum.data.data = noise(0.125 * np.arange(2 * F.size))
    np.savetxt(tmp_path / "curve.txt", np.c_[F, np.sqrt(PSD)])
    expected = fdr.mismatch(a, b, delta_f=0.25, psd=PSD, f_min=20)
    for form in (
        {"psd": noise},
        {"psd": spectrum},
        {"psd": "aLIGOZeroDetHighPower"},
        {"asd": np.sqrt(PSD)},
        {"asd": tmp_path / "curve.txt"},
    ):
        assert fdr.mismatch(a, b, delta_f=0.25, f_min=20, **form) == pytest.approx(expected, rel=1e-9)


def test_inputs_are_not_altered():
    inputs = [*waveform(), *waveform("IMRPhenomD"), PSD.copy(), F.copy()]
    for array in inputs:
        array.flags.writeable = False
    for maximize in CHOICES:
        value = fdr.mismatch(inputs[:2], inputs[2:4], asd=inputs[4], frequencies=inputs[5], maximize=maximize)
        assert 0 < value < 2


def test_scale_does_not_matter():
    a, b = waveform()[0], waveform("IMRPhenomD")[0]
    expected = fdr.mismatch(a, b, delta_f=0.25)
    assert fdr.mismatch(a * 1e-200, b * 1e250, delta_f=0.25) == pytest.approx(expected)


ONES = np.ones(F.size)


@pytest.mark.parametrize(
    ("a", "options", "message"),
    [
        (0 * ONES, {}, "a is 0"),
        (np.where(F == 30, np.nan, 1), {}, "a holds NaN"),
        (ONES[:-1], {}, "lengths"),
        ("text", {}, "not a frequency series"),
        (ONES, {"delta_f": None}, "carry no frequencies"),
        (series(ONES, delta_f=0.5), {}, "frequencies differ"),
        (ONES, {"f_min": 100, "f_max": 50}, "band"),
        (ONES, {"maximize": ["tme"]}, "Did you mean 'time'"),
        (ONES, {"maximize": "polarization"}, "needs a or b to be a pair"),
        ({"A": ONES}, {}, "same channels"),
        (ONES, {"psd": -ONES}, "negative"),
        (ONES, {"psd": ONES[:100]}, "100 values"),
        (ONES, {"psd": 1.0 * (F > 30), "f_min": 20}, "unknown at 20 Hz"),
        (ONES, {"psd": ONES, "asd": ONES}, "Both"),
        (ONES, {"psd": "missing.txt"}, "Cannot read"),
        (lal.CreateREAL8TimeSeries("", 0, 0, 1, lal.DimensionlessUnit, 4), {}, "time series"),
    ],
)
def test_bad_input(a, options, message):
    with pytest.raises(fdr.InputError, match=message):
        fdr.mismatch(a, ONES, **{"delta_f": 0.25} | options)
