"""Segments, ramps and the gate, against direct sums and closed forms."""

import numpy as np
import pytest
from scipy.special import erf, wofz

from lalfdresponse.core.gate import Gate
from lalfdresponse.core.output import Frequencies, Output, evaluate
from lalfdresponse.core.ramps import Ramp, keep_between
from lalfdresponse.core.segment import Segment

START, STEP, LOWEST, SIZE = 100.0, 0.25, -1.0, 256
MIDDLE, WIDTH, CARRIER = 130.0, 4.0, 0.3


def packet(times):
    return np.exp(-0.5 * ((times - MIDDLE) / WIDTH) ** 2 + 2j * np.pi * CARRIER * (times - MIDDLE))


def packet_spectrum(f):
    return (
        np.sqrt(2 * np.pi)
        * WIDTH
        * np.exp(-2 * (np.pi * WIDTH * (f - CARRIER)) ** 2 - 2j * np.pi * f * MIDDLE)
    )


@pytest.fixture
def segment():
    offsets = np.arange(SIZE) * STEP
    return Segment(
        START, STEP, LOWEST, (packet(START + offsets) * np.exp(-2j * np.pi * LOWEST * offsets))[None]
    )


@pytest.mark.parametrize("count", [50, 100_000])
def test_the_transform_with_a_delay_and_its_mirror_image(segment, count):
    f = np.linspace(0.001, 5, count)
    output = Output.allocate(Frequencies.listed(f), 1)
    segment.add_to(output, 7.0, output)
    expected = (packet_spectrum(f) + packet_spectrum(-f).conj()) * np.exp(-14j * np.pi * f)
    np.testing.assert_allclose(output.rows[0], expected, rtol=0, atol=2e-6)


def test_resampling(segment):
    offsets = np.arange(64) * 0.07
    found = segment.resampled(128.1, 0.07, -5.0, 64)[0] * np.exp(-10j * np.pi * offsets)
    np.testing.assert_allclose(found, packet(128.1 + offsets), atol=3e-7)


def gated(gate, segment, f):
    return sum(evaluate(part, Frequencies.listed(f), 1)[0] for part in gate.apply(segment, f[-1], 1e-6))


def test_a_hard_edge_leaks_as_the_closed_form_says(segment):
    f, edge = np.geomspace(0.01, 1000, 300), 131.7
    scaled = (edge - MIDDLE) / (WIDTH * np.sqrt(2))
    expected = packet(edge) * np.exp(-2j * np.pi * f * edge) * WIDTH * np.sqrt(np.pi / 2)
    expected *= wofz(1j * scaled - np.sqrt(2) * np.pi * WIDTH * (f - CARRIER))
    gate = Gate(np.array([edge, np.inf]), np.array([edge, np.inf]))
    np.testing.assert_allclose(gated(gate, segment, f), expected, rtol=3e-6)


@pytest.mark.parametrize("taper", [0.01, 0.4, 3.0, 30.0])
def test_tapered_edges_give_the_direct_sum(segment, taper):
    gate = Gate(np.array([126.0 - taper, 133.0]), np.array([126.0, 133.0 + taper]))
    times, f = np.arange(95, 165, 1e-4), np.geomspace(0.01, 300, 25)
    samples = packet(times) * gate(times) * 1e-4
    expected = [samples @ np.exp(-2j * np.pi * value * times) for value in f]
    np.testing.assert_allclose(gated(gate, segment, f), expected, rtol=0, atol=2e-6)


def test_ramps_are_error_functions_that_sum_to_one():
    x = np.arange(4000) * 0.005
    ramps = [Ramp(-5.0, 0.1, 4.0), Ramp(6.0, 1.0, 4.0), Ramp(7.0, 0.2, 3.0), Ramp(30.0, 1.0, 4.0)]
    expected = 0.5 + 0.5 * np.clip(erf((x - 6) / np.sqrt(2)) / erf(4 / np.sqrt(2)), -1, 1)
    np.testing.assert_allclose(ramps[1](x), expected, atol=2e-10)
    bands = np.ones((3, x.size), complex)
    for i in range(3):
        keep_between(bands[i : i + 1], 0.0, 0.005, ramps[i], ramps[i + 1], (0, x.size))
    np.testing.assert_allclose(bands[0], 1 - expected, atol=2e-10)
    np.testing.assert_allclose(bands.sum(axis=0), 1, atol=1e-15)
