import numpy as np
import pytest

import lalfdresponse as fdr
from tests.references.chirps import Chirp
from tests.references.lal_modes import octave_errors

YEARLY = 2e-7
FAST = Chirp(5.0, YEARLY, 500.0), np.geomspace(1e-4, 1e-2, 400)
SLOW = Chirp(7e-5, YEARLY, 500.0), np.linspace(4.6e-3, 4.61e-3, 400)
CASES = {
    "fast": FAST,
    "slow": SLOW,
    "falling": (Chirp(-5.0, YEARLY, 500.0), FAST[1]),
    "from slow to fast": (Chirp(2e-4, YEARLY, 500.0), np.geomspace(8e-3, 0.1, 60)),
    "precession": (Chirp(1e-4, 3.0), np.geomspace(15, 500, 400)),
    "large delay rate": (Chirp(1e-4, 3.0, 2e-3), np.geomspace(15, 500, 400)),
}


@pytest.mark.parametrize("method", [None, fdr.Banded()])
@pytest.mark.parametrize("name", CASES)
def test_the_default_tolerance_holds(name, method):
    chirp, f = CASES[name]
    assert octave_errors(chirp.ours(f, method=method), chirp.transfer(f), f).max() < 1e-5


@pytest.mark.parametrize(("chirp", "f"), [FAST, SLOW])
@pytest.mark.parametrize("method", [fdr.TimeDomain(), fdr.Comb(period=2 * np.pi / YEARLY)])
def test_the_reference_methods(chirp, f, method):
    assert octave_errors(chirp.ours(f, method=method), chirp.transfer(f), f).max() < 2e-6


@pytest.mark.parametrize("turn", [1.0, 2.0, 5.0])
@pytest.mark.parametrize("size", [1e-4, 1e-3])
def test_a_weak_harmonic_that_turns_within_t_f_is_not_missed(size, turn):
    chirp, f = FAST[0], FAST[1][:150]
    mode = chirp.mode(f[0] / 1.5, f[-1] * 1.5)
    harmonics = {0.0: 1.0, 3e-9: 0.5, turn / (2 * np.pi * mode.timescales(f[0])["T_f"]): size}
    exact = sum(weight * mode(f - rate) for rate, weight in harmonics.items()) / mode(f)
    found = fdr.transfer(
        mode,
        f,
        modulation=lambda t: sum(
            weight * np.exp(2j * np.pi * rate * t) for rate, weight in harmonics.items()
        ),
    )
    assert octave_errors(found, exact, f).max() < 1e-5


def test_the_comb_finds_a_yearly_period():
    chirp, f = Chirp(5.0, 2 * np.pi / (365.25 * 86400), 500.0), FAST[1]
    assert octave_errors(chirp.ours(f, method=fdr.Comb()), chirp.transfer(f), f).max() < 2e-6


def test_the_band_may_run_to_the_ends_of_the_mode():
    chirp, f = CASES["precession"]
    assert octave_errors(chirp.ours(f, chirp.mode(f[0], f[-1])), chirp.transfer(f), f).max() < 1e-5


def test_it_warns_where_the_result_depends_on_the_mode_past_its_end():
    chirp, f = CASES["precession"]
    mode = fdr.Mode(f, amplitude=2 + np.sin(f), phase=chirp.phase(f))
    with pytest.warns(fdr.AccuracyWarning, match="wider band"):
        chirp.ours(f[:100], mode)


@pytest.mark.filterwarnings("ignore::lalfdresponse.AccuracyWarning")
@pytest.mark.parametrize("mass", [50.0, -50.0])
def test_each_order_of_the_expansion_helps(mass):
    chirp, f = Chirp(mass, YEARLY, 500.0), np.geomspace(2e-5, 4e-5, 50)
    orders = [(0, 0, False), (3, 0, False), (3, 1, True), (3, 1, True, True), (3, 2, True, True)]
    errors = [
        octave_errors(chirp.ours(f, method=fdr.Perturbative(*order)), chirp.transfer(f), f)[0]
        for order in orders
    ]
    assert errors == sorted(errors, reverse=True)
    assert errors[-1] < 1e-3 * errors[0]


@pytest.mark.filterwarnings("ignore::lalfdresponse.AccuracyWarning")
def test_the_leading_order_is_the_kernel_at_t_f():
    chirp, f = FAST
    times = -5 / 64 * chirp.mass * (np.pi * chirp.mass * f) ** (-8 / 3)
    expected = chirp.modulation(times) * np.exp(2j * np.pi * f * chirp.delay(times))
    np.testing.assert_allclose(chirp.ours(f, method=fdr.Perturbative(0, 0, False)), expected, rtol=1e-6)


def test_the_twentieth_stencil_reaches_where_the_third_cannot():
    chirp, f = Chirp(1e-4, 3.0), np.geomspace(30, 36, 50)
    assert (
        octave_errors(
            chirp.ours(f, method=fdr.Perturbative(20, 2, cubic=True), tolerance=1e-3), chirp.transfer(f), f
        )
        < 1e-3
    )
    with pytest.warns(fdr.AccuracyWarning, match=r"from 30 to 36 Hz: Perturbative\(stencil=3"):
        chirp.ours(f, method=fdr.Perturbative(), tolerance=1e-3)


