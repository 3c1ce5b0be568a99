"""The paper's network, with whole cells as vertices. Its cuts are those that split no cell."""

import numpy as np

from ..arrays import NONE, Counts, Ids, Indices, Reals, first_ids, unsigned
from ..jit import kernel
from ..structures.flow import Arcs, Network, add_arc, unfinished_network
from ..structures.lists import Lists, group
from .cells import Cells
from .similarity import Rows, Similarity


def coarse_network(similarity: Similarity, cells: Cells, side: Arcs, supply: Reals) -> Network:
    """The first vertices are the cells. Those that `side` has after the items follow them."""
    side, supply = contracted(side, supply, cells.of_item)
    counts = np.bincount(cells.classes, minlength=len(similarity.within))
    partners = np.zeros(len(supply), np.uint32)
    partners[: len(cells.sizes)] = similarity.sums(1.0 * counts, less=1, power=0)[cells.classes]
    network, free = unfinished_network([side], supply, partners)
    first_cell, halves = np.append(0, counts.cumsum()), cells.sizes * similarity.scale / 2
    _add_pairs(network, free, similarity.rows, first_cell, cells.sizes, halves)
    return network


def contracted(side: Arcs, supply: Reals, part_of_item: Ids) -> tuple[Arcs, Reals]:
    """Make one vertex of each part's items. The vertices after the items follow the parts."""
    count, others = int(part_of_item.max()) + 1, len(supply) - len(part_of_item)
    vertex = np.append(part_of_item, first_ids(others) + np.int32(count))
    leaving = group(vertex.take(side.tail), first_ids(len(side.tail)), count)
    merged = Arcs(*(np.zeros_like(column) for column in side))
    used = _merge(side, leaving, vertex, np.full(len(vertex), NONE, np.int32), merged)
    return Arcs(*(column[:used] for column in merged)), np.bincount(vertex, supply)


@kernel
def _add_pairs(
    network: Network, free: Indices, rows: Rows, first_cell: Counts, sizes: Reals, halves: Reals
) -> None:
    """Join each two similar cells by half the similarity of all their pairs of items."""
    start, later, values, within = rows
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
def _merge(side: Arcs, leaving: Lists, vertex: Ids, arc_to: Ids, merged: Arcs) -> int:
    """Move the arcs' ends to their parts, add up those that then run side by side, and count."""
    count = 0
    for part in range(len(leaving.start) - 1):
        first = count
        for place in range(leaving.start[part], leaving.start[part + 1]):
            arc = leaving.items[place]
            head = vertex[side.head[arc]]
            if head == part:
                continue
            if arc_to[head] < first:
                arc_to[head], merged.tail[count], merged.head[count] = count, part, head
                count += 1
            merged.forward[arc_to[head]] += side.forward[arc]
            merged.backward[arc_to[head]] += side.backward[arc]
    return count
