"""Seeded random binaries."""

import numpy as np

import lalfdresponse as fdr


def random_binary(random, mass, *, f_ref, is_aligned=False, ratio=10.0, spin=0.98):
    """Either body may be the heavier, by up to ``ratio``. Spins and the view are isotropic."""
    spins = random.normal(size=(2, 3)) * (0, 0, 1) if is_aligned else random.normal(size=(2, 3))
    spins *= (random.uniform(0, spin, 2) / np.linalg.norm(spins, axis=1))[:, None]
    q = ratio ** random.uniform(-1, 1)
    return fdr.Binary(
        mass_1=mass * q / (1 + q),
        mass_2=mass / (1 + q),
        spin_1=spins[0],
        spin_2=spins[1],
        distance=random.uniform(100, 5000),
        inclination=np.arccos(random.uniform(-1, 1)),
        phi_ref=random.uniform(0, 2 * np.pi),
        f_ref=f_ref,
    )
