"""Hypergeometric tail probabilities, and a correction for multiple testing."""

import math
from typing import Any

import numpy as np

from .arrays import Reals


def log_tails(seen: Any, marked: Any, drawn: Any, total: int) -> Reals:
    """Return the log of the chance of `seen` or more marked items among `drawn` of `total`.

    >>> np.exp(log_tails([2, 0], [2, 2], drawn=2, total=4)).round(3).tolist()
    [0.167, 1.0]
    """
    seen, marked, drawn = np.array(np.broadcast_arrays(seen, marked, drawn), np.float64)
    # Terms shrink only away from the mean, so for a count below it use 1 − the opposite tail.
    above = seen * total > marked * drawn
    start, kind = np.where(above, seen, drawn - seen + 1), np.where(above, marked, total - marked)
    possible = start <= np.minimum(kind, drawn)
    tails = np.full(len(seen), -np.inf)
    tails[possible] = _log_falling_tails(start[possible], kind[possible], drawn[possible], total)
    tails[~above] = np.log1p(-np.exp(tails[~above]))
    return tails


def _log_falling_tails(seen: Reals, marked: Reals, drawn: Reals, total: int) -> Reals:
    first = _log_choose(marked, seen) + _log_choose(total - marked, drawn - seen)
    term, terms = np.ones(len(seen)), np.ones(len(seen))
    while (term > 1e-17).any():
        term *= (marked - seen) * (drawn - seen) / (seen + 1) / (total - marked - drawn + seen + 1)
        terms, seen = terms + term, seen + 1
    return first - _log_choose(total, drawn) + np.log(terms)


def _log_choose(n: Reals | int, k: Reals | int) -> Reals:
    return _log_factorial(n) - _log_factorial(k) - _log_factorial(n - k)


def _log_factorial(counts: Reals | int) -> Reals:
    distinct, places = np.unique(counts, return_inverse=True)
    return np.array([math.lgamma(each + 1) for each in distinct.tolist()])[places]


def corrected(p_values: Reals, tried: int) -> Reals:
    """Return Benjamini–Hochberg (1995) adjusted p-values for `tried` tests; missing ones are 1."""
    order, result = np.argsort(p_values), np.empty(len(p_values))
    scaled = p_values[order] * tried / np.arange(1, len(order) + 1)
    result[order] = np.minimum.accumulate(scaled[::-1])[::-1].clip(max=1)
    return result
