"""A large result's memory is used again only once nothing can see it."""

import gc
import weakref
from concurrent.futures import ThreadPoolExecutor

import lal
import numpy as np
import pytest

import lalfdresponse as fdr
from lalfdresponse.adapters import recycling

GRID = fdr.Grid(delta_f=2**-8, f_min=20, f_max=1024)


def waveform(mass, grid=GRID):
    return fdr.polarizations(fdr.Binary(mass_1=mass, mass_2=20), grid, "IMRPhenomD")


def address(result):
    return (result if isinstance(result, np.ndarray) else result.data.data).ctypes.data


def weakly(grid):
    """A weak reference to the memory of a new result. The series of lalsuite 7 cannot have one."""
    return weakref.ref(waveform(30, grid.frequencies)[0].base)


@pytest.fixture(autouse=True)
def _nothing_kept():
    """A full collection in the middle of a test would drop what is kept."""
    recycling._kept.clear()
    gc.disable()
    yield
    gc.enable()


@pytest.mark.parametrize(
    ("grid", "hold", "read"),
    [
        (GRID, lambda plus: plus, lambda held: held.data.data),
        (GRID, lambda plus: plus.data, lambda held: held.data),
        (GRID, lambda plus: plus.data.data[9000:].real, np.asarray),
        (GRID, lambda plus: memoryview(plus.data.data), np.asarray),
        (GRID.frequencies, lambda plus: plus, np.asarray),
        (GRID.frequencies, lambda plus: plus[9000:].imag[::2], np.asarray),
    ],
)
def test_what_is_held_is_never_overwritten(grid, hold, read):
    waveform(31, grid)
    held = hold(waveform(30, grid)[0])
    expected = read(held).copy()
    for mass in range(40, 45):
        waveform(mass, grid)
    assert expected.any()
    np.testing.assert_array_equal(read(held), expected)


def test_a_weak_reference_never_sees_another_result():
    waveform(31, GRID.frequencies)
    reference = weakly(GRID)
    assert waveform(40, GRID.frequencies)[0].base is not reference()


@pytest.mark.parametrize("grid", [GRID, GRID.frequencies])
def test_a_loop_that_holds_its_last_result_takes_turns_between_two(grid):
    seen = []
    for mass in range(30, 38):
        plus, _ = waveform(mass, grid)
        seen.append(id(getattr(plus, "base", plus)))
    assert len(set(seen[1:])) == 2
    assert all(parts for _, parts in recycling._kept)


def test_a_recycled_series_is_as_new():
    fresh, _ = waveform(30)
    spoilt, _ = waveform(50)
    spoilt.data.data[:], spoilt.f0, spoilt.deltaF, spoilt.name, spoilt.epoch = np.nan, 1.0, 3.0, "mine", 5
    spoilt.sampleUnits, where = lal.MeterUnit, address(spoilt)
    del spoilt, _
    again, _ = waveform(30)
    assert address(again) == where
    np.testing.assert_array_equal(again.data.data, fresh.data.data)
    for name in ("f0", "deltaF", "name", "epoch", "sampleUnits"):
        assert getattr(again, name) == getattr(fresh, name)


def test_a_resized_series_is_not_used_again():
    waveform(30)
    lal.ResizeCOMPLEX16FrequencySeries(waveform(30)[0], 0, 100)
    assert waveform(30)[0].data.length == GRID.size


def test_one_call_or_a_huge_one_keeps_nothing_and_a_new_shape_frees_the_old(monkeypatch):
    other = fdr.Grid(delta_f=2**-8, f_min=20, f_max=1000)
    first = weakly(GRID)
    assert first() is None
    second = weakly(GRID)
    assert second() is not None
    weakly(other)
    assert second() is None
    monkeypatch.setattr(recycling, "MOST_KEPT", 10**6)
    huge = weakly(other)
    assert huge() is None


def test_a_full_collection_gives_the_memory_back():
    weakly(GRID)
    kept = weakly(GRID)
    gc.collect(1)
    assert kept() is not None
    gc.collect()
    assert kept() is None


def test_threads_do_not_share_a_result():
    masses = list(range(30, 36))
    expected = {mass: waveform(mass)[0].data.data.copy() for mass in masses}

    def is_right(mass):
        return np.array_equal(waveform(mass)[0].data.data, expected[mass])

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(is_right, masses * 30))
