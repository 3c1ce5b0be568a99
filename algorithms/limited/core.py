"""The part of a graph in which a denser set of few nodes must lie, and a bound on such a set."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..arrays import Counts, Ids, Mask, Reals, first_ids, where
from ..structures.lists import Lists, group

_SIZE_RANGES = 24


class Core(NamedTuple):
    """A graph whose node i is `names[i]` in the whole graph. Its weights are whole numbers."""

    names: Ids
    source: Ids
    target: Ids
    weight: Reals

    def within(self, chosen: Mask) -> "Core":
        kept = where(chosen[self.source] & chosen[self.target])
        new_id = chosen.cumsum(dtype=np.int32) - 1
        ends = new_id[self.source[kept]], new_id[self.target[kept]]
        return Core(self.names[chosen], *ends, self.weight[kept])

    def strengths(self) -> Reals:
        forward = np.bincount(self.source, self.weight, len(self.names))
        return forward + np.bincount(self.target, self.weight, len(self.names))

    def density(self) -> Fraction:
        return Fraction(int(self.weight.astype(np.int64).sum()), len(self.names))


class Links(NamedTuple):
    """Each node's neighbours, the most heavily linked first."""

    neighbours: Lists
    weight: Reals  # of each item of those lists
    weight_before: Counts

    def heaviest(self, count: int) -> Counts:
        """Return the weight of each node's `count` heaviest edges."""
        start = self.neighbours.start
        end = np.minimum(start[:-1] + count, start[1:])
        return self.weight_before[end] - self.weight_before[start[:-1]]


def links_of(core: Core) -> Links:
    order = np.argsort(-core.weight, kind="stable")
    ends = np.stack([core.source[order], core.target[order]], axis=1).ravel()
    start, places = group(ends, first_ids(len(ends)), len(core.names))
    weight = core.weight[order][places // 2]
    return Links(
        Lists(start, ends[places ^ 1]), weight, np.append(0, weight.cumsum(dtype=np.int64))
    )


def narrowed(core: Core, density: Fraction) -> Core:
    """Peel most nodes of weighted degree at most `density`. No denser optimum contains one."""
    while True:
        before, core = len(core.source), core.within(core.strengths() > int(density))
        if len(core.source) >= 0.98 * before:
            return core


def peeled_to(core: Core, most: int) -> Core:
    """Drop the weakest nodes, ever fewer at a time, until `most` are left."""
    while (extra := len(core.names) - most) > 0:
        kept = np.ones(len(core.names), np.bool_)
        kept[np.argsort(core.strengths(), kind="stable")[: 1 + extra // 4]] = False
        core = core.within(kept)
    return core


def bound_by_degrees(links: Links, most: int) -> Fraction:
    """Return a density bound: in a set of s nodes, each has at most its s − 1 heaviest edges."""
    most, bound = min(most, len(links.neighbours.start) - 1), Fraction(0)
    if most < 2:
        return bound
    # Sizes are taken in ranges, which are finest near the limit, where the bound is highest.
    tops = most + 1 - np.geomspace(1, most - 1, _SIZE_RANGES).round().astype(np.int64)
    smallest = 2
    for largest in np.unique(tops).tolist():
        twice = int(np.partition(links.heaviest(largest - 1), -smallest)[-smallest:].sum())
        weight = twice // 2 if smallest == largest else Fraction(twice, 2)
        bound, smallest = max(bound, Fraction(weight, smallest)), largest + 1
    return bound
