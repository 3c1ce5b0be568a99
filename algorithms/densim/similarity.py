"""Pairwise similarity, given for classes of alike items so that the pairs are never listed."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Ids, Reals, as_ids, as_weights, pair_keys, unsigned
from ..jit import kernel
from ..structures.lists import Lists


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
        self.within = np.zeros(count)
        self.within[low[low == high]] = value[low == high]
        self.later = Lists(np.searchsorted(low[across], np.arange(count + 1)), high[across])
        self.values = value[across]  # in step with `later`, each class's similar later classes

    @classmethod
    def of_rows(cls, class_of: Ids, within: Reals, later: Lists, values: Reals) -> "Similarity":
        """Take arrays that already have the form in which they are kept."""
        made = cls.__new__(cls)
        made.class_of, made.within, made.later, made.values = class_of, within, later, values
        return made

    def among(self, items: Ids) -> "Similarity":
        """Return the similarity of these items alone, numbered afresh."""
        return self.of_rows(self.class_of.take(items), self.within, self.later, self.values)

    def class_sizes(self, items: Ids) -> Reals:
        return np.bincount(self.class_of.take(items), minlength=len(self.within)).astype(np.float64)

    def totals(self, items: Ids) -> Reals:
        """Return each item's total similarity to the other items given."""
        return self.member_totals(self.class_sizes(items)).take(self.class_of.take(items))

    def totals_to(self, items: Ids) -> Reals:
        """Return the total similarity of every item, given or not, to the other items given."""
        sizes = self.class_sizes(items)
        across = _class_totals(self.later, self.values, sizes, True)
        totals = (across + self.within * sizes).take(self.class_of)
        totals[items] = (across + self.within * (sizes - 1)).take(self.class_of.take(items))
        return totals

    def member_totals(self, sizes: Reals) -> Reals:
        """Return the total similarity of one of `sizes` items of each class to all the others."""
        return _class_totals(self.later, self.values, sizes, False) + self.within * (sizes - 1)

    def class_totals(self, sizes: Reals) -> Reals:
        """Return the total similarity of one more item of each class to `sizes` items of each."""
        return _class_totals(self.later, self.values, sizes, True) + self.within * sizes


@kernel
def _class_totals(later: Lists, values: Reals, sizes: Reals, of_empty_too: bool) -> Reals:
    """Return the total similarity of an item of each class to the items of the other classes."""
    totals = np.zeros(len(sizes), np.float64)
    for a in range(len(sizes)):
        if sizes[a] or of_empty_too:
            size, total = sizes[a], 0.0
            for pair in range(unsigned(later.start[a]), unsigned(later.start[a + 1])):
                total += values[pair] * sizes[unsigned(later.items[pair])]
                totals[unsigned(later.items[pair])] += values[pair] * size
            totals[a] += total
    return totals
