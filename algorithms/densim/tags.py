"""Compute the similarity of items from the tags that they share.

A class is a set of tags. Only classes that share a tag are paired, so the result stays sparse.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ..arrays import Counts, Ids, Reals, unsigned
from ..control import Control
from ..jit import kernel
from ..labels.classes import class_pairs, label_set_classes
from ..structures.lists import Lists, group
from .similarity import ClassPairs, Similarity

_STEPS_AT_ONCE = 1_000_000

# The similarity of two classes with `a` and `b` tags, `shared` in common, of `total` in the graph.
_MEASURES: dict[str, Callable[[Reals, Reals, Reals, int], Reals]] = {
    "jaccard": lambda shared, a, b, total: shared / (a + b - shared),
    "cosine": lambda shared, a, b, total: shared / np.sqrt(a * b),
    "overlap": lambda shared, a, b, total: shared / np.minimum(a, b),
    "correlation": lambda shared, a, b, total: (
        (total * shared - a * b) / np.sqrt(a * (total - a) * b * (total - b))
    ),
}


class TagSets:
    """Items grouped into classes by their set of tags. `tag_items` lists each tag's items."""

    def __init__(self, tag_items: Lists, item_count: int) -> None:
        self._class_of, examples = label_set_classes(tag_items, item_count)
        self.count, self._tag_count = len(examples), len(tag_items.start) - 1
        classes, tags = class_pairs(tag_items, self._class_of, examples)
        self._tags = group(classes, tags, self.count)
        self._classes = group(self._tags.items, self._tags.owners(), self._tag_count)
        self._sizes = np.diff(self._tags.start).astype(np.float64)
        later = self._classes.start.take(self._classes.owners() + 1) - np.arange(len(tags)) - 1
        self._steps = np.append(0, np.bincount(self._classes.items, later, self.count).cumsum())

    def similarity(
        self, measure: str, least: float, control: Control, admit: Callable[[int], None]
    ) -> Similarity:
        """Return the similarity, with values below `least` as 0. Raise TimeoutError on timeout.

        `admit` is called with the count of class pairs so far, and may raise to stop.
        """
        lengths, later, values = [np.zeros(1, np.int64)], list[Ids](), list[Reals]()
        cursor, steps = self._classes.start.copy(), self._steps
        firsts = np.unique(steps[:-1] // _STEPS_AT_ONCE, return_index=True)[1]
        for first, end in pairwise([*firsts, self.count]):
            if first and control.expired:
                raise TimeoutError
            room = int(steps[end] - steps[first])
            a, b, shared = _shared_tags(self._tags, self._classes, cursor, first, end, room)
            value = self._measured(measure, least, shared, self._sizes.take(a), self._sizes.take(b))
            kept = value > 0
            lengths.append(np.bincount(a[kept] - first, minlength=end - first))
            later.append(b[kept])
            values.append(value[kept])
            admit(sum(map(len, later)))
        within = self._measured(measure, least, self._sizes, self._sizes, self._sizes)
        start = np.concatenate(lengths).cumsum()
        pairs = ClassPairs(start, np.concatenate(later), np.concatenate(values), within)
        return Similarity.of_pairs(self._class_of, pairs)

    def _measured(self, measure: str, least: float, shared: Reals, a: Reals, b: Reals) -> Reals:
        with np.errstate(invalid="ignore"):  # 0 ÷ 0 gives NaN, which fails the test below
            value = _MEASURES[measure](shared, a, b, self._tag_count)
        return np.where(value >= least, value, 0.0)


@kernel
def _shared_tags(
    tags: Lists, classes: Lists, cursor: Counts, first: int, end: int, room: int
) -> tuple[Ids, Ids, Reals]:
    """Return the class pairs a < b that share tags, and how many, for a in range(first, end).

    Each tag's `cursor` points past the classes that are done, and is advanced.
    """
    earlier, later = np.empty(room + 1, np.int32), np.empty(room + 1, np.int32)
    shared, tally, count = np.empty(room, np.float64), np.zeros(len(tags.start), np.float64), 0
    for a in range(first, end):
        begun = count
        for place in range(tags.start[a], tags.start[a + 1]):
            tag = tags.items[place]
            cursor[tag] += 1
            for other in range(cursor[tag], classes.start[tag + 1]):
                b = later[unsigned(count)] = classes.items[unsigned(other)]
                count += tally[unsigned(b)] == 0
                tally[unsigned(b)] += 1
        for pair in range(begun, count):
            earlier[pair], shared[pair], tally[later[pair]] = a, tally[later[pair]], 0
    return earlier[:count], later[:count], shared[:count]
