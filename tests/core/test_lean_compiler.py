"""The shortened compiler gives what numba's own does, and its shortcuts are really taken."""

import gc

import numba
import numpy as np
import pytest
from numba.core import codegen, event

from lalfdresponse.core.compiled import _OPTIONS, _jit, inlined
from lalfdresponse.core.lean_compiler import _IDLE_PASSES


@inlined
def _every(values, step):
    total = 0 * values[0]
    for i in range(0, values.size, step):
        total += values[i]
    return total, step


def _sums(real, complex_values, step):
    return _every(real, 1)[0] + _every(real, 2)[0], _every(complex_values, step)[0]


def _passes_run(compiler):
    with event.install_recorder("numba:run_pass") as recorder:
        assert compiler(lambda x: x + 1.5)(1.0) == 2.5
    return {found.data["name"].split()[0].replace("_", "") for _, found in recorder.buffer}


@pytest.mark.parametrize("compiler", [_jit, numba.njit])
def test_a_part_serves_each_type_and_raises_through_its_caller(compiler):
    real, loop = np.arange(7.0), compiler(_sums)
    assert loop(real, real * (1 + 2j), 3) == (21 + 12, 9 + 18j)
    with pytest.raises(ValueError, match="must not be zero"):
        loop(real, real * 1j, 0)


def test_a_part_is_translated_once_and_gets_no_machine_code(monkeypatch):
    @inlined
    def scaled(x, factor):
        return factor * x

    loop, emitted = _jit(lambda x: scaled(x, 2) + scaled(x, 3)), []
    _jit(lambda x: x)(1.0)  # numba compiles its own runtime on first use
    emit = codegen.JITCodeLibrary._finalize_specific
    monkeypatch.setattr(codegen.JITCodeLibrary, "_finalize_specific", lambda own: emitted.append(emit(own)))
    with event.install_recorder("numba:run_pass") as recorder:
        assert loop(1.0) == 5.0
    lowered = [found.data for _, found in recorder.buffer if found.is_end]
    assert sum("scaled" in step["qualname"] and "native_lowering" in step["name"] for step in lowered) == 1
    assert len(emitted) == 1


def test_the_idle_passes_are_left_out():
    left_out = _passes_run(numba.njit(**_OPTIONS)) - _passes_run(_jit)
    assert left_out == {name.lower() for name in _IDLE_PASSES}


@pytest.mark.parametrize("is_collecting", [True, False])
def test_the_collector_is_left_as_it_was_even_after_a_failure(is_collecting):
    (gc.enable if is_collecting else gc.disable)()
    try:
        with pytest.raises(numba.TypingError):
            _jit(lambda x: x.missing)(1.0)
        assert gc.isenabled() == is_collecting
    finally:
        gc.enable()
