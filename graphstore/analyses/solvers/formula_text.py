"""Write a short formula for a solution that is made of whole label sets.

The formula is an OR of AND terms, built greedily. A term starts from the commonest label set that
no term covers yet, and takes literals until it covers no label set outside the solution. Label sets
that the graph lacks are don't-cares.
"""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from ....algorithms.arrays import Ids, Mask, mask_of
from ....algorithms.labels.classes import class_pairs, label_set_classes
from ....algorithms.labels.labelled_graph import LabelledGraph
from ...model.outcome import Solution
from ...model.wording import counted, listed

_TERMS, _LITERALS = 5, 6
_PAIRS_IN_ALL = 2_000_000  # (class, label) pairs × solutions; later solutions get no formula


def add_formulas(solutions: list[Solution], labelled: LabelledGraph, names: Sequence[str]) -> None:
    writer = _Writer(labelled, names)
    for solution in solutions[: 1 + _PAIRS_IN_ALL // max(1, len(writer.labels))]:
        solution.measures["formula"] = writer.formula(solution.edges)


class _Writer:
    def __init__(self, labelled: LabelledGraph, names: Sequence[str]) -> None:
        self.class_of, examples = label_set_classes(labelled.label_edges, labelled.graph.edge_count)
        self.classes, self.labels = class_pairs(labelled.label_edges, self.class_of, examples)
        self.names, self.count = names, len(examples)

    def formula(self, edges: Ids) -> str:
        left = np.bincount(self.class_of[edges], minlength=self.count)
        outside, terms = left == 0, []
        if not outside.any():
            return "every edge"
        while left.any() and len(terms) < _TERMS:
            literals, covered = self._term(int(left.argmax()), left, outside)
            terms.append(literals)
            left[covered] = 0
        brackets = "({})" if len(terms) > 1 else "{}"
        texts = [brackets.format(" AND ".join(each)) if each[1:] else each[0] for each in terms]
        if left.any():
            rest = counted(int(np.count_nonzero(left)), "more label set")
            texts.append(f"… {rest}, on {left.sum() / len(edges):.0%} of its edges")
        return " OR ".join(texts)

    def _term(self, seed: int, left: np.ndarray, outside: Mask) -> tuple[list[str], Mask]:
        own = mask_of(self.labels[self.classes == seed], len(self.names))
        literals, covered = [], np.ones(self.count, np.bool_)
        while (rivals := covered & outside).any():
            if len(literals) == _LITERALS:
                return [self._only(own)], np.arange(self.count) == seed
            shed = rivals.sum() - self._agreeing(rivals, own)
            label = int((self._agreeing(left * covered, own) * shed).argmax())
            covered &= mask_of(self.classes[self.labels == label], self.count) == own[label]
            literals.append(self.names[label] if own[label] else f"NOT {self.names[label]}")
        return sorted(literals, key=lambda literal: literal.startswith("NOT ")), covered

    def _only(self, labels: Mask) -> str:
        names = listed(list(compress(self.names, labels)))
        return f"(only {names})" if names else "(no label)"

    def _agreeing(self, weights: np.ndarray, own: Mask) -> np.ndarray:
        """Sum, for each label, the weights of the classes that agree with the seed on it."""
        having = np.bincount(self.labels, weights[self.classes], len(self.names))
        return np.where(own, having, weights.sum() - having)
