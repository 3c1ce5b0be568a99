"""How well do items mix, if similarity joins them?

An item's volume is its total similarity to the others. Any set with a share t of the volume has a
similarity of at least γ·t·(1 − t)·volume to the rest, where γ is the spectral gap.
"""

import math

import numpy as np

from ..arrays import Ids
from ..control import Control
from .similarity import Similarity

_STEPS = 56
_RISK = 1e-12


def least_mixing(similarity: Similarity, items: Ids, control: Control) -> float:
    """Return a floor under γ, by Lanczos's method. Each item must have some volume.

    From a random start, the chance that it is wrong is below `_RISK`, whatever the similarity:
    Kuczyński and Woźniakowski, "Estimating the largest eigenvalue by the power and Lanczos
    algorithms with a random start", 1992.
    """
    root = np.sqrt(similarity.totals(items))
    basis = np.zeros((_STEPS + 2, len(items)))
    basis[0] = root / np.linalg.norm(root)  # the first eigenvector, which is kept out
    step, projected = np.random.default_rng(0).normal(size=len(items)), np.zeros((_STEPS, _STEPS))
    for done in range(_STEPS):
        if control.expired:
            raise TimeoutError
        for _ in range(2):
            step -= basis.T @ (basis @ step)
        if (length := np.linalg.norm(step)) < 1e-9:  # nothing is left to be found
            break
        basis[done + 1] = step / length
        step = similarity.weighted_totals(items, basis[done + 1] / root) / root
        projected[done] = basis[1:-1] @ step
    error = (math.log(1.648 * math.sqrt(len(items)) / _RISK) / (2 * _STEPS - 1)) ** 2
    # That relative error is for a matrix with no negative eigenvalue, as ours is after adding 1.
    return 2 - (1 + float(np.linalg.eigvalsh(projected)[-1])) / (1 - error)
