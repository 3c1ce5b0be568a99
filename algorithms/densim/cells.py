"""Partition items into cells, each of which is part of one class.

Cells are numbered in the order of their classes, so a class's cells stand together.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Counts, Ids, Indices, Mask, Reals, first_ids, unsigned
from ..jit import kernel
from ..structures.flow import Arcs, Network, add_arc, unfinished_network
from ..structures.lists import Lists, group
from .similarity import ClassPairs, Similarity


class Cells(NamedTuple):
    of_item: Ids
    classes: Ids
    sizes: Reals


class CellNetwork(NamedTuple):
    """The first vertices are the cells. The base network's vertices that are no items follow."""

    network: Network
    first_pair: Indices  # of each vertex's slots, the first for similarity. Base arcs come before.


def class_cells(class_of: Ids) -> Cells:
    return _without_empty(class_of, first_ids(int(class_of.max(initial=0)) + 1))


def split(cells: Cells, along: Mask) -> Cells:
    return _without_empty(2 * cells.of_item + along, cells.classes.repeat(2))


def restricted(cells: Cells, kept: Ids | Mask) -> Cells:
    return _without_empty(cells.of_item[kept], cells.classes)


def extended(cells: Cells, items: Ids, class_of: Ids) -> Cells:
    """Extend the cells of some items to all: the others get one more cell in each class."""
    class_count = int(class_of.max()) + 1
    classes = np.append(first_ids(class_count), cells.classes)
    order = np.argsort(classes, kind="stable")
    number = np.empty(len(order), np.int32)
    number[order] = first_ids(len(order))
    of_item = number.take(class_of)
    of_item[items] = number.take(class_count + cells.of_item)
    return _without_empty(of_item, classes[order])


def _without_empty(of_item: Ids, classes: Ids) -> Cells:
    sizes = np.bincount(of_item, minlength=len(classes))
    number = np.cumsum(sizes > 0, dtype=np.int32) - np.int32(1)
    return Cells(number.take(of_item), classes[sizes > 0], sizes[sizes > 0].astype(np.float64))


def cell_network(similarity: Similarity, cells: Cells, base: Arcs, supply: Reals) -> CellNetwork:
    """Build the paper's network with each cell merged into one vertex."""
    base, supply = _contracted(base, supply, cells.of_item)
    counts = np.bincount(cells.classes, minlength=len(similarity.within))
    partners = np.zeros(len(supply), np.uint32)
    partners[: len(cells.sizes)] = similarity.sums(1.0 * counts, less=1, power=0)[cells.classes]
    network, free = unfinished_network([base], supply, partners)
    first_cell, halves = np.append(0, counts.cumsum()), cells.sizes * similarity.scale / 2
    _add_pairs(network, free.copy(), similarity.pairs, first_cell, cells.sizes, halves)
    return CellNetwork(network, free)


def _contracted(base: Arcs, supply: Reals, part_of_item: Ids) -> tuple[Arcs, Reals]:
    """Contract each part's items into one vertex. Non-item vertices are numbered after these."""
    count, others = int(part_of_item.max()) + 1, len(supply) - len(part_of_item)
    vertex = np.append(part_of_item, first_ids(others) + np.int32(count))
    leaving = group(vertex.take(base.tail), first_ids(len(base.tail)), count)
    merged = Arcs(*(np.zeros_like(column) for column in base))
    used = _merge(base, leaving, vertex, np.full(len(vertex), NONE, np.int32), merged)
    return Arcs(*(column[:used] for column in merged)), np.bincount(vertex, supply)


@kernel
def _add_pairs(
    network: Network,
    free: Indices,
    pairs: ClassPairs,
    first_cell: Counts,
    sizes: Reals,
    halves: Reals,
) -> None:
    """Join each two similar cells by half the similarity of all their pairs of items."""
    start, later, values, within = pairs
    for own in range(len(within)):
        for a in range(first_cell[own], first_cell[own + 1]):
            for b in range(a + 1, first_cell[own + 1]):
                capacity = within[own] * halves[a] * sizes[b]
                add_arc(network, free, a, b, capacity, capacity)
            for pair in range(unsigned(start[own]), unsigned(start[own + 1])):
                for b in range(first_cell[later[pair]], first_cell[later[pair] + 1]):
                    capacity = values[pair] * halves[a] * sizes[b]
                    add_arc(network, free, a, b, capacity, capacity)


@kernel
def _merge(base: Arcs, leaving: Lists, vertex: Ids, arc_to: Ids, merged: Arcs) -> int:
    """Write the contracted arcs to `merged`, summing parallel ones, and return their count."""
    count = 0
    for part in range(len(leaving.start) - 1):
        first = count
        for place in range(leaving.start[part], leaving.start[part + 1]):
            arc = leaving.items[place]
            head = vertex[base.head[arc]]
            if head == part:
                continue
            if arc_to[head] < first:
                arc_to[head], merged.tail[count], merged.head[count] = count, part, head
                count += 1
            merged.forward[arc_to[head]] += base.forward[arc]
            merged.backward[arc_to[head]] += base.backward[arc]
    return count
