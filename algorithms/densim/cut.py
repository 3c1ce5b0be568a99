"""Find the set of items with the most similarity, less a cost for each node and for each item.

That is the paper's minimum cut. We first drop the items that cannot help, and then look only at
unions of cells. A sparse network on single items either proves that answer, or shows along which
cut to split the cells.
"""

from collections.abc import Iterable

import numpy as np

from ..arrays import Ids, Mask, Reals, mask_of
from ..control import Control
from ..structures.flow import Network, route, smallest_best_set
from .cells import CellNetwork, Cells, cell_network, class_cells, restricted, split
from .certificate import certificate_network
from .problem import Prices, Problem

_LOSSES = (0.01, 0.04, 0.1, 0.2)
_FEW_SPLITS = 250
# How many other cells' hubs a cell gets in each try. Few usually do; more pay if proofs fail.
_PARTNERS = (6, 6, 24, 64)


class Cut:
    """The minimum cut at one λ. Call `best_union`, then `try_to_prove`, until that succeeds.

    Either may raise TimeoutError.
    """

    def __init__(
        self,
        problem: Problem,
        lambda_: float,
        hints: Iterable[Ids],
        control: Control,
        cells: Cells | None = None,
    ) -> None:
        self.problem, self.lambda_, self.items = problem, lambda_, problem.items
        self.cells = cells or class_cells(problem.similarity.class_of)
        for hint in hints:
            self.cells = split(self.cells, self._members(hint))
        self._control = control
        self._network: CellNetwork | None = None
        self._item_cost, self._noise, self._proofs = 0.0, 0.0, 0

    def add_hint(self, hint: Ids) -> None:
        self.cells, self._network = split(self.cells, self._members(hint)), None

    def keep(self, items: Ids) -> None:
        """Look only among these items."""
        self.cells, self.items = restricted(self.cells, self._members(items)), items
        self._base, self._supply = self.problem.base_network(items, self.lambda_)
        self._network = None

    def has_too_many_splits(self) -> bool:
        """Tell whether the cells are so many that their network, which is quadratic, is slow."""
        splits = np.count_nonzero(np.diff(self.cells.classes) == 0)
        return bool(splits**2 > 8 * len(self.problem.similarity.class_of) + _FEW_SPLITS**2)

    def forget_splits(self, but: Ids) -> None:
        classes = class_cells(self.problem.similarity.class_of.take(self.items))
        self.cells, self._network = split(classes, self._members(but)), None

    def split_by_slack(self, best: Ids, prices: Prices) -> None:
        """Split barely profitable items into their own cells, which saves proof attempts."""
        items = self.items[self._members(best)]
        totals = self.problem.totals(items)
        mutual = totals - self.problem.forced.totals.take(items) if self.problem.forced else totals
        for loss in _LOSSES:
            kept = self.problem.profitable(items, totals - loss * mutual, prices)
            self.cells = split(self.cells, self._members(kept))
            places = items.searchsorted(kept)
            items, totals, mutual = kept, totals.take(places), mutual.take(places)
        self._network = None

    def best_union(self, item_cost: float, noise: float) -> Ids:
        """Return the smallest best union of cells. A new cost starts from the last flow."""
        sizes = self.cells.sizes
        if self._network is None:
            similarity = self.problem.similarity
            self._network = cell_network(
                similarity, self.cells, self._base, self._supply_at(item_cost)
            )
        else:
            self._network.network.excess[: len(sizes)] -= (item_cost - self._item_cost) * sizes
        self._item_cost, self._noise = item_cost, noise
        route(network := self._network.network, noise, self._control)
        return self.items[smallest_best_set(network, noise).take(self.cells.of_item)]

    def try_to_prove(self, best: Ids) -> bool:
        """Tell whether the last union is optimal, else split cells. `best` must be no worse."""
        if len(self.cells.sizes) == len(self.items):  # single-item cells give the full network
            return True
        count, doubted = (
            len(self.cells.sizes),
            smallest_best_set(self._routed_certificate(best), self._noise),
        )
        self.cells = split(self.cells, doubted[: len(self.items)])
        # A set made of whole cells cannot gain, since the cells' own network has ruled those out.
        return len(self.cells.sizes) == count

    def most_gain(self, best: Ids) -> float:
        """Return an upper bound on every set's gain. Call it in place of `try_to_prove`."""
        return float(self._routed_certificate(best).excess.clip(min=0).sum())

    def _routed_certificate(self, best: Ids) -> Network:
        """Return a routed network whose first vertices are the items."""
        assert self._network is not None
        partners = _PARTNERS[min(self._proofs, len(_PARTNERS) - 1)]
        within, supply = (
            self.problem.similarity.within[self.cells.classes],
            self._supply_at(self._item_cost),
        )
        proof = certificate_network(
            self._network, self.cells, within, self._base, supply, self._members(best), partners
        )
        self._network, self._proofs = None, self._proofs + 1
        route(proof, self._noise, self._control)
        return proof

    def _supply_at(self, item_cost: float) -> Reals:
        return self._supply - item_cost * (np.arange(len(self._supply)) < len(self.items))

    def _members(self, chosen: Ids) -> Mask:
        return mask_of(chosen, len(self.problem.similarity.class_of)).take(self.items)
