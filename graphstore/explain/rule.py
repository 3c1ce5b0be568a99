"""The AND or the OR of at most three labels whose edges best match a solution's, by F-measure."""

from collections.abc import Sequence

import numpy as np

from ...algorithms.arrays import Reals, ranges
from ..analyses.enrichment import Traits
from ..model.graph_tables import Array, GraphTables, in_place, to_numpy
from ..model.rows import Row

_CANDIDATES = 60  # each is a bit of one integer


class Rules:
    def __init__(self, tables: GraphTables) -> None:
        self._names = tables.labels.names
        self._overall = to_numpy(tables.labels.counters["edges"])
        self._first = self._overall.cumsum() - self._overall
        self._edges = in_place(tables.labels.members["edge_id"])

    def best(self, edges: Array, labels: Traits, index: int, own: Sequence[str]) -> Row | None:
        """Return the rule for the `edges` of the solution that has this `index` in `labels`."""
        rows = np.array(labels.rows_of(index), int)
        if not len(rows):
            return None
        rows = rows[labels.trait[rows].argsort()]
        chosen = self._candidates(labels.trait[rows], labels.inside[rows], len(edges), own)
        sizes = self._overall[chosen]
        having, places = np.unique(
            self._edges[ranges(self._first[chosen], sizes)], return_inverse=True
        )
        bits = np.zeros(len(having), np.int64)
        np.add.at(bits, places, (1 << np.arange(len(chosen))).repeat(sizes))
        label_sets, of_edges, overall = np.unique(bits, return_inverse=True, return_counts=True)
        inside = np.bincount(of_edges, np.isin(having, edges))
        has = (label_sets[:, None] >> np.arange(len(chosen)) & 1).astype(np.float64)
        counts = _of_triples(has[inside > 0], inside[inside > 0]), _of_triples(has, overall)
        rule = _best_triple(*counts, len(edges))
        names = {
            self._names[chosen[place]]: labels.words(chosen[place]) for place in rule["labels"]
        }
        return rule | {"labels": sorted(names), "display": [names[name] for name in sorted(names)]}

    def _candidates(self, labels: Array, inside: Array, size: int, own: Sequence[str]) -> list[int]:
        """Choose candidate labels: high recall suits an AND, and high precision suits an OR."""
        overall, wanted = self._overall[labels], set(own)
        is_own = np.array([self._names[label] in wanted for label in labels])
        orders = [
            np.lexsort((-inside / (size + overall), ~is_own)),
            np.lexsort((overall, -inside)),
            np.argsort(-(inside**2) / overall, kind="stable"),
        ]
        return list(dict.fromkeys(labels[np.ravel(orders, "F")].tolist()))[:_CANDIDATES]


def _best_triple(inside: Reals, overall: Reals, size: int) -> Row:
    scores = inside / (size + overall)
    # A triple with a repeat is a shorter rule, which wins a tie.
    best = np.argwhere(scores == scores.max())
    _, i, j, k = best.T
    is_and, *labels = place = tuple(best[((i != j).astype(int) + ((k != i) & (k != j))).argmin()])
    matched, induced = int(inside[place]), int(overall[place])
    return {
        "operator": "and" if is_and else "or",
        "labels": labels,
        "precision": matched / induced,
        "recall": matched / size,
        "misses": size - matched,
        "adds": induced - matched,
    }


def _of_triples(has: Reals, edges: Reals) -> Reals:
    """Return edge counts at [0, i, j, k] for the OR of three labels, and at [1, ...] for AND."""
    having = (column > 0 for column in has.T)
    three = np.array([(has[rows].T * edges[rows]) @ has[rows] for rows in having])
    two = np.einsum("ijj->ij", three)
    one = two.diagonal()
    either = one[:, None] + one - two
    return np.array([either[:, :, None] + one - two[:, None, :] - two + three, three])
