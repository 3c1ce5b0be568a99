"""What a search looks at: each edge's evidence, and the records that it came from."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Counts, Ids, Reals, first_ids, where
from ..graph import Graph, only_edges
from ..structures.lists import Lists, group


class Links(NamedTuple):
    """Each node's neighbours, and beside each the edge that leads to it."""

    start: Counts
    neighbours: Ids
    edges: Ids


class Credits(NamedTuple):
    """Which record gave how much of which edge's weight: one credit for each such pair."""

    edge: Ids
    record: Ids
    weight: Reals


@dataclass(frozen=True, eq=False)
class Network:
    graph: Graph
    weights: Reals
    evidence: Reals  # of each edge, with a mean of 1
    strength: Reals  # of each node: the evidence of its edges
    links: Links
    link_evidence: Reals  # beside each of `links.neighbours`
    credits: Credits | None


def network_of(graph: Graph, weights: Reals, credits: Credits | None = None) -> Network:
    """Every weight must be above 0, and there must be an edge."""
    # Counts have heavy tails: without the logarithm, a few pairs would outweigh whole groups.
    evidence = np.logaddexp(0, np.log(weights) - np.log(np.median(weights)))
    evidence = np.maximum(evidence / evidence.mean(), 1e-50)  # so that no product is 0
    ends, others = np.append(graph.source, graph.target), np.append(graph.target, graph.source)
    start, places = group(ends, first_ids(len(ends)), graph.node_count)
    links = Links(start, others[places], places % np.int32(graph.edge_count))
    strength = node_sums(graph, evidence)
    return Network(graph, weights, evidence, strength, links, evidence[links.edges], credits)


def without_zeros(graph: Graph, weights: Reals) -> tuple[Graph, Reals]:
    edges = where(weights > 0)
    return only_edges(graph, edges), weights[edges]


def node_sums(graph: Graph, of_edges: Reals) -> Reals:
    count = graph.node_count
    return np.bincount(graph.source, of_edges, count) + np.bincount(graph.target, of_edges, count)


def ranges(firsts: Counts, sizes: Counts) -> Counts:
    """Return `sizes[i]` numbers from `firsts[i]` up, for each i in turn."""
    return np.arange(sizes.sum()) + np.repeat(firsts - (sizes.cumsum() - sizes), sizes)


def packed(sizes: Counts, items: Ids) -> Lists:
    return Lists(np.append(0, sizes.cumsum()), items)


def joined(parts: list[Lists]) -> Lists:
    sizes = np.concatenate([np.diff(part.start) for part in parts])
    return packed(sizes, np.concatenate([part.items for part in parts]))


def singles(items: Ids) -> Lists:
    return Lists(np.arange(len(items) + 1), items)


def lists_of(lists: Lists, owners: Ids | Counts) -> Lists:
    """Return these lists, in this order."""
    sizes = lists.start[owners + 1] - lists.start[owners]
    return packed(sizes, lists.items[ranges(lists.start[owners], sizes)])
