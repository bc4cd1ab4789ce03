"""Waveform functions for study workers to import. The first mass picks a fault."""

import ctypes
import os
import time
import warnings

from lalfdresponse import AccuracyWarning
from lalfdresponse.adapters.lal_approximants import lal_polarizations


def faulty(binary, grid):
    print("chatter")
    if binary.mass_1 == 31:
        raise RuntimeError("no convergence")
    if binary.mass_1 == 32:
        ctypes.string_at(0)
    if binary.mass_1 == 33:
        time.sleep(1000)
    if binary.mass_1 == 34:
        warnings.warn("rough above 100 Hz", AccuracyWarning, stacklevel=1)
    if binary.mass_1 == 35:
        os._exit(3)
    return lal_polarizations(binary, grid, "IMRPhenomXAS")


def logged(binary, grid):
    """Notes each call in the file that STUDY_LOG names, and stalls at call number STUDY_STALL."""
    with open(os.environ["STUDY_LOG"], "a+") as log:
        log.write(f"{os.getpid()} {binary.mass_1!r}\n")
        log.seek(0)
        calls = len(log.readlines())
    if calls == int(os.environ.get("STUDY_STALL", 0)):
        time.sleep(3)
    return lal_polarizations(binary, grid, "IMRPhenomXPHM")
