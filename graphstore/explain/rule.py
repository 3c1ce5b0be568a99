"""The AND or the OR of at most three labels whose edges best match a solution's, by F-measure."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from ...algorithms.arrays import Reals
from ..model.rows import Row

_CANDIDATES = 60  # each is a bit of one SQL integer


def candidates(counts: Sequence[Row], size: int, own: Sequence[str]) -> list[Row]:
    """Choose labels that cover much, which suits an AND, and that add little, which suits an OR."""
    orders = [
        sorted(counts, key=worth, reverse=True)
        for worth in (
            lambda row: (row["name"] in own, row["inside"] / (size + row["overall"])),
            lambda row: (row["inside"], -row["overall"]),
            lambda row: row["inside"] ** 2 / row["overall"],
        )
    ]
    in_turn = {row["name"]: row for row in chain.from_iterable(zip(*orders, strict=True))}
    return list(in_turn.values())[:_CANDIDATES]


def best_rule(names: Sequence[str], label_sets: Sequence[Row], size: int) -> Row:
    """Each label set has labels as `bits`, and counts edges `inside` the solution and `overall`."""
    bits = np.array([row["bits"] for row in label_sets], np.int64)
    has = (bits[:, None] >> np.arange(len(names)) & 1).astype(np.float64)
    inside, overall = (
        _of_triples(has, np.array([row[count] for row in label_sets], np.float64))
        for count in ("inside", "overall")
    )
    # A triple with a repeat is a shorter rule, which wins a tie.
    _, i, j, k = np.indices(inside.shape)
    length = 1 + (i != j) + ((k != i) & (k != j))
    best = np.lexsort((length.ravel(), -(inside / (size + overall)).ravel()))[0]
    is_and, *labels = np.unravel_index(best, inside.shape)
    matched, induced = int(inside.flat[best]), int(overall.flat[best])
    return {
        "operator": "and" if is_and else "or",
        "labels": sorted({names[int(label)] for label in labels}),
        "precision": matched / induced,
        "recall": matched / size,
        "misses": size - matched,
        "adds": induced - matched,
    }


def _of_triples(has: Reals, edges: Reals) -> Reals:
    """Count the edges of each OR, and then of each AND, of three labels."""
    having = (column > 0 for column in has.T)
    three = np.array([(has[rows].T * edges[rows]) @ has[rows] for rows in having])
    two = np.einsum("ijj->ij", three)
    one = two.diagonal()
    either = one[:, None] + one - two
    return np.array([either[:, :, None] + one - two[:, None, :] - two + three, three])
