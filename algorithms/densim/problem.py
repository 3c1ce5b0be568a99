"""Choose items so as to maximise (the similarity of all their pairs − λ·nodes) ÷ items.

In DenSim the items are a graph's edges, and they need their end nodes. The baselines have no nodes
to pay for, but add `links`: single pairs with some extra similarity.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..arrays import Ids, Mask, Reals, first_ids, mask_of
from ..graph import Graph, compacted
from ..structures.closure import profitable_edges
from ..structures.flow import Arcs
from .similarity import Similarity

_SMALL = 3_500
_PAIRS_LIKE_AN_ITEM = 20  # this many class pairs cost a solve as much time as one item


@dataclass(frozen=True, eq=False)
class Choice:
    """A set of `items` plus any forced ones. Its value is `similarity − λ·sparsity`."""

    items: Ids
    size: int
    similarity: float
    node_count: int

    @property
    def sparsity(self) -> float:
        return self.node_count / self.size

    def value(self, lambda_: float) -> float:
        return self.similarity - lambda_ * self.sparsity


class Prices(NamedTuple):
    lambda_: float  # for each node
    item_cost: float  # for each item
    noise: float  # a gain of at most this counts as none


class Links(NamedTuple):
    """Single pairs of items, each with the same extra similarity."""

    first: Ids
    second: Ids
    value: float


class Forced(NamedTuple):
    """Former items that are now part of every choice."""

    choice: Choice
    totals: Reals  # each remaining item's similarity to the forced items
    paid: Mask  # the nodes that the forced items touch, which cost nothing more


@dataclass(frozen=True, eq=False)
class Problem:
    similarity: Similarity
    graph: Graph | None = None
    links: Links | None = None
    forced: Forced | None = None

    @property
    def items(self) -> Ids:
        return first_ids(len(self.similarity.class_of))

    @property
    def is_small(self) -> bool:
        """Tell whether solving directly is quicker than reducing the problem first."""
        pairs = self.similarity.pair_count
        return len(self.similarity.class_of) + pairs / _PAIRS_LIKE_AN_ITEM <= _SMALL

    def choice(self, items: Ids, totals: Reals | None = None) -> Choice:
        """Return the `Choice` of these items. Pass their `totals` if already computed."""
        totals = self.totals(items) if totals is None else totals
        size, pairs = len(items), float(self._shares(items, totals).sum())
        nodes, node_count = self._touched(items), 0
        if forced := self.forced:
            size, pairs = (
                size + forced.choice.size,
                pairs + forced.choice.size * forced.choice.similarity,
            )
            nodes, node_count = nodes & ~forced.paid, forced.choice.node_count
        return Choice(items, size, pairs / size, node_count + int(np.count_nonzero(nodes)))

    def totals(self, items: Ids) -> Reals:
        """Return the most similarity that each item can add to a choice from `items`."""
        totals = self.similarity.totals(items)
        return totals + self._extras(items).take(items) if self.forced or self.links else totals

    def totals_to(self, items: Ids) -> Reals:
        """Return the similarity that every item, chosen or not, adds to the choice of `items`."""
        return self.similarity.totals_to(items) + self._extras(items)

    def reduced(self, settled: Ids, left: Ids) -> "Problem":
        """Return the problem with the `settled` edges forced, and those `left` as its items."""
        assert self.graph is not None
        similarity = self.similarity.among(left)
        graph, nodes = compacted(self.graph, left)
        if len(settled):
            totals = self.totals_to(settled)
            choice = replace(self.choice(settled, totals.take(settled)), items=left[:0])
            paid = self._touched(settled) | (self.forced.paid if self.forced else False)
        elif self.forced:
            choice, totals, paid = self.forced
        else:
            return Problem(similarity, graph)
        return Problem(
            similarity, graph, forced=Forced(choice, totals.take(left), paid.take(nodes))
        )

    def profitable(self, items: Ids, worth: Reals, prices: Prices) -> Ids:
        """Return the largest set of the items with the most profit, if each has a fixed worth."""
        lambda_, item_cost, noise = prices
        gain = worth - item_cost
        items, gain = items[gain >= 0], gain[gain >= 0]
        if not (self.graph and lambda_):
            return items
        ends = self.graph.source.take(items), self.graph.target.take(items)
        cost = lambda_ * ~self.forced.paid if self.forced else lambda_
        return items[profitable_edges(*ends, self.graph.node_count, gain, cost, noise)]

    def pruned(self, items: Ids, prices: Prices) -> Ids:
        """Drop items that are in no best set at these prices, or at higher ones.

        An item adds at most its total similarity to all that remain. If even that does not cover
        its own and its nodes' costs, it is dropped, which lowers the others' totals.
        """
        while before := len(items):
            items = self.profitable(items, self.totals(items), prices)
            if len(items) > 0.95 * before:
                break
        return items

    def base_network(self, items: Ids, lambda_: float) -> tuple[Arcs, Reals]:
        """Return the paper's arcs and supplies, without class similarity arcs. Items come first."""
        supply = self._shares(items, self.totals(items))
        if self.links:
            ends = self._links_among(self.links, items)
            halves = np.full(len(ends[0]), self.links.value / 2)
            return Arcs(*ends, halves, halves), supply
        if not (self.graph and lambda_):
            return Arcs(items[:0], items[:0], supply[:0], supply[:0]), supply
        return self._node_arcs(self.graph, items, lambda_, supply)

    def _touched(self, items: Ids) -> Mask:
        if not self.graph:
            return np.zeros(0, np.bool_)
        touched = mask_of(self.graph.source.take(items), self.graph.node_count)
        touched[self.graph.target.take(items)] = True
        return touched

    def _shares(self, items: Ids, totals: Reals) -> Reals:
        """Return each item's share of similarity: half of a pair, or all if the other is forced."""
        return (totals + self.forced.totals.take(items) if self.forced else totals) / 2

    def _extras(self, items: Ids) -> Reals:
        """Return every item's similarity to the forced items, or that of its links to `items`."""
        count = len(self.similarity.class_of)
        if not self.links:
            return self.forced.totals if self.forced else np.zeros(count)
        first, second, value = self.links
        present = mask_of(items, count)
        partners = np.bincount(first[present.take(second)], minlength=count)
        return value * (partners + np.bincount(second[present.take(first)], minlength=count))

    def _node_arcs(
        self, graph: Graph, items: Ids, lambda_: float, supply: Reals
    ) -> tuple[Arcs, Reals]:
        part, old_ids = compacted(graph, items)
        nodes = np.stack([part.source, part.target], axis=1).ravel()
        users = first_ids(len(items)).repeat(2)
        if self.forced:
            unpaid = ~self.forced.paid.take(old_ids).take(nodes)
            nodes, users = nodes[unpaid], users[unpaid]
        # A node with one edge needs no vertex: that edge pays for it.
        is_shared = np.bincount(nodes) > 1
        shared = is_shared.take(nodes)
        supply -= lambda_ * np.bincount(users[~shared], minlength=len(items))
        vertex = np.cumsum(is_shared, dtype=np.int32) + np.int32(len(items) - 1)
        tail, head = users[shared], vertex.take(nodes[shared])
        arcs = Arcs(tail, head, np.full(len(tail), np.inf), np.zeros(len(tail)))
        return arcs, np.append(supply, np.full(is_shared.sum(), -lambda_))

    def _links_among(self, links: Links, items: Ids) -> tuple[Ids, Ids]:
        present = mask_of(items, len(self.similarity.class_of))
        position = np.cumsum(present, dtype=np.int32) - np.int32(1)
        kept = present.take(links.first) & present.take(links.second)
        return position.take(links.first[kept]), position.take(links.second[kept])
