"""Of the labels that all of a subgraph's edges share, the fewest that induce just that subgraph."""

import math

import numpy as np

from ..arrays import Ids, mask_of, where
from ..control import Control
from ..structures.programs import Program
from .labelled_graph import LabelledGraph, induced_edges

_LEAST_SECONDS, _MOST_SECONDS = 0.5, 5.0


def shared_labels(labelled: LabelledGraph, edges: Ids) -> list[int]:
    pairs = labelled.label_edges
    inside = mask_of(edges, labelled.graph.edge_count)[pairs.items]
    counts = np.bincount(pairs.owners()[inside], minlength=labelled.label_count)
    return where(counts == len(edges)).tolist()


def shortest_conjunction(labelled: LabelledGraph, labels: list[int], control: Control) -> list[int]:
    """Return the fewest labels whose conjunction induces the same edges as `labels`.

    Every other edge must lack a chosen label. That is a set cover problem, in practice a tiny one.
    If its brief time limit runs out, the answer may not be the shortest.
    """
    edges = induced_edges(labelled, labels, "and")
    shared = shared_labels(labelled, edges)
    alone = [label for label in shared if len(labelled.label_edges.at(label)) == len(edges)]
    if alone:
        return alone[:1]
    near = induced_edges(labelled, shared, "or")
    lacks = np.ones((len(near), len(shared)), np.bool_)
    for column, label in enumerate(shared):
        lacks[np.searchsorted(near, labelled.label_edges.at(label)), column] = False
    lacks = np.unique(lacks[lacks.any(axis=1)], axis=0)
    cover = Program(-np.ones(len(shared)), whole=len(shared))
    rows, columns = lacks.nonzero()
    cover.require(len(lacks), 1, math.inf, (rows, columns, 1))
    briefly = Control.limited(min(max(control.remaining, _LEAST_SECONDS), _MOST_SECONDS))
    chosen = cover.solve(briefly, start=np.isin(shared, labels).astype(np.float64)).values
    shorter = labels if chosen is None else [shared[column] for column in where(chosen > 0.5)]
    return sorted(min(labels, shorter, key=len))
