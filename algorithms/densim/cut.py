"""Find the items with the most similarity less λ for each node and a toll for each item.

That is the paper's minimum cut. We first drop the items that cannot help, and then look only at
unions of cells. A sparse network on single items either proves that answer, or shows along which
cut to split the cells.
"""

from collections.abc import Iterable

import numpy as np

from ..arrays import Ids, Mask, Reals, mask_of
from ..control import Control
from ..structures.flow import route, smallest_best_set
from .cells import Cells, class_cells, restricted, split
from .coarse import Coarse, coarse_network
from .problem import Problem
from .proof import Proof

_LARGE_CELL = 0.01  # as a share of the items
_FEW_SPLITS = 250
_MANY_ITEMS = 15_000  # from which a cheap trial saves more proofs than it costs
_PARTNERS = (6, 6, 24, 64)  # of a cell, in each try. Few usually do; more pay if objections go on.


class Cut:
    """Ask for the `best_union`, then `try_to_prove` it, until that succeeds.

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
        self._coarse: Coarse | None = None
        self._toll, self._noise, self._proofs = 0.0, 0.0, 0

    def keep(self, items: Ids) -> None:
        """Look only among these items."""
        self.cells, self.items = restricted(self.cells, self._members(items)), items
        self._side, self._supply = self.problem.side_network(items, self.lambda_)
        self._coarse = None

    def is_cluttered(self) -> bool:
        """Splits pile up, and the coarse network grows with their square."""
        splits = np.count_nonzero(np.diff(self.cells.classes) == 0)
        return bool(splits**2 > 8 * len(self.problem.similarity.class_of) + _FEW_SPLITS**2)

    def forget_splits(self, but: Ids) -> None:
        classes = class_cells(self.problem.similarity.class_of.take(self.items))
        self.cells, self._coarse = split(classes, self._members(but)), None

    def best_union(self, toll: float, noise: float) -> Ids:
        """Return the smallest best union of cells. A new toll starts from the last one's flow."""
        sizes = self.cells.sizes
        if self._coarse is None:
            similarity = self.problem.similarity
            self._coarse = coarse_network(similarity, self.cells, self._side, self._less(toll))
        else:
            self._coarse.network.excess[: len(sizes)] -= (toll - self._toll) * sizes
        self._toll, self._noise = toll, noise
        route(self._coarse.network, noise, self._control)
        return self.items[smallest_best_set(self._coarse.network, noise).take(self.cells.of_item)]

    def try_to_prove(self, best: Ids) -> bool:
        """Prove that no set beats the last union, or else split cells. `best` is as good."""
        assert self._coarse is not None
        sizes, count = self.cells.sizes, len(self.items)
        if len(sizes) == count:  # that was the paper's own network
            return True
        partners = _PARTNERS[min(self._proofs, len(_PARTNERS) - 1)]
        self._proofs += 1
        supply = self._less(self._toll)
        proof = Proof(self._coarse, self.cells, self._side, supply, self._members(best), partners)
        self._coarse = None
        # Most objections lie in the small cells at the best set's rim, and are cheap to find there.
        large = sizes > _LARGE_CELL * count
        if count > _MANY_ITEMS and sizes[large].sum() > 0.75 * count:
            return self._withstands(proof, large) and self._withstands(proof)
        return self._withstands(proof)

    def _withstands(self, proof: Proof, whole: Mask | None = None) -> bool:
        """An objection made of whole cells is none: the coarse network has weighed those."""
        count = len(self.cells.sizes)
        self.cells = split(self.cells, proof.objection(self._noise, self._control, whole))
        return len(self.cells.sizes) == count

    def _less(self, toll: float) -> Reals:
        return self._supply - toll * (np.arange(len(self._supply)) < len(self.items))

    def _members(self, chosen: Ids) -> Mask:
        return mask_of(chosen, len(self.problem.similarity.class_of)).take(self.items)
