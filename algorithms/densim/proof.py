"""A sparse network on single items, any flow in which is a flow in the paper's network too.

So if it can route all its supply, no set of items gains. It takes the flow between cells, spread
evenly over their items, and lets each item depart from that through hubs, one for each cell:

- Its own cell's hub. N items that each send it an amount from a window of width J·N/2 can even that
  out among themselves, with no pair carrying more than its J/2.
- The hubs of the larger cells that matter most to it, in its own share of the room that the
  flow between the two cells has left. Without this, a cell would lose its window as it is split.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Ids, Mask, Reals, first_ids, where
from ..control import Control
from ..jit import inner, kernel
from ..structures.flow import Arcs, joined, network_of, route, smallest_best_set
from .cells import Cells
from .coarse import Coarse, contracted

_LEAST_SHARE = 0.002  # of a cell's room, below which a partner is not worth its arcs
# The window may lie anywhere. The sets that nearly gain are the best one with a few items more or
# fewer, so most of it goes to the direction that tests those.
_MINOR_SHARE = 0.15


class Proof:
    """An attempt to prove that no set gains, from a coarse network that has been routed."""

    def __init__(
        self, coarse: Coarse, cells: Cells, side: Arcs, supply: Reals, best: Mask, partners: int
    ) -> None:
        outflow, self._partners, self._room = _spread(coarse, cells.sizes, partners)
        self._cells, self._side, self._supply, self._best = cells, side, supply.copy(), best
        self._supply[: len(best)] -= outflow.take(cells.of_item)
        windows, widths = coarse.within * cells.sizes / 2, self._room.sum(axis=2)
        self._partners[widths < _LEAST_SHARE * (windows + widths.sum(axis=1))[:, None]] = NONE
        self._windows = np.where(cells.sizes > 1, windows, np.inf)

    def objection(self, noise: float, control: Control, whole: Mask | None = None) -> Mask:
        """Return the items that seem to gain. Keeping some cells `whole` is quick, but no proof."""
        side, supply, best = self._side, self._supply, self._best
        cell_of, unit_of = self._cells.of_item, first_ids(len(best))
        if whole is not None:
            alone = ~whole.take(cell_of)
            after_singles = alone.sum() + whole.cumsum() - 1
            unit_of = np.where(alone, alone.cumsum() - 1, after_singles.take(cell_of)).astype(
                np.int32
            )
            side, supply = contracted(side, supply, unit_of)
            cell_of, best = np.append(cell_of[alone], where(whole)), np.bincount(unit_of, best) > 0
        units = _Units(cell_of, np.bincount(unit_of).astype(np.float64), best)
        arcs = _hub_arcs(units, self._windows, self._partners, self._room, len(supply))
        network = network_of(joined(side, arcs), np.append(supply, np.zeros(len(self._windows))))
        route(network, noise, control)
        return smallest_best_set(network, noise).take(unit_of)


class _Units(NamedTuple):
    """Single items, or whole cells."""

    cells: Ids
    sizes: Reals
    in_best: Mask


@kernel
def _spread(coarse: Coarse, sizes: Reals, most: int) -> tuple[Reals, Ids, Reals]:
    """For an item of each cell, return its outflow, its partners, and its room to and from each."""
    pairs, outflow = coarse.pairs, np.zeros(len(sizes), np.float64)
    partners = np.full((len(sizes), most), NONE, np.int32)
    room = np.zeros((len(sizes), most, 2), np.float64)
    narrowest = np.zeros(len(sizes), np.int64)
    for pair in range(len(pairs.tail)):
        small, large, capacity = pairs.tail[pair], pairs.head[pair], pairs.forward[pair]
        flow = capacity - coarse.network.residual[coarse.network.slot[pair]]
        if sizes[small] > sizes[large]:
            small, large, flow = large, small, -flow
        outflow[large] -= flow / sizes[large]
        flow, capacity = flow / sizes[small], capacity / sizes[small]
        outflow[small] += flow
        place = narrowest[small]
        if 2 * capacity > room[small, place, 0] + room[small, place, 1]:
            partners[small, place] = large
            room[small, place, 0], room[small, place, 1] = capacity - flow, capacity + flow
            narrowest[small] = _narrowest(room[small])
    return outflow, partners, room


@inner
def _narrowest(room: Reals) -> int:
    narrowest = 0
    for place in range(len(room)):
        if room[place, 0] + room[place, 1] < room[narrowest, 0] + room[narrowest, 1]:
            narrowest = place
    return narrowest


@kernel
def _hub_arcs(units: _Units, windows: Reals, partners: Ids, room: Reals, first_hub: int) -> Arcs:
    most = len(units.cells) * (1 + partners.shape[1])
    tail, head, count = np.empty(most, np.int32), np.empty(most, np.int32), 0
    forward, backward = np.empty(most, np.float64), np.empty(most, np.float64)
    for unit, cell in enumerate(units.cells):
        size = units.sizes[unit]
        share = _MINOR_SHARE if units.in_best[unit] else 1 - _MINOR_SHARE
        tail[count], head[count] = unit, first_hub + cell
        forward[count] = size * windows[cell] * share
        backward[count] = size * windows[cell] * (1 - share)
        count += 1
        for place in range(partners.shape[1]):
            if partners[cell, place] != NONE:
                tail[count], head[count] = unit, first_hub + partners[cell, place]
                forward[count] = size * room[cell, place, 0]
                backward[count] = size * room[cell, place, 1]
                count += 1
    return Arcs(tail[:count], head[:count], forward[:count], backward[:count])
