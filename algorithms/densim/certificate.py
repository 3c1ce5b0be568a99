"""A sparse network on single items, any flow in which is a flow in the paper's network too.

So if it can route all its supply, no set of items gains. It takes the flow between cells, spread
evenly over their items, and lets each item depart from that through hubs, one for each cell:

- Its own cell's hub. N items that each send it an amount from a range of width J·N/2 can even that
  out among themselves, with no pair carrying more than its J/2.
- The hubs of the larger cells that matter most to it, in its own share of the room that the
  flow between the two cells has left. Without this, a cell would lose its range as it is split.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Ids, Mask, Reals, first_ids, unsigned
from ..jit import kernel
from ..structures.flow import Arcs, Network, unfinished_network
from .cells import Cells

_LEAST_SHARE = 0.002  # of a cell's room, below which a partner is not worth its arcs
# The range may lie anywhere. The sets that nearly gain are the best one with a few items more or
# fewer, so most of it goes to the direction that tests those.
_KNOTS = (0.15,)


class Room(NamedTuple):
    """What an item of each cell may send to some hubs, and take from them. A row to each cell."""

    hubs: Ids
    to: Reals
    back: Reals


def certificate_network(
    coarse: Network, cells: Cells, within: Reals, base: Arcs, supply: Reals, best: Mask, most: int
) -> Network:
    """Build it from a routed coarse network. A cell gets at `most` so many others' hubs."""
    count, shape = len(cells.sizes), (len(cells.sizes), most)
    outflow, room = np.zeros(count), Room(np.full(shape, NONE, np.int32), *np.zeros((2, *shape)))
    _spread(coarse, cells.sizes, outflow, room)
    windows, widths = within * cells.sizes / 2, room.to + room.back
    used = widths > _LEAST_SHARE * (windows + widths.sum(axis=1))[:, None]
    width = np.where(cells.sizes > 1, windows, np.inf).take(cells.of_item)
    first_hub, own, knots = np.int32(len(supply)), [], (0, *_KNOTS, 1)
    for index, knot in enumerate(_KNOTS):
        share, width = np.where(best, knot, 1 - knot), width * (knots[index + 2] - knots[index])
        hubs = cells.of_item + first_hub + np.int32(index * count)
        own.append(Arcs(first_ids(len(best)), hubs, width * share, width * (1 - share)))
    items, places = used.take(cells.of_item, axis=0).nonzero()
    places += most * cells.of_item.take(items).astype(np.int64)
    hubs, to, back = (column.take(places) for column in room)
    others = Arcs(items.astype(np.int32), hubs + first_hub, to, back)
    supply = np.append(supply, np.zeros(count * len(_KNOTS)))
    supply[: len(best)] -= outflow.take(cells.of_item)
    return unfinished_network([base, *own, others], supply, np.zeros(len(supply), np.uint32))[0]


@kernel
def _spread(coarse: Network, sizes: Reals, outflow: Reals, room: Room) -> None:
    """For an item of each cell, find its outflow, and its room toward the cells that have most."""
    start, head, mate, residual, _ = coarse
    hubs, to, back = room
    for a in range(len(sizes)):
        narrowest, least = 0, 0.0
        for slot in range(start[a], start[a + 1]):
            b = head[slot]
            if b >= len(sizes) or sizes[b] < sizes[a] or (sizes[b] == sizes[a] and b < a):
                continue
            there, here = residual[slot], residual[unsigned(mate[slot])]
            outflow[a] += (here - there) / 2 / sizes[a]
            outflow[b] -= (here - there) / 2 / sizes[b]
            if there + here > least * sizes[a]:
                hubs[a, narrowest] = b
                to[a, narrowest], back[a, narrowest] = there / sizes[a], here / sizes[a]
                least = np.inf
                for place in range(hubs.shape[1]):
                    if to[a, place] + back[a, place] < least:
                        narrowest, least = place, to[a, place] + back[a, place]
