"""What a search looks at: each edge's evidence, and the records that it came from."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Counts, Ids, Reals, as_ids, first_ids, pair_keys, where
from ..graph import Graph, only_edges
from ..nulls import shuffled_members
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


def build_network(graph: Graph, weights: Reals | None, members: Lists | None) -> Network:
    """Return what a search of this graph reads. `members` lists the nodes of each record."""
    if members is not None:
        return records_of(graph, weights, members).network(graph)
    return network_of(graph, np.ones(graph.edge_count) if weights is None else weights)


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


@dataclass(frozen=True, eq=False)
class Records:
    """Credit i joins the members at places `first[i]` and `second[i]` of `members.items`.

    A shuffle puts other nodes in those places, so the null has the same credits as the data.
    """

    members: Lists
    first: Counts
    second: Counts
    weight: Reals

    def network(self, graph: Graph) -> Network:
        keys = pair_keys(graph.source, graph.target)
        order = keys.argsort()
        return self._network(graph, order[np.searchsorted(keys[order], self._keys(self.members))])

    def null(self, node_count: int, seed: int) -> Network:
        shuffled = shuffled_members(self.members, node_count, seed)
        keys, edges = np.unique(self._keys(shuffled), return_inverse=True)
        return self._network(Graph(keys >> 32, keys & 0xFFFFFFFF, node_count), edges)

    def _keys(self, members: Lists) -> Counts:
        return pair_keys(members.items[self.first], members.items[self.second])

    def _network(self, graph: Graph, edges: Counts) -> Network:
        credits = Credits(edges.astype(np.int32), self.members.owners()[self.first], self.weight)
        return network_of(graph, np.bincount(edges, self.weight), credits)


def records_of(graph: Graph, weights: Reals | None, members: Lists) -> Records:
    """A record of n members credits each of its edges with 1 / (n − 1) (Newman 2001).

    With weights, that is multiplied by the edge's weight for each of its records. An edge that is
    in no record is a record of its own.
    """
    members = _distinct(members, graph.node_count)
    first, second, edges = _joined_places(graph, members)
    counts = np.bincount(edges, minlength=graph.edge_count)
    alone, sizes = where(counts == 0), np.diff(members.start)
    places = len(members.items) + 2 * np.arange(len(alone))
    shares = np.append(1 / (sizes[members.owners()[first]] - 1), np.ones(len(alone)))
    if weights is not None:
        shares *= (weights / np.maximum(counts, 1))[np.append(edges, alone)]
    ends = np.column_stack([graph.source[alone], graph.target[alone]])
    members = packed(np.append(sizes, np.full(len(alone), 2)), np.append(members.items, ends))
    return Records(members, np.append(first, places), np.append(second, places + 1), shares)


def _distinct(members: Lists, node_count: int) -> Lists:
    nodes = as_ids(members.items, "the records' members", node_count)
    keys = np.unique(members.owners().astype(np.int64) << 32 | nodes)
    return packed(np.bincount(keys >> 32), (keys & 0xFFFFFFFF).astype(np.int32))


def _joined_places(graph: Graph, members: Lists) -> tuple[Counts, Counts, Counts]:
    """Return each two places of one record whose nodes an edge joins, and that edge."""
    places = np.arange(len(members.items))
    later = members.start[members.owners() + 1] - places - 1
    first, second = places.repeat(later), ranges(places + 1, later)
    keys = pair_keys(graph.source, graph.target)
    wanted, order = pair_keys(members.items[first], members.items[second]), keys.argsort()
    edges = order[np.searchsorted(keys[order], wanted).clip(max=len(keys) - 1)]
    joined = keys[edges] == wanted
    return first[joined], second[joined], edges[joined]


def largest_record(network: Network, credits: Credits, edges: Lists) -> Reals:
    """Return, for each list of edges, the most of its evidence that one record gave."""
    by_edge = group(credits.edge, first_ids(len(credits.edge)), network.graph.edge_count)
    inside = lists_of(by_edge, edges.items)
    owners = edges.owners()[inside.owners()].astype(np.int64)
    given = credits.weight / network.weights[credits.edge] * network.evidence[credits.edge]
    keys, pair = np.unique(owners << 32 | credits.record[inside.items], return_inverse=True)
    largest = np.zeros(len(edges.start) - 1)
    np.maximum.at(largest, keys >> 32, np.bincount(pair, given[inside.items]))
    return largest
