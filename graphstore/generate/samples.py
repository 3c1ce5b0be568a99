"""A sample of each kind of data that users bring, as pure noise or with planted groups.

Noise has its kind's typical structure, such as hubs or records, and no other: every row is drawn
independently, and so are its two topics. A planted group adds rows among its members, or makes
their weights heavier, and its rows have a topic of their own: `planted1`, `planted2` and so on.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.random import Generator
from numpy.typing import NDArray

from ..ingest.pipeline import read_graph
from ..model.errors import DensegraphError
from ..model.graph_tables import GraphTables
from .sampling import Pairs, by_weight, clique, named, require_size

Reals = NDArray[np.float64]
Columns = dict[str, Any]

# Each draws one weight around each of the given means.
WEIGHT_NOISE: dict[str, Callable[[Generator, Reals], Reals]] = {
    "lognormal": lambda random, means: means * random.lognormal(0, 0.5, len(means)),
    "exponential": lambda random, means: random.exponential(means),
    "counts": lambda random, means: random.poisson(3 * means).astype(np.float64),
}
_ROWS_FOR_EACH_NODE = 3
_TOPICS = 8
_PLANTED_WEIGHT = 8  # times that of other edges
_DAY = 86_400


@dataclass(frozen=True)
class Sample:
    """Rows as a user would have them, their ingest options, and each planted group's members.

    In a two-mode or directed sample, a group's first half are sources and the rest are targets.
    """

    rows: pa.Table
    options: dict[str, Any]
    planted: list[list[str]]

    def graph(self) -> GraphTables:
        return read_graph([self.rows], self.options)[0]


def sample(
    kind: str,
    nodes: int = 100,
    *,
    planted: int = 0,
    group_size: int = 16,
    seed: int | Generator = 0,
    weights: str = "lognormal",
    layers: int = 12,
) -> Sample:
    """Draw one of `DATA_KINDS`, with so many `planted` groups that share no node.

    `weights` is one of `WEIGHT_NOISE`, for the kinds that have weights.
    """
    if max(planted, 1) * group_size > nodes:
        raise DensegraphError(f"Groups of {group_size} need {max(planted, 1) * group_size} nodes.")
    require_size(nodes * _ROWS_FOR_EACH_NODE * layers)
    model = _Model(np.random.default_rng(seed), nodes, planted, group_size, weights, layers)
    columns, options = DATA_KINDS[kind](model)
    groups = [[model.names[node] for node in members] for members in model.groups]
    return Sample(pa.table(columns), options, groups)


class _Model:
    """Each public method draws one kind, and returns its columns and ingest options."""

    def __init__(
        self, random: Generator, nodes: int, planted: int, size: int, weights: str, layers: int
    ) -> None:
        self.random, self.nodes, self.layer_count = random, nodes, layers
        self.noise, self.row_count = WEIGHT_NOISE[weights], _ROWS_FOR_EACH_NODE * nodes
        self.names = [f"n{node}" for node in range(nodes)]
        self.groups = np.arange(planted * size).reshape(planted, size)
        self.group_of = np.zeros(nodes, np.int64)  # from 1; 0 for a node in none
        self.group_of[self.groups] = np.arange(1, planted + 1)[:, None]

    def plain(self) -> tuple[Columns, Columns]:
        return self._ties(self._simple(np.ones(self.nodes))), {}

    def hubs(self) -> tuple[Columns, Columns]:
        """Draw power-law degrees, with one hub that is joined to about a third of the nodes."""
        activity = self.random.permutation(np.arange(1.0, self.nodes + 1) ** -0.7)
        activity[activity.argmax()] = max(1, activity.sum() / 12)
        return self._ties(self._simple(activity)), {}

    def weighted_sparse(self) -> tuple[Columns, Columns]:
        return self._weighted(self._simple(self._levels(0.3)))

    def weighted_complete(self) -> tuple[Columns, Columns]:
        require_size(self.nodes**2 / 2)
        return self._weighted(clique(0, self.nodes))

    def records(self) -> tuple[Columns, Columns]:
        """Papers of two to eight authors. A planted group writes four for each of its members."""
        random, activity = self.random, self._levels(0.5)
        sizes = random.geometric(0.5, self.nodes).clip(max=7) + 1
        drawn = np.split(by_weight(random, activity, int(sizes.sum())), sizes.cumsum()[:-1])
        papers = [np.unique(authors) for authors in drawn]
        groups = [0] * len(papers)
        for number, members in enumerate(self.groups, 1):
            papers += [random.choice(members, 3, replace=False) for _ in range(4 * len(members))]
            groups += [number] * 4 * len(members)
        authors = [[self.names[node] for node in paper] for paper in papers]
        columns = {"authors": authors, "labels": self._topics(np.array(groups))}
        return columns, {"members": "authors", "label": "labels"}

    def two_mode(self) -> tuple[Columns, Columns]:
        """Users `u…` and products `p…`. A planted group's users all buy all its products."""
        is_product = np.arange(self.nodes) % 2
        for members in self.groups:
            users, products = np.array_split(members, 2)
            is_product[users], is_product[products] = 0, 1
        self.names = [f"{'up'[side]}{node}" for node, side in enumerate(is_product)]
        pairs = self._draw(self._levels(0.5) * (1 - is_product), self._levels(0.8) * is_product)
        return self._ties(np.unique(np.hstack([pairs, self._blocks()]), axis=1)), {}

    def directed(self) -> tuple[Columns, Columns]:
        """Payments through 2024, some repeated. Planted blocks pay more, in its last 30 days."""
        random, pairs = self.random, self._draw(self._levels(0.6), self._levels(0.8))
        pairs, blocks = pairs.repeat(random.geometric(0.7, pairs.shape[1]), axis=1), self._blocks()
        earliest = np.repeat([0, 336 * _DAY], [pairs.shape[1], blocks.shape[1]])
        times = np.datetime64("2024-01-01", "s") + random.integers(earliest, 366 * _DAY)
        amounts = self.noise(random, np.where(earliest > 0, _PLANTED_WEIGHT, 1.0))
        columns = self._ties(np.hstack([pairs, blocks])) | {"time": times, "weight": amounts}
        return columns, {"directed": True, "time": "time"}

    def layered(self) -> tuple[Columns, Columns]:
        """Layers `a/1`, `b/1`, `a/2` and so on. Groups are planted in the `a` layers only."""
        activity = self._levels(0.4)
        layers = [self._simple(activity, plant=index % 2 == 0) for index in range(self.layer_count)]
        names = [f"{'ab'[index % 2]}/{index // 2 + 1}" for index in range(self.layer_count)]
        layer = np.arange(len(layers)).repeat([pairs.shape[1] for pairs in layers])
        return self._ties(np.hstack(layers)) | {"layer": named(layer, names)}, {}

    def _levels(self, spread: float) -> Reals:
        return self.random.lognormal(0, spread, self.nodes)

    def _draw(self, as_source: Reals, as_target: Reals) -> Pairs:
        """Draw each end in proportion to its activity. Pairs may repeat."""
        ends = [by_weight(self.random, each, self.row_count) for each in (as_source, as_target)]
        return np.stack(ends)[:, ends[0] != ends[1]]

    def _simple(self, activity: Reals, plant: bool = True) -> Pairs:
        """Draw different undirected pairs, and nine in ten of the pairs in each planted group."""
        parts = [self._draw(activity, activity)]
        for members in self.groups if plant else []:
            inside = members[clique(0, len(members))]
            parts.append(inside[:, self.random.random(inside.shape[1]) < 0.9])
        return np.unique(np.sort(np.hstack(parts), axis=0), axis=1)

    def _blocks(self) -> Pairs:
        """Return every pair from a planted group's first half to its second half."""
        halves = (np.array_split(members, 2) for members in self.groups)
        blocks = [np.reshape(np.meshgrid(*each), (2, -1)) for each in halves]
        return np.hstack([np.empty((2, 0), np.int64), *blocks])

    def _weighted(self, pairs: Pairs) -> tuple[Columns, Columns]:
        """Give the pairs weights, whose mean is the product of a random factor for each end."""
        means = self._levels(0.5)[pairs].prod(axis=0)
        means[self._group_holding(pairs) > 0] *= _PLANTED_WEIGHT
        return self._ties(pairs) | {"weight": self.noise(self.random, means)}, {}

    def _group_holding(self, pairs: Pairs) -> NDArray[np.int64]:
        first, second = self.group_of[pairs]
        return np.where(first == second, first, 0)

    def _ties(self, pairs: Pairs) -> Columns:
        source, target = (named(ends, self.names) for ends in pairs)
        labels = self._topics(self._group_holding(pairs))
        return {"source": source, "target": target, "labels": labels}

    def _topics(self, groups: NDArray[np.int64]) -> pa.Array:
        """Draw two topics for each row. In a planted group's row, the first is the group's own."""
        names = [f"topic{number + 1}" for number in range(_TOPICS)]
        names += [f"planted{number + 1}" for number in range(len(self.groups))]
        topics = by_weight(self.random, 1 / np.arange(2, _TOPICS + 2), 2 * len(groups))
        topics[::2] = np.where(groups > 0, _TOPICS - 1 + groups, topics[::2])
        return pa.LargeListArray.from_arrays(np.arange(0, len(topics) + 1, 2), named(topics, names))


DATA_KINDS: dict[str, Callable[[_Model], tuple[Columns, Columns]]] = {
    "plain": _Model.plain,
    "hubs": _Model.hubs,
    "weighted-sparse": _Model.weighted_sparse,
    "weighted-complete": _Model.weighted_complete,
    "records": _Model.records,
    "two-mode": _Model.two_mode,
    "directed": _Model.directed,
    "layered": _Model.layered,
}
