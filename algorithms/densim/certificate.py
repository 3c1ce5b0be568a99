"""The certificate: a sparse flow network on single items that proves a union of cells optimal.

Any flow in it gives a flow in the paper's full network, so the supply that it leaves unrouted
bounds every set's gain. It starts from the flow between cells, spread evenly over their items.
Each cell has a hub vertex, and an item may send extra flow to or from:

- Its own cell's hub. If a cell has N items of pairwise similarity J, amounts from a range of width
  J·N/2 can be balanced among them, with no pair carrying more than its capacity J/2.
- The hubs of the larger cells to which its cell has the most residual capacity, up to the item's
  share of that capacity. Without these, splitting a cell would shrink what its items can send.

docs/densim-method.md has the proof.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Ids, Mask, Reals, first_ids, unsigned
from ..jit import kernel
from ..structures.flow import Arcs, Network, unfinished_network
from .cells import CellNetwork, Cells

_LEAST_SHARE = 0.002  # of a cell's total hub capacity; a hub with less gets no arcs from it
# The share of its range that an item of the best set may send to its own hub; it may receive the
# rest. Other items have the reverse. Any split is valid, and this one helps most to rule out the
# closest rivals, which differ from the best set by a few items.
_LESSER_SHARE = 0.15


class Room(NamedTuple):
    """The capacity from one item `to` other cells' `hubs`, and `back`. Each cell has one row."""

    hubs: Ids
    to: Reals
    back: Reals


def certificate_network(
    coarse: CellNetwork,
    cells: Cells,
    within: Reals,
    base: Arcs,
    supply: Reals,
    best: Mask,
    most: int,
) -> Network:
    """Build the certificate from the routed cell network. A cell uses up to `most` other hubs."""
    count, shape = len(cells.sizes), (len(cells.sizes), most)
    outflow, room = np.zeros(count), Room(np.full(shape, NONE, np.int32), *np.zeros((2, *shape)))
    _spread(coarse, cells.sizes, outflow, room)
    windows, widths = within * cells.sizes / 2, room.to + room.back
    used = widths > _LEAST_SHARE * (windows + widths.sum(axis=1))[:, None]
    width = np.where(cells.sizes > 1, windows, np.inf).take(cells.of_item)
    first_hub, share = np.int32(len(supply)), np.where(best, _LESSER_SHARE, 1 - _LESSER_SHARE)
    own = Arcs(first_ids(len(best)), cells.of_item + first_hub, width * share, width * (1 - share))
    items, places = used.take(cells.of_item, axis=0).nonzero()
    places += most * cells.of_item.take(items).astype(np.int64)
    hubs, to, back = (column.take(places) for column in room)
    others = Arcs(items.astype(np.int32), hubs + first_hub, to, back)
    supply = np.append(supply, np.zeros(count))
    supply[: len(best)] -= outflow.take(cells.of_item)
    return unfinished_network([base, own, others], supply, np.zeros(len(supply), np.uint32))[0]


@kernel
def _spread(coarse: CellNetwork, sizes: Reals, outflow: Reals, room: Room) -> None:
    """Fill in each cell's `outflow` per item, and its largest residual capacities in `room`.

    Only the flow along similarities can be spread. A base arc joins two particular items.
    """
    start, head, mate, residual, _ = coarse.network
    hubs, to, back = room
    for a in range(len(sizes)):
        narrowest, least = 0, 0.0
        for slot in range(coarse.first_pair[a], start[a + 1]):
            b = head[slot]
            if sizes[b] < sizes[a] or (sizes[b] == sizes[a] and b < a):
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
