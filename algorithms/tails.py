"""Hypergeometric tail probabilities, and a correction for multiple testing."""

import math
from typing import Any

import numpy as np

from .arrays import Counts, Reals, ranges

_FEW_OUTCOMES = 30  # a test with more counts as continuous, which errs on the safe side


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


def expected_by_chance(p_values: Reals, marked: Counts, drawn: Counts, total: int) -> Reals:
    """Return for each p-value how many tests would reach it by chance, on average.

    There is one hypergeometric test for each of `marked` with each of `drawn`. A test on few items
    can take only a few p-values, so it reaches p with a chance of less than p (Heyse, 2011).
    """
    (marked, of_marked), (drawn, of_drawn) = (
        np.unique(each, return_counts=True) for each in (marked, drawn)
    )
    tests, outcomes = np.outer(of_marked, of_drawn), np.minimum.outer(marked, drawn)
    rows, columns = np.nonzero(outcomes <= _FEW_OUTCOMES)
    counts = outcomes[rows, columns]
    rows, columns, seen = (
        rows.repeat(counts),
        columns.repeat(counts),
        ranges(np.ones_like(counts), counts),
    )
    tails = np.exp(log_tails(seen, marked[rows], drawn[columns], total))
    beyond = np.where(seen < outcomes[rows, columns], np.roll(tails, -1), 0)
    order = tails.argsort()
    reaching = np.append(0, (tests[rows, columns] * (tails - beyond))[order].cumsum())
    discrete = reaching[tails[order].searchsorted(p_values * (1 + 1e-9), "right")]
    return discrete + p_values * tests[outcomes > _FEW_OUTCOMES].sum()
