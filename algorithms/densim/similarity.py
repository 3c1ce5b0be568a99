"""Pairwise similarity, given for classes of alike items so that the pairs are never listed."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import NONE, Counts, Ids, Reals, as_ids, as_weights, pair_keys, unsigned
from ..jit import kernel

_FEW_PAIRS = 20_000


class ClassPairs(NamedTuple):
    """For each class, the later classes that are similar to it, and how much."""

    start: Counts
    later: Ids
    values: Reals
    within: Reals  # the similarity of two of its own items


class Similarity:
    """Two different items of classes `first[i]` and `second[i]` have similarity `values[i]`.

    Item j is of class `classes[j]`. List each pair of classes at most once, in either order, and a
    class with itself too. Pairs left out have similarity 0. For arbitrary similarities, give each
    item a class of its own.
    """

    def __init__(
        self, classes: ArrayLike, first: ArrayLike, second: ArrayLike, values: ArrayLike
    ) -> None:
        self.class_of = as_ids(classes, "classes")
        count = int(self.class_of.max(initial=-1)) + 1
        a, b = as_ids(first, "first", count), as_ids(second, "second", count)
        value = as_weights(values, "values", len(a))
        if len(a) != len(b):
            raise ValueError("first and second must be of the same length")
        keys = pair_keys(a, b)
        order = np.argsort(keys, kind="stable")  # the order of summing must not follow the input's
        keys, value = keys[order], value[order]
        if (keys[1:] == keys[:-1]).any():
            raise ValueError("a pair of classes is listed twice")
        low, high = (keys >> 32).astype(np.int32), keys.astype(np.int32)
        across = (low != high) & (value > 0)
        within = np.zeros(count)
        within[low[low == high]] = value[low == high]
        start = np.searchsorted(low[across], np.arange(count + 1))
        self.pairs, self.scale = ClassPairs(start, high[across], value[across], within), 1.0

    @classmethod
    def of_pairs(cls, class_of: Ids, pairs: ClassPairs, scale: float = 1.0) -> "Similarity":
        """Build from `pairs` without checking them. Every value is multiplied by `scale`."""
        made = cls.__new__(cls)
        made.class_of, made.pairs, made.scale = class_of, pairs, scale
        return made

    @property
    def within(self) -> Reals:
        return self.pairs.within * self.scale

    @property
    def pair_count(self) -> int:
        return len(self.pairs.values)

    def among(self, items: Ids) -> "Similarity":
        """Return the similarity of these items only, numbered afresh."""
        class_of, pairs = self.class_of.take(items), self.pairs
        if self.pair_count > _FEW_PAIRS:
            used = np.bincount(class_of, minlength=len(pairs.within)) > 0
            if 2 * used.sum() < len(used):
                number = np.where(used, used.cumsum() - 1, NONE).astype(np.int32)
                class_of, pairs = number.take(class_of), _renumbered(pairs, number)
        return self.of_pairs(class_of, pairs, self.scale)

    def class_sizes(self, items: Ids) -> Reals:
        count = len(self.pairs.within)
        return np.bincount(self.class_of.take(items), minlength=count).astype(np.float64)

    def totals(self, items: Ids) -> Reals:
        """Return each item's total similarity to the other items given."""
        return self.sums(self.class_sizes(items), less=1).take(self.class_of.take(items))

    def totals_to(self, items: Ids) -> Reals:
        """Return the total similarity of every item, given or not, to the other items given."""
        sizes, within = self.class_sizes(items), self.within
        across = self._across(sizes, 1, True)
        totals = (across + within * sizes).take(self.class_of)
        totals[items] = (across + within * (sizes - 1)).take(self.class_of.take(items))
        return totals

    def class_totals(self, sizes: Reals) -> Reals:
        """Return the total similarity of one more item of each class to `sizes` items of each."""
        return self._across(sizes, 1, True) + self.within * sizes

    def weighted_totals(self, items: Ids, weights: Reals) -> Reals:
        """Like `totals`, but each other item counts by its weight."""
        classes = self.class_of.take(items)
        sums = np.bincount(classes, weights, len(self.pairs.within))
        return self.class_totals(sums).take(classes) - self.within.take(classes) * weights

    def squares_to(self, items: Ids, weights: Reals) -> Reals:
        """Bound from above each item's weighted sum of squared similarities to `items`."""
        sums = np.bincount(self.class_of.take(items), weights, len(self.pairs.within))
        return (self._across(sums, 2, True) + self.within**2 * sums).take(self.class_of)

    def sums(self, weights: Reals, less: float | Reals = 0.0, power: int = 1) -> Reals:
        """For each class that has weight, sum weight × similarity^power over the similar classes.

        The class itself counts too, with its weight reduced by `less`. The power is 0, 1 or 2.
        """
        return self._across(weights, power, False) + self.within**power * (weights - less)

    def _across(self, weights: Reals, power: int, for_all: bool) -> Reals:
        sums = np.zeros(len(weights))
        _add_sums(self.pairs, weights, power, for_all, sums)
        return sums * self.scale**power


@kernel
def _add_sums(pairs: ClassPairs, weights: Reals, power: int, for_all: bool, sums: Reals) -> None:
    start, later, values, _ = pairs
    for a in range(len(weights)):
        if weights[a] or for_all:
            weight, total = weights[a], 0.0
            for pair in range(unsigned(start[a]), unsigned(start[a + 1])):
                value = (
                    values[pair] if power == 1 else values[pair] * values[pair] if power else 1.0
                )
                total += value * weights[unsigned(later[pair])]
                sums[unsigned(later[pair])] += value * weight
            sums[a] += total


def _renumbered(pairs: ClassPairs, number: Ids) -> ClassPairs:
    """Keep the classes that have a new number."""
    within = pairs.within[number != NONE]
    room = min(int(np.diff(pairs.start)[number != NONE].sum()), len(within) ** 2 // 2) + 1
    start = np.zeros(len(within) + 1, np.int64)
    kept = ClassPairs(start, np.empty(room, np.int32), np.empty(room), within)
    _copy_pairs(pairs, number, kept)
    return ClassPairs(start, kept.later[: start[-1]], kept.values[: start[-1]], within)


@kernel
def _copy_pairs(pairs: ClassPairs, number: Ids, kept: ClassPairs) -> None:
    count = 0
    for a in range(len(number)):
        if number[a] != NONE:
            for pair in range(pairs.start[a], pairs.start[a + 1]):
                kept.later[count], kept.values[count] = (
                    number[pairs.later[pair]],
                    pairs.values[pair],
                )
                count += kept.later[count] != NONE
            kept.start[number[a] + 1] = count
