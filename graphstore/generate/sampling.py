"""Draw random pairs, and build a graph from them. `Pairs` is 2 × m, with the lower ids in row 0."""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.random import Generator
from numpy.typing import NDArray

from ..ingest.pipeline import read_graph
from ..model.errors import DensegraphError
from ..model.graph_tables import GraphTables
from .kinds import MOST_ROWS

Pairs = NDArray[np.int64]


def require_size(rows: float) -> None:
    if rows > MOST_ROWS:
        raise DensegraphError(f"That makes about {rows:,.0f} rows; the limit is {MOST_ROWS:,}.")


def clique(first: int, size: int) -> Pairs:
    return first + np.array(np.triu_indices(size, 1), np.int64)


def uniform_pairs(random: Generator, among: int, count: int) -> Pairs:
    """Draw different pairs, all equally likely."""
    possible = among * (among - 1) // 2
    if count > possible:
        raise DensegraphError(f"{among:,} nodes have room for only {possible:,} edges.")
    require_size(count)
    index = random.choice(possible, count, replace=False)
    high = ((1 + np.sqrt(1 + 8.0 * index)) // 2).astype(np.int64)
    high -= high * (high - 1) // 2 > index  # where the root was rounded up
    return np.stack([index - high * (high - 1) // 2, high])


def chance_pairs(random: Generator, among: int, chance: float) -> Pairs:
    """Draw each pair with the same chance."""
    return uniform_pairs(random, among, random.binomial(among * (among - 1) // 2, chance))


def by_weight(random: Generator, weights: NDArray[Any], count: int) -> NDArray[np.int64]:
    return random.permutation(
        np.arange(len(weights)).repeat(random.multinomial(count, weights / weights.sum()))
    )


def weighted_pairs(random: Generator, weights: NDArray[Any], count: int) -> Pairs:
    """Draw different pairs, each end in proportion to its weight (the Chung-Lu model)."""
    if count > len(weights) * (len(weights) - 1) // 8:
        raise DensegraphError(f"{count:,} edges are too many for a power law on so few nodes.")
    keys = np.empty(0, np.int64)
    while (missing := count - len(keys)) > 0:
        u, v = by_weight(random, weights, 2 * (missing + count // 8 + 1)).reshape(2, -1)
        keys = np.sort(np.append(keys, (np.minimum(u, v) << 32 | np.maximum(u, v))[u != v]))
        keys = keys[np.diff(keys, prepend=-1) > 0]
    keys = random.permutation(keys)[:count]
    return np.stack([keys >> 32, keys & 0xFFFFFFFF])


def is_among(pairs: Pairs, others: Pairs) -> NDArray[np.bool_]:
    return np.isin(pairs[0] << 32 | pairs[1], others[0] << 32 | others[1])


def named(ids: NDArray[Any], names: list[str]) -> pa.Array:
    return pa.array(names, pa.string()).take(ids)


def graph_of(pairs: Pairs, **columns: Any) -> GraphTables:
    """Build through ingest, so that a generated graph is like any other."""
    if not pairs.size:
        raise DensegraphError("These settings gave a graph with no edges.")
    ends = {"source": pairs[0], "target": pairs[1]}
    ends = {end: pa.array(ids).cast(pa.string()) for end, ids in ends.items()}  # names, not numbers
    return read_graph([pa.table(ends | columns)], {})[0]
