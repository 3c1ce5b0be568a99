"""Turn a graph's weights and records into the evidence of each edge, as docs/groups.md defines."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Counts, Ids, Reals, as_ids, first_ids, pair_keys, ranges, tally, where
from ..graph import Graph, only_edges
from ..structures.lists import Lists, group
from .sets import lists_of, packed, sizes_of


class Credits(NamedTuple):
    """Record `record[i]` gave `weight[i]` of the weight of edge `edge[i]`."""

    edge: Ids
    record: Ids
    weight: Reals


@dataclass(frozen=True, eq=False)
class Network:
    graph: Graph  # without the edges of weight 0
    edge_ids: Ids  # of each edge, in the graph that was given
    weights: Reals
    evidence: Reals  # of each edge, with a mean of 1
    strength: Reals  # of each node: the evidence of its edges
    edges_from: Lists  # the edges that each node is the source of
    credits: Credits | None


def build_network(graph: Graph, weights: Reals | None, records: Lists | None) -> Network | None:
    """Return the network, or None if no edge has any weight. `records` lists each one's members."""
    edge_ids = first_ids(graph.edge_count) if weights is None else where(weights > 0)
    if len(edge_ids) == 0:
        return None
    if weights is not None:
        graph, weights = only_edges(graph, edge_ids), weights[edge_ids]
        weights /= np.sqrt(weights.min()) * np.sqrt(weights.max())  # far from under- and overflow
    credits = None if records is None else _credits(graph, weights, records)
    if credits is not None:
        weights = np.bincount(credits.edge, credits.weight)
    if weights is None:
        weights = evidence = np.ones(graph.edge_count)
    else:
        # Counts have heavy tails: without the logarithm, a few pairs would outweigh whole groups.
        evidence = np.logaddexp(0, np.log(weights) - np.log(np.median(weights)))
        evidence = np.maximum(evidence / evidence.mean(), 1e-50)  # so that no product is 0
    edges_from = group(graph.source, first_ids(graph.edge_count), graph.node_count)
    strength = node_sums(graph, evidence)
    return Network(graph, edge_ids, weights, evidence, strength, edges_from, credits)


def node_sums(graph: Graph, of_edges: Reals) -> Reals:
    """Return for each node the sum over its edges."""
    count = graph.node_count
    return np.bincount(graph.source, of_edges, count) + np.bincount(graph.target, of_edges, count)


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


def _credits(graph: Graph, weights: Reals | None, records: Lists) -> Credits:
    """Credit each edge with 1 ÷ (n − 1) for each record of n members that has both its ends.

    That is Newman's (2001) weight. With `weights`, it is multiplied by the edge's mean weight in
    its records. An edge that is in no record is a record of its own.
    """
    nodes = as_ids(records.items, "the records' members", graph.node_count)
    owners, nodes, _ = tally(records.owners(), nodes)
    records = packed(np.bincount(owners), nodes)
    record, edge = _edges_in_records(graph, records)
    counts = np.bincount(edge, minlength=graph.edge_count)
    alone, sizes = where(counts == 0), sizes_of(records)
    shares = np.append(1 / (sizes[record] - 1), np.ones(len(alone)))
    edge = np.append(edge, alone).astype(np.int32)
    if weights is not None:
        shares *= (weights / np.maximum(counts, 1))[edge]
    return Credits(edge, np.append(record, len(sizes) + first_ids(len(alone))), shares)


def _edges_in_records(graph: Graph, records: Lists) -> tuple[Ids, Counts]:
    """Return each pair of a record and an edge between two of its members."""
    places, owners = np.arange(len(records.items)), records.owners()
    later = records.start[owners + 1] - places - 1
    first, second = places.repeat(later), ranges(places + 1, later)
    keys = pair_keys(graph.source, graph.target)
    wanted, order = pair_keys(records.items[first], records.items[second]), keys.argsort()
    edges = order[np.searchsorted(keys[order], wanted).clip(max=len(keys) - 1)]
    is_edge = keys[edges] == wanted
    return owners[first[is_edge]], edges[is_edge]