def test_constants_and_nothing_at_all():
    chirp, f = FAST
    mode = chirp.mode(f[0], f[-1])
    np.testing.assert_allclose(fdr.transfer(mode, f), 1, atol=1e-6)
    found = fdr.transfer(mode, f, modulation=lambda t: 2j, delay=lambda t: 1e6)
    np.testing.assert_allclose(found, 2j * np.exp(2e6j * np.pi * f), atol=2e-6)


def test_a_burst_with_a_linear_phase():
    f = np.linspace(40, 160, 2000)
    mode = fdr.Mode(f, amplitude=np.exp(-(((f - 100) / 12) ** 2)), phase=-2 * np.pi * 3.0 * f)
    inner = f[600:1400]
    found = fdr.transfer(mode, inner, modulation=lambda t: np.exp(10j * np.pi * t))
    assert octave_errors(found * mode(inner), mode(inner - 5), inner) < 1e-5


def test_a_narrow_slow_chirp():
    def parts(f):
        return np.exp(-(((f - 5e-3) / 8e-6) ** 2)), -np.pi * (f - 5e-3) ** 2 / 1e-13

    f = np.linspace(4.98e-3, 5.02e-3, 4001)
    mode, inner = fdr.Mode(f, *parts(f)), f[1000:3000]
    found = fdr.transfer(mode, inner, modulation=lambda t: np.exp(3j * YEARLY * t))
    amplitude, phase = parts(inner - 3 * YEARLY / (2 * np.pi))
    assert octave_errors(found * mode(inner), amplitude * np.exp(1j * phase), inner) < 1e-5


def test_a_window_as_the_modulation_leaks_from_outside_the_band():
    chirp, window = Chirp(1e-4, 0.0), fdr.Window(-3.0, -0.5, 0.05)
    f = np.fft.fftfreq(2**17, 1 / 2048)
    inside = (f > 15) & (f < 900)
    edges = fdr.Window(15, 900, 10)(f[inside])
    spectrum = np.zeros(f.size, complex)
    spectrum[inside] = f[inside] ** (-7 / 6) * np.exp(1j * chirp.phase(f[inside])) * edges
    expected = np.fft.fft(np.fft.ifft(spectrum) * window(np.arange(f.size) / 2048 - 64))
    band = (f > 45) & (f < 85)
    found = fdr.transfer(chirp.mode(15, 900), f[band], modulation=window) * spectrum[band]
    assert octave_errors(found, expected[band], f[band]) < 1e-5


def test_a_step_is_right_or_warns():
    chirp, f = Chirp(1e-4, 0.0), np.geomspace(40, 80, 50)
    with pytest.warns(fdr.AccuracyWarning, match="too sharp"):
        fdr.transfer(chirp.mode(30, 200), f, modulation=lambda t: 1.0 * (t > -2))


def test_a_modes_timescales():
    chirp, f = FAST
    scales = chirp.mode(f[0] / 2, 2 * f[-1]).timescales(f)
    speed = (np.pi * chirp.mass * f) ** (1 / 3)
    np.testing.assert_allclose(scales["T_f"], np.sqrt(20 / 3) / 8 * chirp.mass * speed**-5.5, rtol=1e-6)
    np.testing.assert_allclose(scales["T_A1"], -7 / (12 * np.pi * f), rtol=1e-6)
    np.testing.assert_allclose(scales["T_A2"], np.sqrt(91) / (12 * np.pi * f), rtol=1e-6)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"modulation": 2.0}, "modulation .* function"),
        ({"modulation": lambda t: np.ones(3)}, "modulation returned"),
        ({"modulation": lambda t: np.where(t < -1e5, np.nan, 1.0)}, "modulation is not finite"),
        ({"delay": lambda t: 1j * t}, "delay returned"),
        ({"delay": lambda t: -t}, "slope"),
        ({"tolerance": 0}, "tolerance"),
        ({"method": "banded"}, "method"),
        ({"method": fdr.Banded}, "brackets"),
        ({"method": fdr.Comb(), "modulation": lambda t: np.cos(YEARLY * t)}, "period"),
        ({"method": fdr.Comb(period=1e6), "modulation": lambda t: np.cos(YEARLY * t)}, "do not repeat"),
        ({"method": fdr.Convolution()}, "ringdown"),
        ({"frequencies": [1e-5, 1e-3]}, "outside the mode's"),
        ({"frequencies": [2e-3, 1e-3]}, "must increase"),
    ],
)
def test_bad_calls_are_named(options, message):
    chirp, f = FAST
    with pytest.raises(ValueError, match=message):
        fdr.transfer(chirp.mode(f[0], f[-1]), **{"frequencies": f, **options})


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda f: fdr.Mode(f, amplitude=f[1:], phase=f), "amplitude has shape"),
        (lambda f: fdr.Mode(f, amplitude=1j * f, phase=f), "amplitude must hold real"),
        (lambda f: fdr.Mode(f, amplitude=1, phase=np.angle(np.exp(1j * f))), "wrapped"),
        (lambda f: fdr.Mode(f[:5], amplitude=1, phase=f[:5]), "at least 8"),
        (lambda f: fdr.Perturbative(stencil=21), "stencil = 21"),
        (lambda f: fdr.Perturbative(amplitude=1.5), "amplitude = 1.5"),
        (lambda f: fdr.Perturbative(delay="no"), "delay"),
        (lambda f: fdr.Convolution(inspiral=fdr.Banded()), "inspiral"),
    ],
)
def test_bad_modes_and_methods_are_named(make, message):
    with pytest.raises(ValueError, match=message):
        make(np.arange(1.0, 50))
